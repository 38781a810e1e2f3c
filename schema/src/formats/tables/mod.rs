//! Formats that hold rows. Each finds the cells; `sheet` finds the table among them.

pub(super) mod dbf;
pub(super) mod delimited;
mod form;
mod header;
mod headings;
mod inspection;
mod layout;
mod merges;
mod number_format;
pub(super) mod objects;
mod open_document;
mod pending;
mod remark;
mod sheet;
pub(super) mod workbook;

use crate::label::{Message, excerpt};
use crate::say;

/// The most columns in a table.
const WIDEST: usize = 1000;

fn no_title_column(headers: &[String]) -> Message {
    let headers = excerpt(
        &headers
            .iter()
            .take(20)
            .map(String::as_str)
            .collect::<Vec<_>>()
            .join(", "),
    );
    say!(
        "no title column among “{headers}”; head one 题名 or title, or map it under [fields] in lantai.toml. If those \
         headers look garbled, use --encoding",
        "在“{headers}”中找不到题名列；请将该列命名为“题名”，或在 lantai.toml 的 [fields] 中指定。如有乱码，请用 --encoding"
    )
}
