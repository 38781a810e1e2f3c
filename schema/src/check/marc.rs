//! Checks a MARC record against the dictionary of its profile: mandatory and repeated fields, indicators, subfields,
//! lengths and codes.
//!
//! A dictionary lists a format's fields, and is read from `data/marc`. Only that of the archival format GB/T 20163 is
//! complete. So only in that format is an unlisted field a fault, and only there is a wrong value an error. In the
//! other formats it is a warning.

use std::collections::BTreeSet;

use super::faults::{missing, unknown_code, wrong_length};
use crate::finding::{Finding, Rule, Severity};
use crate::marc::{Definition, Dictionary, Field, FieldDefinition, MarcRecord, is_blank};
use crate::message::{Message, excerpt};
use crate::profile::Profile;
use crate::say;
use crate::values::DateRange;

pub(super) fn check(profile: Profile, record: &MarcRecord, findings: &mut Vec<Finding>) {
    let dictionary = Dictionary::of(profile);
    let absent = dictionary.fields.iter().filter(|(tag, _)| !record.has(tag));
    findings.extend(
        absent.filter_map(|(tag, field)| missing(tag, "", field.whole.label, field.whole.need)),
    );
    let mut seen = BTreeSet::new();
    let leader = Field {
        tag: "LDR",
        data: record.leader(),
    };
    for field in std::iter::once(leader).chain(record.fields()) {
        let mut check = FieldCheck {
            tag: field.tag,
            is_complete: dictionary.is_complete,
            findings,
        };
        match dictionary.fields.get(field.tag) {
            Some(definition) => {
                check.repetition("", &definition.whole, !seen.insert(field.tag));
                check.field(field, definition);
            }
            // Any tag with a 9 is left to local use.
            None if dictionary.is_complete && !field.tag.contains('9') => {
                check.warn(say!(
                    "标准中没有这个字段",
                    "the standard defines no such field"
                ));
            }
            None => {}
        }
    }
    if profile == Profile::Archives {
        check_coded_data(record, findings);
    }
}

/// Checks what GB/T 20163 asks of the leader and of 100 $a, beyond a valid code at each position.
fn check_coded_data(record: &MarcRecord, findings: &mut Vec<Finding>) {
    /// The first and last position of each mandatory part of 100 $a: the date of entry, the code for a modified record,
    /// the language of description, and the character set.
    const MANDATORY: [(usize, usize); 4] = [(0, 7), (21, 21), (22, 24), (26, 27)];
    // The status `o` says that a higher record exists, so leader/8 must be 2, "below the highest level".
    if record.leader_code(5) == 'o' && record.leader_code(8) != '2' {
        let message = say!(
            "记录状态为 o（曾发行较高层次记录）时，字符位置 8 应为 2",
            "status o says that a higher record exists, so position 8 should be 2"
        );
        findings.push(Finding::error("LDR", Rule::Invalid, message));
    }
    // The positions mean nothing unless 100 $a has its 36 characters. A wrong length is reported with the field.
    let Some(data) = record
        .first("100", 'a')
        .filter(|data| data.len() == 36 && data.is_ascii())
    else {
        return;
    };
    let is_unfilled = |&(first, last): &(usize, usize)| data[first..=last].chars().all(is_blank);
    for (first, last) in MANDATORY.into_iter().filter(is_unfilled) {
        let message = say!(
            "$a/{first}-{last} 是必备数据，不能为空",
            "$a/{first}-{last} is mandatory, and is blank"
        );
        findings.push(Finding::error("100", Rule::Missing, message));
    }
    // The type of date `j` means that positions 9 to 16 are one exact day.
    let day = &data[9..17];
    if &data[8..9] == "j"
        && day.bytes().all(|byte| byte.is_ascii_digit())
        && DateRange::parse(day).is_err()
    {
        findings.push(Finding::error(
            "100",
            Rule::Invalid,
            say!(
                "$a/9-16“{day}”不是存在的日期",
                "$a/9-16 “{day}” is not a date that exists"
            ),
        ));
    }
}

/// Checks one field, and adds to the record's findings.
struct FieldCheck<'a> {
    tag: &'a str,
    /// Whether the dictionary lists every indicator and subfield.
    is_complete: bool,
    findings: &'a mut Vec<Finding>,
}

