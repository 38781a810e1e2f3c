//! The engine: everything that the site and the commands can ask of one generation of a catalogue.
//!
//! A server keeps one [`Engine`] without a deadline, and calls [`Engine::until`] once for each request. All that the
//! request then asks shares that deadline, however many searches and calls to a cluster it takes.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use lantai_schema::{Entry, Lang};

use super::answers::{Anchor, FullRecord, Generation, Harvest, Harvested, Heading, Siblings};
use super::backend::{Backend, Records};
use super::listing;
use crate::assist;
use crate::error::Result;
use crate::facet::Facet;
use crate::query::{Plan, Query, RecordSummary, Results, Sort};
use crate::settings::Settings;

/// One generation of a catalogue. A generation never changes, so all the answers of one engine agree with each other.
/// A clone is cheap, and shares the open index and its caches.
#[derive(Clone)]
pub struct Engine {
    backend: Arc<dyn Backend>,
    deadline: Option<Instant>,
}

impl Engine {
    pub(crate) fn new(backend: impl Backend + 'static) -> Self {
        Engine {
            backend: Arc::new(backend),
            deadline: None,
        }
    }

    /// The engine for one request. Once `deadline` has passed, its methods fail rather than go on searching or waiting
    /// for a cluster.
    pub fn until(self, deadline: Instant) -> Self {
        Engine {
            backend: self.backend.until(deadline),
            deadline: Some(deadline),
        }
    }

    /// The backend, or an error if the deadline has already passed.
    fn in_time(&self) -> Result<&dyn Backend> {
        self.with_deadline(&Query::bare()).check_deadline()?;
        Ok(&*self.backend)
    }

    fn with_deadline(&self, query: &Query) -> Query {
        Query {
            deadline: self.deadline,
            ..query.clone()
        }
    }

    pub fn generation(&self) -> Generation {
        self.backend.generation()
    }

    /// The settings that the generation was built with.
    pub fn settings(&self) -> &Settings {
        &self.backend.documents().manifest().settings
    }

    /// Whether another generation has become the live one. It is also true if that cannot be found out, so that the
    /// caller goes on to [`Engine::reopen`] and learns the cause.
    pub fn is_superseded(&self) -> bool {
        self.backend.is_superseded()
    }

    /// Opens the generation that is live now.
    pub fn reopen(&self) -> Result<Engine> {
        Ok(Engine {
            backend: self.in_time()?.reopen()?,
            deadline: self.deadline,
        })
    }

    /// Whether every search ends so soon that a server may run it on a thread that other requests are waiting for.
    pub fn is_quick(&self) -> bool {
        self.backend.is_quick()
    }

    /// Loads now what the first searches would otherwise wait for.
    pub fn warm_up(&self) {
        self.backend.warm_up();
    }

    pub fn search(&self, query: &Query) -> Result<Results> {
        assist::search(self.backend.executor(), &self.with_deadline(query))
    }

