//! Maps archival MARC records (GB/T 20163) to entries.
//!
//! The standard is built on CNMARC, the Chinese libraries' form of UNIMARC, so this file maps only what differs: the
//! level, the links that form the tree, and the archival numbers, classes and periods. `unimarc` maps the rest.

use super::subfields::{add_classes, add_holdings, joined};
use super::unimarc::{self, reference_code};
use crate::codes::language_code;
use crate::description::{Description, Outline, Reference, ReferenceKind};
use crate::entry::{Kind, Level};
use crate::marc::{Field, MarcRecord};
use crate::text::push_text;
use crate::values::{IdentifierKind, Period, Scheme};

/// The record's title, its level (leader/7), its reference codes (020) and its links. The title with the version in 205
/// is a further name by which a link may find it. The caller adds the id.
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

/// The link that a field states. 461 to 464 name a fonds, a series, a file and an item, and so form the tree. Any other
/// link is to a record of the same level. `index` is the field's number in the record.
fn reference(index: usize, field: Field<'_>, own_level: Level) -> Option<Reference> {
    let level = match field.tag {
        "461" => Level::Fonds,
        "462" => Level::Series,
        "463" => Level::File,
        "464" => Level::Item,
        tag => {
            let link = unimarc::reference(
                index,
                field,
                ReferenceKind::Link(unimarc::relation_of(tag)?),
            )?;
            return Some(Reference {
                level: Some(own_level),
                ..link
            });
        }
    };
    // Clause 7.2.5.5 of the standard requires only links to parents, but also lets a record list its children. Levels
    // sort from the fonds downward, so a greater level is lower in the tree.
    let kind = if level > own_level {
        ReferenceKind::Child
    } else {
        ReferenceKind::Parent
    };
    Some(Reference {
        level: Some(level),
        ..unimarc::reference(index, field, kind)?
    })
}

/// Maps the fields that are the archives' own, and passes the others to `unimarc`.
pub(super) fn describe(record: &MarcRecord, description: &mut Description) {
    for field in record.fields() {
        match field.tag {
            // The number of an electronic record, in parts from the fonds down to the path on a disk.
            "093" => {
                description.add_identifier(IdentifierKind::Other, &joined(field, "acdef", "-"))
            }
            // The number under which an office issued the document.
            "096" => {
                let numbers = field.values("a").chain(field.bare());
                description.add_identifiers(IdentifierKind::DocumentNumber, numbers);
            }
            // The number of a microform.
            "098" => description.add_identifiers(IdentifierKind::Other, field.values("a")),
            // Coded data for archives, of which only the historical period is used.
            "119" => {
                let code = field.coded_data().chars().nth(9);
                description.entry.periods = Vec::from_iter(code.and_then(period));
            }
            // The Chinese Archives Classification has a table for each period: the People's Republic, the revolution,
            // the Republic and the Qing dynasty.
            "694" => {
                add_classes(field, "a", Scheme::Cac, description);
                add_classes(field, "b", Scheme::CacRev, description);
                add_classes(field, "c", Scheme::CacRoc, description);
                add_classes(field, "d", Scheme::CacQing, description);
            }
            // 101 lists the languages. The standard's own table has `man` for Manchu. In ISO 639 that is Mandingo, and
            // Manchu is `mnc`.
            "101" => {
                for code in field.values("a").map(language_code) {
                    let code = if code == "man" { "mnc".into() } else { code };
                    push_text(&mut description.entry.languages, code);
                }
            }
            // Holdings. An archive's 905 has no call number, but a storage location ($v) and other remarks ($z).
            "905" => {
                add_holdings(field, None, description);
                description.add_notes(field.values("vz"));
            }
            _ => unimarc::describe_shared(field, description),
        }
    }
    unimarc::finish(record, description);
}

/// The period that the code at 119 $a/9 stands for. `v` means several periods, which are then taken from the date.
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
