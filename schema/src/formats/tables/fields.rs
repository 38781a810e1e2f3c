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
            }
            // A record with too many fields is rejected as too large.
            None if self.headers.len() == MAX_COLUMNS => self.mark_too_large(),
            None => {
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

    /// Like [`Self::add`], but skips a value that the field has already.
    pub fn add_new(&mut self, name: ColumnName, value: &str) {
        // Comparing with every value would take quadratic time on a very large record.
        let mut latest = self.get(name).unwrap_or_default().rsplit("; ").take(64);
        if !latest.any(|known| known == value.trim()) {
            self.add(name, value);
        }
    }

    /// Adds a value as a cell of its own, for a column whose cell is not read as a list, such as a bounding box. Once
    /// the row is wide, further values become notes, so that there is still room for the record's other fields.
    pub fn add_apart(&mut self, name: ColumnName, value: &str) {
        let value = value.trim();
        let mut cells = self.headers.iter().zip(&self.values);
        if value.is_empty() || cells.any(|cell| cell.0 == name.as_str() && cell.1 == value) {
            return;
        }
        if self.headers.len() >= MAX_COLUMNS / 2 {
            self.add(column::NOTES, value);
        } else if !self.is_too_large_with(name.as_str().len() + value.len()) {
            self.headers.push(name.into());
            self.values.push(value.into());
        }
    }

    /// Keeps a lone heading such as `Roe, Ann` in one piece. A list of subjects is split at commas unless it has a
    /// semicolon, so this ends it with one.
    pub fn keep_headings_whole(&mut self) {
        let lists = [column::SUBJECTS, column::PLACE_DESCRIBED].map(ColumnName::as_str);
        for (header, value) in self.headers.iter().zip(&mut self.values) {
            if lists.contains(&header.as_str()) && value.contains(',') && !value.contains(';') {
                value.push(';');
            }
        }
    }

    /// Replaces the value of a field, or adds the field.
    pub fn set(&mut self, name: ColumnName, value: &str) {
        match self.headers.iter().position(|known| known == name.as_str()) {
            Some(at) => self.values[at] = value.into(),
            None => self.add(name, value),
        }
    }

    /// Has the record rejected, because its reader has dropped a part that was over the limit.
    pub fn mark_too_large(&mut self) {
        self.bytes = MAX_RECORD_BYTES + 1;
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
        Item::row(Layout::of_one_row(table, &self.headers, &self.values, rules).row(self.values))
    }
}
