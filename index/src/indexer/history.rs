//! What a rebuild carries over for harvesters: when each record last changed, and which have gone.

use std::borrow::Cow;

use super::candidate::State;
use super::ledger::{Additions, Ledger};
use super::links::look_up;
use super::spool::Place;
use crate::analysis::Key;
use crate::document::{LONGEST_STRING, TOMBSTONE};
use crate::error::{AtPath, Result};
use crate::generations::{Documents, now};
use crate::stored::Stored;

/// How long a deletion is remembered, in seconds.
const REMEMBERED: u32 = 400 * 24 * 3600;
/// So many deletions are held in memory at a time.
const CHUNK: usize = 1024;

/// Runs once links are resolved, when the ledger's targets are sorted.
pub(super) fn carry_history(ledger: &mut Ledger, old: &dyn Documents) -> Result<()> {
    let mut tombstones = Additions::default();
    old.for_each_record(&mut |id, address, datestamp| {
        // The term of a very long id is not the id itself.
        let id: Cow<'_, str> = match id.len() > LONGEST_STRING {
            true => old.record(address)?.id.into(),
            false => id.into(),
        };
        match public_with_id(ledger, Key::id(&id)) {
            Some(number) => ledger.candidates[number].datestamp = datestamp,
            None => drop(
                tombstones
                    .add_tombstone(id.into(), Place::INDEX)
                    .at(&ledger.folder)?,
            ),
        }
        if tombstones.candidates.len() == CHUNK {
            ledger
                .append(std::mem::take(&mut tombstones))
                .at(&ledger.folder)?;
        }
        Ok(())
    })?;
    for address in old.with_role(TOMBSTONE)? {
        let datestamp = old.datestamp(address)?;
        if datestamp.changed.saturating_add(REMEMBERED) > now()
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
