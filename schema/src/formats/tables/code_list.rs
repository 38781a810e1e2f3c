//! Lists of codes with no titles, such as the outcome of a review. They close the records that they name.

use super::header::filled;
use super::layout::Layout;
use super::votes::{is_date, mostly};
use crate::formats::Sink;
use crate::markings::{is_about_access, judge, note_verdict, speaks_of_access};
use crate::message::Message;
use crate::say;
use crate::table::{Cell, Role, Row, Table, column};

pub(super) struct CodeList {
    /// The rows before this one are its headings and its header.
    pub first_record: usize,
    pub layout: Layout,
    /// Lines above the header, and headers that close all below them, as 不开放档号 and 控制原因 do.
    pub headings: Vec<Vec<String>>,
}

pub(super) fn code_list_notice() -> Message {
    say!(
        "没有题名列，按档号清单读取：不增加记录，只使其中标为不开放的记录不公开",
        "it has no title column, so it is read as a list of codes: it adds no records, and closes those that it marks"
    )
}

fn names_records(layout: &Layout) -> bool {
    let roles = || layout.columns.iter().flatten().map(|column| column.role);
    let is_code = |role| matches!(role, Role::Id | Role::ReferenceCode | Role::StandardNumber);
    roles().any(is_code) || roles().filter(|&role| role == Role::CodePart).count() > 1
}

/// A table whose title column is merely not recognised must be refused, or its records would be lost in silence.
fn may_be_titles(cells: &[&Cell], sink: &Sink<'_>) -> bool {
    let policy = sink.options.rules.access();
    let mut values: Vec<&str> = cells.iter().map(|cell| cell.value.as_str()).collect();
    let is_text = mostly(&values, |value| {
        value.contains(char::is_alphabetic) && !is_date(value)
    });
    let are_markings = cells
        .iter()
        .filter(|cell| judge(cell, policy).withholds())
        .count()
        * 2
        > cells.len();
    values.sort_unstable();
    values.dedup();
    is_text && !are_markings && values.len() * 3 > cells.len() * 2
}

fn has_unknown_titles(layout: &Layout, rows: &[Row], sink: &Sink<'_>) -> bool {
    let is_unknown =
        |&at: &usize| layout.columns[at].is_none() && !speaks_of_access(&layout.headers[at]);
    (0..layout.columns.len()).filter(is_unknown).any(|at| {
        let cells = rows.iter().map(|row| &row.cells[at]);
        let cells: Vec<&Cell> = cells.filter(|cell| !cell.value.is_empty()).collect();
        may_be_titles(&cells, sink)
    })
}

fn under_header(
    rows: &[&[String]],
    at: usize,
    is_closed_by_name: bool,
    sink: &Sink<'_>,
) -> Option<CodeList> {
    let rules = &sink.options.rules;
    let is_code_header = |header: &str| {
        ["档号", "檔號", "档案号"]
            .iter()
            .any(|name| header.ends_with(name))
    };
    let closes = |header: &String| note_verdict(header).withholds();
    let plain_header = |header: &String| match closes(header) && is_code_header(header) {
        true => column::REFERENCE_CODE.into(),
        false => header.clone(),
    };
    let headers: Vec<String> = rows[at].iter().map(plain_header).collect();
    let mut layout =
        Some(Layout::new(Table::ArchiveList, &headers, rules)).filter(names_records)?;
    layout.table = Table::Codes;

    let is_question = |header: &String| {
        let (column, value) = (None, String::new());
        is_about_access(&Cell {
            header: header.clone(),
            column,
            value,
        })
    };
    let closing_headers = filled(rows[at]).filter(|header| closes(header) && !is_question(header));
    let above = rows[..at].iter().map(|row| row.to_vec());
    let headings: Vec<Vec<String>> = above
        .chain(closing_headers.map(|header| vec![header.clone()]))
        .collect();
    let records: Vec<Row> = rows[at + 1..]
        .iter()
        .map(|row| layout.row(row.to_vec()))
        .collect();
    let is_marked = |cell: &Cell| is_about_access(cell) || judge(cell, rules.access()).withholds();
    let is_all_closed = is_closed_by_name || headings.iter().flatten().any(closes);
    let marks_some = records.iter().flat_map(|row| &row.cells).any(is_marked);
    // Where every row is closed, no public record is lost by taking a column of titles for one of reasons.
    let is_list = is_all_closed || (marks_some && !has_unknown_titles(&layout, &records, sink));
    is_list.then_some(CodeList {
        first_record: at + 1,
        layout,
        headings,
    })
}

/// One code a line, and no header.
fn bare_codes(rows: &[&[String]], is_closed_by_name: bool, sink: &Sink<'_>) -> Option<CodeList> {
    let is_code = |row: &&[String]| match row {
        [code] => {
            code.contains(|c: char| c.is_ascii_digit()) && code.contains(['-', '·', '/', '.', '－'])
        }
        _ => false,
    };
    let first_record = rows.iter().position(is_code)?;
    let headings: Vec<Vec<String>> = rows[..first_record]
        .iter()
        .map(|row| row.to_vec())
        .collect();
    let is_closed = is_closed_by_name
        || headings
            .iter()
            .flatten()
            .any(|line| note_verdict(line).withholds());
    let mut layout = Layout::new(
        Table::ArchiveList,
        &[column::REFERENCE_CODE.into()],
        &sink.options.rules,
    );
    layout.table = Table::Codes;
    (is_closed && rows[first_record..].iter().all(is_code)).then_some(CodeList {
        first_record,
        layout,
        headings,
    })
}

impl CodeList {
    /// For the first rows of a sheet in which no table of records was found. None unless something marks the codes:
    /// a column, a heading, or the name of the sheet or the file.
    pub fn find(rows: &[&[String]], is_sheet_closed: bool, sink: &Sink<'_>) -> Option<Self> {
        let is_closed_by_name = is_sheet_closed || sink.file_marking.is_some();
        (0..rows.len())
            .find_map(|at| under_header(rows, at, is_closed_by_name, sink))
            .or_else(|| bare_codes(rows, is_closed_by_name, sink))
    }
}
