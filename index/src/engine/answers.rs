//! The types in which the engine answers, other than the results of a search.

use lantai_schema::Entry;
use lantai_schema::record::Record;
use xxhash_rust::xxh3::xxh3_64;

use crate::generations::Manifest;
use crate::query::RecordSummary;

/// Says which generation of a catalogue an engine reads.
#[derive(Clone, Copy, Debug)]
pub struct Generation {
    pub number: u64,
    /// Differs between any two publications, even of different catalogues.
    pub publication_id: u64,
    /// When it was published, in seconds since 1970.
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

/// A record's entry, together with the public part of the source record from which the entry was made.
#[derive(Clone, Debug)]
pub struct FullRecord {
    pub entry: Entry,
    pub source: Record,
    /// When the record last changed in the index, in seconds since 1970.
    pub changed: u32,
    /// The ids of the records above it in the tree, with the fonds first.
    pub ancestor_ids: Vec<String>,
    /// The record's sort key in the order of reference codes.
    pub(crate) code_order: Vec<u8>,
}

/// Which page of a record's children is wanted. The strings are the ids of children. Naming a child costs the same
/// however far down the list it is, which a page number would not.
#[derive(Clone, Copy, Debug)]
pub enum Anchor<'a> {
    Start,
    End,
    /// The page that follows this child, without the child itself.
    After(&'a str),
    /// The page that ends just before this child, filled up with later children if it would be short.
    Before(&'a str),
    /// The page that has this child in its middle.
    Around(&'a str),
}

impl Anchor<'_> {
    /// How many records of a page of `limit` should come before the anchor.
    pub(super) fn wanted_before(self, limit: usize) -> usize {
        match self {
            Anchor::Start | Anchor::After(_) => 0,
            Anchor::End | Anchor::Before(_) => limit,
            Anchor::Around(_) => limit / 2,
        }
    }
}

/// A page of one record's children, in the order of their reference codes.
#[derive(Clone, Debug, Default)]
pub struct Siblings {
    pub records: Vec<RecordSummary>,
    /// How many children come before this page.
    pub skipped: usize,
    /// How many children the record has in all.
    pub total: usize,
}

/// A subject, a creator or the like in an alphabetical list, with how many records have it.
#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    pub count: u64,
}

/// One page of the changes that an OAI-PMH harvester has asked for.
#[derive(Clone, Debug, Default)]
pub struct Harvest {
    pub items: Vec<Harvested>,
    /// The cursor for the next page, if there is one.
    pub next: Option<Vec<u8>>,
}

/// A record for a harvester, or the notice that a record has been deleted.
#[derive(Clone, Debug)]
pub enum Harvested {
    Record(Box<FullRecord>),
    Deleted { id: String, changed: u32 },
}
