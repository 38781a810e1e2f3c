//! Takes newly closed records out of an existing generation, so that neither a rollback nor an old file can show them.
//!
//! [`new_closures`] finds the closures of a run that a generation lacks. [`purge`] applies them to that generation: it
//! loads the documents that they could reach, spreads the closures as a build does, and writes a revised generation.
//! A withdrawal takes records down in the same way, and so does the loss of a clearance.
//!
//! A closure is passed here as a pair: the hashes of the withheld record (`Withheld`), and the step that withheld it
//! (`WithheldBy`). The step matters because a withdrawal reaches further than a marking does: it also takes down later
//! versions of the record, and the records below it that are marked open.
//!
//! The hashes are of two kinds. A record's *keys* are what it is looked up by: its id in the index, its title and its
//! codes. Its *identity* is what is compared to tell whether two records are the same: the id that its file gave it,
//! without a suffix such as `~2`, and its title, codes and particulars.

use std::collections::BTreeSet;

use tantivy::DocAddress;

use super::candidate::{Candidate, Origin, State, WithheldBy};
use super::closure::{add_closures, spread_closure};
use super::ledger::{Additions, Ledger};
use super::observer::{Reporter, SilentObserver};
use super::revision::revise;
use super::spool::SourcePosition;
use super::withdrawal_list::Withdrawals;
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::{Documents, Guards, Storage};
use crate::stored::{Institutions, Stored};
use crate::withheld::{ClosureKind, Withheld};

pub(super) struct Purged {
    /// The generation after the purge.
    pub documents: Box<dyn Documents>,
    /// The public records that were taken out.
    pub closed: Vec<Withheld>,
}

/// The closures of a ledger that a generation does not have yet.
pub(super) fn new_closures(
    ledger: &Ledger,
    old: &dyn Documents,
) -> Result<Vec<(Withheld, WithheldBy)>> {
    let closed = ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.is_or_was_withheld());
    old.prefetch_keys(&mut closed.map(|candidate| candidate.id))?;
    let mut closures = Vec::new();
    for (number, candidate) in ledger.numbered() {
        // A closed version closes nothing here if a public version has superseded it.
        let has_public_successor = candidate.state == State::SUPERSEDED
            && ledger.candidate(candidate.successor).state == State::PUBLIC;
        if candidate.origin != Origin::NEW
            || !candidate.is_or_was_withheld()
            || has_public_successor
        {
            continue;
        }
        let withheld = ledger.withheld(number)?;
        if !is_known(&withheld, old)? && has_effect(&withheld, old)? {
            // `GATE` says that the record's own marking closes it. A record that is closed only as a copy is passed on
            // that way too, since it would otherwise not close its copies in the old generation.
            let withheld_by = if candidate.withheld_by == WithheldBy::WITHDRAWAL {
                WithheldBy::WITHDRAWAL
            } else {
                WithheldBy::GATE
            };
            // The candidate is a new version if it replaces an indexed record, or if its status says that it corrects
            // one. It may have nothing but its id in common with the old version, which would then not be found as a
            // copy. So the old version gets a closure of its own.
            if candidate.is_in_index.is_set() || candidate.is_correction.is_set() {
                closures
                    .extend(version_in(old, candidate)?.map(|replaced| (replaced, withheld_by)));
            }
            closures.push((withheld, withheld_by));
        }
    }
    Ok(closures)
}