impl FieldCheck<'_> {
    fn warn(&mut self, message: Message) {
        self.findings
            .push(Finding::warning(self.tag, Rule::Invalid, message));
    }

    /// Adds an error if the dictionary is complete, as only GB/T 20163's is. Otherwise adds a warning.
    fn report(&mut self, rule: Rule, message: Message) {
        let severity = if self.is_complete {
            Severity::Error
        } else {
            Severity::Warning
        };
        self.findings.push(Finding {
            field: self.tag.into(),
            rule,
            severity,
            message,
        });
    }

    fn repetition(&mut self, part: &str, definition: &Definition, is_repeated: bool) {
        if is_repeated && !definition.repeatable {
            let label = definition.label;
            self.report(
                Rule::Duplicate,
                say!(
                    "{part}“{label}”不可重复",
                    "{part}“{label}” may occur only once",
                    label
                ),
            );
        }
    }

    fn field(&mut self, field: Field<'_>, definition: &FieldDefinition) {
        if let Some(data) = field.bare() {
            if definition.subfields.is_empty() {
                return self.value("", data, &definition.whole);
            }
            let data = excerpt(data);
            return self.warn(say!(
                "“{data}”应有指示符和子字段",
                "“{data}” should have indicators and subfields"
            ));
        }
        self.indicators(field, definition);
        // In a linking field (4xx), what follows a $1 is quoted from another record, and is not checked.
        let own = field
            .subfields()
            .take_while(|&(code, _)| code != '1' || !field.tag.starts_with('4'));
        let mut seen = BTreeSet::new();
        for (code, value) in own.filter(|(_, value)| !value.trim().is_empty()) {
            let part = format!("${code} ");
            match definition.subfields.get(&code) {
                Some(subfield) => {
                    self.repetition(&part, subfield, !seen.insert(code));
                    self.value(&part, value, subfield);
                }
                None if self.is_complete && code.is_ascii_lowercase() => {
                    self.warn(say!(
                        "该字段没有子字段 ${code}",
                        "the field has no subfield ${code}"
                    ));
                }
                None => {}
            }
        }
        for (&code, subfield) in &definition.subfields {
            if field.first(code).is_none() {
                let part = format!("${code} ");
                let finding = missing(self.tag, &part, subfield.label, subfield.need);
                self.findings.extend(finding);
            }
        }
    }

    fn indicators(&mut self, field: Field<'_>, definition: &FieldDefinition) {
        let count = field.indicators().chars().count();
        if count != 2 {
            return self.report(
                Rule::Invalid,
                say!(
                    "指示符有 {count} 位，应为 2 位",
                    "it has {count} indicators instead of 2"
                ),
            );
        }
        for (which, indicator) in (1..).zip(&definition.indicators) {
            // The code tables write a blank as `#`. The fill character `|` means "not coded", and any table allows it.
            let code = field.indicator(which).to_string().replace(' ', "#");
            match indicator
                .as_ref()
                .and_then(|indicator| Some((indicator.label, indicator.table()?)))
            {
                Some((label, table)) if table.label(&code).is_none() && code != "|" => {
                    let message = unknown_code(&format!("ind{which} "), label, &code, table);
                    // A blank is only a warning, since the standard's own examples leave defined indicators blank.
                    if code == "#" {
                        self.warn(message)
                    } else {
                        self.report(Rule::Invalid, message)
                    }
                }
                None if self.is_complete && indicator.is_none() && code != "#" => {
                    self.warn(say!(
                        "指示符 {which} 为“{code}”，应为空格",
                        "indicator {which} is “{code}” and should be blank"
                    ));
                }
                _ => {}
            }
        }
    }

    /// Reports the first code in a value that its code table does not list.
    fn codes(&mut self, part: &str, value: &str, definition: &Definition) {
        let Some(table) = definition.table() else {
            return;
        };
        // China's codes for administrative divisions (GB/T 2260) have six digits, of which the first two name the
        // province. The table lists only provinces, such as 420000, so accept any county of a listed province.
        let is_county = |code: &str| {
            let is_number = code.len() == 6 && code.bytes().all(|byte| byte.is_ascii_digit());
            definition.codes == "province"
                && is_number
                && table.label(&format!("{}0000", &code[..2])).is_some()
        };
        let mut codes = definition.codes_in(value).into_iter();
        if let Some(code) = codes.find(|code| table.label(code).is_none() && !is_county(code)) {
            let message = unknown_code(part, definition.label, &code, table);
            self.report(Rule::Invalid, message);
        }
    }

    /// Checks a value's length, codes and date. Each position of coded data is checked as a value of its own.
    fn value(&mut self, part: &str, value: &str, definition: &Definition) {
        if let Some(allowed) = definition
            .length
            .filter(|&allowed| allowed != value.chars().count())
        {
            return self.report(
                Rule::Invalid,
                wrong_length(part, definition.label, value, allowed),
            );
        }
        for (span, inner, text) in definition.spans(value) {
            let span = if span.len() == 1 {
                span.start.to_string()
            } else {
                format!("{}-{}", span.start, span.end - 1)
            };
            self.value(&format!("{}/{span} ", part.trim_end()), &text, inner);
        }
        self.codes(part, value, definition);
        let is_unset = value.chars().all(|c| is_blank(c) || c == '|');
        if definition.codes == "date" && !is_unset && DateRange::parse(value).is_err() {
            let value = excerpt(value);
            self.report(
                Rule::Invalid,
                say!(
                    "{part}“{value}”不是 YYYYMMDD 形式的日期",
                    "{part}“{value}” is no date in the form YYYYMMDD"
                ),
            );
        }
    }
}
