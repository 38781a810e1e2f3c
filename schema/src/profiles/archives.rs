//! GB/T 20163: archives in ISO 2709.

use super::subfields::joined;
use super::unimarc::{self, reference_code};
use crate::codes::language_code;
use crate::description::{Description, Outline, Reference, Tie};
use crate::entry::{Kind, Level};
use crate::marc::{Field, MarcRecord};
use crate::text::push_text;
use crate::values::{IdentifierKind, Period, Scheme};

pub(super) fn outline(record: &MarcRecord) -> Outline {
    let level = match record.leader_code(7) {
        'c' => Level::Fonds,
        's' => Level::Series,
        'f' => Level::File,
        'a' => Level::Part,
        _ => Level::Item,
    };
    let links = record
        .fields()
        .enumerate()
        .filter_map(|(index, field)| reference(index, field, level));
    let title = unimarc::title(record);
    Outline {
        alias: unimarc::titled_edition(&title, record.field("205")),
        title,
        kind: Kind::Archive,
        level: Some(level),
        codes: record.all("020").filter_map(reference_code).collect(),
        references: links.collect(),
        ..Outline::default()
    }
}

fn reference(index: usize, field: Field<'_>, own_level: Level) -> Option<Reference> {
    let level = match field.tag {
        "461" => Level::Fonds,
        "462" => Level::Series,
        "463" => Level::File,
        "464" => Level::Item,
        tag => {
            let link = unimarc::reference(index, field, Tie::Link(unimarc::relation_of(tag)?))?;
            return Some(Reference {
                level: Some(own_level),
                ..link
            });
        }
    };
    // Clause 7.2.5.5 needs only upward links, but it lets a record list what is below it.
    let tie = if level > own_level {
        Tie::Child
    } else {
        Tie::Parent
    };
    Some(Reference {
        level: Some(level),
        ..unimarc::reference(index, field, tie)?
    })
}

pub(super) fn describe(record: &MarcRecord, found: &mut Description) {
    for field in record.fields() {
        match field.tag {
            "093" => found.add_identifier(IdentifierKind::Other, &joined(field, "acdef", "-")),
            "096" => {
                let numbers = field.values("a").chain(field.bare());
                numbers.for_each(|number| {
                    found.add_identifier(IdentifierKind::DocumentNumber, number)
                });
            }
            "098" => field
                .values("a")
                .for_each(|number| found.add_identifier(IdentifierKind::Other, number)),
            "119" => {
                found.entry.periods = field
                    .coded_data()
                    .chars()
                    .nth(9)
                    .and_then(period)
                    .into_iter()
                    .collect()
            }
            "694" => {
                let schemes = [
                    ("a", Scheme::Cac),
                    ("b", Scheme::CacRev),
                    ("c", Scheme::CacRoc),
                    ("d", Scheme::CacQing),
                ];
                for (code, scheme) in schemes {
                    field
                        .values(code)
                        .for_each(|number| found.add_classes(scheme, number));
                }
            }
            // The standard's own table has man for Manchu, which in ISO 639 is Mandingo.
            "101" => {
                for code in field.values("a").map(language_code) {
                    push_text(
                        &mut found.entry.languages,
                        if code == "man" { "mnc".into() } else { code },
                    );
                }
            }
            "905" => {
                unimarc::add_holdings(field, None, found);
                field.values("vz").for_each(|note| found.note(note));
            }
            _ => unimarc::describe_shared(field, found),
        }
    }
    unimarc::finish(record, found);
}

/// 119 $a/9. A record of several periods, `v`, takes them from its date.
fn period(code: char) -> Option<Period> {
    match code {
        'a' => Some(Period::Prc),
        'b' => Some(Period::Republic),
        'c' => Some(Period::MingQing),
        'd' => Some(Period::Revolutionary),
        'z' => Some(Period::Other),
        _ => None,
    }
}
