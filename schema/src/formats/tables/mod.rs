//! Formats that hold rows: CSV, workbooks, HTML, DBF and JSON objects. A format's reader only finds the cells. Shared
//! code then finds the table among the cells, and gives each row the markings that stand outside it, such as a heading.
//!
//! - Readers: `delimited`, `dbf`, `html` and `workbook`. The last two pass single cells to `grid`, which makes rows and
//!   fills in `merges`. `objects` (with `object_text`) and `fields` make rows of named values, without a sheet.
//! - Workbooks: `workbook_check` enforces the size limits, and `number_format` turns values into text. The calamine
//!   crate does not report the `appearance` of rows or a `page_margin`, so we read those in `open_xml`,
//!   `open_xml_sheet` and `rich_text` (XLSX), `binary_workbook` (XLS) and `open_document` (ODS), with the help of
//!   `xml_events`.
//! - Finding the table: `sheet` drives the work. `header` finds the row of headers, `remark` and `form` recognise rows
//!   that are not records, and `code_list` recognises a table that has codes but no titles.
//! - Giving columns a meaning: `layout` does this. `candidates` judges each column by its `header_words` and its
//!   `value_type`, `table_choice` chooses the table, and `neighbours` and `untitled` look at the columns together.
//!   `habits` completes a row from the others.
//! - Access: `headings` tracks the markings over the rows. `pending` holds rows back so that a footnote, `doubts`
//!   (helped by `notes_sheet`) and `translations` can still change them.

pub(super) mod appearance;
mod binary_workbook;
pub(super) mod candidates;
mod code_list;
pub(super) mod dbf;
pub(super) mod delimited;
mod doubts;
pub(super) mod fields;
pub(super) mod form;
pub(super) mod grid;
mod habits;
mod header;
pub(crate) mod header_words;
mod headings;
pub(super) mod html;
pub(super) mod layout;
mod merges;
mod neighbours;
mod notes_sheet;
mod number_format;
pub(super) mod object_text;
pub(super) mod objects;
mod open_document;
mod open_xml;
mod open_xml_sheet;
mod page_margin;
mod pending;
mod remark;
mod rich_text;
mod sheet;
mod table_choice;
mod translations;
mod untitled;
pub(crate) mod value_type;
pub(super) mod workbook;
mod workbook_check;
mod xml_events;

use crate::message::{Message, excerpt};
use crate::say;

/// The most columns that a table may have.
const MAX_COLUMNS: usize = 1000;

/// The error for a table in which no header names a title column. It quotes the first 20 headers.
fn no_title_column(headers: &[String]) -> Message {
    let headers = excerpt(&headers[..headers.len().min(20)].join(", "));
    say!(
        "在“{headers}”中找不到题名列；请将该列命名为“题名”（没有表头的请先加一行表头），或在工作台或 lantai.toml 的 [fields]、[tables] 中指定。如有乱码，请把文件另存为 UTF-8，或用 --encoding 指定编码",
        "no title column among “{headers}”; head one 题名 or title (add a row of headers if there is none), or name it in \
         the workbench or under [fields] or [tables] in lantai.toml. If those headers look garbled, save the file as UTF-8 or use --encoding"
    )
}
