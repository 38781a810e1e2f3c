//! Reads MarcEdit text (`.mrk`), which is MARC with one field on each line: `=200  1\$aTitle`.
//!
//! `$` starts a subfield, and `\` is a blank in the leader, a control field or an indicator. A mnemonic in braces, such
//! as `{dollar}` or `{eacute}`, stands for a character. A line that is not a field continues the field above it.

use std::io::BufRead;

use super::charset::{compose_marc8, mnemonic};
use super::lines::next_line;
use super::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::marc::{MarcRecord, SUBFIELD_MARK};

/// Whether one of the first lines is a leader or a field 001.
pub(super) fn is_mrk(head: &str) -> bool {
    // A CSV file may have such lines inside a quoted cell, so stop looking at a quote that is outside any field.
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

/// A field or a leader as the file writes it, with its escapes still in `data`.
struct RawField {
    tag: String,
    data: String,
}

/// Splits a line such as `=200  1\$aTitle` into its tag and its data. Returns `None` if the line is not a field.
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
    let mut fields = Vec::new();
    let mut size = 0;
    let mut follows_blank = false;
    let mut file_has_leaders = false;
    loop {
        let line = next_line(input)?;
        let field = line.as_ref().and_then(|line| tag_and_data(&line.text));
        let is_leader = field.is_some_and(|(tag, _)| is_leader(tag));
        // A blank line separates records only in a file without leaders. Otherwise a stray blank line inside a record
        // could cut the record's other fields off from its secrecy code.
        let starts_record = is_leader || (follows_blank && !file_has_leaders && field.is_some());
        if (line.is_none() || starts_record) && !fields.is_empty() {
            let item = if size > MAX_RECORD_BYTES {
                Item::too_large()
            } else {
                Item::marc(record(&fields), None, sink.options)
            };
            sink.push_next(item)?;
            fields = Vec::new();
            size = 0;
        }
        let Some(line) = &line else { return Ok(()) };
        file_has_leaders |= is_leader;
        follows_blank = line.text.trim().is_empty();
        size += if line.is_too_long {
            MAX_RECORD_BYTES + 1
        } else {
            line.text.len()
        };
        match (field, fields.last_mut()) {
            // Nothing more of an oversize record is kept. One field stays, so that the record is still reported.
            (_, Some(_)) if size > MAX_RECORD_BYTES => {}
            (Some((tag, data)), _) => fields.push(RawField {
                tag: tag.into(),
                data: data.into(),
            }),
            (None, Some(last)) if !follows_blank => last.data.push_str(&line.text),
            (None, _) => {}
        }
    }
}

fn is_leader(tag: &str) -> bool {
    tag == "LDR" || tag == "000"
}

fn record(fields: &[RawField]) -> MarcRecord {
    let mut record = MarcRecord::new("");
    for RawField { tag, data } in fields {
        if is_leader(tag) {
            record.set_leader(&data.replace('\\', " "));
        } else {
            // Fields 001 to 009 are control fields, which have neither indicators nor subfields.
            record.push(tag, &unescaped(data, tag.starts_with("00")));
        }
    }
    record
}

/// Turns a field's `$`, `\` and mnemonics into the characters that they stand for.
fn unescaped(mut data: &str, is_control: bool) -> String {
    let mut text = String::new();
    // The combining marks that are waiting for their letter, as in `{acute}e`.
    let mut marks = String::new();
    while let Some(c) = data.chars().next() {
        if let Some((meaning, rest)) = split_mnemonic(data) {
            for c in meaning.chars() {
                compose_marc8(&mut text, &mut marks, c);
            }
            data = rest;
            continue;
        }
        data = &data[c.len_utf8()..];
        match c {
            '$' if !is_control => text.push(SUBFIELD_MARK),
            // The first two characters of a data field are its indicators.
            '\\' if is_control || text.len() < 2 || is_embedded_indicator(&text) => text.push(' '),
            _ if marks.is_empty() => text.push(c),
            _ => compose_marc8(&mut text, &mut marks, c),
        }
    }
    text + &marks
}

/// Whether the next character is an indicator of a field that a link embeds, as in `$12001\$aTitle`. The two indicators
/// follow `$1` and the three digits of the embedded field's tag, here 200. In `text`, the `$` is already the subfield
/// mark 0x1F.
fn is_embedded_indicator(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [.., 0x1f, b'1', _, _, _] | [.., 0x1f, b'1', _, _, _, _]
    )
}

/// If `data` starts with a known mnemonic in braces, returns the mnemonic's characters and the rest of `data`.
fn split_mnemonic(data: &str) -> Option<(String, &str)> {
    let data = data.strip_prefix('{')?;
    // Mnemonics are short, so the search for the closing brace is too.
    let end = data.bytes().take(12).position(|byte| byte == b'}')?;
    let name = &data[..end];
    let meaning = named_character(name).map(String::from);
    Some((meaning.or_else(|| accented_letter(name))?, &data[end + 1..]))
}

/// The character for a mnemonic such as `dollar`, `acute` or `U+4E2D`.
fn named_character(name: &str) -> Option<char> {
    let code_point = || char::from_u32(u32::from_str_radix(name.strip_prefix("U+")?, 16).ok()?);
    match name {
        "dollar" => Some('$'),
        "bsol" => Some('\\'),
        "lcub" => Some('{'),
        "rcub" => Some('}'),
        "esc" => Some('\x1b'),
        _ => mnemonic(name).or_else(code_point),
    }
}

/// The characters for a mnemonic such as `eacute`, in MARC-8's order: the combining accent, and then the letter.
fn accented_letter(name: &str) -> Option<String> {
    let (letter, accent) = name.split_at_checked(1)?;
    // `mnemonic` also takes two hex digits for a byte, which is not the name of an accent. The range below is that of
    // Unicode's combining accents.
    let mark = mnemonic(accent).filter(|_| accent.len() > 2)?;
    ('\u{300}'..='\u{36f}')
        .contains(&mark)
        .then(|| format!("{mark}{letter}"))
}
