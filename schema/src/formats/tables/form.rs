//! Reads the fields of a form that stands over a table, such as `档号：X1-1-2  保管期限：永久` ("reference code:
//! X1-1-2, retention period: permanent").
//!
//! The list of items in an archival file (卷内目录) often gives the file's details once, above the header. A label and
//! its value may share a cell or have a cell each, and one cell may hold several fields. So the whole line is joined
//! into one text and split at its colons. Only the fields that rows inherit, and fields about access, are kept.

use crate::markings::is_about_access;
use crate::rules::Rules;
use crate::table::{Cell, ColumnName, Table, column};
use crate::text::{is_han, narrow, squeeze};

/// The fields of a form that hold for every row below it.
const INHERITED: [ColumnName; 8] = [
    column::REFERENCE_CODE,
    column::FILE_REFERENCE_CODE,
    column::FONDS_NUMBER,
    column::CATALOGUE_NUMBER,
    column::FILE_NUMBER,
    column::FILING_YEAR,
    column::RETENTION,
    column::OFFICE_OR_TOPIC,
];
/// A longer text before a colon is not the label of a field.
const MAX_LABEL_CHARACTERS: usize = 8;

/// The fields that were found in one row of a sheet.
#[derive(Default)]
pub(super) struct FormLine {
    pub fields: Vec<Cell>,
    /// Whether the line starts with the label of a field, which a record would not.
    pub starts_with_label: bool,
}

impl FormLine {
    /// Finds the fields in a row. Once the row is split at its colons, each piece is the value of one field followed by
    /// the label of the next: `A: 1 B: 2` gives `A`, `1 B` and `2`.
    pub fn read(cells: &[String], rules: &Rules) -> Self {
        let mut text = String::new();
        for cell in cells.iter().filter(|cell| !cell.is_empty()) {
            // A label may have a cell of its own, with no colon.
            let is_label = !cell.ends_with([':', '：'])
                && field(cell, rules).is_some_and(|field| is_inherited(&field));
            text.extend(cell.chars().map(|c| if c == '：' { narrow(c) } else { c }));
            text.push_str(if is_label { ": " } else { " " });
        }
        let mut line = FormLine::default();
        let mut pieces = text.split(':').peekable();
        // The field whose label ended the previous piece, and whose value starts this piece.
        let mut awaiting_value: Option<Cell> = None;
        let mut is_first = true;
        while let Some(piece) = pieces.next() {
            let (value, next) = match pieces.peek() {
                Some(_) => split_off_label(piece, rules),
                None => (piece, None),
            };
            line.starts_with_label |=
                std::mem::take(&mut is_first) && value.trim().is_empty() && next.is_some();
            if let Some(mut field) = std::mem::replace(&mut awaiting_value, next) {
                let is_padding = |c: char| c.is_whitespace() || "_，,；;".contains(c);
                field.value = value.trim_matches(is_padding).into();
                line.fields.push(field);
            }
        }
        line
    }
}

/// Whether the rows below a form take this field's value.
pub(in crate::formats) fn is_inherited(field: &Cell) -> bool {
    field.column.is_some() && INHERITED.iter().any(|&name| field.is(name))
}

/// An empty cell for the field with this label, if rows inherit the field or it is about access.
fn field(label: &str, rules: &Rules) -> Option<Cell> {
    let header = squeeze(label);
    if header.chars().count() > MAX_LABEL_CHARACTERS || !header.starts_with(char::is_alphabetic) {
        return None;
    }
    let column = Table::ArchiveList.column(&rules.key_of(&header));
    let cell = Cell::new(header, column, String::new());
    (is_inherited(&cell) || is_about_access(&cell)).then_some(cell)
}

/// Splits the text between two colons into the value of one field and the next field, whose label ends the text.
/// `X1  年度` gives the value `X1` and an empty field for 年度 ("year").
fn split_off_label<'a>(piece: &'a str, rules: &Rules) -> (&'a str, Option<Cell>) {
    let from_end = piece.char_indices().rev();
    let starts = from_end.filter(|(_, c)| !c.is_whitespace());
    let labels = starts
        .take(MAX_LABEL_CHARACTERS)
        .map(|(offset, _)| piece.split_at(offset))
        // A label does not start in the middle of a run of Chinese characters.
        .filter(|(value, _)| !value.ends_with(is_han))
        .filter_map(|(value, label)| Some((value, field(label, rules)?)));
    // Take the shortest label that names a known column, or else the shortest that is about access.
    if let Some((value, field)) = labels.min_by_key(|(_, field)| field.column.is_none()) {
        return (value, Some(field));
    }
    // The last word is the label of a field that does not matter, such as 立卷人 ("filed by"), and is no part of the
    // value.
    let value_and_label = piece.trim_end().rsplit_once(' ');
    (value_and_label.map_or(piece, |(value, _)| value), None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_found_in_one_cell_or_in_several() {
        // Both say "fonds number: X1, year: 2010, retention period: permanent". "Filed by" (立卷人) is not kept.
        for cells in [
            vec!["全宗号：X1  年度：2010  立卷人：某甲 保管期限：永久"],
            vec!["全 宗 号：", "X1", "", "年度", "2010", "保管期限:永久"],
        ] {
            let cells: Vec<String> = cells.into_iter().map(String::from).collect();
            let line = FormLine::read(&cells, &Rules::default());
            let fields: Vec<_> = line
                .fields
                .iter()
                .map(|field| (field.name(), field.value.as_str()))
                .collect();
            assert_eq!(
                fields,
                [("全宗号", "X1"), ("年度", "2010"), ("保管期限", "永久")]
            );
            assert!(line.starts_with_label);
        }
    }
}
