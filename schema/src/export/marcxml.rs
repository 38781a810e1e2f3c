//! Writes a MARC record as MARCXML that is valid by the schema MARC21slim.xsd.
//!
//! ISO 2709 allows more than that schema does: fields in any order, and any character in a tag, an indicator or a
//! subfield's code. Real records have all of these. Whatever does not fit is given a form that does, so that its text
//! is kept, and is reported as a loss.

use super::Loss;
use super::marc_text::{irregular_field_loss, is_regular, regular_parts};
use crate::marc::{Field, MarcRecord, SUBFIELD_MARK, is_blank};

/// The field that UNIMARC, MARC 21 and GB/T 20163 all keep for data of another format: its tag in $a, and the rest in
/// $b.
const FOREIGN_DATA: &str = "886";
/// Stands for a subfield's code that the schema does not allow. That code then starts the subfield's text.
const UNKNOWN_CODE: char = '?';

fn is_allowed_in_xml(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// Escapes text for an element or an attribute, and drops the control characters that XML cannot express. A carriage
/// return is escaped too, since a parser would otherwise turn it into a line feed.
pub fn xml_text(text: &str) -> String {
    let allowed: String = text.chars().filter(|&c| is_allowed_in_xml(c)).collect();
    quick_xml::escape::escape(allowed).replace('\r', "&#13;")
}

/// Writes a `record` element, and reports the first field that it cannot hold exactly. `attributes` goes into its start
/// tag as it is, so it must be empty or start with a space.
pub fn marcxml_record(record: &MarcRecord, attributes: &str) -> (String, Option<Loss>) {
    let leader = valid_leader(record.leader());
    let mut xml = format!("<record{attributes}>\n  <leader>{leader}</leader>\n");
    // The schema wants every control field before the first data field.
    let mut data_fields = String::new();
    for field in record.fields() {
        match control_data(field) {
            Some(data) => {
                let (tag, data) = (field.tag, xml_text(data));
                xml += &format!("  <controlfield tag=\"{tag}\">{data}</controlfield>\n");
            }
            None => push_data_field(&mut data_fields, field),
        }
    }
    let misfit = record.fields().find(|&field| !fits(field));
    (
        xml + &data_fields + "</record>\n",
        misfit.map(irregular_field_loss),
    )
}

/// The schema demands digits for the lengths, `22`, and the ending `4500` where UNIMARC has `450 `. No meaning is lost,
/// since those positions describe only the layout of ISO 2709. It also demands some type of record at position 6.
fn valid_leader(leader: &str) -> String {
    let fitting = |(at, c): (usize, char)| match at {
        0..=4 | 12..=16 if !c.is_ascii_digit() => '0',
        10 | 11 => '2',
        20 => '4',
        21 => '5',
        22 | 23 => '0',
        _ if c.is_ascii_alphanumeric() => c,
        6 => '0',
        _ => ' ',
    };
    leader.chars().enumerate().map(fitting).collect()
}

fn is_control_tag(tag: &str) -> bool {
    matches!(tag.as_bytes(), [b'0', b'0', last] if last.is_ascii_alphanumeric() && *last != b'0')
}

/// A data field's tag has digits and letters of one case.
fn is_data_tag(tag: &str) -> bool {
    let has_only = |is_letter: fn(&u8) -> bool| {
        tag.bytes()
            .all(|byte| byte.is_ascii_digit() || is_letter(&byte))
    };
    !tag.starts_with("00") && (has_only(u8::is_ascii_uppercase) || has_only(u8::is_ascii_lowercase))
}

fn is_indicator(c: char) -> bool {
    c == ' ' || c.is_ascii_digit() || c.is_ascii_lowercase()
}

fn is_code(c: char) -> bool {
    c.is_ascii_graphic() && !matches!(c, '@' | '|')
}

/// The data of a field that can be a control field. Some systems wrap that in an $a.
fn control_data(field: Field<'_>) -> Option<&str> {
    let is_wrapped =
        field.indicators().trim().is_empty() && field.subfields().map(|(code, _)| code).eq(['a']);
    (is_control_tag(field.tag) && (field.bare().is_some() || is_wrapped))
        .then(|| field.coded_data())
}

/// Whether the field is written exactly. Writing a blank for the `#` or `-` that stands for one loses nothing, and nor
/// does giving an $a to a field that has lost its marks.
fn fits(field: Field<'_>) -> bool {
    let has_valid_marks = match field.bare() {
        Some(_) => is_control_tag(field.tag) || is_data_tag(field.tag),
        None => {
            is_data_tag(field.tag)
                && is_regular(field)
                && field
                    .indicators()
                    .chars()
                    .all(|c| is_indicator(c) || is_blank(c))
                && field.subfields().all(|(code, _)| is_code(code))
        }
    };
    has_valid_marks
        && field
            .data
            .chars()
            .all(|c| c == SUBFIELD_MARK || is_allowed_in_xml(c))
}

fn push_data_field(xml: &mut String, field: Field<'_>) {
    let (mut indicators, own) = regular_parts(field);
    let mut subfields = Vec::new();
    let mut tag = field.tag;
    if is_data_tag(tag) {
        // A field without subfields, such as 020 in the archival standard's own example, gets an $a.
        subfields.extend(field.bare().map(|data| ('a', data.into())));
        // Punctuation and Chinese characters are no indicators, but the start of a text that has lost its mark.
        if indicators
            .iter()
            .any(|&c| !c.is_ascii_alphanumeric() && !is_blank(c) && c != '|')
        {
            subfields.push(('a', field.indicators().into()));
            subfields.extend(field.subfields().map(valid_subfield));
            indicators = [' '; 2];
        } else {
            subfields.extend(own.map(valid_subfield));
        }
    } else {
        let start = field.bare().unwrap_or(field.indicators());
        subfields.extend([('a', field.tag.into()), ('b', start.into())]);
        subfields.extend(field.subfields().map(valid_subfield));
        // The first indicator says whether the foreign field is a control field (1) or a data field (2).
        (tag, indicators) = (
            FOREIGN_DATA,
            [if field.bare().is_some() { '1' } else { '2' }, ' '],
        );
    }
    if subfields.is_empty() {
        subfields.push(('a', String::new()));
    }
    let [first, second] = indicators.map(|c| {
        Some(c.to_ascii_lowercase())
            .filter(|&c| is_indicator(c))
            .unwrap_or(' ')
    });
    *xml += &format!("  <datafield tag=\"{tag}\" ind1=\"{first}\" ind2=\"{second}\">\n");
    for (code, text) in subfields {
        let (code, text) = (xml_text(code.encode_utf8(&mut [0; 4])), xml_text(&text));
        *xml += &format!("    <subfield code=\"{code}\">{text}</subfield>\n");
    }
    *xml += "  </datafield>\n";
}

fn valid_subfield((code, text): (char, &str)) -> (char, String) {
    match is_code(code) {
        true => (code, text.into()),
        false => (UNKNOWN_CODE, format!("{code}{text}")),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use regex_lite::Regex;

    use super::*;

    /// The grammar of MARC21slim.xsd, version 1.2, for the layout that this file writes.
    const SCHEMA: &str = concat!(
        r"^<record>\s*<leader>[\d ]{5}[\dA-Za-z ][\dA-Za-z][\dA-Za-z ]{3}22[\d ]{5}[\dA-Za-z ]{3}4500</leader>\s*",
        r#"(<controlfield tag="00[1-9A-Za-z]">[^<]*</controlfield>\s*)*"#,
        r#"(<datafield tag="(0[1-9A-Z][0-9A-Z]|0[1-9a-z][0-9a-z]|[1-9A-Z][0-9A-Z]{2}|[1-9a-z][0-9a-z]{2})" "#,
        r#"ind1="[\da-z ]" ind2="[\da-z ]">\s*"#,
        r#"(<subfield code="([!-?A-{}~]|&\w+;)">[^<]*</subfield>\s*)+</datafield>\s*)*</record>\s*$"#,
    );

    proptest! {
        #[test]
        fn any_record_is_valid_and_keeps_its_text(
            leader in "[0-9a-z |#]{24}",
            fields in prop::collection::vec(("[0012aZ &]{3}", "[\x1f\x1f\x1fa1A @|<\\[#\x1b茶税盐]{0,8}"), 0..5),
        ) {
            let mut record = MarcRecord::new(&leader);
            for (tag, data) in &fields {
                record.push(tag, data);
            }
            let (xml, _) = marcxml_record(&record, "");
            prop_assert!(Regex::new(SCHEMA).unwrap().is_match(&xml), "{xml}");
            let count_kept = |text: &str| text.chars().filter(|&c| !c.is_ascii() || c == '[').count();
            let written: usize = fields.iter().map(|(_, data)| count_kept(data)).sum();
            prop_assert_eq!(count_kept(&xml), written);
        }
    }
}
