//! Formats that hold rows. Each finds the cells; `sheet` finds the table among them.

pub(super) mod appearance;
mod binary_workbook;
mod choice;
mod code_list;
pub(super) mod dbf;
pub(super) mod delimited;
mod doubts;
pub(super) mod fields;
mod form;
pub(super) mod grid;
mod header;
mod header_parts;
mod headings;
pub(super) mod html;
mod inspection;
mod keys;
pub(super) mod layout;
mod merges;
mod notes_sheet;
mod number_format;
pub(super) mod objects;
mod open_document;
mod open_xml;
mod open_xml_sheet;
mod page_margin;
mod pending;
mod remark;
mod rich_text;
mod sheet;
mod translations;
mod votes;
pub(super) mod workbook;
mod xml_events;

use crate::message::{Message, excerpt};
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
        "在“{headers}”中找不到题名列；请将该列命名为“题名”（没有表头的请先加一行表头），或在工作台或 lantai.toml 的 [fields] 中指定。如有乱码，请把文件另存为 UTF-8，或用 --encoding 指定编码",
        "no title column among “{headers}”; head one 题名 or title (add a row of headers if there is none), or name it in \
         the workbench or under [fields] in lantai.toml. If those headers look garbled, save the file as UTF-8 or use --encoding"
    )
}
