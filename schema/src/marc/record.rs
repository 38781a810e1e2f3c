//! A MARC record of any family, exactly as its keeper wrote it.
//!
//! A record is a leader, which is 24 characters of codes about the whole record, and a list of fields, each with a tag
//! of three characters. A control field holds plain data. A data field holds two indicators, which are one-character
//! codes that qualify the field, and then subfields, each of which is a mark, a code of one character, and a value. So
//! `200 1#$aTides` has the tag 200, the indicators `1` and a blank, and the subfield `a`. A [`Field`] is a view into
//! the record, and finds its subfields only when asked.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The character that starts a subfield. Documentation prints it as `$`.
pub const SUBFIELD_MARK: char = '\x1f';
/// The character that ends a field in ISO 2709, MARC's binary file format. There, 0x1d ends a record.
const FIELD_END: char = '\x1e';
const LEADER_LENGTH: usize = 24;
const TAG_LENGTH: usize = 3;

/// Whether a character in coded data stands for a blank. Different systems export a blank in these different ways.
pub fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '#' | '-' | '\u{a0}' | '\0')
}

/// A leader and fields. They are kept in one string, so a record needs two allocations however many fields it has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MarcRecord {
    /// An ASCII leader, then each field as an ASCII tag, its data and `FIELD_END`.
    text: String,
    /// The offset in `text` of each field's `FIELD_END`.
    ends: Vec<u32>,
}

impl MarcRecord {
    /// A record with no fields yet. The leader is cut or padded to its 24 characters.
    pub fn new(leader: &str) -> Self {
        Self::with_capacity(leader, 0, 0)
    }

    /// A record with no fields yet, and with room for `fields` fields that hold `bytes` bytes of data in all.
    pub fn with_capacity(leader: &str, bytes: usize, fields: usize) -> Self {
        let mut text = String::with_capacity(LEADER_LENGTH + bytes + fields * (TAG_LENGTH + 1));
        push_ascii(&mut text, leader, LEADER_LENGTH);
        MarcRecord {
            text,
            ends: Vec::with_capacity(fields),
        }
    }

    /// Adds a field. `data` includes the indicators and subfield marks, if the field has any. A character in it that
    /// would end a field or a record becomes a space.
    pub fn push(&mut self, tag: &str, data: &str) {
        push_ascii(&mut self.text, tag, TAG_LENGTH);
        match memchr::memchr2(0x1d, 0x1e, data.as_bytes()) {
            None => self.text.push_str(data),
            Some(_) => self.text.push_str(&data.replace(['\x1d', FIELD_END], " ")),
        }
        self.ends.push(self.text.len() as u32);
        self.text.push(FIELD_END);
    }

    /// Adds a data field, leaving out empty subfields. If all the subfields are empty, nothing is added.
    pub fn push_subfields<'a>(
        &mut self,
        tag: &str,
        indicators: &str,
        subfields: impl IntoIterator<Item = (char, &'a str)>,
    ) {
        let mut data = String::from(indicators);
        for (code, value) in subfields.into_iter().filter(|(_, value)| !value.is_empty()) {
            data.extend([SUBFIELD_MARK, code]);
            data.push_str(&value.replace(SUBFIELD_MARK, " "));
        }
        if data.len() > indicators.len() {
            self.push(tag, &data);
        }
    }

    pub fn leader(&self) -> &str {
        &self.text[..LEADER_LENGTH]
    }

    /// The leader's character at a position, counted from 0. Beyond the leader's end it is a space.
    pub fn leader_code(&self, position: usize) -> char {
        self.leader()
            .as_bytes()
            .get(position)
            .map_or(' ', |&byte| byte.into())
    }

    pub fn set_leader(&mut self, leader: &str) {
        let mut padded = String::new();
        push_ascii(&mut padded, leader, LEADER_LENGTH);
        self.text.replace_range(..LEADER_LENGTH, &padded);
    }

    /// The record's size in bytes, roughly.
    pub fn size(&self) -> usize {
        self.text.len()
    }

    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> + Clone {
        self.ends.iter().scan(LEADER_LENGTH, |start, &end| {
            let (tag, data) = self.text[*start..end as usize].split_at(TAG_LENGTH);
            *start = end as usize + 1;
            Some(Field { tag, data })
        })
    }

