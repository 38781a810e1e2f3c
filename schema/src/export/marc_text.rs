//! MARC as MARCXML and as MarcEdit text.

use super::Loss;
use crate::marc::{Field, MarcRecord, SUBFIELD_MARK};
use crate::say;

fn is_allowed_in_xml(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// Text for an element or an attribute, without the control characters that XML has no way to write.
pub fn xml_text(text: &str) -> String {
    let allowed: String = text.chars().filter(|&c| is_allowed_in_xml(c)).collect();
    quick_xml::escape::escape(allowed).replace('\r', "&#13;")
}

/// Whether a format that has exactly two indicators and a code for each subfield can hold the field as it is.
pub(super) fn is_regular(field: Field<'_>) -> bool {
    field.bare().is_some()
        || (field.indicators().chars().count() == 2 && field.retaining(|_, _| true) == field.data)
}

/// The two indicators and the subfields. Text that stands before the first subfield is kept as an `$a`.
pub(super) fn regular_parts(field: Field<'_>) -> ([char; 2], impl Iterator<Item = (char, &str)>) {
    let mut lead = field.indicators().chars();
    let indicators = [(); 2].map(|()| lead.next().unwrap_or(' '));
    (
        indicators,
        Some(('a', lead.as_str()))
            .filter(|(_, text)| !text.is_empty())
            .into_iter()
            .chain(field.subfields()),
    )
}

pub(super) fn irregular(field: Field<'_>) -> Loss {
    let tag = field.tag;
    Loss::Part(say!(
        "字段 {tag} 含有该格式无法表示的控制字符或不规范的指示符；其文字已保留",
        "field {tag} has control characters or irregular indicators, which this format cannot hold; its text is kept"
    ))
}

/// MARCXML's schema wants `22` and `4500`, where UNIMARC ends in `450 `. Those places describe only ISO 2709's framing.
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

/// A `record` element with these attributes. A data field written bare, as GB/T 20163's example writes 020, gets an
/// `$a`, since the schema allows no other control fields than 00x.
pub fn marcxml_record(record: &MarcRecord, attributes: &str) -> (String, Option<Loss>) {
    let mut xml = format!(
        "<record{attributes}>\n  <leader>{}</leader>\n",
        xml_text(&leader_for_xml(record.leader()))
    );
    let letter = |c: char| xml_text(if c.is_control() { ' ' } else { c }.encode_utf8(&mut [0; 4]));
    for field in record.fields() {
        let tag = xml_text(field.tag);
        if let Some(data) = field.bare().filter(|_| !field.tag.starts_with("00")) {
            xml += &format!(
                "  <datafield tag=\"{tag}\" ind1=\" \" ind2=\" \">\n    <subfield code=\"a\">{}</subfield>\n  </datafield>\n",
                xml_text(data)
            );
            continue;
        }
        if let Some(data) = field.bare() {
            xml += &format!(
                "  <controlfield tag=\"{tag}\">{}</controlfield>\n",
                xml_text(data)
            );
            continue;
        }
        let ([first, second], subfields) = regular_parts(field);
        xml += &format!(
            "  <datafield tag=\"{tag}\" ind1=\"{}\" ind2=\"{}\">\n",
            letter(first),
            letter(second)
        );
        for (code, value) in subfields {
            xml += &format!(
                "    <subfield code=\"{}\">{}</subfield>\n",
                letter(code),
                xml_text(value)
            );
        }
        xml += "  </datafield>\n";
    }
    let fits = |field: &Field<'_>| {
        is_regular(*field)
            && field
                .data
                .chars()
                .all(|c| c == SUBFIELD_MARK || is_allowed_in_xml(c))
    };
    (
        xml + "</record>\n",
        record.fields().find(|field| !fits(field)).map(irregular),
    )
}

pub fn mrk_lines(record: &MarcRecord) -> Vec<String> {
    let line = |field: Field<'_>| {
        let is_control = field.tag.starts_with("00");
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
