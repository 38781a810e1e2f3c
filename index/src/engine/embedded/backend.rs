//! One generation of an index folder, open for reading, as the engine sees it.
//!
//! Searches go to the `TantivyExecutor`, and lookups by key to its `GenerationReader`. The rest of this file lists
//! records without any text to search for: a record's children, the parts of a sitemap, and changes for a harvester.

use std::ops::{Bound, Range, RangeInclusive};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use tantivy::query::doc_predicate_query::{DocPredicateQuery, FunctionPredicate};
use tantivy::query::{BooleanQuery, Query as TantivyQuery, RangeQuery};
use tantivy::{DocAddress, SegmentReader, Term};
use tempfile::TempDir;

use super::compile::term_query;
use super::executor::TantivyExecutor;
use crate::collect::{FacetColumn, FacetValues, TopHits};
use crate::document::{FIELDS, TOMBSTONE, string_term};
use crate::engine::answers::{Anchor, Generation, Siblings};
use crate::engine::backend::{Backend, Records, SharedValues};
use crate::engine::listing;
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::{Documents, Folder, GenerationReader, Pointer, open_live};
use crate::query::{Executor, Plan, Query, RecordSummary, Sort};

/// How many documents one part of the sitemap covers.
const DOCUMENTS_PER_PART: u32 = 10_000;

pub(crate) struct FolderBackend {
    executor: TantivyExecutor,
    folder: Folder,
    /// What the folder's `CURRENT` file said when this generation was opened.
    pointer: Pointer,
    /// Holds the upgraded copy of an outdated folder that could not be written to.
    _copy: Option<TempDir>,
}

impl FolderBackend {
    pub fn open(path: &Path) -> Result<Self> {
        let folder = Folder::new(path);
        let live = open_live(&folder)?;
        Ok(FolderBackend {
            executor: TantivyExecutor::new(live.reader),
            folder,
            pointer: live.pointer,
            _copy: live.copy,
        })
    }

    fn reader(&self) -> &GenerationReader {
        &self.executor.reader
    }

    /// The parts of a sitemap. Each is the number of a segment, with a run of the document numbers in that segment.
    fn part_ranges(&self) -> impl Iterator<Item = (u32, Range<u32>)> {
        let segments = (0..).zip(self.reader().searcher.segment_readers());
        segments.flat_map(|(number, segment)| {
            let end = segment.max_doc();
            let starts = (0..end).step_by(DOCUMENTS_PER_PART as usize);
            starts.map(move |start| (number, start..end.min(start + DOCUMENTS_PER_PART)))
        })
    }
}

impl Backend for FolderBackend {
    fn executor(&self) -> &dyn Executor {
        &self.executor
    }

    fn documents(&self) -> &dyn Documents {
        self.reader()
    }

    fn until(self: Arc<Self>, _: Instant) -> Arc<dyn Backend> {
        self
    }

    fn generation(&self) -> Generation {
        Generation {
            number: self.pointer.generation,
            ..Generation::of(&self.reader().manifest, &self.pointer.written)
        }
    }

    fn is_superseded(&self) -> bool {
        match self.folder.try_pointer() {
            Ok(pointer) => pointer.is_some_and(|pointer| pointer != self.pointer),
            Err(_) => true,
        }
    }

    fn reopen(&self) -> Result<Arc<dyn Backend>> {
        Ok(Arc::new(FolderBackend::open(&self.folder.path)?))
    }

    fn is_quick(&self) -> bool {
        self.reader().manifest.is_small()
    }

    fn warm_up(&self) {
        self.executor.warm_up();
    }

