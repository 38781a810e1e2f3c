//! Writes a MARC record as MARCXML or as MarcEdit text, the `.mrk` format of a widely used editor, in which a field is
//! a line such as `=200  1\$aTides`.
//!
//! MARCXML, like MARC-in-JSON, can hold only regular fields, with two indicators and then subfields. Real records have
//! others, whose text is kept as well as can be and reported as a loss. MarcEdit text can hold any field.

use super::Loss;
use crate::marc::{Field, MarcRecord, SUBFIELD_MARK};
use crate::say;

fn is_allowed_in_xml(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// Escapes text for an element or an attribute, and drops the control characters that XML cannot express. A carriage
/// return is escaped too, since a parser would otherwise turn it into a line feed.
pub fn xml_text(text: &str) -> String {
    let allowed: String = text.chars().filter(|&c| is_allowed_in_xml(c)).collect();
    quick_xml::escape::escape(allowed).replace('\r', "&#13;")
}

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
        "字段 {tag} 含有该格式无法表示的控制字符或不规范的指示符；其文字已保留",
        "field {tag} has control characters or irregular indicators, which this format cannot hold; its text is kept"
    ))
}

/// Makes a leader valid for MARCXML's schema, which demands digits for the lengths, `22`, and the ending `4500` where
/// UNIMARC has `450 `. No meaning is lost, since those positions describe only the layout of ISO 2709.
fn leader_for_xml(leader: &str) -> String {
    let fitting = |(at, c): (usize, char)| match at {
        0..5 | 12..17 if !c.is_ascii_digit() => '0',
        10 | 11 => '2',
        20 => '4',
        21 => '5',
        22 | 23 => '0',
        _ if c.is_ascii_alphanumeric() => c,
        _ => ' ',
    };
    leader.chars().enumerate().map(fitting).collect()
}

/// Writes a `record` element, and reports the first field that it cannot hold exactly. `attributes` goes into its start
/// tag as it is, so it must be empty or start with a space.
pub fn marcxml_record(record: &MarcRecord, attributes: &str) -> (String, Option<Loss>) {
    let leader = xml_text(&leader_for_xml(record.leader()));
    let mut xml = format!("<record{attributes}>\n  <leader>{leader}</leader>\n");
    for field in record.fields() {
        let tag = xml_text(field.tag);
        match field.bare() {
            Some(data) if field.tag.starts_with("00") => {
                let data = xml_text(data);
                xml += &format!("  <controlfield tag=\"{tag}\">{data}</controlfield>\n");
            }
            // The schema allows control fields only for 00x. Any other field without subfields, such as the reference
            // code (020) in the archival standard's own example, gets an `$a`.
            Some(data) => push_datafield(&mut xml, &tag, [' ', ' '], [('a', data)]),
            None => {
                let (indicators, subfields) = regular_parts(field);
                push_datafield(&mut xml, &tag, indicators, subfields);
            }
        }
    }
    let is_writable = |c: char| c == SUBFIELD_MARK || is_allowed_in_xml(c);
    let fits = |field: Field<'_>| is_regular(field) && field.data.chars().all(is_writable);
    let misfit = record.fields().find(|&field| !fits(field));
    (xml + "</record>\n", misfit.map(irregular_field_loss))
}

/// Appends a `datafield` element. `tag` has been escaped already.
fn push_datafield<'a>(
    xml: &mut String,
    tag: &str,
    indicators: [char; 2],
    subfields: impl IntoIterator<Item = (char, &'a str)>,
) {
    let letter = |c: char| xml_text(if c.is_control() { ' ' } else { c }.encode_utf8(&mut [0; 4]));
    let [first, second] = indicators.map(letter);
    *xml += &format!("  <datafield tag=\"{tag}\" ind1=\"{first}\" ind2=\"{second}\">\n");
    for (code, value) in subfields {
        let (code, value) = (letter(code), xml_text(value));
        *xml += &format!("    <subfield code=\"{code}\">{value}</subfield>\n");
    }
    *xml += "  </datafield>\n";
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
