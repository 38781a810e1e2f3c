//! Legends that give access by code, such as a row that reads `C | 不向社会开放`.

use super::cells::note_verdict;

#[derive(Clone, Default)]
pub(crate) struct CodeLegend {
    codes: Vec<String>,
    closing_codes: Vec<String>,
}

impl CodeLegend {
    pub fn add(&mut self, code: &str, meaning: &str) {
        /// In characters. A longer text is a header or a phrase.
        const LONGEST_CODE: usize = 2;
        if code.chars().count() > LONGEST_CODE {
            return;
        }
        self.codes.push(code.into());
        if note_verdict(meaning).withholds() {
            self.closing_codes.push(code.into());
        }
    }

    /// A legend seldom names its column, so it is taken to explain any column that holds nothing but its codes.
    pub(super) fn closes(&self, value: &String, values_of_column: &[String]) -> bool {
        let is_listed = |value| self.codes.contains(value);
        self.closing_codes.contains(value) && values_of_column.iter().all(is_listed)
    }
}
