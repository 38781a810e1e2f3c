//! Carries over into a rebuild what OAI-PMH harvesters need: when each record last changed, and which records have
//! gone.
//!
//! Without the old datestamps, harvesters would take every record again after each rebuild. A record that is no longer
//! public leaves a *tombstone* with its id, so that harvesters learn to delete their copies.

use std::borrow::Cow;

use super::candidate::State;
use super::former_ids::{add_former_id, forward_ids};
use super::ledger::{Additions, CHUNK, Ledger};
use super::spool::SourcePosition;
use super::targets::look_up;
use crate::analysis::Key;
use crate::document::{MAX_STRING_BYTES, TOMBSTONE};
use crate::error::Result;
use crate::generations::{Documents, now};
use crate::stored::Stored;

/// How long a tombstone is kept: the 400 days for which `docs/api.md` promises to report a deletion.
const TOMBSTONE_SECONDS: u32 = 400 * 24 * 3600;

/// Gives the public candidates their old datestamps, and adds the tombstones. Links must have been resolved already,
/// because this searches the ledger's sorted targets.
pub(super) fn carry_history(ledger: &mut Ledger, old: &dyn Documents) -> Result<()> {
    let mut tombstones = Additions::default();
    let mut gone = Vec::new();
    old.for_each_record(&mut |id, address, datestamp| {
        // A very long id is not indexed as it is, so it has to be read from the stored record.
        let id: Cow<'_, str> = match id.len() > MAX_STRING_BYTES {
            true => old.record(address)?.id.into(),
            false => id.into(),
        };
        match public_with_id(ledger, Key::id(&id)) {
            Some(number) => ledger.candidates[number].datestamp = datestamp,
            None => {
                tombstones.add_tombstone(id.into(), SourcePosition::NONE)?;
                gone.push(address);
            }
        }
        if tombstones.candidates.len() == CHUNK {
            ledger.append(std::mem::take(&mut tombstones))?;
        }
        Ok(())
    })?;
    forward_ids(ledger, old, &gone)?;
    // An old tombstone is carried over with its date, unless it has expired or its record is public again. That of a
    // former id does not expire, since the id still leads somewhere.
    for chunk in old.with_role(TOMBSTONE)?.chunks(CHUNK) {
        let mut ids = Vec::new();
        for &address in chunk {
            if let Stored::Tombstone(id) = old.stored(address)? {
                ids.push((id, old.datestamp(address)?));
            }
        }
        ids.retain(|(id, _)| public_with_id(ledger, Key::id(id)).is_none());
        old.prefetch_keys(&mut ids.iter().map(|(id, _)| Key::id(id)))?;
        for (id, datestamp) in ids {
            let is_former_id = carry_former_id(ledger, old, &id)?;
            if is_former_id || datestamp.changed.saturating_add(TOMBSTONE_SECONDS) > now() {
                tombstones
                    .add_tombstone(id, SourcePosition::NONE)?
                    .datestamp = datestamp;
            }
        }
    }
    ledger.append(tombstones)?;
    ledger.flush()
}

/// Lets an id lead to the record that it led to in the old generation. Returns whether it was such an id.
fn carry_former_id(ledger: &mut Ledger, old: &dyn Documents, id: &str) -> Result<bool> {
    let Some((_, record)) = old.find(id)? else {
        return Ok(false);
    };
    Ok(match public_with_id(ledger, Key::id(&record.id)) {
        Some(number) => add_former_id(ledger, number as u32, id.into()),
        // If the record's own id has changed again, `forward_ids` has passed this one on with it.
        None => true,
    })
}

/// The number of the public candidate that has this id.
fn public_with_id(ledger: &Ledger, id: Key) -> Option<usize> {
    let mut numbers = look_up(&ledger.targets, id)
        .public()
        .iter()
        .map(|target| target.candidate as usize);
    numbers.find(|&number| {
        ledger.candidates[number].id == id && ledger.candidates[number].state == State::PUBLIC
    })
}