    fn all_hits(&self, query: &Query, plan: &Plan) -> Result<Records<'_>> {
        let reader = &self.executor.reader;
        let hits = self.executor.rank_all(query, plan)?.into_hits(reader)?;
        Ok(Box::new(hits.map(|hit| {
            let (address, _) = hit?;
            listing::full_record(&**reader, address, reader.record(address)?)
        })))
    }

    /// Each record has to be decompressed, so idle cores share the work.
    fn summaries(&self, ids: &[String]) -> Result<Vec<RecordSummary>> {
        let summary = |index: usize| listing::summaries(self.reader(), &ids[index..=index]);
        let found = self.executor.in_parallel(ids.len(), summary).into_iter();
        Ok(found.collect::<Result<Vec<_>>>()?.concat())
    }

    fn children(&self, query: &Query, anchor: Anchor<'_>) -> Result<Siblings> {
        let reader = self.reader();
        let wanted_before = anchor.wanted_before(query.size);
        let anchor_key = listing::sort_key_of(reader, anchor)?;
        // Says whether a child's sort key comes before the point where the page is anchored. With `After`, the named
        // child does. With `Start`, or a child that is not in the catalogue, none does.
        let is_before = |key: &[u8]| match (anchor_key.as_deref(), anchor) {
            (Some(anchor_key), Anchor::After(_)) => key <= anchor_key,
            (Some(anchor_key), _) => key < anchor_key,
            (None, _) => matches!(anchor, Anchor::End),
        };
        let mut ranking = self.executor.rank_all(query, &Plan::EVERYTHING)?;
        let total = ranking.len();
        // `before` children precede that point, and the page starts `wanted_before` of them earlier. Of the `skipped`
        // children before the page, `seek` has already removed `dropped`.
        let (before, dropped) = ranking.seek(is_before, wanted_before);
        let skipped = before.saturating_sub(wanted_before);
        let hits = ranking.into_hits(reader)?;
        let page = hits.skip(skipped - dropped).take(query.size).map(|hit| {
            let (address, _) = hit?;
            Ok(listing::summary(reader, reader.record(address)?))
        });
        Ok(Siblings {
            records: page.collect::<Result<_>>()?,
            skipped,
            total,
        })
    }

    fn all_values(&self, facet: Facet) -> Result<SharedValues> {
        Ok(self.executor.facet_column(facet)?)
    }

    fn has_boxes(&self) -> bool {
        let mut segments = self.reader().searcher.segment_readers().iter();
        segments.any(|segment| {
            let boxes = self.executor.columns.boxes(segment, /* with_places */ true);
            boxes.is_ok_and(|boxes| !boxes.is_empty())
        })
    }

    fn parts(&self) -> usize {
        self.part_ranges().count()
    }

    fn ids_in_part(&self, part: usize) -> Result<Vec<String>> {
        let (segment, docs) = self.part_ranges().nth(part).unwrap_or_default();
        let addresses = docs.map(|doc| DocAddress::new(segment, doc));
        let mut ids = Vec::new();
        for address in addresses.filter(|&address| self.reader().is_live(address)) {
            let record = self.reader().stored(address)?.into_record();
            ids.extend(record.map(|record| record.id));
        }
        Ok(ids)
    }

    fn changes(
        &self,
        query: &Query,
        times: RangeInclusive<u32>,
        cursor: &[u8],
    ) -> Result<Vec<DocAddress>> {
        let records =
            self.executor
                .compile(query, &Plan::EVERYTHING, /* is_scored */ false)?;
        let tombstones = term_query(string_term(FIELDS.role, TOMBSTONE));
        let after_cursor = Bound::Excluded(Term::from_field_bytes(FIELDS.code_order, cursor));
        let wanted = BooleanQuery::intersection(vec![
            Box::new(BooleanQuery::union(vec![records, tombstones])),
            Box::new(RangeQuery::new(after_cursor, Bound::Unbounded)),
            changed_in(self.executor.reader.clone(), times),
        ]);
        let collector = TopHits {
            columns: &self.executor.columns,
            sort: Sort::Code,
            limit: query.size,
            is_scored: false,
        };
        let ranking = self.executor.search(query, &wanted, &collector)?;
        let hits = ranking.into_hits(self.reader())?.take(query.size);
        hits.map(|hit| hit.map(|(address, _)| address)).collect()
    }
}

impl AsRef<FacetValues> for FacetColumn {
    fn as_ref(&self) -> &FacetValues {
        &self.values
    }
}

/// Matches the documents whose last change lies in `times`.
fn changed_in(reader: Arc<GenerationReader>, times: RangeInclusive<u32>) -> Box<dyn TantivyQuery> {
    let for_segment = move |segment: &SegmentReader| {
        // tantivy gives only the segment, but a document's address needs the segment's number.
        let segments = reader.searcher.segment_readers().iter();
        let segment_ord = segments
            .take_while(|other| other.segment_id() != segment.segment_id())
            .count() as u32;
        let reader = reader.clone();
        let times = times.clone();
        Ok(move |doc| times.contains(&reader.changed(DocAddress::new(segment_ord, doc))))
    };
    Box::new(DocPredicateQuery::from(FunctionPredicate::from(
        for_segment,
    )))
}
