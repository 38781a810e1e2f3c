//! Finds the header among the first rows of a sheet.
//!
//! Every row, and every pair of rows that looks like a header of two rows, is a candidate if it gives a [`Layout`]. The
//! first candidate that is good enough wins. It is then refused if the sheet turns out to be prose, or an explanation
//! of columns, since both can mention 题名 ("title") without being a table.

use super::header_words::role_of_step;
use super::layout::Layout;
use super::value_type::ValueType;
use crate::formats::Sink;
use crate::markings::is_marking;
use crate::rules::Rules;
use crate::table::{Role, is_end_of_range};

/// How many filled rows are searched for the header.
pub(super) const MAX_TOP_ROWS: usize = 60;

/// Where a header stands among the rows that were searched, and what it says.
pub(super) struct Header {
    pub first_row: usize,
    /// The index of the first row below the header.
    pub end_row: usize,
    pub layout: Layout,
}

/// Finds the header among a sheet's first filled rows. None if they hold no table of records.
pub(super) fn find_header(rows: &[&[String]], sink: &Sink<'_>) -> Option<Header> {
    let rules = &sink.options.rules;
    let header = |first_row: usize, height: usize, cells: &[String]| {
        Some(Header {
            first_row,
            end_row: first_row + height,
            layout: Layout::detect(cells, sink)?,
        })
    };
    let two_rows = |at: usize| header(at, 2, &join_rows(rows[at], rows.get(at + 1)?, rules)?);
    let candidates: Vec<Header> = (0..rows.len().min(MAX_TOP_ROWS))
        .filter_map(|at| two_rows(at).or_else(|| header(at, 1, rows[at])))
        .collect();
    // A title such as 名称：某馆目录 ("Name: catalogue of such-and-such archives") can pass for a poor header, with the
    // real header below it. So a candidate must name more than half as many columns as the best candidate, or have
    // records of its own.
    let known = |header: &Header| header.layout.usable_columns(sink);
    let best = candidates.iter().map(known).max()?;
    let is_good = |header: &Header| known(header) * 2 > best || header.has_own_records(rows, rules);
    let header = candidates.into_iter().find(is_good)?;
    (!header.is_in_list_of_columns(rows, rules) && !header.is_in_prose(rows)).then_some(header)
}

/// Finds the header of a table in which no header names the titles. That is the row which names most columns, provided
/// that the values below it show what can serve as titles.
pub(super) fn find_header_without_title(rows: &[&[String]], sink: &Sink<'_>) -> Option<Header> {
    let known = |&at: &usize| Layout::of(rows[at], &[], None, sink).known_columns();
    // `max_by_key` takes the last of equals, so the reversal makes the earlier row win a tie.
    let at = (0..rows.len().min(MAX_TOP_ROWS)).rev().max_by_key(known)?;
    let header = Header {
        first_row: at,
        end_row: at + 1,
        layout: Layout::of(rows[at], &rows[at + 1..], None, sink),
    };
    // A row with an unmistakable title is a record, so the table has no header.
    let is_record = rows[at].iter().any(|cell| ValueType::Title.fits(cell));
    let is_table = !is_record && header.layout.holds_records(sink) && rows.len() > header.end_row;
    (is_table
        && !header.is_in_prose(rows)
        && !header.is_in_list_of_columns(rows, &sink.options.rules))
    .then_some(header)
}

/// The layout of a table that has no row of headers, with its columns named by position: `#1`, `#2` and so on.
pub(super) fn positional_header(rows: &[&[String]], sink: &Sink<'_>) -> Option<Header> {
    let width = rows.iter().map(|row| row.len()).max()?;
    let headers: Vec<String> = (1..=width).map(|number| format!("#{number}")).collect();
    let layout = Layout::of(&headers, rows, None, sink);
    (sink.templates.go_by_position() || layout.has_any(&[Role::Title])).then_some(Header {
        first_row: 0,
        end_row: 0,
        layout,
    })
}

impl Header {
    /// Whether most of the header's cells name columns, and the next row holds data and no headers.
    fn has_own_records(&self, rows: &[&[String]], rules: &Rules) -> bool {
        let is_data = |row: &&[String]| {
            filled(row).count() > 1 && !filled(row).any(|cell| Layout::is_header(cell, rules))
        };
        let known = self.layout.known_columns();
        known > 1
            && known * 2 > filled(rows[self.first_row]).count()
            && rows.get(self.end_row).is_some_and(is_data)
    }

