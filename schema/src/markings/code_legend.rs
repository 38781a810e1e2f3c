//! Legends that explain access codes, such as a row `C | 不向社会开放` ("not open to the public") on a workbook's sheet
//! of notes.
//!
//! A `C` in a table means nothing by itself. With this legend, `shape` treats it as a doubt.

use super::cells::note_verdict;
use crate::table::Cell;

/// The codes that a workbook's notes explain.
#[derive(Clone, Default)]
pub(crate) struct CodeLegend {
    /// Every code that is explained.
    codes: Vec<String>,
    /// The codes whose explanation withholds a record.
    closing_codes: Vec<String>,
    /// The cells of the notes that are not codes. One of them may name the column that the codes are for.
    labels: Vec<String>,
}

impl CodeLegend {
    /// Learns from the filled cells of one row of notes. A row explains a code if it has the form `code | meaning` or
    /// `anything | code | meaning`.
    pub fn read(&mut self, cells: &[&str]) {
        /// A longer text is a header or a phrase, and not a code.
        const MAX_CODE_LENGTH: usize = 2;
        let is_code = |text: &str| text.is_ascii() && text.len() <= MAX_CODE_LENGTH;
        let labels = cells.iter().filter(|cell| !is_code(cell));
        self.labels.extend(labels.map(|&label| label.into()));
        if let [code, meaning] | [_, code, meaning] = *cells
            && is_code(code)
        {
            self.codes.push(code.into());
            if note_verdict(meaning).withholds() {
                self.closing_codes.push(code.into());
            }
        }
    }

    /// Whether the cell holds a closing code, in a column that holds nothing but this legend's codes.
    ///
    /// For a code with a letter, that is enough. Many unrelated columns hold small numbers, so a number counts only if
    /// the notes also name the column.
    pub(super) fn closes(&self, cell: &Cell, values_of_column: &[String]) -> bool {
        let is_named = || self.labels.iter().any(|label| label.contains(&cell.header));
        self.closing_codes.contains(&cell.value)
            && values_of_column
                .iter()
                .all(|value| self.codes.contains(value))
            && (cell.value.contains(char::is_alphabetic) || is_named())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pick_list_an_instruction_or_the_numbers_of_another_column_close_nothing() {
        for (row, header, closes) in [
            // The note says "destination | 2 | not open". The number closes under "destination", and not under "sets".
            (&["去向", "2", "不开放"][..], "去向", true),
            (&["去向", "2", "不开放"], "套数", false),
            // "No | secret" is a row of two pick lists, and "no" is not a code.
            (&["否", "秘密"], "是否装订", false),
            // This is a numbered instruction to cataloguers, which does not name the column "shelf".
            (&["3", "著录时涉密档案不得公开"], "架位", false),
            // A letter closes even in a column that the note does not name.
            (&["D", "条目和图像均不公布"], "去向", true),
        ] {
            let mut legend = CodeLegend::default();
            legend.read(row);
            let value = row[row.len() - 2].to_owned();
            let cell = Cell::new(header, None, value.clone());
            assert_eq!(legend.closes(&cell, &[value]), closes, "{row:?} {header}");
        }
    }
}
