//! Holds what an archival link says of its target against a record that it may mean.
//!
//! Many records share a title such as 通知 ("notice"). So a link of GB/T 20163 (7.2.5) may embed further fields of its
//! target: numbers, a date, a version, creators and more. They are described as if they were a record, and are compared
//! with the same details of each record that has the title.

use crate::description::Reference;
use crate::marc::{Field, MarcRecord};
use crate::profile::Profile;
use crate::record::Record;
use crate::rules::Rules;
use crate::text::plain;
use crate::values::{DateRange, IdentifierKind, is_short_form};

/// The subfields in which a link must agree with its target, if both have them: the language, the type of document, the
/// subtitle, the number and name of a part, and a uniform title's part, date, language and version.
const TELLING_SUBFIELDS: [&str; 10] = [
    "101a", "200b", "200e", "200h", "200i", "500h", "500i", "500k", "500m", "500q",
];

/// What a link says of its target, or what a record offers to be told apart by.
#[derive(Debug, PartialEq)]
pub struct LinkDetails {
    date: Option<DateRange>,
    reference_codes: Vec<String>,
    document_numbers: Vec<String>,
    other_numbers: Vec<String>,
    versions: Vec<String>,
    creators: Vec<String>,
    /// The carriers of a record that states its extent. Those of any other are only a default.
    carriers: Vec<String>,
    /// The title, and each subfield that a link may embed, with its tag and code.
    statements: Vec<String>,
}

/// Whether a link embeds more than an id and one title.
fn has_details(link: Field<'_>) -> bool {
    let embedded = link.embedded().filter(|field| field.tag != "001");
    embedded.flat_map(Field::texts).nth(1).is_some()
}

impl Record {
    /// Whether any of the record's links has details. This is far quicker than its outline.
    pub fn has_link_details(&self) -> bool {
        matches!(self, Record::Marc(Profile::Archives, marc) if marc.fields().any(has_details))
    }

    /// The details in one of the record's own references, if it has any.
    pub fn link_details(&self, reference: &Reference, rules: &Rules) -> Option<LinkDetails> {
        let Record::Marc(Profile::Archives, marc) = self else {
            return None;
        };
        let link = marc
            .fields()
            .nth(reference.origin.index)
            .filter(|&link| has_details(link))?;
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
                .filter(|number| number.kind == kind);
            of_kind.map(|number| bare_number(&number.value)).collect()
        };
        let mut statements = vec![format!("title {}", entry.title)];
        if let Record::Marc(_, marc) = record {
            for field in marc.fields().filter(|field| is_embeddable(field.tag)) {
                let tagged =
                    |(code, text): (char, &str)| format!("{}{code}{}", field.tag, text.trim());
                statements.extend(field.subfields().map(tagged));
            }
        }
        LinkDetails {
            reference_codes: numbers(IdentifierKind::ReferenceCode),
            document_numbers: numbers(IdentifierKind::DocumentNumber),
            other_numbers: numbers(IdentifierKind::Other),
            date: entry.date,
            versions: Vec::from_iter(entry.edition),
            creators: entry.creators,
            carriers: if entry.extent.is_some() {
                entry.carriers
            } else {
                Vec::new()
            },
            statements,
        }
    }

    /// How many of a link's details a record bears out. `None` if the record cannot be the target, because it has
    /// another date, number, version, creator or carrier, or differs in its wording.
    pub fn agreement(&self, record: &LinkDetails) -> Option<usize> {
        let dates = self.date.as_ref().zip(record.date.as_ref());
        let decisive = [
            dates.map(|(own, other)| own.overlaps(other)),
            // A link may leave out the fonds that it shares with its target.
            any_pair(
                &self.reference_codes,
                &record.reference_codes,
                |own, other| other.ends_with(own),
            ),
            any_pair(&self.document_numbers, &record.document_numbers, str::eq),
            any_pair(&self.other_numbers, &record.other_numbers, str::eq),
            any_pair(&self.versions, &record.versions, |own, other| {
                other.contains(own) || own.contains(other)
            }),
            any_pair(&self.creators, &record.creators, |own, other| {
                is_short_form(own, other) || is_short_form(other, own)
            }),
            any_pair(&self.carriers, &record.carriers, str::eq),
        ];
        if decisive.contains(&Some(false)) || self.differs_in_wording(record) {
            return None;
        }
        let statements = self
            .statements
            .iter()
            .filter(|own| record.statements.contains(own));
        Some(
            decisive.iter().flatten().count()
                + statements.count()
                + usize::from(self.singles_out(record)),
        )
    }

    /// Whether a record differs from a link in one of the [`TELLING_SUBFIELDS`], or has versions but not the one in
    /// another language (205 $d) that the link names, such as 满文本 ("Manchu version").
    fn differs_in_wording(&self, record: &LinkDetails) -> bool {
        let differs_in = |subfield| {
            let (own, other) = (self.stated_in(subfield), record.stated_in(subfield));
            any_pair(&own, &other, str::eq) == Some(false)
        };
        let versions = record.stated_in("205").concat();
        let is_lacking = |version: &String| !versions.is_empty() && !versions.contains(version);
        TELLING_SUBFIELDS.into_iter().any(differs_in)
            || self.stated_in("205d").iter().any(is_lacking)
    }

    /// The values of a subfield, given by its tag and code, without punctuation.
    fn stated_in(&self, subfield: &str) -> Vec<String> {
        let values = self
            .statements
            .iter()
            .filter_map(|own| own.strip_prefix(subfield));
        values
            .map(|value| plain(value).replace(|c: char| !c.is_alphanumeric(), ""))
            .collect()
    }

    /// Whether a link has the very date or document number of a record.
    pub fn singles_out(&self, record: &LinkDetails) -> bool {
        let dates = self.date.as_ref().zip(record.date.as_ref());
        dates.is_some_and(|(own, other)| (own.from, own.to) == (other.from, other.to))
            || any_pair(&self.document_numbers, &record.document_numbers, str::eq) == Some(true)
    }
}

/// The fields of clause 7.2.5 e that say more than the numbers do: languages, coded data, the description, related
/// titles and creators.
fn is_embeddable(tag: &str) -> bool {
    tag.starts_with(['2', '5', '7']) || matches!(tag, "101" | "119")
}

/// A number's letters and digits without leading zeros, since 〔1955〕1号 and [1955]001号 are both usual. Each run of them
/// starts with a hyphen, so that 1-12 does not end in 2.
fn bare_number(number: &str) -> String {
    let number = plain(number);
    let runs = number
        .split(|c: char| !c.is_alphanumeric())
        .filter(|run| !run.is_empty());
    runs.flat_map(|run| ["-", run.trim_start_matches('0')])
        .collect()
}

/// Whether some value of one list agrees with some value of the other. `None` if either list is empty.
fn any_pair(own: &[String], other: &[String], agree: fn(&str, &str) -> bool) -> Option<bool> {
    let agrees = |own: &String| other.iter().any(|other| agree(own, other));
    (!own.is_empty() && !other.is_empty()).then(|| own.iter().any(agrees))
}
