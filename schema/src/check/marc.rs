//! Checks a MARC record against the dictionary of its profile: mandatory and repeated fields, indicators, subfields,
//! lengths, codes and forms.
//!
//! A dictionary lists a format's fields, and is read from `data/marc`. Only that of the archival format GB/T 20163 is
//! complete. So only in that format is an unlisted field a fault, and only there can a wrong value be an error. In
//! the other formats it is a warning.

use std::collections::BTreeSet;

use super::clause::cited;
use super::comparisons::Subject;
use super::condition::{self, marked_blanks};
use super::form::Form;
use super::messages::{missing, repeated, unknown_code, wrong_form, wrong_length};
use crate::codes::CodeTable;
use crate::finding::{Finding, Rule, Severity};
use crate::marc::{Definition, Dictionary, Field, FieldDefinition, MarcRecord, Need, is_blank};
use crate::message::{Message, excerpt};
use crate::profile::Profile;
use crate::say;

/// The fill character, which stands in coded data for "not coded".
const FILL: char = '|';
/// The subfields that clause 6.3 of GB/T 20163 gives to every field: linkage, script and pinyin.
const IN_ANY_FIELD: [char; 3] = ['6', '7', '9'];

/// The clause that defines a field. Empty if the dictionary gives none.
pub(super) fn clause_of(profile: Profile, tag: &str) -> &'static str {
    let definition = Dictionary::of(profile).fields.get(tag);
    definition.map_or("", |definition| definition.clause)
}

pub(super) fn check(profile: Profile, record: &MarcRecord, findings: &mut Vec<Finding>) {
    let dictionary = Dictionary::of(profile);
    for (tag, field) in &dictionary.fields {
        if field.whole.need != Need::Optional && record.all(tag).all(is_empty) {
            // Clause 5.5 lists the fields that every record must have.
            let is_listed = field.whole.need == Need::Mandatory;
            let clause = cited(profile, if is_listed { "5.5" } else { field.clause });
            let finding = missing(tag, "", field.whole.label, field.whole.need);
            findings.extend(finding.map(|finding| finding.citing(clause)));
        }
    }
    let leader = Field {
        tag: "LDR",
        data: record.leader(),
    };
    let mut seen = BTreeSet::new();
    for field in std::iter::once(leader).chain(record.fields()) {
        let mut check = FieldCheck {
            profile,
            tag: field.tag,
            clause: "7.2",
            findings,
        };
        let Some(definition) = dictionary.fields.get(field.tag) else {
            check.unlisted_field();
            continue;
        };
        check.clause = definition.clause;
        check.repetition("", &definition.whole, !seen.insert(field.tag));
        if is_empty(field) && field.tag != "LDR" {
            check.empty_field(definition);
            continue;
        }
        check.field(field, definition);
        // The conditions are about subfields, so a field that has lost its marks would break them all.
        let has_lost_marks = field.bare().is_some() && !definition.subfields.is_empty();
        if profile == Profile::Archives && !has_lost_marks {
            condition::check(Subject::Field(record, field), findings);
        }
    }
}

fn is_empty(field: Field<'_>) -> bool {
    field.texts().all(|text| text.trim().is_empty())
}

/// Checks one field, and adds to the record's findings.
struct FieldCheck<'a> {
    profile: Profile,
    tag: &'a str,
    clause: &'static str,
    findings: &'a mut Vec<Finding>,
}

