//! What an engine answers.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use lantai_schema::record::Record;
use lantai_schema::{Entry, Lang};

use crate::error::Result;
use crate::facet::Facet;
use crate::query::{Query, RecordSummary, Results};
use crate::settings::Settings;

/// One generation of a catalogue. It never changes, so all that a request asks of it agrees.
pub trait Engine: Send + Sync {
    fn generation(&self) -> Generation;

    fn settings(&self) -> &Settings;

    /// Whether another generation has become the live one.
    fn is_superseded(&self) -> bool;

    /// The generation that is live now.
    fn reopen(&self) -> Result<Arc<dyn Engine>>;

    /// Whether every search is over so soon that other requests can wait for it.
    fn is_quick(&self) -> bool {
        false
    }

    /// Loads now what the first searches would wait for.
    fn warm_up(&self);

    fn search(&self, query: &Query) -> Result<Results>;

    /// Every hit, in order.
    fn export(&self, query: &Query) -> Result<Box<dyn Iterator<Item = Result<FullRecord>> + '_>>;

    /// Titles, subjects and creators that hold the text, by characters or pinyin.
    fn suggest(&self, text: &str, most: usize, deadline: Option<Instant>) -> Result<Vec<String>>;

    /// Records with like subjects, creators or titles.
    fn related(
        &self,
        entry: &Entry,
        most: usize,
        deadline: Option<Instant>,
    ) -> Result<Vec<RecordSummary>>;

    /// The record with this id. The id of a merged duplicate leads to the record that was kept.
    fn full_record(&self, id: &str) -> Result<Option<FullRecord>>;

    /// The records with these ids, as far as they are in the catalogue.
    fn summaries(&self, ids: &[String]) -> Result<Vec<RecordSummary>>;

    fn children(
        &self,
        parent: &str,
        anchor: Anchor<'_>,
        most: usize,
        deadline: Option<Instant>,
    ) -> Result<Siblings>;

    /// How many records have a value.
    fn count(&self, facet: Facet, value: &str) -> Result<u64>;

    /// The name of a filter's value.
    fn label(&self, facet: Facet, value: &str, lang: Lang) -> String;

    /// The first letters in use, `#` for all that are none, each with how many headings it has.
    fn initials(&self, facet: Facet) -> Result<Vec<(char, usize)>>;

    /// The headings under a letter, in pinyin order.
    fn headings(
        &self,
        facet: Facet,
        initial: char,
        offset: usize,
        most: usize,
    ) -> Result<Vec<Heading>>;

    /// Whether any record has a box or a place.
    fn has_boxes(&self) -> bool;

    /// In how many parts [`Engine::ids_in_part`] lists all records.
    fn parts(&self) -> usize;

    /// At most 10,000 ids, in no order. The last part costs no more than the first.
    fn ids_in_part(&self, part: usize) -> Result<Vec<String>>;

    /// Up to `query.size` records that pass its filters and changed in `times`, with the deletions of that time.
    /// `cursor` is empty, or what an earlier call returned, on this generation or another.
    fn harvest(&self, query: &Query, times: RangeInclusive<u32>, cursor: &[u8]) -> Result<Harvest>;

    fn harvest_one(&self, id: &str) -> Result<Option<Harvested>>;
}

#[derive(Clone, Copy, Debug)]
pub struct Generation {
    pub number: u64,
    /// Differs between any two generations, even of different catalogues.
    pub publication_id: u64,
    /// In seconds since 1970.
    pub published: u32,
    pub records: u64,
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
