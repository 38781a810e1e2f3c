//! The exports of reference managers and databases, with a tag at the start of each line.

use std::io::BufRead;

use super::lines::next_line;
use super::tables::fields::{Fields, header_of_tag};
use super::{Item, Sink, Stop};
use crate::table::{Table, column};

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
    /// CNKI's own: `Title-题名: …`
    Cnki,
}

impl Dialect {
    pub fn of(head: &str) -> Option<Self> {
        /// A RIS file may start with a few lines about its provider.
        const LEADING_LINES: usize = 5;
        let dialects = [
            Dialect::Ris,
            Dialect::RefWorks,
            Dialect::EndNote,
            Dialect::NoteExpress,
            Dialect::Cnki,
        ];
        let lines = || head.lines().filter(|line| !line.trim().is_empty());
        dialects.into_iter().find(|dialect| {
            let mut tags = lines()
                .take(LEADING_LINES + 1)
                .map(|line| dialect.split(line).map(|(tag, _)| tag));
            tags.any(|tag| tag.is_some_and(|tag| dialect.starts_record(tag)))
                && tags.next().flatten().is_some()
        })
    }

    fn starts_record(self, tag: &str) -> bool {
        match self {
            Dialect::Ris => tag == "TY",
            Dialect::RefWorks => tag == "RT",
            Dialect::EndNote => tag == "0",
            Dialect::NoteExpress => tag == "Reference Type",
            Dialect::Cnki => {
                tag == "DataType" || tag == "Title-题名" || tag == "SrcDatabase-来源库"
            }
        }
    }

    /// A line's tag and value.
    fn split(self, line: &str) -> Option<(&str, &str)> {
        let is_tag = |tag: &str| {
            tag == "vo"
                || (tag.len() == 2
                    && tag
                        .bytes()
                        .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
                    && !tag.starts_with(char::is_numeric))
        };
        match self {
            Dialect::Ris => {
                let (tag, rest) = line
                    .split_at_checked(2)
                    .filter(|(tag, rest)| is_tag(tag) && rest.starts_with(' '))?;
                Some((tag, rest.trim_start().strip_prefix('-')?))
            }
            Dialect::RefWorks => line
                .split_at_checked(2)
                .filter(|(tag, rest)| is_tag(tag) && (rest.is_empty() || rest.starts_with(' '))),
            Dialect::EndNote => line
                .strip_prefix('%')?
                .split_at_checked(1)
                .filter(|(_, rest)| rest.is_empty() || rest.starts_with(' ')),
            Dialect::NoteExpress => line.strip_prefix('{')?.split_once("}:"),
            Dialect::Cnki => line.split_once(':').filter(|(tag, _)| {
                let english = tag.split_once('-').map(|(english, _)| english);
                *tag == "DataType"
                    || english.is_some_and(|english| {
                        !english.is_empty()
                            && tag.len() < 48
                            && english.bytes().all(|byte| byte.is_ascii_alphabetic())
                    })
            }),
        }
    }

    fn header(self, tag: &str) -> String {
        let format = match self {
            Dialect::Ris => "ris",
            Dialect::RefWorks => "refworks",
            Dialect::EndNote => "endnote",
            Dialect::NoteExpress | Dialect::Cnki => return tag.into(),
        };
        // Bare, a tag such as MJ would be taken for a column of an archive's list.
        header_of_tag(format, tag).map_or_else(|| format!("字段 {tag}"), String::from)
    }
}

pub(super) fn read(
    input: &mut impl BufRead,
    dialect: Dialect,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut fields = Fields::default();
    // The tag that starts the first record starts them all.
    let mut first_tag: Option<String> = None;
    let mut is_too_long = false;
    loop {
        let line = next_line(input)?;
        let tagged = line.as_ref().and_then(|line| dialect.split(&line.text));
        if first_tag.is_none() {
            first_tag = tagged
                .map(|(tag, _)| tag.to_owned())
                .filter(|tag| dialect.starts_record(tag));
        }
        let is_boundary = tagged.is_some_and(|(tag, _)| {
            first_tag.as_deref() == Some(tag) || (dialect == Dialect::Ris && tag == "ER")
        });
        if (line.is_none() || is_boundary) && !fields.is_empty() {
            let item = std::mem::take(&mut fields).into_item(Table::General, &sink.options.rules);
            sink.push_next(if std::mem::take(&mut is_too_long) {
                Item::too_large()
            } else {
                item
            })?;
        }
        let Some(line) = &line else { return Ok(()) };
        is_too_long |= line.is_too_long;
        match tagged {
            _ if first_tag.is_none() => {}
            Some((tag, value)) => add_field(&mut fields, &dialect.header(tag), value),
            None if !fields.is_empty() && !line.text.trim().is_empty() => {
                fields.continue_value(&line.text)
            }
            None => {}
        }
    }
}

/// A record has one title, date, source and id. Further values are kept under another column.
fn add_field(fields: &mut Fields, header: &str, value: &str) {
    let single = [
        column::TITLE,
        column::DATE,
        column::PUBLISHED_IN,
        column::ID,
    ];
    match single.into_iter().find(|name| name.as_str() == header) {
        Some(column::TITLE) => fields.add_first(column::TITLE, column::OTHER_TITLES, value),
        Some(name) => fields.add_first(name, column::NOTES, value),
        None => fields.add_under(header, value),
    }
}