    /// Every hit, in order. The deadline limits only the search. Reading the records may take any time, because a
    /// download of a whole catalogue lasts far longer than a request is allowed.
    pub fn export(&self, query: &Query) -> Result<Records<'_>> {
        let query = self.with_deadline(query);
        let plan = assist::final_plan(self.backend.executor(), &query)?;
        self.backend.all_hits(&query, &plan)
    }

    /// Titles, subjects and creators that hold the text, by characters or pinyin.
    pub fn suggest(&self, text: &str, limit: usize) -> Result<Vec<String>> {
        assist::suggest(self.in_time()?.executor(), text, limit, self.deadline)
    }

    /// Records whose subjects, creators or titles are like the entry's.
    pub fn related(&self, entry: &Entry, limit: usize) -> Result<Vec<RecordSummary>> {
        assist::related(self.in_time()?.executor(), entry, limit, self.deadline)
    }

    /// The record with this id. The id of a merged duplicate leads to the record that was kept.
    pub fn full_record(&self, id: &str) -> Result<Option<FullRecord>> {
        let documents = self.in_time()?.documents();
        let found = documents.find(id)?;
        found
            .map(|(address, record)| listing::full_record(documents, address, record))
            .transpose()
    }

    /// The records with these ids. An id that is not in the catalogue is passed over.
    pub fn summaries(&self, ids: &[String]) -> Result<Vec<RecordSummary>> {
        self.in_time()?.summaries(ids)
    }

    /// A page of up to `limit` children of the record whose id is `parent`.
    pub fn children(&self, parent: &str, anchor: Anchor<'_>, limit: usize) -> Result<Siblings> {
        let query = Query {
            sort: Sort::Code,
            size: limit,
            deadline: self.deadline,
            ..Query::bare().with_filter(Facet::Parent, parent)
        };
        self.in_time()?.children(&query, anchor)
    }

    /// How many records have this value of a facet.
    pub fn count(&self, facet: Facet, value: &str) -> Result<u64> {
        let executor = self.backend.executor();
        executor.count(
            &self.with_deadline(&Query::bare()),
            &Plan::Value(facet, value.into()),
        )
    }

    /// What a reader is shown for a filter's value, such as a fonds's title for its id. A value with several spellings
    /// is shown in the commonest. If the lookup fails, the value stands for itself.
    pub fn label(&self, facet: Facet, value: &str, lang: Lang) -> String {
        // Only a folded facet, such as the subject, has several spellings of a value.
        let values = facet
            .is_folded()
            .then(|| self.backend.values_including(facet, value).ok())
            .flatten();
        let values = values.as_deref().map(AsRef::as_ref);
        let spelling = values.and_then(|values| Some(values.spelling(values.number(value)?)));
        let spelling = spelling.unwrap_or(value);
        listing::facet_value(self.backend.documents(), facet, spelling, 0, lang)
            .map_or(value.into(), |shown| shown.label)
    }

    /// The first letters of a facet's headings, each with how many headings start with it. `#` stands for all the
    /// headings that do not start with a letter.
    pub fn initials(&self, facet: Facet) -> Result<Vec<(char, usize)>> {
        let values = self.in_time()?.all_values(facet)?;
        Ok(listing::initials((*values).as_ref()))
    }

    /// A page of the headings under a letter, in pinyin order.
    pub fn headings(
        &self,
        facet: Facet,
        initial: char,
        offset: usize,
        limit: usize,
    ) -> Result<Vec<Heading>> {
        let values = self.in_time()?.all_values(facet)?;
        Ok(listing::headings(
            (*values).as_ref(),
            initial,
            offset,
            limit,
        ))
    }

    /// Whether any record has a bounding box or a place, so that a map is worth showing. It never waits for a cluster.
    pub fn has_boxes(&self) -> bool {
        self.backend.has_boxes()
    }

    /// In how many parts [`Engine::ids_in_part`] lists all records, as a sitemap does.
    pub fn parts(&self) -> usize {
        self.backend.parts()
    }

    /// At most 10,000 ids, in no order. The last part costs no more to list than the first.
    pub fn ids_in_part(&self, part: usize) -> Result<Vec<String>> {
        self.in_time()?.ids_in_part(part)
    }

    /// A page for an OAI-PMH harvester: up to `query.size` records that pass the query's filters and changed in
    /// `times`, with the deletions of that time. `cursor` is empty for the first page. After that it is the `next` of
    /// the page before, which may have come from another generation.
    pub fn harvest(
        &self,
        query: &Query,
        times: RangeInclusive<u32>,
        cursor: &[u8],
    ) -> Result<Harvest> {
        // One further document tells whether there is another page.
        let one_more = self.with_deadline(&query.first(query.size + 1));
        let changes = self.in_time()?.changes(&one_more, times, cursor)?;
        let mut items = Vec::new();
        for &address in changes.iter().take(query.size) {
            items.extend(listing::harvested(self.backend.documents(), address)?);
        }
        let last = items.last().filter(|_| changes.len() > query.size);
        let next = last.map(listing::cursor_after);
        Ok(Harvest { items, next })
    }

    /// The record with exactly this id, or the notice of its deletion.
    pub fn harvest_one(&self, id: &str) -> Result<Option<Harvested>> {
        listing::harvest_one(self.in_time()?.documents(), id)
    }
}
