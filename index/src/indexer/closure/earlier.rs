//! Puts on the ledger the closures that do not come from this run's files: those that an index remembers, and
//! withdrawals.
//!
//! They join as *context* candidates, rows that are there only to act on others and are not written. So `copies` and
//! `descent` can treat them like any other closed record. A rebuild then carries the *lasting* ones, such as those for
//! a marking, into the new index, even if no file has their records any more.

use std::collections::BTreeSet;

use bytemuck::{Pod, Zeroable};
use lantai_schema::description::ReferenceKind;
use lantai_schema::rules::Rules;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tantivy::DocAddress;
use xxhash_rust::xxh3::xxh3_64;

use super::reopening::EarlierIndex;
use crate::analysis::Key;
use crate::document::{BOOKKEEPING, FIELDS};
use crate::error::Result;
use crate::generations::Documents;
use crate::indexer::candidate::{Candidate, Origin, State, WithheldBy};
use crate::indexer::ledger::{Additions, CHUNK, Ledger};
use crate::indexer::scratch::Scratch;
use crate::indexer::spool::SourcePosition;
use crate::linkage::codes_above;
use crate::stored::Stored;
use crate::withheld::{ClosureKind, Withheld};

/// Adds closures to the ledger as context.
pub(in crate::indexer) fn add_closures(
    ledger: &mut Ledger,
    closures: impl IntoIterator<Item = (Withheld, WithheldBy)>,
) -> Result<()> {
    let mut closures = closures.into_iter().peekable();
    while closures.peek().is_some() {
        let mut additions = Additions::default();
        for (withheld, withheld_by) in closures.by_ref().take(CHUNK) {
            let candidate = additions.add_withheld(withheld, SourcePosition::NONE)?;
            candidate.origin = Origin::CONTEXT;
            candidate.withheld_by = withheld_by;
        }
        ledger.append(additions)?;
    }
    ledger.flush()
}

/// A record that this run withholds already.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct WithheldNow {
    /// The record's [`unversioned`](crate::identity::Identity::unversioned) identity.
    identity: Key,
    candidate: u64,
}

/// The records of the files that this run withholds for more than lacking a clearance, sorted by identity.
fn withheld_now(ledger: &Ledger) -> Result<Scratch<WithheldNow>> {
    let is_withheld = |(_, candidate): &(u32, &Candidate)| {
        candidate.origin == Origin::NEW
            && candidate.state == State::WITHHELD
            && candidate.closure.kind != ClosureKind::UNCLEARED
    };
    let mut withheld = Scratch::new(&ledger.folder)?;
    let candidates = ledger.numbered().filter(is_withheld);
    withheld.append_all(candidates.map(|(number, candidate)| WithheldNow {
        identity: candidate.identity.unversioned(),
        candidate: number.into(),
    }))?;
    withheld.par_sort_unstable();
    Ok(withheld)
}

/// Whether this run withholds the record of an earlier closure again, at least as strongly and as of no earlier date.
/// The earlier closure then adds nothing.
fn is_renewed(earlier: &Withheld, withheld_now: &[WithheldNow], ledger: &Ledger) -> bool {
    let identity = earlier.identity.unversioned();
    let at = withheld_now.partition_point(|record| record.identity < identity);
    let found = withheld_now.get(at);
    let Some(found) = found.filter(|record| record.identity == identity) else {
        return false;
    };
    let now = ledger.candidate(found.candidate as u32);
    // If an older index did not store why it withheld a record, the present reason is taken to have been the reason
    // then.
    let is_explained =
        earlier.closure.kind == ClosureKind::UNKNOWN && now.closure.kind == ClosureKind::DERIVED;
    (is_explained || now.closure.kind.strength() >= earlier.closure.kind.strength())
        && now.identity.version >= earlier.identity.version
}

/// Whether the keeper has lifted a closure outside the files: by an `open` line for its marking in the settings, or by
/// undoing the withdrawal for which an older index, of format 2, withheld the record. That format stored no reason, so
/// such a closure's kind is `UNKNOWN`.
fn is_lifted(withheld: &Withheld, rules: &Rules, no_longer_withdrawn: &FxHashSet<Key>) -> bool {
    let (identity, closure) = (withheld.identity, withheld.closure);
    match closure.kind {
        ClosureKind::MARKING => rules.access().opens(closure.marking),
        ClosureKind::UNKNOWN => {
            identity.version == 0 && no_longer_withdrawn.contains(&identity.unversioned())
        }
        _ => false,
    }
}

