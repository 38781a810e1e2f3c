//! Listing a cluster's records without a search: a record's children, and what has changed for a harvester.

use std::ops::RangeInclusive;
use std::time::Instant;

use serde_json::{Value, json};

use super::compile::order;
use super::documents::whole_documents;
use super::executor::ClusterExecutor;
use super::mapping::{PAGE, all_of, any_of, keyword, range, term, with_role};
use super::searcher::{hits, total};
use crate::document::{FIELDS, RECORD, TOMBSTONE, shortened};
use crate::engine::interface::{Anchor, Harvest, Siblings};
use crate::engine::listing::{brief, cursor_after, harvested, place_of};
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::{Documents, Manifest};
use crate::query::{Plan, Query, Sort};

pub(super) fn children(
    executor: &ClusterExecutor,
    parent: &str,
    anchor: Anchor<'_>,
    most: usize,
    deadline: Option<Instant>,
) -> Result<Siblings> {
    let documents = &executor.documents;
    let searcher = documents.searcher.until(deadline);
    let code_order = FIELDS.name(FIELDS.code_order);
    let is_before = match (place_of(documents, anchor)?, anchor) {
        (Some(pivot), Anchor::After(_)) => range(code_order, json!({"lte": keyword(&pivot)})),
        (Some(pivot), _) => range(code_order, json!({"lt": keyword(&pivot)})),
        (None, Anchor::End) => json!({"match_all": {}}),
        (None, _) => json!({"match_none": {}}),
    };
    // Each side of the anchor is read outwards from it.
    let side = |occur: &str, direction: &str, size: usize| {
        let query = json!({"bool": {"must": term(FIELDS.facet(Facet::Parent), shortened(parent)), occur: is_before}});
        let mut request = whole_documents(query, size.min(PAGE));
        request["sort"] = json!([{code_order: direction}]);
        request["track_total_hits"] = true.into();
        searcher
            .search(&request)
            .map(|reply| (total(&reply) as usize, hits(reply)))
    };
    let (before, earlier) = side("filter", "desc", anchor.wanted_before(most))?;
    let (after, later) = side("must_not", "asc", most - earlier.len())?;
    let page = earlier.iter().rev().chain(&later);
    let records = page.map(|hit| Ok(brief(documents, documents.record(documents.take(hit)?)?)));
    Ok(Siblings {
        records: records.collect::<Result<_>>()?,
        skipped: before - earlier.len(),
        total: before + after,
    })
}

/// A part is a run of sequence numbers.
pub(super) fn parts(manifest: &Manifest) -> usize {
    (manifest.next_sequence() as usize).div_ceil(PAGE)
}

pub(super) fn ids_in_part(executor: &ClusterExecutor, part: usize) -> Result<Vec<String>> {
    let documents = &executor.documents;
    let start = part.min(parts(documents.manifest())) * PAGE;
    let in_part = range(
        FIELDS.name(FIELDS.sequence),
        json!({"gte": start, "lt": start + PAGE}),
    );
    let reply = documents
        .searcher
        .search(&whole_documents(all_of([with_role(RECORD), in_part]), PAGE))?;
    hits(reply)
        .iter()
        .map(|hit| Ok(documents.record(documents.take(hit)?)?.id))
        .collect()
}

pub(super) fn harvest(
    executor: &ClusterExecutor,
    query: &Query,
    times: RangeInclusive<u32>,
    cursor: &[u8],
) -> Result<Harvest> {
    let documents = &executor.documents;
    let wanted = all_of([
        any_of([
            executor.compiler().compile(query, &Plan::EVERYTHING)?,
            with_role(TOMBSTONE),
        ]),
        range(
            FIELDS.name(FIELDS.code_order),
            json!({"gt": keyword(cursor)}),
        ),
        changed_in(documents.manifest(), times),
    ]);
    let mut request = whole_documents(wanted, query.size + 1);
    request["sort"] = order(Sort::Code);
    let found = hits(documents.searcher.until(query.deadline).search(&request)?);
    let mut harvest = Harvest::default();
    for hit in found.iter().take(query.size) {
        harvest
            .items
            .extend(harvested(documents, documents.take(hit)?)?);
    }
    harvest.next = found
        .get(query.size)
        .and(harvest.items.last())
        .map(cursor_after);
    Ok(harvest)
}

/// The inverse of [`Manifest::changed`].
fn changed_in(manifest: &Manifest, times: RangeInclusive<u32>) -> Value {
    let (mut first, last) = times.into_inner();
    if manifest.restored > last {
        return any_of([]);
    } else if manifest.restored >= first {
        first = 0;
    }
    let end_of_batches_before = |is_before: &dyn Fn(u32) -> bool| {
        let batches = manifest
            .batches
            .iter()
            .take_while(|batch| is_before(batch.published));
        batches.last().map_or(0, |batch| batch.end)
    };
    let sequences = json!({
        "gte": end_of_batches_before(&|published| published < first),
        "lt": end_of_batches_before(&|published| published <= last),
    });
    any_of([
        range(
            FIELDS.name(FIELDS.changed),
            json!({"gte": first.max(1), "lte": last}),
        ),
        all_of([
            term(FIELDS.changed, 0),
            range(FIELDS.name(FIELDS.sequence), sequences),
        ]),
    ])
}
