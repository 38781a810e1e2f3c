//! Reads the exports of reference managers and article databases: RIS, RefWorks, EndNote, NoteExpress, the Web of
//! Science and CNKI, China's main database of articles.
//!
//! In all of them a line starts with a tag, and a line without a tag continues the value above it. A [`Dialect`] says
//! how the tags are written. Each record becomes a row, under the headers that `data/tags.tsv` gives its tags.
//!
//! This file cuts the lines into records. `record` makes a row of one, with the help of `dates` and `markup`.

mod dates;
mod markup;
mod record;
#[cfg(test)]
mod tests;

use std::io::BufRead;

use super::lines::next_line;
use super::tables::fields::header_of_tag;
use super::tables::header_words::role_of_step;
use super::{Sink, Stop};
use crate::say;
use crate::table::{Role, Table, column};
use record::Record;

/// A longer text before a colon is the start of a sentence.
const MAX_LABEL_CHARACTERS: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// `TY  - JOUR`
    Ris,
    /// `RT Journal Article`
    RefWorks,
    /// `%0 Journal Article`
    EndNote,
    /// `{Reference Type}: Journal Article`
    NoteExpress,
    /// CNKI's own, whose tags are an English word and its Chinese translation: `Title-题名: …`
    Cnki,
    /// `PT J`, from the Web of Science
    WebOfScience,
    /// Plain labels, as scripts and typists write them: `题名：…`
    Labelled,
}

impl Dialect {
    /// Recognises a file by a tag that starts a record, near the top, with another tagged line directly after it.
    pub fn detect(head: &str) -> Option<Self> {
        /// A RIS file may start with a few lines about its provider.
        const MAX_LEADING_LINES: usize = 5;
        let dialects = [
            Dialect::Ris,
            Dialect::RefWorks,
            Dialect::EndNote,
            Dialect::NoteExpress,
            Dialect::Cnki,
            Dialect::WebOfScience,
            Dialect::Labelled,
        ];
        let lines = || head.lines().filter(|line| !line.trim().is_empty());
        dialects.into_iter().find(|dialect| {
            // The lines above the first record are skipped, and a label among them could be about access.
            let leading_lines = if *dialect == Dialect::Labelled {
                1
            } else {
                MAX_LEADING_LINES
            };
            let mut tags = lines()
                .take(leading_lines + 1)
                .map(|line| dialect.split(line).map(|(tag, _)| tag));
            tags.any(|tag| tag.is_some_and(|tag| dialect.starts_record(tag)))
                && tags.next().flatten().is_some()
        })
    }

    /// Whether a record can start with this tag.
    fn starts_record(self, tag: &str) -> bool {
        match self {
            Dialect::Ris => tag == "TY",
            Dialect::RefWorks => tag == "RT",
            Dialect::WebOfScience => tag == "PT",
            Dialect::EndNote => tag == "0",
            Dialect::NoteExpress => tag == "Reference Type",
            Dialect::Cnki => {
                tag == "DataType" || tag == "Title-题名" || tag == "SrcDatabase-来源库"
            }
            Dialect::Labelled => role_of_step(tag) == Some(Role::Title),
        }
    }

    /// Splits a line into its tag and its value. Returns `None` if the line has no tag in this dialect.
    fn split(self, line: &str) -> Option<(&str, &str)> {
        // A tag of RIS or RefWorks is a capital letter and then a capital or a digit. `vo`, for the volume, is the one
        // exception.
        let is_tag = |tag: &str| {
            tag == "vo" || matches!(tag.as_bytes(), [b'A'..=b'Z', b'A'..=b'Z' | b'0'..=b'9'])
        };
        match self {
            Dialect::Ris => {
                let (tag, rest) = line
                    .split_at_checked(2)
                    .filter(|(tag, rest)| is_tag(tag) && rest.starts_with(' '))?;
                Some((tag, rest.trim_start().strip_prefix('-')?))
            }
            Dialect::RefWorks | Dialect::WebOfScience => line
                .split_at_checked(2)
                .filter(|(tag, rest)| is_tag(tag) && (rest.is_empty() || rest.starts_with(' '))),
            Dialect::EndNote => line
                .strip_prefix('%')?
                .split_at_checked(1)
                .filter(|(_, rest)| rest.is_empty() || rest.starts_with(' ')),
            Dialect::NoteExpress => line.strip_prefix('{')?.split_once("}:"),
            Dialect::Cnki => line.split_once(':').filter(|(tag, _)| {
                let (english, _) = tag.split_once('-').unwrap_or_default();
                let is_word =
                    !english.is_empty() && english.bytes().all(|byte| byte.is_ascii_alphabetic());
                *tag == "DataType" || (is_word && tag.len() < 48)
            }),
            Dialect::Labelled => line.split_once([':', '：']).filter(|(label, value)| {
                let is_word = (2..=MAX_LABEL_CHARACTERS).contains(&label.chars().count())
                    && label.chars().all(char::is_alphabetic);
                is_word && !value.starts_with("//")
            }),
        }
    }

