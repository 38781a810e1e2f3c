//! Collects the tagged lines of one record, and makes the cells of a row from them.
//!
//! A record without an id is known by a hash of its cells' values, in order. So where a tag's meaning depends on the
//! other tags, only its header is chosen anew, and its value keeps its place.

use super::{dates, markup};
use crate::formats::MAX_RECORD_BYTES;
use crate::formats::tables::fields::Fields;
use crate::table::{ColumnName, Role, Table, column, header_key};
use crate::text::is_han;

#[derive(Default)]
pub(super) struct Record {
    values: Vec<Value>,
    /// The rough size, including what was dropped because the record is too large.
    bytes: usize,
    /// Whether the last line was blank.
    is_after_blank: bool,
}

#[derive(Clone)]
struct Value {
    tag: String,
    header: String,
    text: String,
}

impl Value {
    fn is(&self, name: ColumnName) -> bool {
        self.header == name.as_str()
    }

    /// The role of the value's column. CNKI's headers are in two languages, as in `Author-作者`.
    fn role(&self) -> Role {
        let column = self
            .header
            .split('-')
            .find_map(|name| Table::General.column(&header_key(name)));
        column.map_or(Role::Note, |column| column.role)
    }
}

fn is_address(text: &str) -> bool {
    ["http://", "https://", "ftp://", "www."]
        .iter()
        .any(|start| text.trim_start().starts_with(start))
}

impl Record {
    pub fn mark_too_large(&mut self) {
        self.bytes = MAX_RECORD_BYTES + 1;
    }

    pub fn add(&mut self, tag: &str, header: String, text: &str) {
        self.is_after_blank = false;
        self.bytes += tag.len() + header.len() + text.len();
        if self.bytes <= MAX_RECORD_BYTES {
            self.values.push(Value {
                tag: tag.into(),
                header,
                text: text.into(),
            });
        }
    }

    /// Adds a line without a tag. What it is depends on the field above it: another name, subject or address, the rest
    /// of a text, or a remark that belongs to no field.
    pub fn add_untagged(&mut self, line: &str) {
        let is_after_blank = std::mem::replace(&mut self.is_after_blank, line.trim().is_empty());
        // A list of records may be numbered, as in `2.` or `[2]`.
        let is_numbering = is_after_blank && !line.contains(char::is_alphabetic);
        let is_ignored = self.is_after_blank || is_numbering || self.bytes > MAX_RECORD_BYTES;
        let Some(last) = self.values.last_mut().filter(|_| !is_ignored) else {
            return;
        };
        let (role, text) = (last.role(), line.trim());
        let is_link =
            role == Role::Url || (role == Role::Note && is_address(&last.text) && is_address(text));
        let is_cut_short =
            last.text.trim_end().ends_with(',') || text.starts_with(char::is_lowercase);
        let is_another = match role {
            _ if is_link => is_address(text),
            Role::Creator | Role::Credit => !is_cut_short,
            Role::Subject | Role::PublicationNumber | Role::Language => true,
            _ => false,
        };
        let is_remark = match role {
            _ if last.text.trim().is_empty() => false,
            _ if is_link => !is_another && (is_after_blank || text.contains(' ')),
            Role::Summary | Role::Note => false,
            Role::Id | Role::Kind | Role::Date | Role::SecondDate | Role::Shown => true,
            _ => is_after_blank,
        };
        if is_remark {
            self.add("", column::NOTES.into(), text);
        } else if is_another {
            let (tag, header) = (last.tag.clone(), last.header.clone());
            self.add(&tag, header, text);
        } else {
            // Chinese and addresses are broken anywhere, so they get no space, unless the line has kept one.
            let is_chinese = |c: char| is_han(c) || "，。、；：？！（）《》".contains(c);
            let has_kept_space = line.len() - line.trim_start_matches(' ').len() == 1;
            last.text.truncate(last.text.trim_end().len());
            let is_in_chinese = last.text.ends_with(is_chinese) && text.starts_with(is_chinese);
            let is_unspaced = is_link || (is_in_chinese && !has_kept_space && !is_after_blank);
            last.text.extend([if is_unspaced { "" } else { " " }, text]);
            self.bytes += line.len() + 1;
        }
    }

