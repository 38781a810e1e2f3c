//! Checks one record against its standard, for `lantai check`.
//!
//! The rules stand in tables, each with its clause. `marc` checks a MARC record against its dictionary in `data/marc`,
//! and `row` checks a row against `data/rules/columns.tsv`. Both name the `form`s that values must have, and a
//! `condition` ties several values together. This file checks ISBNs and ISSNs, which any record may have. The rules
//! that need more than one record are in the crate `lantai-index`.

mod clause;
mod comparisons;
mod condition;
mod form;
mod marc;
mod messages;
mod row;
#[cfg(test)]
mod tests;

use crate::description::Description;
use crate::finding::{Finding, Rule, Severity};
use crate::message::excerpt;
use crate::record::Record;
use crate::say;
use crate::text::narrow;
use crate::values::{Identifier, IdentifierKind, isbn_is_valid, issn_is_valid};

impl Record {
    /// Where the record falls short of its standard, including the values that its profile could not parse.
    pub fn check(&self, description: &Description) -> Vec<Finding> {
        let mut findings = Vec::new();
        match self {
            Record::Marc(profile, record) => marc::check(*profile, record, &mut findings),
            Record::Row(row) => row::check(row, &description.entry, &mut findings),
        }
        let identifiers = description.entry.identifiers.iter();
        let wrong_numbers =
            identifiers.filter_map(|identifier| self.check_isbn_or_issn(identifier));
        for finding in wrong_numbers.chain(description.findings.iter().cloned()) {
            // A value that cannot be read at all needs no second finding about its form.
            let is_lesser = |earlier: &Finding| {
                (&earlier.field, earlier.rule, earlier.severity)
                    == (&finding.field, Rule::Invalid, Severity::Warning)
            };
            if finding.severity == Severity::Error {
                findings.retain(|earlier| !is_lesser(earlier));
            }
            findings.push(self.with_clause(finding));
        }
        findings
    }

    /// Makes a finding cite the clause that defines its field, if the record's standard has one.
    pub fn with_clause(&self, finding: Finding) -> Finding {
        let clause = match self {
            Record::Marc(profile, _) => marc::clause_of(*profile, &finding.field),
            Record::Row(row) => row::clause_of(row.table, &finding.field),
        };
        finding.citing(clause::cited(self.profile(), clause))
    }

    fn check_isbn_or_issn(&self, identifier: &Identifier) -> Option<Finding> {
        let number = identifier.value.as_str();
        let wrong_check_digit = |name: &str| {
            let value = excerpt(number);
            say!(
                "{name} {value} 的校验位与其余各位不符",
                "the check digit of {name} {value} does not fit its other digits"
            )
        };
        let (name, message) = match identifier.kind {
            IdentifierKind::Isbn if !isbn_is_valid(number) => ("ISBN", wrong_check_digit("ISBN")),
            IdentifierKind::Issn if !issn_is_valid(number) => ("ISSN", wrong_check_digit("ISSN")),
            IdentifierKind::Other if is_meant_as_isbn_or_issn(number) => {
                let value = excerpt(number);
                let message = say!(
                    "“{value}”位数不对：ISBN 应为 10 位或 13 位，ISSN 应为 8 位",
                    "“{value}” has a wrong length: an ISBN has 10 or 13 digits, and an ISSN 8"
                );
                ("ISBN", message)
            }
            _ => return None,
        };
        let field = self.field_holding(number).unwrap_or(name);
        Some(Finding::error(field, Rule::Invalid, message))
    }

    /// The first tag or column that has the digits of `number`. An entry does not say where its identifiers came from.
    /// MARC's control fields, below 010, are skipped: an id there may have the same digits.
    fn field_holding(&self, number: &str) -> Option<&str> {
        let digits =
            |text: &str| String::from_iter(text.chars().map(narrow).filter(char::is_ascii_digit));
        let holds = |text: &str| digits(text).contains(&digits(number));
        match self {
            Record::Marc(_, marc) => marc
                .fields()
                .find(|field| field.tag >= "010" && holds(field.data))
                .map(|field| field.tag),
            Record::Row(row) => row
                .filled()
                .find(|cell| holds(&cell.value))
                .map(|cell| cell.name()),
        }
    }
}

/// Whether a number that could not be parsed as an ISBN or ISSN looks like an attempt at one.
fn is_meant_as_isbn_or_issn(number: &str) -> bool {
    // An ISBN of 13 digits starts with 978, and a Chinese one of 10 digits with 7.
    let is_hyphenated = ["978-", "7-"].iter().any(|start| number.starts_with(start))
        && number.matches('-').count() > 1;
    let is_digits = number
        .chars()
        .all(|c| c.is_ascii_digit() || "-X".contains(c));
    number.starts_with("ISBN")
        || number.starts_with("ISSN")
        || (is_hyphenated && is_digits && number.len() > 9)
}
