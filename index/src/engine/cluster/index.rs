//! One generation of a catalogue on a cluster, open for reading.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use lantai_schema::{Entry, Lang};
use xxhash_rust::xxh3::xxh3_64;

use super::boxes::has_any_box;
use super::browse;
use super::catalogue::Cluster;
use super::documents::ClusterDocuments;
use super::executor::ClusterExecutor;
use super::lease::holder;
use super::searcher::Searcher;
use crate::assist;
use crate::engine::interface::{
    Anchor, Engine, FullRecord, Generation, Harvest, Harvested, Heading, Siblings,
};
use crate::engine::listing;
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::{Documents, Status};
use crate::query::{Executor, Query, RecordSummary, Results};
use crate::settings::Settings;

/// How many records an export fetches at a time.
const EXPORTED_AT_ONCE: usize = 1000;

pub(crate) struct ClusterIndex {
    executor: ClusterExecutor,
    /// Of its publication.
    written: String,
    has_boxes: bool,
}

impl ClusterIndex {
    pub fn open(cluster: &Cluster) -> Result<Self> {
        let (index, publication) = cluster
            .publication(&cluster.name)?
            .ok_or_else(|| cluster.nothing_here())?;
        let written = publication.written.clone();
        let documents = ClusterDocuments::new(cluster, cluster.manifest(&index, publication)?);
        documents.verify()?;
        Ok(ClusterIndex {
            has_boxes: documents.searcher.count(has_any_box())? > 0,
            executor: ClusterExecutor::new(documents)?,
            written,
        })
    }

    pub fn into_documents(self) -> Box<dyn Documents> {
        Box::new(self.executor.documents)
    }

    fn documents(&self) -> &ClusterDocuments {
        &self.executor.documents
    }

    fn searcher(&self) -> &Searcher {
        &self.documents().searcher
    }

    /// The size and the segments are those of one copy.
    pub fn status(&self) -> Result<Status> {
        let cluster = &self.searcher().cluster;
        let manifest = self.documents().manifest();
        let path = format!("{}/_stats/store,segments", manifest.tantivy_dir);
        let stats = cluster
            .client
            .get(&path, cluster.retries)?
            .unwrap_or_default();
        let stats = &stats["_all"]["primaries"];
        Ok(Status {
            bytes: stats["store"]["size_in_bytes"].as_u64().unwrap_or_default(),
            segments: stats["segments"]["count"].as_u64().unwrap_or_default() as usize,
            writer: holder(cluster)?,
            ..Status::of(
                manifest,
                cluster.manifest_at(&cluster.previous_alias())?.as_ref(),
            )
        })
    }
}

impl Engine for ClusterIndex {
    fn generation(&self) -> Generation {
        let manifest = self.documents().manifest();
        Generation {
            number: manifest.generation,
            publication_id: xxh3_64(self.written.as_bytes()),
            published: manifest.published,
            records: manifest.records,
        }
    }

    fn settings(&self) -> &Settings {
        &self.documents().manifest().settings
    }

    fn is_superseded(&self) -> bool {
        match self.searcher().cluster.publication_id() {
            Ok(live) => live.is_some_and(|live| live != self.written),
            Err(_) => true,
        }
    }

    fn reopen(&self) -> Result<Arc<dyn Engine>> {
        Ok(Arc::new(ClusterIndex::open(&self.searcher().cluster)?))
    }

    fn warm_up(&self) {
        self.executor.segmenter();
    }

    fn search(&self, query: &Query) -> Result<Results> {
        assist::search(&self.executor, query)
    }

    fn export(&self, query: &Query) -> Result<Box<dyn Iterator<Item = Result<FullRecord>> + '_>> {
        let plan = assist::final_plan(&self.executor, query)?;
        let request = self
            .executor
            .request(&query.first(EXPORTED_AT_ONCE), &plan)?;
        let documents = self.documents();
        let record = move |hit| {
            let address = documents.take(&hit)?;
            listing::full_record(documents, address, documents.record(address)?)
        };
        let pages = self.searcher().pages(request);
        Ok(Box::new(pages.flat_map(move |page| match page {
            Ok(hits) => hits.into_iter().map(record).collect(),
            Err(error) => vec![Err(error)],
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
        listing::find(self.documents(), id)
    }

    fn summaries(&self, ids: &[String]) -> Result<Vec<RecordSummary>> {
        listing::summaries(self.documents(), ids)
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
        self.searcher()
            .count(self.executor.compiler().any_value(facet, &[value.into()])?)
    }

    fn label(&self, facet: Facet, value: &str, lang: Lang) -> String {
        let values =
            self.executor
                .facets
                .values(self.searcher(), facet, vec![facet.key(value).into()]);
        listing::label(self.documents(), values.ok().as_ref(), facet, value, lang)
    }

    fn initials(&self, facet: Facet) -> Result<Vec<(char, usize)>> {
        let values = self.executor.facets.all_values(self.searcher(), facet)?;
        Ok(listing::initials(&values))
    }

    fn headings(
        &self,
        facet: Facet,
        initial: char,
        offset: usize,
        most: usize,
    ) -> Result<Vec<Heading>> {
        let values = self.executor.facets.all_values(self.searcher(), facet)?;
        Ok(listing::headings(&values, initial, offset, most))
    }

    fn has_boxes(&self) -> bool {
        self.has_boxes
    }

    fn parts(&self) -> usize {
        browse::parts(self.documents().manifest())
    }

    fn ids_in_part(&self, part: usize) -> Result<Vec<String>> {
        browse::ids_in_part(&self.executor, part)
    }

    fn harvest(&self, query: &Query, times: RangeInclusive<u32>, cursor: &[u8]) -> Result<Harvest> {
        browse::harvest(&self.executor, query, times, cursor)
    }

    fn harvest_one(&self, id: &str) -> Result<Option<Harvested>> {
        listing::harvest_one(self.documents(), id)
    }
}
