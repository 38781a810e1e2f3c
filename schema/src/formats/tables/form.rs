//! The fields of a form that stand over a table, as in `档号：X1-1-2  保管期限：永久`.

use crate::markings::is_about_access;
use crate::rules::Rules;
use crate::table::{Cell, ColumnName, Table, column};
use crate::text::{narrow, squeeze};

/// The fields that hold for each row below.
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
/// In characters.
const LONGEST_LABEL: usize = 8;

#[derive(Default)]
pub(super) struct FormLine {
    pub fields: Vec<Cell>,
    /// Whether the line starts with one of its labels, and so is no record.
    pub starts_with_label: bool,
}

impl FormLine {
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
        let mut open: Option<Cell> = None;
        let mut is_first = true;
        while let Some(piece) = pieces.next() {
            let (value, next) = match pieces.peek() {
                Some(_) => split_off_label(piece, rules),
                None => (piece, None),
            };
            line.starts_with_label |=
                std::mem::take(&mut is_first) && value.trim().is_empty() && next.is_some();
            if let Some(mut field) = std::mem::replace(&mut open, next) {
                field.value = value
                    .trim_matches(|c: char| c.is_whitespace() || "_，,；;".contains(c))
                    .into();
                line.fields.push(field);
            }
        }
        line
    }
}

pub(super) fn is_inherited(field: &Cell) -> bool {
    field.column.is_some() && INHERITED.iter().any(|&name| field.is(name))
}

/// An empty cell, if the text is the label of a field that matters to the rows.
fn field(label: &str, rules: &Rules) -> Option<Cell> {
    let header = squeeze(label);
    if header.chars().count() > LONGEST_LABEL || !header.starts_with(char::is_alphabetic) {
        return None;
    }
    let cell = Cell {
        column: Table::ArchiveList.column(&rules.key_of(&header)),
        header,
        value: String::new(),
    };
    (is_inherited(&cell) || is_about_access(&cell)).then_some(cell)
}

/// Parts what stands between two colons into the value of one field and the label of the next.
fn split_off_label<'a>(piece: &'a str, rules: &Rules) -> (&'a str, Option<Cell>) {
    let starts = piece
        .char_indices()
        .rev()
        .filter(|(_, c)| !c.is_whitespace());
    let labels = starts.take(LONGEST_LABEL).filter_map(|(at, _)| {
        let follows_a_word = piece[..at].ends_with(crate::text::is_han);
        Some((
            &piece[..at],
            field(&piece[at..], rules).filter(|_| !follows_a_word)?,
        ))
    });
    // The shortest label that names a known column, or else the shortest that speaks of access.
    match labels.min_by_key(|(_, field)| field.column.is_none()) {
        Some((value, field)) => (value, Some(field)),
        None => (
            piece
                .trim_end()
                .rsplit_once(' ')
                .map_or(piece, |(value, _)| value),
            None,
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_found_in_one_cell_or_in_several() {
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
