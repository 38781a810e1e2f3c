//! Closed records that do not come from the files: those that an index remembers, and those that were withdrawn.

use std::collections::BTreeSet;

use lantai_schema::description::Tie;
use tantivy::DocAddress;

use crate::analysis::Key;
use crate::document::{FIELDS, HIDDEN};
use crate::error::{AtPath, Result};
use crate::generations::Documents;
use crate::indexer::candidate::{Cause, Origin, State};
use crate::indexer::ledger::{Additions, Ledger};
use crate::indexer::spool::Place;
use crate::linkage::codes_above;
use crate::stored::{Stored, Withheld};

pub(in crate::indexer) fn add_closures(
    ledger: &mut Ledger,
    closures: impl IntoIterator<Item = Result<(Withheld, Cause)>>,
) -> Result<()> {
    /// So many are held in memory at a time.
    const CHUNK: usize = 1024;
    let folder = ledger.folder.clone();
    let mut closures = closures.into_iter().peekable();
    while closures.peek().is_some() {
        let mut additions = Additions::default();
        for closure in closures.by_ref().take(CHUNK) {
            let (withheld, cause) = closure?;
            let candidate = additions.add_withheld(withheld, Place::INDEX).at(&folder)?;
            candidate.origin = Origin::CONTEXT;
            candidate.cause = cause;
        }
        ledger.append(additions).at(&folder)?;
    }
    ledger.settle().at(&folder)
}

/// What an index withholds: all of it, or only what the ledger's public records may be copies or children of.
pub(in crate::indexer) fn earlier_closures<'a>(
    index: &'a dyn Documents,
    near: Option<&Ledger>,
) -> Result<impl Iterator<Item = Result<(Withheld, Cause)>> + use<'a>> {
    let mut addresses = index.with_role(HIDDEN)?;
    if let Some(ledger) = near.filter(|_| !addresses.is_empty()) {
        addresses = near_public_records(ledger, index)?.into_iter().collect();
    }
    Ok(addresses
        .into_iter()
        .filter_map(|address| match index.stored(address) {
            Ok(Stored::Withheld(withheld)) => Some(Ok((withheld, Cause::EARLIER))),
            Ok(_) => None,
            Err(error) => Some(Err(error)),
        }))
}

fn near_public_records(ledger: &Ledger, index: &dyn Documents) -> Result<BTreeSet<DocAddress>> {
    let mut keys = BTreeSet::new();
    let mut reader = ledger.spool.in_order();
    for candidate in ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.state == State::PUBLIC)
    {
        let Stored::Record(record) = reader.read(candidate).at(&ledger.folder)?.stored else {
            continue;
        };
        let outline = record.source.outline(index.rules());
        let linkage = record.linkage(&outline);
        let upward = linkage
            .references
            .iter()
            .filter(|reference| reference.tie == Some(Tie::Parent));
        keys.extend(upward.flat_map(|reference| reference.all()));
        keys.extend(
            linkage
                .keys
                .all()
                .chain([Key::family(candidate.identity.id)]),
        );
        keys.extend(codes_above(&outline));
    }
    index.live_with_keys([FIELDS.hidden_key], keys)
}

/// A rebuild remembers a dated closure that its files say nothing of, so that an old dump cannot reopen the record later.
pub(in crate::indexer) fn keep_dated_closures(ledger: &mut Ledger) {
    let is_dated_closure = |state, version| state == State::WITHHELD && version != 0;
    let closed_anew = ledger.candidates.iter().filter(|candidate| {
        candidate.origin == Origin::NEW
            && is_dated_closure(candidate.state, candidate.identity.version)
    });
    let mut renewed: Vec<_> = closed_anew
        .map(|candidate| {
            (
                candidate.identity.id,
                candidate.identity.title,
                candidate.identity.version,
            )
        })
        .collect();
    renewed.sort_unstable();
    for candidate in ledger
        .candidates
        .iter_mut()
        .filter(|candidate| candidate.cause == Cause::EARLIER)
    {
        let identity = &candidate.identity;
        let next = renewed.get(
            renewed
                .partition_point(|&other| other < (identity.id, identity.title, identity.version)),
        );
        let is_renewed =
            next.is_some_and(|&(id, title, _)| (id, title) == (identity.id, identity.title));
        if is_dated_closure(candidate.state, identity.version) && !is_renewed {
            // Its id may be a stranger's by now.
            candidate.id = Key::other(bytemuck::bytes_of(identity));
            candidate.origin = Origin::AFFECTED;
        }
    }
}