/// Whether a generation withholds this very record already, by a closure that is at least as strong.
fn is_known(withheld: &Withheld, old: &dyn Documents) -> Result<bool> {
    for address in old.live_with_key(FIELDS.bookkeeping_key, withheld.keys.id)? {
        if let Stored::Withheld(known) = old.stored(address)?
            && (&known.keys, known.identity) == (&withheld.keys, withheld.identity)
            && known.closure.kind.strength() >= withheld.closure.kind.strength()
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether a closure could change the generation. Millions of new rows may wait for clearance, and such a row matters
/// here only if it could replace a public record.
fn has_effect(withheld: &Withheld, old: &dyn Documents) -> Result<bool> {
    let is_only_uncleared = withheld.closure.kind == ClosureKind::UNCLEARED;
    Ok(!is_only_uncleared
        || !old
            .live_with_keys([FIELDS.key], withheld.keys.all())?
            .is_empty())
}

/// The generation's public version of a withheld candidate, as a closure with the candidate's kind and date of change.
/// With that date, a version that is older than the candidate cannot pass for a later one and escape the closure.
fn version_in(old: &dyn Documents, candidate: &Candidate) -> Result<Option<Withheld>> {
    for address in old.live_with_key(FIELDS.key, candidate.id)? {
        let stored = old.stored(address)?;
        let keys = stored.linkage(old.rules()).keys;
        let mut identity = stored.identity(old.rules());
        if keys.id == candidate.id
            && candidate
                .identity
                .may_replace(&identity, candidate.is_correction.is_set())
        {
            identity.version = candidate.identity.version;
            return Ok(Some(Withheld::new(keys, identity, candidate.closure)));
        }
    }
    Ok(None)
}

/// Revises a generation so that it lacks the closed records, their copies, and the records below them that they close.
/// The result is not published.
pub(super) fn purge(
    closures: Vec<(Withheld, WithheldBy)>,
    old: Box<dyn Documents>,
    withdrawals: &Withdrawals,
    storage: &dyn Storage,
) -> Result<Purged> {
    let closed = records_closed_by(&closures, &*old, storage)?;
    let mut additions = Additions::default();
    for withheld in &closed {
        additions.add_withheld(withheld.clone(), SourcePosition::NONE)?;
    }
    // The closures are stored too, so that links to them are dropped and a rollback does not forget them.
    let closed_ids: BTreeSet<Key> = closed.iter().map(|withheld| withheld.keys.id).collect();
    for (mut withheld, _) in closures {
        // A closure is needed here if a link could quote its title, or if it must outlast its cause. Neither holds for
        // a code that was withdrawn without a record: it has no title, and the list of withdrawals remembers it.
        let is_worth_storing = withheld.keys.title != Key::NONE || withheld.closure.kind.lasts();
        if !is_worth_storing || closed_ids.contains(&withheld.keys.id) {
            continue;
        }
        // In this older generation, an unrelated record may have the same id, and the closure would replace it. So the
        // closure is stored under a made-up id. Its title and its codes still lead to it.
        if has_public_record(&*old, withheld.keys.id)? {
            withheld.keys.id = withheld.identity.substitute_id();
        }
        additions.add_withheld(withheld, SourcePosition::NONE)?;
    }
    if additions.candidates.is_empty() {
        return Ok(Purged {
            documents: old,
            closed,
        });
    }
    let mut ledger = Ledger::new(storage.scratch())?;
    ledger.append(additions)?;
    ledger.flush()?;
    let guards = Guards {
        withdrawals: withdrawals.to_json(),
        ..old.manifest().guards.clone()
    };
    let manifest = revise(
        &*old,
        guards,
        ledger,
        /* no institution is renamed */ Institutions::new(),
        storage,
        &Reporter::new(&SilentObserver),
    )?;
    Ok(Purged {
        documents: storage.open(manifest)?,
        closed,
    })
}

/// The public records of a generation that the closures reach.
fn records_closed_by(
    closures: &[(Withheld, WithheldBy)],
    old: &dyn Documents,
    storage: &dyn Storage,
) -> Result<Vec<Withheld>> {
    let mut ledger = Ledger::new(storage.scratch())?;
    ledger.load(old, &within_reach(old, closures)?, Origin::AFFECTED, |_| {})?;
    let mut public = Vec::new();
    for (number, candidate) in (0..).zip(ledger.candidates.iter_mut()) {
        if candidate.state == State::PUBLIC {
            public.push(number);
        } else if candidate.is_or_was_withheld() {
            // An old closure has been applied already, and the records that it left public must stay so. Marking it as
            // a copy keeps it from being applied again. It stays on the ledger as evidence: if a file lists the closed
            // record itself, a similar row in that file is less likely to be a copy (see `closure::copies`).
            candidate.withheld_by = WithheldBy::COPY;
        }
    }
    add_closures(&mut ledger, closures.iter().cloned())?;
    spread_closure(
        &mut ledger,
        /* first */ 0,
        old.rules(),
        Some(old),
        /* earlier */ None,
    )?;
    public.retain(|&number| ledger.candidate(number).is_or_was_withheld());
    public
        .into_iter()
        .map(|number| ledger.withheld(number))
        .collect()
}

fn has_public_record(generation: &dyn Documents, id: Key) -> Result<bool> {
    let has_id = |address| {
        generation
            .record(address)
            .is_ok_and(|record| Key::id(&record.id) == id)
    };
    Ok(generation
        .live_with_key(FIELDS.key, id)?
        .into_iter()
        .any(has_id))
}

/// The documents that share a key with a closure, and all the documents below those in the tree. A document is indexed
/// in `depends_on` under the keys of its possible parents, so each round of the loop looks for the children of one
/// document.
fn within_reach(
    old: &dyn Documents,
    closures: &[(Withheld, WithheldBy)],
) -> Result<Vec<DocAddress>> {
    let keys = closures
        .iter()
        .flat_map(|(withheld, _)| withheld.keys.all().chain([withheld.identity.id]));
    let mut keys: BTreeSet<Key> = keys.collect();
    let mut found =
        old.live_with_keys([FIELDS.key, FIELDS.bookkeeping_key], keys.iter().copied())?;
    let mut waiting: Vec<DocAddress> = found.iter().copied().collect();
    let mut unsought: Vec<Key> = keys.iter().copied().collect();
    loop {
        for address in old.live_with_keys([FIELDS.depends_on], unsought.drain(..))? {
            if found.insert(address) {
                waiting.push(address);
            }
        }
        let Some(address) = waiting.pop() else {
            return Ok(found.into_iter().collect());
        };
        let linkage = old.stored(address)?.linkage(old.rules());
        unsought.extend(linkage.keys.all().filter(|&key| keys.insert(key)));
    }
}
