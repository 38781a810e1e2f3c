//! The key by which duplicates are found: records with different ids that describe the same work.
//!
//! It hashes the elements that table 11 of DD 2019-13, a Chinese standard for catalogues of geoscience literature,
//! compares. Among them are the title, creators and year. The first pass makes a key for each record, and `duplicates`
//! sorts the keys and merges the records whose keys agree.

use bytemuck::{Pod, Zeroable};
use lantai_schema::description::{Description, Outline, ReferenceKind};
use lantai_schema::values::isbn13;
use lantai_schema::{Entry, IdentifierKind, Kind, Relation};
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::{compact, heading_key};

/// Keys sort by their fields in this order, which brings together each work, and within it each edition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DuplicateKey {
    /// A hash of everything that duplicates must share.
    pub work: u64,
    /// A hash of the ISBN or ISSN, or 0 if there is none. It is kept apart because one duplicate may lack the number.
    pub number: u64,
    /// The record's index in the ledger. It is a `u64` so that the type has no padding, as `Pod` demands.
    pub candidate: u64,
}

/// Hashes a set of texts, whatever their order. The empty set gives 0.
fn hash(mut parts: Vec<String>) -> u64 {
    parts.sort();
    parts.dedup();
    if parts.is_empty() {
        0
    } else {
        xxh3_64(parts.join("\0").as_bytes())
    }
}

/// The entry's identifiers of these kinds, each in a form that does not depend on its spelling.
fn identifiers(entry: &Entry, kinds: &[IdentifierKind]) -> Vec<String> {
    let all = entry.identifiers.iter();
    all.filter(|found| kinds.contains(&found.kind))
        .map(|found| {
            let isbn = isbn13(&found.value).filter(|_| found.kind == IdentifierKind::Isbn);
            isbn.unwrap_or_else(|| heading_key(&found.value))
        })
        .collect()
}

/// Hashes everything that duplicates must share. `codes` are the record's reference codes and similar numbers.
fn work_hash(description: &Description, outline: &Outline, codes: Vec<String>) -> u64 {
    let entry = &description.entry;
    // In a plain table a row counts as a book only if it has an ISBN, and its duplicate may lack one.
    let kind = match entry.kind {
        Kind::Other => Kind::Book,
        kind => kind,
    };
    let title = heading_key(&entry.title);
    // Archival records must agree in the whole date, and other records only in the year.
    let dates = entry.date.iter().map(|date| match entry.kind {
        Kind::Archive => date.span(),
        _ => date.year().to_string(),
    });
    // The sheets of a series of maps may differ only in a variant title or a depository's number.
    let mut sheet_names = Vec::new();
    if entry.kind == Kind::Map {
        sheet_names.extend(entry.other_titles.iter().map(|title| heading_key(title)));
        sheet_names.extend(identifiers(entry, &[IdentifierKind::Other]));
    }
    // These are the edition, the volume and the like.
    let distinctions = description.distinctions.iter();
    let scales = entry.scales.iter().map(u32::to_string);
    let boxes = entry.boxes.iter().map(ToString::to_string);
    let references = outline.references.iter();
    // A host is the publication in which the work appeared, such as a journal.
    let hosts =
        references.filter(|reference| reference.kind == ReferenceKind::Link(Relation::PublishedIn));
    let parts = [
        hash(vec![format!("{} {:?} {title}", kind.code(), entry.level)]),
        hash(entry.creators.iter().map(|name| compact(name)).collect()),
        hash(dates.collect()),
        hash(codes),
        hash(sheet_names),
        hash(distinctions.map(|text| heading_key(text)).collect()),
        hash(scales.chain(boxes).collect()),
        hash(hosts.map(|host| compact(&host.name())).collect()),
    ];
    xxh3_64(bytemuck::bytes_of(&parts))
}

impl DuplicateKey {
    /// None for a record that states too little besides its title to be called a duplicate of anything.
    pub fn of(description: &Description, outline: &Outline, candidate: usize) -> Option<Self> {
        use IdentifierKind::*;
        let entry = &description.entry;
        let codes = identifiers(entry, &[ReferenceCode, StandardNumber, SheetNumber]);
        let number = hash(identifiers(entry, &[Isbn, Issn]));
        // An archival record needs a code: two letters with the same title, office and year are still two letters.
        if codes.is_empty()
            && (entry.kind == Kind::Archive || (entry.creators.is_empty() && number == 0))
        {
            return None;
        }
        Some(DuplicateKey {
            work: work_hash(description, outline, codes),
            number,
            candidate: candidate as u64,
        })
    }
}
