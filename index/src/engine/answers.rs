//! The types in which the engine answers, other than the results of a search.

use lantai_schema::Entry;
use lantai_schema::record::Record;
use xxhash_rust::xxh3::xxh3_64;

use crate::generations::Manifest;
use crate::query::RecordSummary;

#[derive(Clone, Copy, Debug)]
pub struct Generation {
    pub number: u64,
    /// Differs between any two generations, even of different catalogues.
    pub publication_id: u64,
    /// In seconds since 1970.
    pub published: u32,
    pub records: u64,
}

impl Generation {
    pub(super) fn of(manifest: &Manifest, publication_id: &str) -> Self {
        Generation {
            number: manifest.generation,
            publication_id: xxh3_64(publication_id.as_bytes()),
            published: manifest.published,
            records: manifest.records,
        }
    }
}

/// An entry with its public source.
#[derive(Clone, Debug)]
pub struct FullRecord {
    pub entry: Entry,
    pub source: Record,
    /// Seconds since 1970 at which it last changed in the index.
    pub changed: u32,
    pub ancestor_ids: Vec<String>,
    pub(crate) code_order: Vec<u8>,
}

/// Where a page of children stands. Naming a record costs the same at any depth, which a page number would not.
#[derive(Clone, Copy, Debug)]
pub enum Anchor<'a> {
    Start,
    End,
    After(&'a str),
    Before(&'a str),
    Around(&'a str),
}

impl Anchor<'_> {
    /// How many of a page's records stand before it.
    pub(super) fn wanted_before(self, most: usize) -> usize {
        match self {
            Anchor::Start | Anchor::After(_) => 0,
            Anchor::End | Anchor::Before(_) => most,
            Anchor::Around(_) => most / 2,
        }
    }
}

/// Some children of one record, in the order of their reference codes.
#[derive(Clone, Debug, Default)]
pub struct Siblings {
    pub records: Vec<RecordSummary>,
    /// How many come before these.
    pub skipped: usize,
    pub total: usize,
}

#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    pub count: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Harvest {
    pub items: Vec<Harvested>,
    /// The cursor for the rest, if there is any.
    pub next: Option<Vec<u8>>,
}

#[derive(Clone, Debug)]
pub enum Harvested {
    Record(Box<FullRecord>),
    Deleted { id: String, changed: u32 },
}
