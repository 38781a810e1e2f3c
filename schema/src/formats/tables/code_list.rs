//! Recognises a list of codes: a table with reference codes or ids but no titles, such as the outcome of a review. Such
//! a list adds no records. It closes the records that it marks, in whichever file they are.
//!
//! A sheet is tried as a list of codes only if no ordinary header was found in it. The risk is a real catalogue whose
//! title column was not recognised, because all of its records would be lost in silence. So something must mark the
//! codes, and unless the whole list is closed, no unknown column may look like titles.

use super::header::{MAX_TOP_ROWS, filled};
use super::layout::{IDENTIFYING_ROLES, Layout};
use super::value_type::mostly;
use crate::formats::Sink;
use crate::markings::{is_about_access, judge, note_verdict, speaks_of_access};
use crate::message::Message;
use crate::say;
use crate::table::{Cell, Role, Row, Table, column};
use crate::values::written_date;

pub(super) struct CodeList {
    /// The index of the first row of codes. The rows before it are headings and the header.
    pub first_record: usize,
    pub layout: Layout,
    /// The lines above the header, and any header that closes all rows below it, such as 不开放档号 ("closed reference
    /// codes") or 控制原因 ("reason for control").
    pub headings: Vec<Vec<String>>,
}

pub(super) fn code_list_notice() -> Message {
    say!(
        "没有题名列，按档号清单读取：不增加记录，只使其中标为不开放的记录不公开",
        "it has no title column, so it is read as a list of codes: it adds no records, and closes those that it marks"
    )
}

/// The layout of a list of codes. Its headers are looked up as those of an archive list.
fn code_layout(headers: &[String], sink: &Sink<'_>) -> Layout {
    let mut layout = Layout::new(Table::ArchiveList, headers, &sink.options.rules);
    layout.table = Table::Codes;
    layout
}

/// Whether the columns identify records, by a whole code or by several parts of one, such as the fonds number (全宗号)
/// and the file number (案卷号).
fn identifies_records(layout: &Layout) -> bool {
    let code_parts = layout.roles().filter(|&role| role == Role::CodePart);
    layout.has_any(&IDENTIFYING_ROLES) || code_parts.count() > 1
}

fn closes(text: &str) -> bool {
    note_verdict(text).withholds()
}

/// Whether the filled cells of a column could be titles: they are mostly text, at most half are markings, and more than
/// two thirds are different.
fn may_be_titles(cells: &[&Cell], sink: &Sink<'_>) -> bool {
    let policy = sink.options.rules.access();
    let mut values: Vec<&str> = cells.iter().map(|cell| cell.value.as_str()).collect();
    let is_text = mostly(&values, |value| {
        value.contains(char::is_alphabetic) && written_date(value).is_none()
    });
    let markings = cells.iter().filter(|cell| judge(cell, policy).withholds());
    let are_markings = markings.count() * 2 > cells.len();
    values.sort_unstable();
    values.dedup();
    is_text && !are_markings && values.len() * 3 > cells.len() * 2
}

/// Whether an unknown column may hold titles. The table must then be refused, and not read as a list of codes.
fn has_unknown_titles(layout: &Layout, rows: &[Row], sink: &Sink<'_>) -> bool {
    let is_unknown = |&at: &usize| {
        let may_be_title = layout
            .column(at)
            .is_none_or(|column| column.role == Role::Summary);
        may_be_title && !speaks_of_access(&layout.headers[at])
    };
    (0..layout.headers.len()).filter(is_unknown).any(|at| {
        let cells = rows.iter().map(|row| &row.cells[at]);
        let cells: Vec<&Cell> = cells.filter(|cell| !cell.value.is_empty()).collect();
        may_be_titles(&cells, sink)
    })
}

/// Replaces a header such as 不开放档号 ("closed reference codes"), which both closes its rows and names the column of
/// codes, by plain 档号 ("reference code").
fn without_marking(header: &str) -> String {
    let endings = ["档号", "檔號", "档案号"];
    match closes(header) && endings.iter().any(|ending| header.ends_with(ending)) {
        true => column::REFERENCE_CODE.into(),
        false => header.into(),
    }
}

/// Whether a header closes all rows below it. A header that only asks about access, such as 是否涉密 ("whether
/// classified"), does not.
fn closes_all_rows(header: &str) -> bool {
    let cell = Cell::new(header, None, String::new());
    closes(header) && !is_about_access(&cell)
}

/// The list of codes whose header is `rows[header_row]`, if there is one. `is_closed_by_name` says that the name of the
/// sheet, the file or a folder closes every row.
fn list_with_header(
    rows: &[&[String]],
    header_row: usize,
    is_closed_by_name: bool,
    sink: &Sink<'_>,
) -> Option<CodeList> {
    let headers = rows[header_row];
    let plain_headers: Vec<String> = headers.iter().map(|text| without_marking(text)).collect();
    let layout = Some(code_layout(&plain_headers, sink)).filter(identifies_records)?;
    let mut headings: Vec<_> = rows[..header_row].iter().map(|row| row.to_vec()).collect();
    let closing_headers = filled(headers).filter(|header| closes_all_rows(header));
    headings.extend(closing_headers.map(|header| vec![header.clone()]));

    let first_record = header_row + 1;
    let below = rows[first_record..].iter();
    let records: Vec<Row> = below.map(|row| layout.row(row.to_vec())).collect();
    let policy = sink.options.rules.access();
    let is_marked = |cell: &Cell| is_about_access(cell) || judge(cell, policy).withholds();
    let is_all_closed = is_closed_by_name || headings.iter().flatten().any(|text| closes(text));
    let marks_some = records.iter().flat_map(|row| &row.cells).any(is_marked);
    // If every row is closed, an unrecognised column of titles does no harm, since no public record is lost.
    let is_list = is_all_closed || (marks_some && !has_unknown_titles(&layout, &records, sink));
    is_list.then_some(CodeList {
        first_record,
        layout,
        headings,
    })
}

/// The list that has one code on each line and no header, if its name or a line above the codes closes it.
fn list_without_header(
    rows: &[&[String]],
    is_closed_by_name: bool,
    sink: &Sink<'_>,
) -> Option<CodeList> {
    let is_code = |row: &&[String]| match row {
        [code] => {
            code.contains(|c: char| c.is_ascii_digit()) && code.contains(['-', '·', '/', '.', '－'])
        }
        _ => false,
    };
    let first_record = rows.iter().position(is_code)?;
    let (above, codes) = rows.split_at(first_record);
    let headings: Vec<_> = above.iter().map(|row| row.to_vec()).collect();
    let is_closed = is_closed_by_name || headings.iter().flatten().any(|text| closes(text));
    (is_closed && codes.iter().all(is_code)).then_some(CodeList {
        first_record,
        layout: code_layout(&[column::REFERENCE_CODE.into()], sink),
        headings,
    })
}

impl CodeList {
    /// Looks for a list of codes in a sheet's first rows. None unless something marks the codes: a column, a heading,
    /// the name of the sheet or the file, or a constant in the settings.
    pub fn find(rows: &[&[String]], is_sheet_closed: bool, sink: &Sink<'_>) -> Option<Self> {
        let is_closed_by_name = is_sheet_closed
            || sink.file_marking.is_some()
            || sink.templates.close_all_rows(&sink.options.rules);
        (0..rows.len().min(MAX_TOP_ROWS))
            .find_map(|at| list_with_header(rows, at, is_closed_by_name, sink))
            .or_else(|| list_without_header(rows, is_closed_by_name, sink))
    }
}