    /// The header that a tag's values go under. Tags that are words serve as headers as they are.
    fn header(self, tag: &str) -> String {
        let format = match self {
            Dialect::Ris => "ris",
            Dialect::RefWorks => "refworks",
            Dialect::EndNote => "endnote",
            Dialect::WebOfScience => "wos",
            Dialect::NoteExpress if is_day_of_use(tag) => return column::OTHER_DATE.into(),
            Dialect::NoteExpress | Dialect::Cnki | Dialect::Labelled => return tag.into(),
        };
        // An unlisted tag gets the prefix 字段 ("field"). Without it, a tag such as MJ would be taken for a column of
        // an archive's list, where MJ stands for 密级 (mìjí, "secrecy grade").
        header_of_tag(format, tag).map_or_else(|| format!("字段 {tag}"), String::from)
    }
}

/// Whether a tag of NoteExpress names the day on which someone saw or changed the reference.
fn is_day_of_use(tag: &str) -> bool {
    tag.contains("Date")
        && ["Access", "Modified", "Created"]
            .iter()
            .any(|word| tag.contains(word))
}

pub(super) fn read(
    input: &mut impl BufRead,
    dialect: Dialect,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut record = Record::default();
    // A dialect may allow several tags to start a record. The tag that starts the file's first record is taken to start
    // every record, and the lines above it are ignored.
    let mut first_tag: Option<String> = None;
    // RIS also ends each record with the tag `ER`. Databases put numbers, links and tags of their own after it.
    let mut is_between_records = false;
    loop {
        let line = next_line(input)?;
        let tagged = line.as_ref().and_then(|line| dialect.split(&line.text));
        let tag = tagged.map(|(tag, _)| tag);
        if first_tag.is_none() {
            first_tag = tag
                .filter(|tag| dialect.starts_record(tag))
                .map(String::from);
        }
        let is_start = tag.is_some() && tag == first_tag.as_deref();
        let is_end = dialect == Dialect::Ris
            && (tag == Some("ER")
                || line
                    .as_ref()
                    .is_some_and(|line| line.text.trim_end() == "ER"));
        if line.is_none() || is_start || is_end {
            let fields = std::mem::take(&mut record).into_fields();
            let is_cut_short = dialect == Dialect::Ris
                && line.is_none()
                && !is_between_records
                && !fields.is_empty();
            // Tags between records are a record after all, which has only lost its first line, if they give a title.
            if !fields.is_empty()
                && (!is_between_records || is_end || fields.get(column::TITLE).is_some())
            {
                sink.push_next(fields.into_item(Table::General, &sink.options.rules))?;
            }
            if is_cut_short {
                sink.notice(say!(
                    "最后一条记录没有结束标记 ER，文件可能不完整",
                    "the last record has no `ER`, so the file may have been cut short"
                ))?;
            }
            is_between_records = is_end;
        }
        let Some(line) = &line else { return Ok(()) };
        match tagged {
            _ if first_tag.is_none() || is_end => {}
            _ if line.is_too_long => record.mark_too_large(),
            Some((tag, value)) => record.add(tag, dialect.header(tag), value),
            None => record.add_untagged(&line.text),
        }
    }
}
