//! Writes a MARC record as MarcEdit text, the `.mrk` format of a widely used editor, in which a field is a line such as
//! `=200  1\$aTides`. That can hold any field.
//!
//! MARCXML and MARC-in-JSON can hold only regular fields, with two indicators and then subfields. This file also has
//! what those two share for keeping the text of the others.

use super::Loss;
use crate::marc::{Field, MarcRecord, SUBFIELD_MARK};
use crate::say;

/// Whether a field is regular: it has no subfields at all, or else exactly two indicators and a code for each subfield.
pub(super) fn is_regular(field: Field<'_>) -> bool {
    field.bare().is_some()
        || (field.indicators().chars().count() == 2 && field.retaining(|_, _| true) == field.data)
}

/// A data field's two indicators and its subfields. A missing indicator becomes a blank, and any further text before
/// the first subfield becomes an `$a`.
pub(super) fn regular_parts(field: Field<'_>) -> ([char; 2], impl Iterator<Item = (char, &str)>) {
    let mut lead = field.indicators().chars();
    let indicators = [lead.next().unwrap_or(' '), lead.next().unwrap_or(' ')];
    let stray_text = lead.as_str();
    let stray = (!stray_text.is_empty()).then_some(('a', stray_text));
    (indicators, stray.into_iter().chain(field.subfields()))
}

/// The report for a field that could not be written exactly.
pub(super) fn irregular_field_loss(field: Field<'_>) -> Loss {
    let tag = field.tag;
    Loss::Part(say!(
        "字段 {tag} 含有该格式无法表示的控制字符，或不规范的字段标识符、指示符或子字段代码；其文字已保留",
        "field {tag} has control characters or an irregular tag, indicator or subfield code, which this format cannot hold; its text is kept"
    ))
}

/// The record as MarcEdit text: a line for the leader and one for each field, without line ends.
pub fn mrk_lines(record: &MarcRecord) -> Vec<String> {
    let line = |field: Field<'_>| {
        let is_control = field.tag.starts_with("00");
        // A blank is written as `\` throughout a control field, but only in the indicators of a data field.
        let coded_length = if is_control {
            field.data.len()
        } else {
            field.indicators().len().min(2)
        };
        let mut line = format!("={}  ", field.tag);
        for (at, c) in field.data.char_indices() {
            match c {
                ' ' if at < coded_length => line.push('\\'),
                SUBFIELD_MARK if !is_control => line.push('$'),
                // The format's own special characters are written by name.
                '$' => line.push_str("{dollar}"),
                '\\' => line.push_str("{bsol}"),
                '{' => line.push_str("{lcub}"),
                '}' => line.push_str("{rcub}"),
                _ if c.is_control() => line += &format!("{{U+{:04X}}}", u32::from(c)),
                _ => line.push(c),
            }
        }
        line
    };
    [format!("=LDR  {}", record.leader().replace(' ', "\\"))]
        .into_iter()
        .chain(record.fields().map(line))
        .collect()
}
