//! Hashes of what DD 2019-13's table 11 compares to find the same work catalogued twice.

use bytemuck::{Pod, Zeroable};
use lantai_schema::description::{Description, Outline, Tie};
use lantai_schema::values::isbn13;
use lantai_schema::{IdentifierKind, Kind, Relation};
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::{compact, heading_key};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DuplicateKey {
    /// All that duplicates must share.
    pub work: u64,
    /// Of the ISBN or ISSN, which one of them may lack; 0 then.
    pub number: u64,
    pub candidate: u64,
}

fn hash(mut parts: Vec<String>) -> u64 {
    parts.sort();
    parts.dedup();
    if parts.is_empty() {
        0
    } else {
        xxh3_64(parts.join("\0").as_bytes())
    }
}

impl DuplicateKey {
    /// None for a record that has too little beside its title to be anything's duplicate.
    pub fn of(description: &Description, outline: &Outline, candidate: usize) -> Option<Self> {
        use IdentifierKind::*;
        let entry = &description.entry;
        let numbers = |kinds: &[IdentifierKind]| -> Vec<String> {
            let found = entry
                .identifiers
                .iter()
                .filter(|identifier| kinds.contains(&identifier.kind));
            found
                .map(|found| {
                    isbn13(&found.value)
                        .filter(|_| found.kind == Isbn)
                        .unwrap_or_else(|| heading_key(&found.value))
                })
                .collect()
        };
        let codes = numbers(&[ReferenceCode, StandardNumber, SheetNumber]);
        let number = hash(numbers(&[Isbn, Issn]));
        // Two letters of one title from one office in one year are still two letters.
        if codes.is_empty()
            && (entry.kind == Kind::Archive || (entry.creators.is_empty() && number == 0))
        {
            return None;
        }
        // A plain table calls a row a book only if it has an ISBN.
        let kind = if entry.kind == Kind::Other {
            Kind::Book
        } else {
            entry.kind
        };
        let hosts = outline
            .references
            .iter()
            .filter(|reference| reference.tie == Tie::Link(Relation::PublishedIn));
        // The sheets of a series may differ only in a variant title or a depository's number.
        let is_map = entry.kind == Kind::Map;
        let of_sheet = entry
            .other_titles
            .iter()
            .map(|title| heading_key(title))
            .chain(numbers(&[Other]));
        let work = [
            hash(vec![format!(
                "{} {:?} {}",
                kind.code(),
                entry.level,
                heading_key(&entry.title)
            )]),
            hash(entry.creators.iter().map(|name| compact(name)).collect()),
            hash(
                entry
                    .date
                    .iter()
                    .map(|date| {
                        if entry.kind == Kind::Archive {
                            date.span()
                        } else {
                            date.from.year().to_string()
                        }
                    })
                    .collect(),
            ),
            hash(codes),
            hash(of_sheet.filter(|_| is_map).collect()),
            hash(
                description
                    .distinctions
                    .iter()
                    .map(|text| heading_key(text))
                    .collect(),
            ),
            hash(
                entry
                    .scales
                    .iter()
                    .map(u32::to_string)
                    .chain(entry.boxes.iter().map(ToString::to_string))
                    .collect(),
            ),
            hash(hosts.map(|host| compact(&host.name())).collect()),
        ];
        Some(DuplicateKey {
            work: xxh3_64(bytemuck::bytes_of(&work)),
            number,
            candidate: candidate as u64,
        })
    }
}
