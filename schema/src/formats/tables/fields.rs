//! Builds a row from a record that names its own fields, such as a record in RIS, Dublin Core or EAD.
//!
//! The format's reader adds each field to [`Fields`] under a header. The result is a table row like any other, so the
//! rest of Lantai needs no knowledge of these formats.

use super::MAX_COLUMNS;
use super::layout::Layout;
use crate::codes::data_rows;
use crate::formats::{Item, MAX_RECORD_BYTES};
use crate::rules::Rules;
use crate::table::{ColumnName, Table, column};

/// The header that `data/tags.tsv` gives to a tag of a format, such as RIS's `TI`.
pub(in crate::formats) fn header_of_tag(format: &str, tag: &str) -> Option<&'static str> {
    let mut rows = data_rows(include_str!("../../../data/tags.tsv"));
    let row =
        rows.find(|[known, _, tags]| *known == format && tags.split(' ').any(|known| known == tag));
    row.map(|[_, header, _]| header)
}

/// The fields of one record so far. `headers` and `values` have one element for each field.
#[derive(Default)]
pub(in crate::formats) struct Fields {
    headers: Vec<String>,
    values: Vec<String>,
    /// The size of all that was added, including what was dropped because the record is too large.
    bytes: usize,
    /// The index of the field that was added to last.
    last_added: usize,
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

    /// Adds a value, unless it is blank. The values of a repeated field are joined: prose by line breaks, and anything
    /// else by semicolons.
    pub fn add(&mut self, name: ColumnName, value: &str) {
        self.add_under(name.as_str(), value);
    }

    /// Like [`Self::add`], for a header that comes from the file or from `data/tags.tsv`.
    pub fn add_under(&mut self, header: &str, value: &str) {
        let value = value.trim();
        if value.is_empty() || self.is_too_large_with(header.len() + value.len()) {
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
                self.last_added = at;
            }
            // A record with too many fields is rejected as too large.
            None if self.headers.len() == MAX_COLUMNS => self.bytes += MAX_RECORD_BYTES,
            None => {
                self.last_added = self.headers.len();
                self.headers.push(header.into());
                self.values.push(value.into());
            }
        }
    }

    /// Adds a value to a field that takes only one, such as the title. A further, different value goes under
    /// `otherwise`.
    pub fn add_first(&mut self, name: ColumnName, otherwise: ColumnName, value: &str) {
        match self.get(name) {
            None => self.add(name, value),
            Some(first) if first == value.trim() => {}
            Some(_) => self.add(otherwise, value),
        }
    }

    /// Adds a continuation line to the value that was added last. Under subjects, each line is another subject.
    pub fn continue_value(&mut self, line: &str) {
        let is_list = self
            .headers
            .get(self.last_added)
            .is_some_and(|header| header == column::SUBJECTS.as_str());
        if !self.is_too_large_with(line.len() + 1)
            && let Some(value) = self.values.get_mut(self.last_added)
        {
            value.extend([if is_list { "; " } else { " " }, line.trim()]);
        }
    }

    /// Adds `bytes` to the record's size, and returns whether the record is now too large.
    fn is_too_large_with(&mut self, bytes: usize) -> bool {
        self.bytes += bytes;
        self.bytes > MAX_RECORD_BYTES
    }

    /// The finished row, or a broken record if it is too large.
    pub fn into_item(self, table: Table, rules: &Rules) -> Item {
        if self.bytes > MAX_RECORD_BYTES {
            return Item::too_large();
        }
        Item::row(Layout::new(table, &self.headers, rules).row(self.values))
    }
}
