//! Turns stored documents and facet values into the forms in which the engine answers.
//!
//! These steps need only the `Documents` trait or a facet's values, so a folder and a cluster share them.

use std::borrow::Cow;

use lantai_schema::Lang;
use tantivy::DocAddress;

use super::answers::{Anchor, FullRecord, Harvested, Heading};
use crate::analysis::{Key, code_order, compact, holds_text_or_pinyin};
use crate::collect::{FacetValues, shown_values};
use crate::document::FIELDS;
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::Documents;
use crate::query::{FacetValue, Query, RecordSummary};
use crate::stored::{Stored, StoredRecord};

pub(super) fn full_record(
    documents: &dyn Documents,
    address: DocAddress,
    record: StoredRecord,
) -> Result<FullRecord> {
    let entry = documents.describe(&record).entry;
    Ok(FullRecord {
        code_order: record.code_order(&entry),
        entry,
        source: record.source,
        changed: documents.datestamp(address)?.changed,
        ancestor_ids: record.ancestors,
    })
}

pub(super) fn summary(documents: &dyn Documents, record: StoredRecord) -> RecordSummary {
    let outline = record.source.outline(documents.rules());
    let code = outline.codes.into_iter().next().map(|code| code.value);
    RecordSummary {
        id: record.id,
        title: outline.title,
        level: outline.level,
        code,
    }
}

/// The summaries of the records with these ids. An id that is not in the catalogue is passed over.
pub(super) fn summaries(documents: &dyn Documents, ids: &[String]) -> Result<Vec<RecordSummary>> {
    documents.prefetch_keys(&mut ids.iter().map(|id| Key::id(id)))?;
    let found = ids.iter().filter_map(|id| documents.find(id).transpose());
    found
        .map(|found| found.map(|(_, record)| summary(documents, record)))
        .collect()
}

/// The sort key of the record that an anchor names, if it is in the catalogue.
pub(super) fn sort_key_of(
    documents: &dyn Documents,
    anchor: Anchor<'_>,
) -> Result<Option<Vec<u8>>> {
    let (Anchor::After(id) | Anchor::Before(id) | Anchor::Around(id)) = anchor else {
        return Ok(None);
    };
    let found = documents.find(id)?;
    Ok(found.map(|(_, record)| record.code_order(&documents.describe(&record).entry)))
}

/// A document as a harvester sees it. It is `None` for a document that is neither a record nor a tombstone.
pub(super) fn harvested(
    documents: &dyn Documents,
    address: DocAddress,
) -> Result<Option<Harvested>> {
    Ok(match documents.stored(address)? {
        Stored::Record(record) => Some(Harvested::Record(
            full_record(documents, address, record)?.into(),
        )),
        Stored::Tombstone(id) => Some(Harvested::Deleted {
            id,
            changed: documents.datestamp(address)?.changed,
        }),
        Stored::Holding(_) | Stored::Withheld(_) | Stored::FindingAid(_) => None,
    })
}

/// The cursor for the page after `last`. A harvest goes in the order of reference codes, and its cursor is the last
/// sort key that was sent. So a cursor still means the same after a new generation is published.
pub(super) fn cursor_after(last: &Harvested) -> Vec<u8> {
    match last {
        Harvested::Record(record) => record.code_order.clone(),
        Harvested::Deleted { id, .. } => code_order(None, id),
    }
}

/// The record or the tombstone with exactly this id. Keys are hashes, so each document's own id is compared.
pub(super) fn harvest_one(documents: &dyn Documents, id: &str) -> Result<Option<Harvested>> {
    // A record has its id in the first field, and a tombstone in the second.
    for field in [FIELDS.key, FIELDS.bookkeeping_key] {
        for address in documents.live_with_key(field, Key::id(id))? {
            let found = harvested(documents, address)?.filter(|found| match found {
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

/// A facet's value with the label that a reader sees. A fonds is labelled with the title of its record.
pub(super) fn facet_value(
    documents: &dyn Documents,
    facet: Facet,
    spelling: &str,
    count: u32,
    lang: Lang,
) -> Result<FacetValue> {
    let manifest = documents.manifest();
    let (value, mut label) = facet.show(
        spelling,
        &manifest.settings.captions,
        &manifest.institutions,
        lang,
    );
    if facet == Facet::Fonds
        && let Some((_, fonds)) = documents.find(value)?
    {
        label = fonds.source.outline(documents.rules()).title;
    }
    Ok(FacetValue {
        value: value.into(),
        label,
        count: count.into(),
    })
}

/// The values of a facet to show with a query's results. `counts` has each value's count among the hits, by the value's
/// number.
pub(super) fn list_facet(
    documents: &dyn Documents,
    values: &FacetValues,
    counts: &[u32],
    query: &Query,
) -> Result<Vec<FacetValue>> {
    let show = |spelling, count| facet_value(documents, values.facet, spelling, count, query.lang);
    let mut counts = Cow::from(counts);
    // The reader is searching among the facet's values. A count of 0 hides each value whose label does not match.
    if let Some(sought) = query.facet_text.as_deref().map(compact) {
        for (number, count) in values.counted(&counts).collect::<Vec<_>>() {
            if !holds_text_or_pinyin(&show(values.spelling(number), count)?.label, &sought) {
                counts.to_mut()[number as usize] = 0;
            }
        }
    }
    let shown = shown_values(values, &counts, query);
    // Each fonds's label needs its record, so a cluster looks them all up together first.
    if values.facet == Facet::Fonds {
        documents.prefetch_keys(&mut shown.iter().map(|(id, _)| Key::id(id)))?;
    }
    shown
        .into_iter()
        .map(|(spelling, count)| show(spelling, count))
        .collect()
}

/// Each first letter in use, with how many headings start with it.
pub(super) fn initials(values: &FacetValues) -> Vec<(char, usize)> {
    let letters = values.alphabet().chunk_by(|(a, _), (b, _)| a == b);
    letters
        .map(|headings| (headings[0].0, headings.len()))
        .collect()
}

/// A page of the headings that start with the letter `initial`, in pinyin order.
pub(super) fn headings(
    values: &FacetValues,
    initial: char,
    offset: usize,
    limit: usize,
) -> Vec<Heading> {
    let alphabet = values.alphabet();
    let start = alphabet
        .partition_point(|&(letter, _)| letter < initial)
        .saturating_add(offset);
    let page = alphabet
        .iter()
        .skip(start)
        .take(limit)
        .take_while(|&&(letter, _)| letter == initial);
    let heading = |&(_, number): &(char, u32)| Heading {
        text: values.spelling(number).into(),
        count: values.totals[number as usize].into(),
    };
    page.map(heading).collect()
}