    pub fn into_fields(mut self) -> Fields {
        let mut fields = Fields::default();
        if self.bytes > MAX_RECORD_BYTES {
            fields.mark_too_large();
            return fields;
        }
        self.values.retain(|value| !value.text.trim().is_empty());
        for value in &mut self.values {
            value.text = match value.text.trim() {
                text if is_address(text) => text.replace("&amp;", "&"),
                text if value.is(column::DATE) || value.is(column::ERA) => {
                    dates::without_slashes(text)
                }
                text if value.is(column::ID) || value.is(column::OTHER_NUMBER) => text.into(),
                text => markup::plain_text(text),
            };
        }
        self.reconsider_headers();
        for value in &self.values {
            add_field(&mut fields, value);
        }
        let all_dates = self.values.iter().filter(|value| {
            // `DA`, `FD` and `%8` are the date, as against the year, in RIS, RefWorks and EndNote.
            value.is(column::DATE) || ["DA", "FD", "8"].contains(&value.tag.as_str())
        });
        let exact = fields
            .get(column::DATE)
            .and_then(|year| dates::more_exact(year, all_dates.map(|date| &*date.text)));
        fields.add(column::CODED_DATE, &exact.unwrap_or_default());
        fields
    }

    /// Gives other headers to the tags whose meaning depends on their value or on the rest of the record.
    fn reconsider_headers(&mut self) {
        let has = |name| self.values.iter().any(|value| value.is(name));
        let (has_title, has_creator) = (has(column::TITLE), has(column::CREATOR));
        let mut has_source = has(column::PUBLISHED_IN);
        let is_book = self.values.iter().any(|value| {
            let kind = value.text.to_lowercase();
            value.is(column::KIND)
                && ["book", "ebook", "edbook", "edited book", "book, whole"].contains(&&*kind)
        });
        for value in &mut self.values {
            let header = match value.tag.as_str() {
                // A whole book is published in nothing, so the title of "the book" is its own or that of its series.
                "BT" if is_book && !has_title => column::TITLE,
                "BT" | "T2" | "B" if is_book => column::SERIES,
                // These are a journal's abbreviated titles.
                "JA" | "J1" | "J2" if !has_source && !is_book => {
                    has_source = true;
                    column::PUBLISHED_IN
                }
                // These link to the full text and to images, but also to files on the exporter's own computer.
                "L1" | "L2" | "L4" | "LK" if is_address(&value.text) => column::URL,
                // Some databases put the DOI under these.
                "DI" | "L3" | "M3" if value.text.starts_with("10.") && value.text.contains('/') => {
                    column::OTHER_NUMBER
                }
                // The editors or translators stand for the authors of a work that names none.
                _ if value.is(column::CONTRIBUTOR) && !has_creator => column::CREATOR,
                // A date may be only a month or a season, which is no fault beside a year.
                _ if value.is(column::ERA) && !dates::has_year(&value.text) => column::OTHER_DATE,
                _ => continue,
            };
            value.header = header.into();
        }
    }
}

/// Adds a value to a row. A record has only one title, date, source and id, so a second title goes under the other
/// titles, and a second date, source or id under the notes.
fn add_field(fields: &mut Fields, value: &Value) {
    let single_valued = [
        column::TITLE,
        column::DATE,
        column::PUBLISHED_IN,
        column::ID,
    ];
    match single_valued.into_iter().find(|&name| value.is(name)) {
        Some(column::TITLE) => fields.add_first(column::TITLE, column::OTHER_TITLES, &value.text),
        Some(name) => fields.add_first(name, column::NOTES, &value.text),
        None if value.is(column::URL) => fields.add_new(column::URL, &value.text),
        None => fields.add_under(&value.header, &value.text),
    }
}