impl FieldCheck<'_> {
    /// Whether the dictionary lists every field, indicator and subfield.
    fn is_strict(&self) -> bool {
        Dictionary::of(self.profile).is_complete
    }

    fn add(&mut self, finding: Option<Finding>) {
        let finding = finding.map(|finding| finding.citing(cited(self.profile, self.clause)));
        self.findings.extend(finding);
    }

    fn warn(&mut self, message: Message) {
        self.add(Some(Finding::warning(self.tag, Rule::Invalid, message)));
    }

    /// Adds an error if the check is strict, and otherwise a warning.
    fn report(&mut self, rule: Rule, message: Message) {
        let severity = match self.is_strict() {
            true => Severity::Error,
            false => Severity::Warning,
        };
        self.add(Some(Finding::new(self.tag, rule, severity, message)));
    }

    fn unlisted_field(&mut self) {
        // Clause 6.9 leaves every numeric tag with a 9 to local use.
        let is_local = self.tag.contains('9') && self.tag.bytes().all(|byte| byte.is_ascii_digit());
        if self.is_strict() && !is_local {
            self.warn(say!(
                "标准中没有这个字段",
                "the standard defines no such field"
            ));
        }
    }

    fn empty_field(&mut self, definition: &FieldDefinition) {
        // A field that must be there has been reported as missing.
        if self.is_strict() && definition.whole.need == Need::Optional {
            let message = say!("字段中没有数据", "the field has no data");
            self.add(Some(Finding::warning(self.tag, Rule::Missing, message)));
        }
    }

    fn repetition(&mut self, part: &str, definition: &Definition, is_repeated: bool) {
        if is_repeated && !definition.repeatable {
            self.report(Rule::Duplicate, repeated(part, definition.label));
        }
    }

    fn field(&mut self, field: Field<'_>, definition: &FieldDefinition) {
        let is_control = self.tag == "LDR" || self.tag.starts_with("00");
        match field.bare() {
            Some(data) if definition.subfields.is_empty() => {
                self.value("", data, &definition.whole)
            }
            Some(data) => {
                let data = excerpt(data);
                self.warn(say!(
                    "“{data}”应有指示符和子字段",
                    "“{data}” should have indicators and subfields"
                ));
                // Only coded data can still be read without its $a.
                if self.is_strict() && !self.tag.starts_with('1') {
                    self.missing_subfields(field, definition);
                }
            }
            None if is_control => self.report(
                Rule::Invalid,
                say!(
                    "控制字段不设指示符和子字段",
                    "a control field has no indicators or subfields"
                ),
            ),
            None => {
                self.indicators(field, definition);
                self.subfields("", field, definition);
                self.missing_subfields(field, definition);
                if self.is_strict() && self.tag.starts_with('4') {
                    self.embedded_fields(field);
                }
            }
        }
    }

    fn missing_subfields(&mut self, field: Field<'_>, definition: &FieldDefinition) {
        for (&code, subfield) in &definition.subfields {
            if subfield.need != Need::Optional && field.first(code).is_none() {
                self.add(missing(
                    self.tag,
                    &format!("${code} "),
                    subfield.label,
                    subfield.need,
                ));
            }
        }
    }

    /// Checks the subfields that a field has. `outer` starts each message.
    fn subfields(&mut self, outer: &str, field: Field<'_>, definition: &FieldDefinition) {
        // In a link (4xx), what follows a $1 belongs to an embedded field.
        let is_own = |&(code, _): &(char, &str)| code != '1' || !field.tag.starts_with('4');
        let mut seen = BTreeSet::new();
        for (code, value) in field.subfields().take_while(is_own) {
            let part = format!("{outer}${code} ");
            match definition.subfields.get(&code) {
                Some(_) if value.trim().is_empty() => {}
                Some(subfield) => {
                    self.repetition(&part, subfield, !seen.insert(code));
                    self.value(&part, value, subfield);
                }
                // 886 holds a field of another format, with that format's own subfields.
                None if self.tag == "886" => {}
                None if self.is_strict() && !IN_ANY_FIELD.contains(&code) => self.warn(say!(
                    "{outer}该字段没有子字段 ${code}",
                    "{outer}the field has no subfield ${code}"
                )),
                None => {}
            }
        }
    }

    /// An embedded field repeats and has its values as it would outside the link (6.1), but may be incomplete.
    fn embedded_fields(&mut self, link: Field<'_>) {
        let mut seen = BTreeSet::new();
        for field in link.embedded() {
            let Some(definition) = Dictionary::of(self.profile).fields.get(field.tag) else {
                continue;
            };
            let outer = format!("$1{} ", field.tag);
            // Clause 7.2.5 d lets every embedded field repeat, against 6.1, so this is only a warning.
            if !seen.insert(field.tag) && !definition.whole.repeatable {
                let message = repeated(&outer, definition.whole.label);
                self.add(Some(Finding::warning(self.tag, Rule::Duplicate, message)));
            }
            if is_empty(field) {
                self.add(missing(
                    self.tag,
                    &outer,
                    definition.whole.label,
                    Need::Wanted,
                ));
            } else if matches!(field.tag, "200" | "500") && field.first('a').is_none() {
                let title = definition.subfields.get(&'a').unwrap_or(&definition.whole);
                self.add(missing(
                    self.tag,
                    &format!("{outer}$a "),
                    title.label,
                    Need::Mandatory,
                ));
            }
            // The standard's own examples leave out indicators here, so only those that are there are checked.
            for (which, indicator) in (1..).zip(&definition.indicators) {
                if let (Some(indicator), code @ '0'..='z') = (indicator, field.indicator(which)) {
                    self.codes(&format!("{outer}ind{which} "), &code.to_string(), indicator);
                }
            }
            self.subfields(&outer, field, definition);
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
            let code = marked_blanks(&field.indicator(which).to_string());
            match indicator {
                Some(indicator) => self.codes(&format!("ind{which} "), &code, indicator),
                None if self.is_strict() && code != "#" => self.warn(say!(
                    "指示符 {which} 为“{code}”，应为空格",
                    "indicator {which} is “{code}” and should be blank"
                )),
                None => {}
            }
        }
    }

    /// Checks a value's length, form and codes, and then each element of coded data.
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
        if definition.positions.is_empty() {
            self.form(part, value.trim(), definition);
            return self.codes(part, value, definition);
        }
        let data = marked_blanks(value);
        self.form(part, &data, definition);
        for (span, element, text) in definition.spans(&data) {
            let part = match span.len() {
                1 => format!("{}/{} ", part.trim_end(), span.start),
                _ => format!("{}/{}-{} ", part.trim_end(), span.start, span.end - 1),
            };
            self.element(&part, &text, element);
        }
    }

    /// Checks one element of coded data. `text` is empty if the data ends before it.
    fn element(&mut self, part: &str, text: &str, definition: &Definition) {
        let is_uncoded = text.chars().all(|c| c == FILL || is_blank(c));
        if is_uncoded && definition.need != Need::Optional {
            return self.add(missing(self.tag, part, definition.label, definition.need));
        }
        if !text.chars().all(|c| c == FILL) && (self.is_strict() || !is_uncoded) {
            self.form(part, text, definition);
            self.codes(part, text, definition);
        }
    }

    fn form(&mut self, part: &str, value: &str, definition: &Definition) {
        let Some(form) = Form::named(definition.codes).filter(|form| !form.fits(value)) else {
            return;
        };
        let message = wrong_form(part, definition.label, value, form);
        match form.severity {
            Severity::Error => self.report(Rule::Invalid, message),
            Severity::Warning => self.warn(message),
        }
    }

    /// Reports the first code in a value that its code table does not list.
    fn codes(&mut self, part: &str, value: &str, definition: &Definition) {
        // Where there is a form too, the table only names some of the values.
        let Some(table) = definition
            .table()
            .filter(|_| Form::named(definition.codes).is_none())
        else {
            return;
        };
        let mut codes = definition.codes_in(value).into_iter();
        let is_listed =
            |code: &str| definition.label_of(code).is_some() || is_county(code, definition, table);
        if let Some(code) = codes.find(|code| !is_listed(code)) {
            return self.report(
                Rule::Invalid,
                unknown_code(part, definition.label, &code, table),
            );
        }
        // A blank is only a warning, since the standard's own examples leave some defined indicators blank.
        let blank = "#".repeat(table.code_length());
        if value.chars().all(is_blank) && !is_listed(&blank) {
            self.warn(unknown_code(part, definition.label, &blank, table));
        }
    }
}

/// China's codes for administrative divisions (GB/T 2260) have six digits, of which the first two name the province.
/// The table lists only provinces, such as 420000, so any county of a listed province is accepted.
fn is_county(code: &str, definition: &Definition, table: &CodeTable) -> bool {
    let is_number = code.len() == 6 && code.bytes().all(|byte| byte.is_ascii_digit());
    definition.codes == "province"
        && is_number
        && table.label(&format!("{}0000", &code[..2])).is_some()
}
