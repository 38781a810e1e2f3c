//! MarcEdit text: `=200  1\$aTitle`, a field a line.

use std::io::BufRead;

use super::charset::{compose_marc8, mnemonic};
use super::lines::next_line;
use super::{Item, LARGEST_RECORD, Sink, Stop};
use crate::marc::{MarcRecord, SUBFIELD_MARK};

pub(super) fn is_mrk(head: &str) -> bool {
    // A table may have such lines inside a quoted cell.
    let mut lines = head
        .lines()
        .take(20)
        .take_while(|line| line.starts_with('=') || !line.contains('"'));
    lines.any(|line| {
        ["=LDR", "=000 ", "=001 "]
            .iter()
            .any(|start| line.starts_with(start))
    })
}

fn tag_and_data(line: &str) -> Option<(&str, &str)> {
    let (tag, rest) = line.strip_prefix('=')?.split_at_checked(3)?;
    let data = rest
        .strip_prefix("  ")
        .or(rest.strip_prefix(' '))
        .or(rest.is_empty().then_some(""))?;
    tag.bytes()
        .all(|byte| byte.is_ascii_alphanumeric())
        .then_some((tag, data))
}

pub(super) fn read(input: &mut impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut fields = Vec::<(String, String)>::new();
    let mut size = 0;
    let mut follows_blank = false;
    let mut has_leader = false;
    loop {
        let line = next_line(input)?;
        let field = line.as_ref().and_then(|line| tag_and_data(&line.text));
        let is_leader = field.is_some_and(|(tag, _)| is_leader(tag));
        // A blank line inside a record must not part it from its secrecy code.
        let starts_record = is_leader || (follows_blank && !has_leader && field.is_some());
        if (line.is_none() || starts_record) && !fields.is_empty() {
            let item = if size > LARGEST_RECORD {
                Item::too_large()
            } else {
                Item::marc(record(&fields), None, sink.options)
            };
            sink.push_next(item)?;
            fields = Vec::new();
            size = 0;
        }
        let Some(line) = &line else { return Ok(()) };
        has_leader |= is_leader;
        follows_blank = line.text.trim().is_empty();
        size += if line.is_too_long {
            LARGEST_RECORD + 1
        } else {
            line.text.len()
        };
        match (field, fields.last_mut()) {
            (_, Some(_)) if size > LARGEST_RECORD => {}
            (Some((tag, data)), _) => fields.push((tag.into(), data.into())),
            (None, Some((_, data))) if !follows_blank => data.push_str(&line.text),
            (None, _) => {}
        }
    }
}

fn is_leader(tag: &str) -> bool {
    tag == "LDR" || tag == "000"
}

fn record(fields: &[(String, String)]) -> MarcRecord {
    let mut record = MarcRecord::new("");
    for (tag, data) in fields {
        if is_leader(tag) {
            record.set_leader(&data.replace('\\', " "));
        } else {
            record.push(tag, &unescaped(data, tag.starts_with("00")));
        }
    }
    record
}

fn unescaped(mut data: &str, is_control: bool) -> String {
    let mut text = String::new();
    let mut marks = String::new();
    while let Some(c) = data.chars().next() {
        data = &data[c.len_utf8()..];
        let name = || data.split_at_checked(data.bytes().take(12).position(|byte| byte == b'}')?);
        match (
            c,
            (c == '{')
                .then(name)
                .flatten()
                .and_then(|(name, rest)| Some((named(name)?, &rest[1..]))),
        ) {
            (_, Some((meaning, rest))) => {
                meaning
                    .chars()
                    .for_each(|c| compose_marc8(&mut text, &mut marks, c));
                data = rest;
            }
            ('$', _) if !is_control => text.push(SUBFIELD_MARK),
            ('\\', _) if is_control || text.len() < 2 || is_embedded_indicator(&text) => {
                text.push(' ')
            }
            _ if marks.is_empty() => text.push(c),
            _ => compose_marc8(&mut text, &mut marks, c),
        }
    }
    text + &marks
}

fn is_embedded_indicator(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [.., 0x1f, b'1', _, _, _] | [.., 0x1f, b'1', _, _, _, _]
    )
}

/// What a name in braces stands for, in MARC-8's order: `{eacute}` is an acute accent and then `e`.
fn named(name: &str) -> Option<String> {
    let plain = [
        ("dollar", '$'),
        ("bsol", '\\'),
        ("lcub", '{'),
        ("rcub", '}'),
        ("esc", '\x1b'),
    ];
    let code_point = || char::from_u32(u32::from_str_radix(name.strip_prefix("U+")?, 16).ok()?);
    let single = plain
        .into_iter()
        .find(|(known, _)| *known == name)
        .map(|(_, c)| c);
    single
        .or_else(|| mnemonic(name))
        .or_else(code_point)
        .map(String::from)
        .or_else(|| {
            let (letter, mark) = name
                .split_at_checked(1)
                .filter(|(_, mark)| mark.len() > 2)?;
            Some(format!(
                "{}{letter}",
                mnemonic(mark).filter(|mark| ('\u{300}'..='\u{36f}').contains(mark))?
            ))
        })
}