    /// Whether the sheet only explains the columns of a table. Their names then run down the sheet instead of across.
    fn is_in_list_of_columns(&self, rows: &[&[String]], rules: &Rules) -> bool {
        let below = &rows[self.end_row..];
        let is_name = |cell: &String| Layout::is_header(cell, rules);
        // Such a sheet has rows like "title | the full name of the document", perhaps after a running number, so the
        // first two cells of each row are tried. A header with four or more known columns is trusted regardless.
        let names = below.iter().filter(|row| filled(row).take(2).any(is_name));
        let names = names.count();
        self.layout.known_columns() < 4 && names >= 2 && names * 2 > below.len()
    }

    /// Whether the file is prose that happens to have a word such as 题名 on a line of its own.
    fn is_in_prose(&self, rows: &[&[String]]) -> bool {
        self.layout.headers.len() == 1
            && self.first_row > 0
            && rows.iter().all(|row| row.len() == 1)
    }
}

/// One header for each column, if the two rows together are a header.
fn join_rows(upper: &[String], lower: &[String], rules: &Rules) -> Option<Vec<String>> {
    let columns = 0..upper.len().max(lower.len());
    let headers = columns.map(|column| joined_header(upper, lower, column, rules));
    is_two_row_header(upper, lower, rules).then(|| headers.collect())
}

/// Whether two rows are one header. Either both consist mostly of headers and some header spans both rows, or at least
/// two known headers are repeated in the lower row. A digit in the lower row shows that it is a record.
fn is_two_row_header(upper: &[String], lower: &[String], rules: &Rules) -> bool {
    let is_known = |cell: &str| Layout::is_header(cell, rules);
    // More than half of the filled cells, and at least two. A marking such as 机密 ("secret") can head a column of
    // ticks.
    let are_headers = |row: &[String]| {
        let headers = filled(row).filter(|cell| is_known(cell) || is_marking(cell));
        headers.count() * 2 > filled(row).count().max(2)
    };
    let pairs = || upper.iter().zip(lower);
    // A header that is merged over both rows has its text repeated in the lower row, or a blank there.
    let has_merged_header =
        pairs().any(|(above, below)| !above.is_empty() && (below.is_empty() || above == below));
    let repeated_headers = pairs().filter(|(above, below)| is_known(above) && above == below);
    // The lower row may name only the ends of a range, such as 起 ("from") and 止 ("to"), under a header such as
    // "date".
    let are_range_ends =
        filled(lower).count() > 1 && filled(lower).all(|cell| is_end_of_range(cell));
    let both_are_headers = are_headers(upper) && (are_headers(lower) || are_range_ends);
    let has_digits = filled(lower).any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
    !has_digits && ((both_are_headers && has_merged_header) || repeated_headers.count() > 1)
}

/// The header of one column, from a header of two rows. It is the first known name among the two cells joined, the
/// lower cell and the upper cell. If none is known, it is the lower cell, or the upper cell where the lower is blank.
fn joined_header(upper: &[String], lower: &[String], column: usize, rules: &Rules) -> String {
    let [mut above, below] = [upper, lower].map(|row| row.get(column).map_or("", String::as_str));
    // One 密级 ("secrecy grade") may stand over several columns of ticks, such as 秘密 ("confidential") and 机密
    // ("secret"). Each goes by its own name. So do "public", "open" and "controlled", which `is_marking` leaves out.
    if is_marking(below) || ["公开", "开放", "控制"].contains(&below) {
        return below.into();
    }
    // 起 ("from") and 止 ("to") share a header that is merged over both columns, and whose text is only in the first.
    if is_end_of_range(below) {
        let shared = upper.iter().take(column + 1).rfind(|cell| !cell.is_empty());
        above = shared.map_or(above, String::as_str);
        // 起止时间 ("from and to") names both ends already, which would confuse the joined name.
        if above.starts_with("起止") && role_of_step(above) == Some(Role::Date) {
            return format!("{}{below}", &above["起止".len()..]);
        }
    }
    let names = [&format!("{above}{below}"), below, above];
    let known = names
        .into_iter()
        .find(|name| Layout::is_header(name, rules));
    let fallback = if below.is_empty() { above } else { below };
    known.unwrap_or(fallback).into()
}

/// The cells that are not empty.
pub(super) fn filled(cells: &[String]) -> impl Iterator<Item = &String> {
    cells.iter().filter(|cell| !cell.is_empty())
}

/// A row as one line of text, with a space between its filled cells.
pub(super) fn line_text(cells: &[String]) -> String {
    Vec::from_iter(filled(cells).map(String::as_str)).join(" ")
}
