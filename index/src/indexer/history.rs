//! What a rebuild carries over for harvesters: when each record last changed, and which have gone.

use tantivy::schema::IndexRecordOption;
use tantivy::{DocAddress, DocSet, SegmentReader, TERMINATED};

use super::candidate::State;
use super::ledger::{Additions, Ledger};
use super::links::look_up;
use super::spool::Place;
use crate::analysis::Key;
use crate::document::{FIELDS, TOMBSTONE, string_term};
use crate::error::{AtPath, Result};
use crate::generations::{Snapshot, now};
use crate::stored::Stored;

/// How long a deletion is remembered, in seconds.
const REMEMBERED: u32 = 400 * 24 * 3600;

/// Runs once links are resolved, when the ledger's targets are sorted.
pub(super) fn carry_history(ledger: &mut Ledger, old: &Snapshot) -> Result<()> {
    for (segment_ord, segment) in (0..).zip(old.searcher.segment_readers()) {
        let mut tombstones = Additions::default();
        for (key, doc) in live_ids(segment).map_err(|cause| old.damaged(cause))? {
            let address = DocAddress::new(segment_ord, doc);
            let mut successor = public_with_id(ledger, key);
            if successor.is_none() {
                // The term of a very long id is not the id itself.
                let id = old.record(address)?.id;
                successor = public_with_id(ledger, Key::id(&id));
                if successor.is_none() {
                    tombstones
                        .add_tombstone(id, Place::INDEX)
                        .at(&ledger.folder)?;
                }
            }
            if let Some(number) = successor {
                ledger.candidates[number].datestamp = old.datestamp(address);
            }
        }
        ledger.append(tombstones).at(&ledger.folder)?;
    }
    let mut tombstones = Additions::default();
    for address in old.with_term(&string_term(FIELDS.role, TOMBSTONE))? {
        let datestamp = old.datestamp(address);
        if old.is_live(address)
            && datestamp.changed.saturating_add(REMEMBERED) > now()
            && let Stored::Tombstone(id) = old.stored(address)?
            && public_with_id(ledger, Key::id(&id)).is_none()
        {
            tombstones
                .add_tombstone(id, Place::INDEX)
                .at(&ledger.folder)?
                .datestamp = datestamp;
        }
    }
    ledger.append(tombstones).at(&ledger.folder)?;
    ledger.settle().at(&ledger.folder)
}

fn public_with_id(ledger: &Ledger, id: Key) -> Option<usize> {
    let mut numbers = look_up(&ledger.targets, id)
        .public
        .iter()
        .map(|target| target.candidate as usize);
    numbers.find(|&number| {
        ledger.candidates[number].id == id && ledger.candidates[number].state == State::PUBLIC
    })
}

/// From the term dictionary, which is far cheaper to read than the stored records.
fn live_ids(segment: &SegmentReader) -> tantivy::Result<Vec<(Key, u32)>> {
    let field = segment.inverted_index(FIELDS.id)?;
    let mut terms = field.terms().stream()?;
    let mut ids = Vec::new();
    while terms.advance() {
        let mut postings =
            field.read_postings_from_terminfo(terms.value(), IndexRecordOption::Basic)?;
        while postings.doc() != TERMINATED {
            if !segment.is_deleted(postings.doc()) {
                ids.push((
                    Key::id(&String::from_utf8_lossy(terms.key())),
                    postings.doc(),
                ));
            }
            postings.advance();
        }
    }
    Ok(ids)
}
