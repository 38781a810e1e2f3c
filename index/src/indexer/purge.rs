//! Taking newly closed records out of a generation, so that no rollback and no old file can show one.

use std::collections::BTreeSet;
use std::io;

use tantivy::DocAddress;

use super::candidate::{Candidate, Cause, Origin, State};
use super::closure::{add_closures, spread_closure};
use super::ledger::{Additions, Ledger};
use super::observer::{Reporter, Silence};
use super::revision::revise;
use super::spool::Place;
use super::withdrawal_list::Withdrawals;
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::{AtPath, Result};
use crate::generations::{Documents, Guards, Storage};
use crate::stored::{Institutions, Stored};
use crate::withheld::{Ground, Withheld};

pub(super) struct Purged {
    pub documents: Box<dyn Documents>,
    /// The public records that were taken out.
    pub closed: Vec<Withheld>,
}

/// The closures of a ledger that a generation does not have yet.
pub(super) fn new_closures(ledger: &Ledger, old: &dyn Documents) -> Result<Vec<(Withheld, Cause)>> {
    let closed = ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.is_closed());
    old.expect_keys(&mut closed.map(|candidate| candidate.id))?;
    let mut closures = Vec::new();
    for (number, candidate) in ledger.numbered() {
        let is_reopened = candidate.state == State::SUPERSEDED
            && ledger.candidate(candidate.successor).state == State::PUBLIC;
        if candidate.origin != Origin::NEW || !candidate.is_closed() || is_reopened {
            continue;
        }
        let withheld = ledger.withheld(number).at(&ledger.folder)?;
        if !is_known(&withheld, old)? && has_effect(&withheld, old)? {
            let cause = if candidate.cause == Cause::WITHDRAWAL {
                Cause::WITHDRAWAL
            } else {
                Cause::MARKING
            };
            // A new version may have nothing in common with the one that it replaces but the id.
            if candidate.is_in_index.is_set() || candidate.is_correction.is_set() {
                closures.extend(version_in(old, candidate)?.map(|replaced| (replaced, cause)));
            }
            closures.push((withheld, cause));
        }
    }
    Ok(closures)
}

/// Whether a generation withholds this very record already, and no less firmly.
fn is_known(withheld: &Withheld, old: &dyn Documents) -> Result<bool> {
    for address in old.live_with_key(FIELDS.bookkeeping_key, withheld.keys.id)? {
        if let Stored::Withheld(known) = old.stored(address)?
            && (&known.keys, known.identity) == (&withheld.keys, withheld.identity)
            && known.closure.ground.strength() >= withheld.closure.ground.strength()
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Millions of new rows may wait for clearance. One of them matters here only if it could replace a public record.
fn has_effect(withheld: &Withheld, old: &dyn Documents) -> Result<bool> {
    let is_only_uncleared = withheld.closure.ground == Ground::UNCLEARED;
    Ok(!is_only_uncleared
        || !old
            .live_with_keys([FIELDS.key], withheld.keys.all())?
            .is_empty())
}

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

/// The generation less the closed records, their copies, and the records below them that they close.
pub(super) fn purge(
    closures: Vec<(Withheld, Cause)>,
    old: Box<dyn Documents>,
    withdrawals: &Withdrawals,
    storage: &dyn Storage,
) -> Result<Purged> {
    let folder = storage.scratch();
    let mut reached = Ledger::new(folder).at(folder)?;
    reached.load(
        &*old,
        &within_reach(&*old, &closures)?,
        Origin::AFFECTED,
        |_| {},
    )?;
    let loaded = reached.candidates.len() as u32;
    // What was closed before has closed its copies already. It is here to show which records are listed beside it.
    for candidate in reached
        .candidates
        .iter_mut()
        .filter(|candidate| candidate.is_closed())
    {
        candidate.cause = Cause::COPY;
    }
    let was_public: Vec<bool> = reached
        .candidates
        .iter()
        .map(|candidate| candidate.state == State::PUBLIC)
        .collect();
    add_closures(&mut reached, closures.iter().cloned().map(Ok))?;
    spread_closure(&mut reached, 0, old.rules(), Some(&*old), None)?;

    let newly_closed = (0..loaded)
        .filter(|&number| was_public[number as usize] && reached.candidate(number).is_closed());
    let closed = newly_closed
        .map(|number| reached.withheld(number))
        .collect::<io::Result<Vec<_>>>()
        .at(folder)?;
    let closed_ids: BTreeSet<Key> = closed.iter().map(|withheld| withheld.keys.id).collect();
    let mut additions = Additions::default();
    for withheld in &closed {
        additions
            .add_withheld(withheld.clone(), Place::INDEX)
            .at(folder)?;
    }
    // The closures go in too, so that links to them are dropped and a rollback does not forget them. In this older
    // generation, an unrelated record may have the same id.
    for (mut withheld, _) in closures
        .into_iter()
        .filter(|(withheld, _)| withheld.keys.title != Key::NONE || withheld.closure.ground.lasts())
    {
        let is_taken = old
            .live_with_key(FIELDS.key, withheld.keys.id)?
            .into_iter()
            .any(|address| {
                old.record(address)
                    .is_ok_and(|record| Key::id(&record.id) == withheld.keys.id)
            });
        if closed_ids.contains(&withheld.keys.id) {
            continue;
        } else if is_taken {
            withheld.keys.id = Key::other(bytemuck::bytes_of(&withheld.identity));
        }
        additions.add_withheld(withheld, Place::INDEX).at(folder)?;
    }
    if additions.candidates.is_empty() {
        return Ok(Purged {
            documents: old,
            closed,
        });
    }
    let mut ledger = Ledger::new(folder).at(folder)?;
    ledger
        .append(additions)
        .and_then(|()| ledger.settle())
        .at(folder)?;
    let guards = Guards {
        withdrawals: withdrawals.to_json(),
        ..old.manifest().guards.clone()
    };
    let manifest = revise(
        &*old,
        guards,
        ledger,
        Institutions::new(),
        storage,
        &Reporter::new(&Silence),
    )?;
    Ok(Purged {
        documents: storage.open(manifest)?,
        closed,
    })
}

/// The documents that share a key with a closure, and all below those.
fn within_reach(old: &dyn Documents, closures: &[(Withheld, Cause)]) -> Result<Vec<DocAddress>> {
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
