//! A MARC record against its dictionary.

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
    for field in [Field {
        tag: "LDR",
        data: record.leader(),
    }]
    .into_iter()
    .chain(record.fields())
    {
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

/// What GB/T 20163 asks of the leader and of 100 $a beyond each position's own codes.
fn check_coded_data(record: &MarcRecord, findings: &mut Vec<Finding>) {
    const MANDATORY: [(usize, usize); 4] = [(0, 7), (21, 21), (22, 24), (26, 27)];
    if record.leader_code(5) == 'o' && record.leader_code(8) != '2' {
        let message = say!(
            "记录状态为 o（曾发行较高层次记录）时，字符位置 8 应为 2",
            "status o says that a higher record exists, so position 8 should be 2"
        );
        findings.push(Finding::error("LDR", Rule::Invalid, message));
    }
    let Some(data) = record
        .first("100", 'a')
        .filter(|data| data.len() == 36 && data.is_ascii())
    else {
        return;
    };
    for (first, last) in MANDATORY
        .into_iter()
        .filter(|&(first, last)| data[first..=last].chars().all(is_blank))
    {
        let message = say!(
            "$a/{first}-{last} 是必备数据，不能为空",
            "$a/{first}-{last} is mandatory, and is blank"
        );
        findings.push(Finding::error("100", Rule::Missing, message));
    }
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

struct FieldCheck<'a> {
    tag: &'a str,
    is_complete: bool,
    findings: &'a mut Vec<Finding>,
}

impl FieldCheck<'_> {
    fn warn(&mut self, message: Message) {
        self.findings
            .push(Finding::warning(self.tag, Rule::Invalid, message));
    }

    /// Only GB/T 20163's dictionary is complete enough to condemn a value.
    fn fault(&mut self, rule: Rule, message: Message) {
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

    fn repetition(&mut self, place: &str, definition: &Definition, is_repeated: bool) {
        if is_repeated && !definition.repeatable {
            let label = definition.label;
            self.fault(
                Rule::Duplicate,
                say!(
                    "{place}“{label}”不可重复",
                    "{place}“{label}” may occur only once",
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
        // What follows a $1 belongs to the field that it embeds.
        let own = field
            .subfields()
            .take_while(|&(code, _)| code != '1' || !field.tag.starts_with('4'));
        let mut seen = BTreeSet::new();
        for (code, value) in own.filter(|(_, value)| !value.trim().is_empty()) {
            let place = format!("${code} ");
            match definition.subfields.get(&code) {
                Some(subfield) => {
                    self.repetition(&place, subfield, !seen.insert(code));
                    self.value(&place, value, subfield);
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
        for (code, subfield) in definition
            .subfields
            .iter()
            .filter(|(code, _)| field.first(**code).is_none())
        {
            self.findings.extend(missing(
                self.tag,
                &format!("${code} "),
                subfield.label,
                subfield.need,
            ));
        }
    }

    fn indicators(&mut self, field: Field<'_>, definition: &FieldDefinition) {
        let count = field.indicators().chars().count();
        if count != 2 {
            return self.fault(
                Rule::Invalid,
                say!(
                    "指示符有 {count} 位，应为 2 位",
                    "it has {count} indicators instead of 2"
                ),
            );
        }
        for (which, indicator) in (1..).zip(&definition.indicators) {
            let code = field.indicator(which).to_string().replace(' ', "#");
            match indicator
                .as_ref()
                .and_then(|indicator| Some((indicator.label, indicator.table()?)))
            {
                Some((label, table)) if table.label(&code).is_none() && code != "|" => {
                    let message = unknown_code(&format!("ind{which} "), label, &code, table);
                    // The standard's examples leave indicators blank that its clauses define.
                    if code == "#" {
                        self.warn(message)
                    } else {
                        self.fault(Rule::Invalid, message)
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

    fn value(&mut self, place: &str, value: &str, definition: &Definition) {
        if let Some(allowed) = definition
            .length
            .filter(|&allowed| allowed != value.chars().count())
        {
            return self.fault(
                Rule::Invalid,
                wrong_length(place, definition.label, value, allowed),
            );
        }
        for (span, inner, held) in definition.spans(value) {
            let span = if span.len() == 1 {
                span.start.to_string()
            } else {
                format!("{}-{}", span.start, span.end - 1)
            };
            self.value(&format!("{}/{span} ", place.trim_end()), &held, inner);
        }
        if let Some(table) = definition.table() {
            // GB/T 2260 goes down to the county, and the table only to the province.
            let is_county = |code: &str| {
                let is_number = code.len() == 6 && code.bytes().all(|byte| byte.is_ascii_digit());
                definition.codes == "province"
                    && is_number
                    && table.label(&format!("{}0000", &code[..2])).is_some()
            };
            let unknown = definition
                .codes_in(value)
                .into_iter()
                .find(|code| table.label(code).is_none() && !is_county(code));
            if let Some(code) = unknown {
                self.fault(
                    Rule::Invalid,
                    unknown_code(place, definition.label, &code, table),
                );
            }
        }
        let is_unset = value.chars().all(|c| is_blank(c) || c == '|');
        if definition.codes == "date" && !is_unset && DateRange::parse(value).is_err() {
            let value = excerpt(value);
            self.fault(
                Rule::Invalid,
                say!(
                    "{place}“{value}”不是 YYYYMMDD 形式的日期",
                    "{place}“{value}” is no date in the form YYYYMMDD"
                ),
            );
        }
    }
}
