//! Holds what an archival link says of its target against a record that it may mean.
//!
//! Many records share a title such as 通知 ("notice"). So a link of GB/T 20163 (7.2.5) may embed further fields of its
//! target: numbers, a date, a version, creators and more. They are described as if they were a record, and are
//! compared with the same details of each record that has the title.

use crate::marc::{Field, MarcRecord};
use crate::profile::Profile;
use crate::record::Record;
use crate::rules::Rules;
use crate::text::plain;
use crate::values::{DateRange, IdentifierKind};

/// What a link says of its target, or what a record offers to be told apart by.
#[derive(Debug, Default, PartialEq)]
pub struct LinkDetails {
    date: Option<DateRange>,
    version: Option<String>,
    /// The letters and digits of each document number, since 〔1955〕 and [1955] are both usual.
    document_numbers: Vec<String>,
    /// Whatever is worded too freely to rule a record out: titles, creators, other numbers, extent, languages and codes.
    others: Vec<String>,
}

impl Record {
    /// The details in the record's reference with this number, as its outline counts them. `None` if that reference has
    /// nothing beyond an id, a reference code and a title.
    pub fn link_details(&self, number: usize, rules: &Rules) -> Option<LinkDetails> {
        let Record::Marc(Profile::Archives, marc) = self else {
            return None;
        };
        let is_detail = |field: Field<'_>| match field.tag {
            "001" | "020" | "500" => false,
            "200" => field.values("efghi").next().is_some(),
            _ => true,
        };
        let has_details = |link: &Field<'_>| link.embedded().any(is_detail);
        // Most records have no such link, and are spared their outline.
        marc.fields().find(has_details)?;
        let index = self.outline(rules).references.get(number)?.origin.index;
        let link = marc.fields().nth(index).filter(has_details)?;
        let mut embedded = MarcRecord::new("");
        for field in link.embedded() {
            embedded.push(field.tag, field.data);
        }
        Some(LinkDetails::of(
            &Record::Marc(Profile::Archives, embedded),
            rules,
        ))
    }
}

impl LinkDetails {
    pub fn of(record: &Record, rules: &Rules) -> Self {
        let entry = record.describe(&record.outline(rules), rules).entry;
        let numbers = |kind| {
            let of_kind = entry
                .identifiers
                .iter()
                .filter(move |number| number.kind == kind);
            of_kind.map(|number| plain(&number.value).replace(|c: char| !c.is_alphanumeric(), ""))
        };
        let texts = [&entry.title]
            .into_iter()
            .chain(&entry.subtitle)
            .chain(&entry.creators);
        let texts = texts
            .chain(&entry.extent)
            .chain(&entry.languages)
            .chain(&entry.carriers);
        let features = entry.features.iter().map(|feature| feature.value.zh.into());
        LinkDetails {
            document_numbers: numbers(IdentifierKind::DocumentNumber).collect(),
            others: (texts.cloned().chain(features))
                .chain(numbers(IdentifierKind::Other))
                .collect(),
            date: entry.date,
            version: entry.edition,
        }
    }

    /// How many of a link's details a record bears out. `None` if the record cannot be the target, because it has
    /// another date, version or document number.
    pub fn agreement(&self, record: &LinkDetails) -> Option<usize> {
        let dates = self.date.as_ref().zip(record.date.as_ref());
        let versions = self.version.as_ref().zip(record.version.as_ref());
        let numbers = self.document_numbers.iter();
        let both_have_numbers =
            !self.document_numbers.is_empty() && !record.document_numbers.is_empty();
        let decisive = [
            dates.map(|(own, other)| own.overlaps(other)),
            versions.map(|(own, other)| other.contains(own) || own.contains(other)),
            both_have_numbers.then(|| {
                numbers
                    .into_iter()
                    .any(|own| record.document_numbers.contains(own))
            }),
        ];
        if decisive.contains(&Some(false)) {
            return None;
        }
        let exact = [
            dates.is_some_and(|(own, other)| (own.from, own.to) == (other.from, other.to)),
            versions.is_some_and(|(own, other)| own == other),
        ];
        let others = self.others.iter().map(|own| record.others.contains(own));
        let compared = decisive.into_iter().flatten().chain(exact).chain(others);
        Some(compared.filter(|&agrees| agrees).count())
    }
}
