//! A record that names its fields itself, as a row.

use super::WIDEST;
use super::layout::Layout;
use crate::codes::data_rows;
use crate::formats::{Item, LARGEST_RECORD};
use crate::rules::Rules;
use crate::table::{ColumnName, Table, column};

/// The header that `data/tags.tsv` gives a format's tag.
pub(in crate::formats) fn header_of_tag(format: &str, tag: &str) -> Option<&'static str> {
    let mut rows = data_rows(include_str!("../../../data/tags.tsv"));
    let row =
        rows.find(|[known, _, tags]| *known == format && tags.split(' ').any(|known| known == tag));
    row.map(|[_, header, _]| header)
}

#[derive(Default)]
pub(in crate::formats) struct Fields {
    headers: Vec<String>,
    values: Vec<String>,
    /// Of all that was added, kept or not.
    bytes: usize,
    last: usize,
}

impl Fields {
    pub fn is_empty(&self) -> bool {
        self.bytes == 0
    }

    pub fn get(&self, name: ColumnName) -> Option<&str> {
        let at = self
            .headers
            .iter()
            .position(|known| known == name.as_str())?;
        Some(&self.values[at])
    }

    /// The values of a repeated field make one list.
    pub fn add(&mut self, name: ColumnName, value: &str) {
        self.add_under(name.as_str(), value);
    }

    /// Like [`Self::add`], for a header that comes from the file or from `data/tags.tsv`.
    pub fn add_under(&mut self, header: &str, value: &str) {
        let value = value.trim();
        if value.is_empty() || self.count(header.len() + value.len()) {
            return;
        }
        match self.headers.iter().position(|known| known == header) {
            Some(at) => {
                let is_prose = [
                    column::SUMMARY,
                    column::HISTORY,
                    column::ARCHIVISTS_NOTE,
                    column::CONDITIONS_ON_ORIGINALS,
                ]
                .iter()
                .any(|name| name.as_str() == header);
                self.values[at].extend([if is_prose { "\n" } else { "; " }, value]);
                self.last = at;
            }
            None if self.headers.len() == WIDEST => self.bytes += LARGEST_RECORD,
            None => {
                self.last = self.headers.len();
                self.headers.push(header.into());
                self.values.push(value.into());
            }
        }
    }

    /// For a field that has one value. Further ones go under `otherwise`.
    pub fn add_first(&mut self, name: ColumnName, otherwise: ColumnName, value: &str) {
        match self.get(name) {
            None => self.add(name, value),
            Some(first) if first == value.trim() => {}
            Some(_) => self.add(otherwise, value),
        }
    }

    /// Adds a further line to the last value.
    pub fn continue_value(&mut self, line: &str) {
        let is_list = self
            .headers
            .get(self.last)
            .is_some_and(|header| header == column::SUBJECTS.as_str());
        if !self.count(line.len() + 1)
            && let Some(value) = self.values.get_mut(self.last)
        {
            value.extend([if is_list { "; " } else { " " }, line.trim()]);
        }
    }

    /// Whether the record is now too large.
    fn count(&mut self, bytes: usize) -> bool {
        self.bytes += bytes;
        self.bytes > LARGEST_RECORD
    }

    pub fn into_item(self, table: Table, rules: &Rules) -> Item {
        if self.bytes > LARGEST_RECORD {
            return Item::too_large();
        }
        Item::row(Layout::new(table, &self.headers, rules).row(self.values))
    }
}
