//! Maps archival MARC records (GB/T 20163) to entries.
//!
//! The standard is built on CNMARC, the Chinese libraries' form of UNIMARC, so this file maps only what differs: the
//! level, the links that form the tree, and the archival numbers, classes and periods. `unimarc` maps the rest.

use super::coded_values::add_features;
use super::subfields::{add_classes, add_holdings, joined};
use super::unimarc::{self, reference_code};
use crate::carrier::coded_carriers;
use crate::codes::{archival_language, code_label};
use crate::description::{Description, Outline, Reference, ReferenceKind};
use crate::entry::{Kind, Level};
use crate::marc::{Field, MarcRecord};
use crate::retention::retention_of_letter;
use crate::text::push_text;
use crate::values::{IdentifierKind, Period, Scheme};

/// The record's title, its level (leader/7), its reference codes (020) and its links. The title with the version in 205
/// and related titles (5xx) are further names by which a link may find it. The caller adds the id.
pub(crate) fn outline(record: &MarcRecord) -> Outline {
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
    let version = unimarc::titled_edition(&title, record.field("205"));
    let related = record.fields().filter(|field| field.tag.starts_with('5'));
    let related_titles = related.filter_map(unimarc::related_title);
    Outline {
        aliases: version.into_iter().chain(related_titles).collect(),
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
            // The number of an electronic record. $z, here and in 098, is a cancelled number.
            "093" => {
                description.add_identifier(IdentifierKind::Other, &electronic_number(field));
                description.add_notes(field.values("z"));
            }
            // The number under which an office issued the document.
            "096" => {
                let numbers = field.values("a").chain(field.bare());
                description.add_identifiers(IdentifierKind::DocumentNumber, numbers);
            }
            // The number of a microform.
            "098" => {
                description.add_identifiers(IdentifierKind::Other, field.values("a"));
                description.add_notes(field.values("z"));
            }
            // Coded data for archives, whose position 9 is the historical period. `add_features` names them all.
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
            // The languages.
            "101" => {
                for code in field.values("a") {
                    push_text(&mut description.entry.languages, archival_language(code));
                }
                // These are the languages of the original, the summary, the title and the attachments.
                let others = field
                    .values("cdgi")
                    .filter_map(|code| code_label("language", &archival_language(code)));
                description.add_notes(others.map(|label| label.zh));
            }
            // Holdings. An archive's 905 has no call number, but ranges and counts ($b to $h), a storage
            // location ($v) and other remarks ($z).
            "905" => {
                add_holdings(field, None, description);
                description.add_notes(field.values("bcdefghvz"));
            }
            _ => unimarc::describe_shared(field, description),
        }
    }
    // Each 205 is a version that the archive holds.
    if record.all("205").nth(1).is_some() {
        description.entry.edition = Some(
            record
                .all("205")
                .map(unimarc::edition)
                .collect::<Vec<_>>()
                .join("；"),
        );
    }
    add_features(record, description);
    let retention = record
        .field("100")
        .and_then(|field| field.coded_data().chars().nth(18));
    if let Some(code) = retention.and_then(retention_of_letter) {
        description.set_retention(code);
    }
    let media = record
        .all("135")
        .map(|field| field.coded_data().chars().nth(1));
    let extents = record.all("215").flat_map(|field| field.values("a"));
    description.set_carriers(coded_carriers(record.leader_code(6), media, extents));
    unimarc::finish(record, description);
}

/// The number in 093, whose parts run from the fonds down to the disk and are joined by hyphens. A path on the disk
/// ($f) brings its own separator, as in `B1-E-020\04\15`.
fn electronic_number(field: Field<'_>) -> String {
    let number = joined(field, "acde", "-");
    let path = field.first('f').unwrap_or_default().trim();
    let needs_hyphen = !number.is_empty() && !path.is_empty() && !path.starts_with(['\\', '/']);
    [&*number, path].join(if needs_hyphen { "-" } else { "" })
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
