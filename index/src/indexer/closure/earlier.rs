//! Closed records that do not come from the files: those that an index remembers, and those that were withdrawn.

use std::collections::BTreeSet;

use bytemuck::{Pod, Zeroable};
use lantai_schema::description::Tie;
use lantai_schema::rules::Rules;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tantivy::DocAddress;
use xxhash_rust::xxh3::xxh3_64;

use super::reopening::Memory;
use crate::analysis::Key;
use crate::document::{FIELDS, HIDDEN};
use crate::error::{AtPath, Result};
use crate::generations::Documents;
use crate::indexer::candidate::{Candidate, Cause, Origin, State};
use crate::indexer::ledger::{Additions, Ledger};
use crate::indexer::scratch::Scratch;
use crate::indexer::spool::Place;
use crate::linkage::codes_above;
use crate::stored::Stored;
use crate::withheld::{Ground, Withheld};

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

/// A record that this run withholds already.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct WithheldToday {
    identity: Key,
    candidate: u64,
}

fn withheld_today(ledger: &Ledger) -> std::io::Result<Scratch<WithheldToday>> {
    let is_withheld = |(_, candidate): &(u32, &Candidate)| {
        candidate.origin == Origin::NEW
            && candidate.state == State::WITHHELD
            && candidate.closure.ground != Ground::UNCLEARED
    };
    let mut withheld = Scratch::new(&ledger.folder)?;
    withheld.append_all(
        ledger
            .numbered()
            .filter(is_withheld)
            .map(|(number, candidate)| WithheldToday {
                identity: candidate.identity.unversioned(),
                candidate: number.into(),
            }),
    )?;
    withheld.par_sort_unstable();
    Ok(withheld)
}

/// Whether today's closure of a record does all that the earlier one would.
fn is_renewed(earlier: &Withheld, today: &Candidate) -> bool {
    // An older index that did not say why it withheld a record is taken to have had today's reason.
    let is_explained =
        earlier.closure.ground == Ground::UNKNOWN && today.closure.ground == Ground::DERIVED;
    (is_explained || today.closure.ground.strength() >= earlier.closure.ground.strength())
        && today.identity.version >= earlier.identity.version
}

/// Adds what the index withholds and this run does not: for a rebuild all of it, and for an update only what its
/// public records may be copies or children of.
pub(super) fn add_earlier_closures(
    ledger: &mut Ledger,
    rules: &Rules,
    memory: Memory<'_>,
    no_longer_withdrawn: &FxHashSet<Key>,
) -> Result<()> {
    /// So many are held in memory at a time.
    const CHUNK: usize = 1024;
    let index = memory.index;
    let folder = ledger.folder.clone();
    let mut addresses = index.with_role(HIDDEN)?;
    if memory.is_update && !addresses.is_empty() {
        addresses = near_public_records(ledger, index)?.into_iter().collect();
    }
    let today = withheld_today(ledger).at(&folder)?;
    let finding_aids = ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.state == State::FINDING_AID);
    let finding_aids: FxHashSet<Key> = finding_aids.map(|candidate| candidate.id).collect();
    let is_needed = |withheld: &Withheld, ledger: &Ledger| {
        let identity = withheld.identity.unversioned();
        let found = today.get(today.partition_point(|record| record.identity < identity));
        let found = found.filter(|record| record.identity == identity);
        (memory.is_update || withheld.closure.ground != Ground::UNCLEARED)
            && !found.is_some_and(|record| {
                is_renewed(withheld, ledger.candidate(record.candidate as u32))
            })
    };
    let has_ended = |Withheld {
                         identity, closure, ..
                     }: &Withheld| match closure.ground {
        _ if memory.is_forced => true,
        Ground::MARKING => rules.access().opens(closure.marking),
        Ground::UNKNOWN => {
            identity.version == 0 && no_longer_withdrawn.contains(&identity.unversioned())
        }
        _ => false,
    };
    for addresses in addresses.chunks(CHUNK) {
        let mut additions = Additions::default();
        for &address in addresses {
            match index.stored(address)? {
                Stored::Withheld(withheld) if is_needed(&withheld, ledger) => {
                    let has_ended = has_ended(&withheld) && withheld.closure.ground.lasts();
                    let candidate = additions.add_withheld(withheld, Place::INDEX).at(&folder)?;
                    (candidate.origin, candidate.cause) = (Origin::CONTEXT, Cause::EARLIER);
                    if has_ended {
                        // It stays on the ledger, so that its record is counted as reopened.
                        candidate.closure.ground = Ground::DERIVED;
                    }
                }
                // A finding aid that is left out of one build has the same ids when it comes back.
                Stored::FindingAid(aid)
                    if !memory.is_update && !finding_aids.contains(&aid.keys().id) =>
                {
                    additions.add_finding_aid(aid).at(&folder)?;
                }
                _ => {}
            }
        }
        ledger.append(additions).at(&folder)?;
    }
    ledger.settle().at(&folder)
}

fn near_public_records(ledger: &Ledger, index: &dyn Documents) -> Result<BTreeSet<DocAddress>> {
    let mut keys = BTreeSet::new();
    let mut reader = ledger.spool.in_order();
    for candidate in ledger
        .candidates
        .iter()
        .filter(|candidate| matches!(candidate.state, State::PUBLIC | State::OPENING))
    {
        let record = match reader.read(candidate).at(&ledger.folder)?.stored {
            Stored::Record(record) => record,
            opening => {
                keys.extend(opening.linkage(index.rules()).keys.all());
                continue;
            }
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
    index.live_with_keys([FIELDS.bookkeeping_key], keys)
}

/// A rebuild keeps the closures that its files neither renew nor end, so that no later file can slip past them.
pub(super) fn keep_lasting_closures(ledger: &mut Ledger) {
    for candidate in ledger.candidates.iter_mut() {
        if candidate.origin == Origin::CONTEXT
            && candidate.state == State::WITHHELD
            && candidate.closure.ground.lasts()
        {
            // Its id may be another record's by now.
            candidate.id = Key::other(bytemuck::bytes_of(&candidate.identity));
            candidate.origin = Origin::AFFECTED;
        }
    }
}

/// A hash of what only the index will remember: the ledger's lasting closures, and the ids of its finding aids' components.
/// Their order makes no difference. It is 0 if there are none.
pub(in crate::indexer) fn closures_digest(ledger: &Ledger) -> u64 {
    let lasting = ledger.candidates.iter().filter(|candidate| {
        candidate.state == State::WITHHELD
            && candidate.origin != Origin::CONTEXT
            && candidate.closure.ground.lasts()
    });
    let hashes =
        lasting.map(|candidate| xxh3_64(bytemuck::bytes_of(&candidate.identity.unversioned())));
    let finding_aids = ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.state == State::FINDING_AID);
    let of_finding_aids = finding_aids.map(|candidate| candidate.content.into());
    hashes.chain(of_finding_aids).fold(0, u64::wrapping_add)
}