/// Adds the closures that the index has and this run does not renew. A rebuild needs all of them. An update needs only
/// those of which its public records may be copies or children.
///
/// `no_longer_withdrawn` has the unversioned identities of the records that undone withdrawals used to reach.
pub(super) fn add_earlier_closures(
    ledger: &mut Ledger,
    rules: &Rules,
    earlier: EarlierIndex<'_>,
    no_longer_withdrawn: &FxHashSet<Key>,
) -> Result<()> {
    let index = earlier.index;
    let mut addresses = index.with_role(BOOKKEEPING)?;
    if earlier.is_update && !addresses.is_empty() {
        addresses = near_public_records(ledger, index)?.into_iter().collect();
    }
    let withheld_now = withheld_now(ledger)?;
    let finding_aids = ledger.in_state(State::FINDING_AID);
    let finding_aids: FxHashSet<Key> = finding_aids.map(|candidate| candidate.id).collect();
    for addresses in addresses.chunks(CHUNK) {
        let mut additions = Additions::default();
        for &address in addresses {
            match index.stored(address)? {
                Stored::Withheld(withheld) => {
                    let kind = withheld.closure.kind;
                    // A rebuild finds out from the clearances themselves which records lack one.
                    let is_needed = earlier.is_update || kind != ClosureKind::UNCLEARED;
                    if !is_needed || is_renewed(&withheld, &withheld_now, ledger) {
                        continue;
                    }
                    let has_ended = kind.lasts()
                        && (earlier.is_forced || is_lifted(&withheld, rules, no_longer_withdrawn));
                    let candidate = additions.add_withheld(withheld, SourcePosition::NONE)?;
                    candidate.origin = Origin::CONTEXT;
                    candidate.withheld_by = WithheldBy::EARLIER_RUN;
                    if has_ended {
                        // Any copy ends a closure of this kind. It stays on the ledger so that the copy is counted as
                        // reopened.
                        candidate.closure.kind = ClosureKind::DERIVED;
                    }
                }
                // A finding aid that is left out of one build is carried over, so that its components have the same ids
                // when it comes back.
                Stored::FindingAid(aid)
                    if !earlier.is_update && !finding_aids.contains(&aid.keys().id) =>
                {
                    additions.add_finding_aid(aid)?;
                }
                _ => {}
            }
        }
        ledger.append(additions)?;
    }
    ledger.flush()
}

/// The index's withheld documents that share a key with one of the ledger's open candidates, or with its possible
/// parents.
fn near_public_records(ledger: &Ledger, index: &dyn Documents) -> Result<BTreeSet<DocAddress>> {
    let mut keys = BTreeSet::new();
    let mut reader = ledger.spool.in_order();
    for candidate in ledger.candidates.iter().filter(|row| row.is_open()) {
        let record = match reader.read(candidate)?.stored {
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
            .filter(|reference| reference.kind == Some(ReferenceKind::Parent));
        keys.extend(upward.flat_map(|reference| reference.all()));
        keys.extend(linkage.keys.all());
        keys.insert(Key::same_id_group(candidate.identity.id));
        keys.extend(codes_above(&outline));
    }
    index.live_with_keys([FIELDS.bookkeeping_key], keys)
}

/// Has a rebuild write the lasting closures that its files neither renew nor end, so that they still withhold a copy in
/// some later file.
pub(super) fn keep_lasting_closures(ledger: &mut Ledger) {
    for candidate in ledger.candidates.iter_mut() {
        if candidate.origin == Origin::CONTEXT
            && candidate.state == State::WITHHELD
            && candidate.closure.kind.lasts()
        {
            // Another record may have the closed record's id by now.
            candidate.id = candidate.identity.substitute_id();
            // Unlike context, a candidate of this origin is written.
            candidate.origin = Origin::AFFECTED;
        }
    }
}

/// A hash of what only the index will remember: the ledger's lasting closures, and the ids of its finding aids'
/// components. Their order makes no difference, and the hash is 0 if there are none.
///
/// The manifest stores it. If the index is later damaged, an equal hash shows that a rebuild has forgotten nothing.
pub(in crate::indexer) fn closures_digest(ledger: &Ledger) -> u64 {
    let lasting = ledger
        .in_state(State::WITHHELD)
        .filter(|candidate| candidate.origin != Origin::CONTEXT && candidate.closure.kind.lasts());
    let hashes =
        lasting.map(|candidate| xxh3_64(bytemuck::bytes_of(&candidate.identity.unversioned())));
    let finding_aids = ledger.in_state(State::FINDING_AID);
    let of_finding_aids = finding_aids.map(|candidate| candidate.content.into());
    hashes.chain(of_finding_aids).fold(0, u64::wrapping_add)
}