    /// Every field with this tag.
    pub fn all<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = Field<'a>> {
        self.fields().filter(move |field| field.has_tag(tag))
    }

    /// The first field with this tag.
    pub fn field(&self, tag: &str) -> Option<Field<'_>> {
        self.fields().find(|field| field.has_tag(tag))
    }

    pub fn has(&self, tag: &str) -> bool {
        self.field(tag).is_some()
    }

    /// The first non-empty subfield with this code, in any field with this tag.
    pub fn first(&self, tag: &str, code: char) -> Option<&str> {
        self.fields()
            .filter(|field| field.has_tag(tag))
            .find_map(|field| field.first(code))
    }

    /// The first field that holds U+FFFD, which a decoder writes for bytes that it cannot decode.
    pub fn undecoded_field(&self) -> Option<Field<'_>> {
        let is_damaged = |text: &str| text.contains("\u{fffd}");
        is_damaged(&self.text).then(|| self.fields().find(|field| is_damaged(field.data)))?
    }

    /// Copies the record, with the data that `rewrite` returns for each field and its index. A field for which it
    /// returns `None` is left out.
    pub fn rewritten<S: AsRef<str>>(
        &self,
        mut rewrite: impl FnMut(usize, Field<'_>) -> Option<S>,
    ) -> Self {
        let mut copy = Self::with_capacity(self.leader(), self.text.len(), self.ends.len());
        for (index, field) in self.fields().enumerate() {
            if let Some(data) = rewrite(index, field) {
                copy.push(field.tag, data.as_ref());
            }
        }
        copy
    }
}

fn has_text(value: &str) -> bool {
    value.chars().any(|c| !c.is_whitespace())
}

/// Appends `source`, cut or padded to exactly `length` bytes. Anything but printable ASCII becomes a space.
fn push_ascii(text: &mut String, source: &str, length: usize) {
    let is_printable = |c: char| c == ' ' || c.is_ascii_graphic();
    if source.len() == length && source.bytes().all(|byte| is_printable(byte.into())) {
        return text.push_str(source);
    }
    text.extend(
        source
            .chars()
            .map(|c| if is_printable(c) { c } else { ' ' })
            .chain(std::iter::repeat(' '))
            .take(length),
    );
}

/// Only the text is stored. The ends of the fields are found again when it is loaded.
impl Serialize for MarcRecord {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

impl<'de> Deserialize<'de> for MarcRecord {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let mut ends = Vec::with_capacity(24);
        ends.extend(memchr::memchr_iter(0x1e, text.as_bytes()).map(|end| end as u32));
        // The other methods slice `text` without checking, so make sure that the leader and every tag are in place.
        let is_ascii = |from: usize, length| {
            text.as_bytes()
                .get(from..from + length)
                .is_some_and(<[u8]>::is_ascii)
        };
        let starts = std::iter::once(LEADER_LENGTH).chain(ends.iter().map(|&end| end as usize + 1));
        let has_tag = |(start, &end): (usize, &u32)| {
            start + TAG_LENGTH <= end as usize && is_ascii(start, TAG_LENGTH)
        };
        if is_ascii(0, LEADER_LENGTH) && starts.zip(&ends).all(has_tag) {
            Ok(MarcRecord { text, ends })
        } else {
            Err(serde::de::Error::custom("a stored MARC record is damaged"))
        }
    }
}

/// One field of a record, or a field that is embedded in a linking field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field<'a> {
    pub tag: &'a str,
    /// Everything after the tag: the indicators and subfields, or the data of a control field.
    pub data: &'a str,
}

impl<'a> Field<'a> {
    /// Compares the three bytes one by one, because comparing strings of unknown length costs a call to `memcmp`.
    #[inline]
    fn has_tag(self, tag: &str) -> bool {
        matches!((self.tag.as_bytes(), tag.as_bytes()), ([a, b, c], [x, y, z]) if (a, b, c) == (x, y, z))
    }

