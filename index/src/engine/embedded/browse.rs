//! Listing records without a search: a record's children, and what has changed for a harvester.

use std::ops::{Bound, Range, RangeInclusive};
use std::sync::Arc;
use std::time::Instant;

use tantivy::query::doc_predicate_query::{DocPredicateQuery, FunctionPredicate};
use tantivy::query::{BooleanQuery, Query as TantivyQuery, RangeQuery};
use tantivy::{DocAddress, SegmentReader, Term};

use super::compile::term_query;
use super::executor::TantivyExecutor;
use crate::collect::TopHits;
use crate::document::{FIELDS, TOMBSTONE, string_term};
use crate::engine::interface::{Anchor, Harvest, Siblings};
use crate::engine::listing::{brief, cursor_after, harvested, place_of};
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::{Documents, GenerationReader};
use crate::query::{Plan, Query, Sort};

pub(super) fn children(
    executor: &TantivyExecutor,
    parent: &str,
    anchor: Anchor<'_>,
    most: usize,
    deadline: Option<Instant>,
) -> Result<Siblings> {
    let reader = &executor.reader;
    let wanted_before = anchor.wanted_before(most);
    let pivot = place_of(&**reader, anchor)?;
    let is_before = |key: &[u8]| match (pivot.as_deref(), anchor) {
        (Some(pivot), Anchor::After(_)) => key <= pivot,
        (Some(pivot), _) => key < pivot,
        (None, _) => matches!(anchor, Anchor::End),
    };
    let query = Query {
        sort: Sort::Code,
        ..Query::bare(deadline)
    }
    .with_filter(Facet::Parent, parent);
    let mut ranking = executor.rank_all(&query, &Plan::EVERYTHING)?;
    let total = ranking.len();
    let (before, dropped) = ranking.seek(is_before, wanted_before);
    let skipped = before.saturating_sub(wanted_before);
    let page = ranking
        .into_hits(reader)?
        .skip(skipped - dropped)
        .take(most)
        .map(|hit| {
            let (address, _) = hit?;
            Ok(brief(&**reader, reader.record(address)?))
        });
    Ok(Siblings {
        records: page.collect::<Result<_>>()?,
        skipped,
        total,
    })
}

/// All documents in runs, each with its segment.
pub(super) fn parts(reader: &GenerationReader) -> impl Iterator<Item = (u32, Range<u32>)> {
    const PART: u32 = 10_000;
    (0..)
        .zip(reader.searcher.segment_readers())
        .flat_map(|(segment, reader)| {
            let end = reader.max_doc();
            (0..end)
                .step_by(PART as usize)
                .map(move |start| (segment, start..end.min(start + PART)))
        })
}

pub(super) fn ids_in_part(reader: &GenerationReader, part: usize) -> Result<Vec<String>> {
    let Some((segment, docs)) = parts(reader).nth(part) else {
        return Ok(Vec::new());
    };
    let mut ids = Vec::new();
    for address in docs
        .map(|doc| DocAddress::new(segment, doc))
        .filter(|&address| reader.is_live(address))
    {
        ids.extend(
            reader
                .stored(address)?
                .into_record()
                .map(|record| record.id),
        );
    }
    Ok(ids)
}

pub(super) fn harvest(
    executor: &TantivyExecutor,
    query: &Query,
    times: RangeInclusive<u32>,
    cursor: &[u8],
) -> Result<Harvest> {
    let reader = &executor.reader;
    let records = executor.compile(query, &Plan::EVERYTHING, false)?;
    let tombstones = term_query(string_term(FIELDS.role, TOMBSTONE));
    let after_cursor = Bound::Excluded(Term::from_field_bytes(FIELDS.code_order, cursor));
    let wanted = BooleanQuery::intersection(vec![
        Box::new(BooleanQuery::union(vec![records, tombstones])),
        Box::new(RangeQuery::new(after_cursor, Bound::Unbounded)),
        changed_in(reader.clone(), times),
    ]);
    let collector = TopHits {
        columns: &executor.columns,
        sort: Sort::Code,
        most: query.size + 1,
        is_scored: false,
    };
    let mut hits = executor
        .search(query, &wanted, &collector)?
        .into_hits(reader)?;
    let mut harvest = Harvest::default();
    for hit in hits.by_ref().take(query.size) {
        let (address, _) = hit?;
        harvest.items.extend(harvested(&**reader, address)?);
    }
    harvest.next = hits.next().and(harvest.items.last()).map(cursor_after);
    Ok(harvest)
}

fn changed_in(reader: Arc<GenerationReader>, times: RangeInclusive<u32>) -> Box<dyn TantivyQuery> {
    let for_segment = move |segment: &SegmentReader| {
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
