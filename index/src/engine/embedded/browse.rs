//! Listing records without a search: a record's children, and what has changed for a harvester.

use std::ops::{Bound, Range, RangeInclusive};
use std::sync::Arc;
use std::time::Instant;

use tantivy::query::doc_predicate_query::{DocPredicateQuery, FunctionPredicate};
use tantivy::query::{BooleanQuery, Query as TantivyQuery, RangeQuery};
use tantivy::{DocAddress, SegmentReader, Term};

use super::compile::term_query;
use super::executor::TantivyExecutor;
use crate::analysis::{Key, code_order};
use crate::collect::TopHits;
use crate::document::{FIELDS, TOMBSTONE, string_term};
use crate::engine::interface::{Anchor, FullRecord, Harvest, Harvested, Siblings};
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::Snapshot;
use crate::query::{Ancestor, Plan, Query, Sort};
use crate::stored::{Stored, StoredRecord};

pub(super) fn full_record(
    snapshot: &Snapshot,
    address: DocAddress,
    record: StoredRecord,
) -> FullRecord {
    FullRecord {
        entry: snapshot.describe(&record).entry,
        source: record.source,
        changed: snapshot.changed(address),
        ancestor_ids: record.ancestors,
    }
}

pub(super) fn brief(snapshot: &Snapshot, record: StoredRecord) -> Ancestor {
    let outline = record.source.outline(snapshot.rules());
    let code = outline.codes.into_iter().next().map(|code| code.value);
    Ancestor {
        id: record.id,
        title: outline.title,
        level: outline.level,
        code,
    }
}

pub(super) fn children(
    executor: &TantivyExecutor,
    parent: &str,
    anchor: Anchor<'_>,
    most: usize,
    deadline: Option<Instant>,
) -> Result<Siblings> {
    let snapshot = &executor.snapshot;
    let (id, wanted_before) = match anchor {
        Anchor::Start => (None, 0),
        Anchor::End => (None, most),
        Anchor::After(id) => (Some(id), 0),
        Anchor::Before(id) => (Some(id), most),
        Anchor::Around(id) => (Some(id), most / 2),
    };
    let pivot = id.map(|id| snapshot.find(id)).transpose()?.flatten();
    let pivot =
        pivot.map(|(_, record)| code_order(snapshot.describe(&record).entry.code(), &record.id));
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
        .into_hits(snapshot)?
        .skip(skipped - dropped)
        .take(most)
        .map(|hit| {
            let (address, _) = hit?;
            Ok(brief(snapshot, snapshot.record(address)?))
        });
    Ok(Siblings {
        records: page.collect::<Result<_>>()?,
        skipped,
        total,
    })
}

/// All documents in runs, each with its segment.
pub(super) fn parts(snapshot: &Snapshot) -> impl Iterator<Item = (u32, Range<u32>)> {
    const PART: u32 = 10_000;
    (0..)
        .zip(snapshot.searcher.segment_readers())
        .flat_map(|(segment, reader)| {
            let end = reader.max_doc();
            (0..end)
                .step_by(PART as usize)
                .map(move |start| (segment, start..end.min(start + PART)))
        })
}

pub(super) fn ids_in_part(snapshot: &Snapshot, part: usize) -> Result<Vec<String>> {
    let Some((segment, docs)) = parts(snapshot).nth(part) else {
        return Ok(Vec::new());
    };
    let mut ids = Vec::new();
    for address in docs
        .map(|doc| DocAddress::new(segment, doc))
        .filter(|&address| snapshot.is_live(address))
    {
        ids.extend(
            snapshot
                .stored(address)?
                .into_record()
                .map(|record| record.id),
        );
    }
    Ok(ids)
}

/// The list goes by code, and its cursor is the last sort key given. That means the same in every generation.
pub(super) fn harvest(
    executor: &TantivyExecutor,
    query: &Query,
    times: RangeInclusive<u32>,
    cursor: &[u8],
) -> Result<Harvest> {
    let snapshot = &executor.snapshot;
    let records = executor.compile(query, &Plan::EVERYTHING)?;
    let tombstones = term_query(string_term(FIELDS.role, TOMBSTONE));
    let after_cursor = Bound::Excluded(Term::from_field_bytes(FIELDS.code_order, cursor));
    let wanted = BooleanQuery::intersection(vec![
        Box::new(BooleanQuery::union(vec![records, tombstones])),
        Box::new(RangeQuery::new(after_cursor, Bound::Unbounded)),
        changed_in(snapshot.clone(), times),
    ]);
    let collector = TopHits {
        columns: &executor.columns,
        sort: Sort::Code,
        most: query.size + 1,
        is_scored: false,
    };
    let mut hits = executor
        .search(query, &wanted, &collector)?
        .into_hits(snapshot)?;
    let mut harvest = Harvest::default();
    for hit in hits.by_ref().take(query.size) {
        let (address, _) = hit?;
        harvest.items.extend(harvested(snapshot, address)?);
    }
    harvest.next = hits
        .next()
        .and(harvest.items.last())
        .map(|last| match last {
            Harvested::Record(record) => code_order(record.entry.code(), &record.entry.id),
            Harvested::Deleted { id, .. } => code_order(None, id),
        });
    Ok(harvest)
}

fn changed_in(snapshot: Arc<Snapshot>, times: RangeInclusive<u32>) -> Box<dyn TantivyQuery> {
    let for_segment = move |segment: &SegmentReader| {
        let segments = snapshot.searcher.segment_readers().iter();
        let segment_ord = segments
            .take_while(|other| other.segment_id() != segment.segment_id())
            .count() as u32;
        let snapshot = snapshot.clone();
        let times = times.clone();
        Ok(move |doc| times.contains(&snapshot.changed(DocAddress::new(segment_ord, doc))))
    };
    Box::new(DocPredicateQuery::from(FunctionPredicate::from(
        for_segment,
    )))
}

pub(super) fn harvest_one(snapshot: &Snapshot, id: &str) -> Result<Option<Harvested>> {
    for field in [FIELDS.key, FIELDS.hidden_key] {
        for address in snapshot.live_with_key(field, Key::id(id))? {
            let found = harvested(snapshot, address)?.filter(|found| match found {
                Harvested::Record(record) => record.entry.id == id,
                Harvested::Deleted { id: deleted, .. } => deleted == id,
            });
            if found.is_some() {
                return Ok(found);
            }
        }
    }
    Ok(None)
}

fn harvested(snapshot: &Snapshot, address: DocAddress) -> Result<Option<Harvested>> {
    Ok(match snapshot.stored(address)? {
        Stored::Record(record) => Some(Harvested::Record(
            full_record(snapshot, address, record).into(),
        )),
        Stored::Tombstone(id) => Some(Harvested::Deleted {
            id,
            changed: snapshot.changed(address),
        }),
        Stored::Holding(_) | Stored::Withheld(_) => None,
    })
}