    /// The field's data, if it has no subfields. That is so for a control field, and for a data field that lacks its
    /// marks.
    pub fn bare(self) -> Option<&'a str> {
        (!self.data.contains(SUBFIELD_MARK)).then_some(self.data)
    }

    /// The text of each subfield, or else the field's data.
    pub(crate) fn texts(self) -> impl Iterator<Item = &'a str> {
        self.subfields().map(|(_, text)| text).chain(self.bare())
    }

    /// The text before the first subfield. It is empty if the field has no subfields.
    pub fn indicators(self) -> &'a str {
        self.data
            .split_once(SUBFIELD_MARK)
            .map_or("", |(indicators, _)| indicators)
    }

    /// Indicator 1 or 2, with every kind of blank as a space.
    pub fn indicator(self, which: usize) -> char {
        self.indicators()
            .chars()
            .nth(which - 1)
            .filter(|&c| !is_blank(c))
            .unwrap_or(' ')
    }

    /// The code and value of each subfield, in order.
    pub fn subfields(self) -> impl Iterator<Item = (char, &'a str)> + Clone {
        // A plain byte search beats `str::split` on pieces this short.
        let next_mark = |text: &str| text.bytes().position(|byte| byte == SUBFIELD_MARK as u8);
        let mut rest = next_mark(self.data).map(|mark| &self.data[mark + 1..]);
        std::iter::from_fn(move || {
            loop {
                let text = rest?;
                let end = next_mark(text);
                rest = end.map(|end| &text[end + 1..]);
                let mut subfield = text[..end.unwrap_or(text.len())].chars();
                if let Some(code) = subfield.next() {
                    return Some((code, subfield.as_str()));
                }
            }
        })
    }

    /// The non-empty subfields that have one of these codes, in the record's order.
    pub fn values(self, codes: &'static str) -> impl Iterator<Item = &'a str> {
        let wanted = move |(code, value): &(char, &str)| {
            codes.bytes().any(|c| char::from(c) == *code) && has_text(value)
        };
        self.subfields().filter(wanted).map(|(_, value)| value)
    }

    /// The first non-empty subfield with this code.
    pub fn first(self, code: char) -> Option<&'a str> {
        self.subfields()
            .find(|(found, value)| *found == code && has_text(value))
            .map(|(_, value)| value)
    }

    /// The coded data in `$a`, in which each position has its own meaning, or the whole field if an export has lost its
    /// subfield marks.
    pub fn coded_data(self) -> &'a str {
        self.first('a').or(self.bare()).unwrap_or_default()
    }

    /// The fields that a UNIMARC linking field quotes from another record. Each starts with `$1` and its tag.
    pub fn embedded(self) -> impl Iterator<Item = Field<'a>> {
        let next_start = |text: &str| text.as_bytes().windows(2).position(|pair| pair == b"\x1f1");
        let mut rest = next_start(self.data).map(|start| &self.data[start + 2..]);
        let fields = std::iter::from_fn(move || {
            let text = rest?;
            let end = next_start(text);
            rest = end.map(|end| &text[end + 2..]);
            Some(&text[..end.unwrap_or(text.len())])
        });
        fields
            .filter_map(|text| text.split_at_checked(TAG_LENGTH))
            .map(|(tag, data)| Field { tag, data })
    }

    /// The field's data with only those subfields that `keep` accepts.
    pub fn retaining(self, mut keep: impl FnMut(char, &str) -> bool) -> String {
        let mut data = String::from(self.indicators());
        for (code, value) in self.subfields().filter(|(code, value)| keep(*code, value)) {
            data.extend([SUBFIELD_MARK, code]);
            data.push_str(value);
        }
        data
    }
}

#[cfg(test)]
impl MarcRecord {
    /// A record for tests, from leader/5-9 and fields written as the standard prints them: `200 1#$aTitle`, where `#`
    /// is a blank.
    pub(crate) fn example(codes: &str, fields: &[&str]) -> Self {
        let mut record = MarcRecord::new(&format!("00000{codes}2200000   450 "));
        for field in fields {
            record.push(
                &field[..3],
                &field[4..].replace('$', "\x1f").replace('#', " "),
            );
        }
        record
    }
}
