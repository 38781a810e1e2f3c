//! One generation of an index folder, open for reading.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use lantai_schema::{Entry, Lang};
use tempfile::TempDir;
use xxhash_rust::xxh3::xxh3_64;

use super::browse;
use super::executor::TantivyExecutor;
use crate::assist;
use crate::engine::interface::{
    Anchor, Engine, FullRecord, Generation, Harvest, Harvested, Heading, Siblings,
};
use crate::engine::listing;
use crate::error::{Error, Result};
use crate::facet::Facet;
use crate::generations::{Documents, Folder, Pointer, open_live};
use crate::query::{Executor, Plan, Query, RecordSummary, Results};
use crate::settings::Settings;

/// A generation of an index. It does not change: open the folder again to see a newer one.
pub struct Index {
    executor: TantivyExecutor,
    folder: Folder,
    pointer: Pointer,
    /// Holds the upgraded copy of an outdated folder that could not be written to.
    _copy: Option<TempDir>,
}

impl Index {
    /// Opens the live generation in a folder, which may be read-only. The index of an older release is upgraded first:
    /// in place if it can be, and otherwise in a temporary copy.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = Folder::new(folder.as_ref());
        let live = open_live(&folder)?;
        Ok(Index {
            executor: TantivyExecutor::new(live.reader),
            folder,
            pointer: live.pointer,
            _copy: live.copy,
        })
    }

    /// How many records it holds.
    pub fn records(&self) -> u64 {
        self.executor.records()
    }

    /// The entry with this id. The id of a merged duplicate leads to the entry that was kept.
    pub fn entry(&self, id: &str) -> Result<Option<Entry>, Error> {
        Ok(self.full_record(id)?.map(|record| record.entry))
    }

    pub fn search(&self, query: &Query) -> Result<Results, Error> {
        assist::search(&self.executor, query)
    }

    /// Whether the folder has switched to another generation since this one was opened.
    pub fn is_superseded(&self) -> bool {
        match self.folder.try_pointer() {
            Ok(pointer) => pointer.is_some_and(|pointer| pointer != self.pointer),
            Err(_) => true,
        }
    }
}

#[doc(hidden)]
impl Engine for Index {
    fn generation(&self) -> Generation {
        Generation {
            number: self.pointer.generation,
            publication_id: xxh3_64(self.pointer.written.as_bytes()),
            published: self.executor.reader.manifest.published,
            records: self.records(),
        }
    }

    fn settings(&self) -> &Settings {
        &self.executor.reader.manifest.settings
    }

    fn is_superseded(&self) -> bool {
        Index::is_superseded(self)
    }

    fn reopen(&self) -> Result<Arc<dyn Engine>> {
        Ok(Arc::new(Index::open(&self.folder.path)?))
    }

    fn is_quick(&self) -> bool {
        self.executor.reader.manifest.is_small()
    }

    fn warm_up(&self) {
        self.executor.warm_up();
    }

    fn search(&self, query: &Query) -> Result<Results> {
        Index::search(self, query)
    }

    fn export(&self, query: &Query) -> Result<Box<dyn Iterator<Item = Result<FullRecord>> + '_>> {
        let reader = &self.executor.reader;
        let plan = assist::final_plan(&self.executor, query)?;
        let hits = self.executor.rank_all(query, &plan)?.into_hits(reader)?;
        Ok(Box::new(hits.map(|hit| {
            let (address, _) = hit?;
            listing::full_record(&**reader, address, reader.record(address)?)
        })))
    }

    fn suggest(&self, text: &str, most: usize, deadline: Option<Instant>) -> Result<Vec<String>> {
        assist::suggest(&self.executor, text, most, deadline)
    }

    fn related(
        &self,
        entry: &Entry,
        most: usize,
        deadline: Option<Instant>,
    ) -> Result<Vec<RecordSummary>> {
        assist::related(&self.executor, entry, most, deadline)
    }

    fn full_record(&self, id: &str) -> Result<Option<FullRecord>> {
        listing::find(&*self.executor.reader, id)
    }

    fn summaries(&self, ids: &[String]) -> Result<Vec<RecordSummary>> {
        let summaries = |at: usize| listing::summaries(&*self.executor.reader, &ids[at..=at]);
        let found: Result<Vec<_>> = self
            .executor
            .share(ids.len(), summaries)
            .into_iter()
            .collect();
        Ok(found?.concat())
    }

    fn children(
        &self,
        parent: &str,
        anchor: Anchor<'_>,
        most: usize,
        deadline: Option<Instant>,
    ) -> Result<Siblings> {
        browse::children(&self.executor, parent, anchor, most, deadline)
    }

    fn count(&self, facet: Facet, value: &str) -> Result<u64> {
        self.executor
            .count(&Query::default(), &Plan::Value(facet, value.into()))
    }

    fn label(&self, facet: Facet, value: &str, lang: Lang) -> String {
        let column = facet
            .is_folded()
            .then(|| self.executor.facet_column(facet).ok())
            .flatten();
        let values = column.as_ref().map(|column| &column.values);
        listing::label(&*self.executor.reader, values, facet, value, lang)
    }

    fn initials(&self, facet: Facet) -> Result<Vec<(char, usize)>> {
        Ok(listing::initials(
            &self.executor.facet_column(facet)?.values,
        ))
    }

    fn headings(
        &self,
        facet: Facet,
        initial: char,
        offset: usize,
        most: usize,
    ) -> Result<Vec<Heading>> {
        let column = self.executor.facet_column(facet)?;
        Ok(listing::headings(&column.values, initial, offset, most))
    }

    fn has_boxes(&self) -> bool {
        let mut segments = self.executor.reader.searcher.segment_readers().iter();
        segments.any(|segment| {
            self.executor
                .columns
                .boxes(segment, true)
                .is_ok_and(|boxes| !boxes.is_empty())
        })
    }

    fn parts(&self) -> usize {
        browse::parts(&self.executor.reader).count()
    }

    fn ids_in_part(&self, part: usize) -> Result<Vec<String>> {
        browse::ids_in_part(&self.executor.reader, part)
    }

    fn harvest(&self, query: &Query, times: RangeInclusive<u32>, cursor: &[u8]) -> Result<Harvest> {
        browse::harvest(&self.executor, query, times, cursor)
    }

    fn harvest_one(&self, id: &str) -> Result<Option<Harvested>> {
        listing::harvest_one(&*self.executor.reader, id)
    }
}
