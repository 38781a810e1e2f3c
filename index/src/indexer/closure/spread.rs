//! Withholding the public candidates that a closed record reaches.

use lantai_schema::rules::Rules;
use rustc_hash::FxHashSet;

use super::copies::close_copies;
use super::corrections::follow_corrections;
use super::descent::close_descendants;
use super::directory::Directory;
use super::earlier::{add_closures, add_earlier_closures, keep_lasting_closures};
use super::listed_codes::warn_of_unknown_codes;
use super::reopening::Memory;
use crate::analysis::Key;
use crate::error::{AtPath, Result};
use crate::generations::Documents;
use crate::indexer::candidate::{Cause, Origin, State};
use crate::indexer::ledger::Ledger;
use crate::indexer::observer::Reporter;
use crate::indexer::scratch::Scratch;
use crate::indexer::withdrawal_list::Withdrawals;

/// Applies the closures of the files, the withdrawals, and then what the index remembers. That comes last, so that a
/// record which is withheld for a reason of today is counted under that reason.
pub(in crate::indexer) fn close_all(
    ledger: &mut Ledger,
    rules: &Rules,
    withdrawals: &mut Withdrawals,
    memory: Option<Memory<'_>>,
    reporter: &Reporter<'_>,
) -> Result<()> {
    let index = memory
        .filter(|memory| memory.is_update)
        .map(|memory| memory.index);
    warn_of_unknown_codes(ledger, index, reporter)?;
    follow_corrections(ledger, rules, withdrawals, memory, reporter)?;
    let no_longer_withdrawn = reached_by_undone(ledger, rules, withdrawals, index)?;
    add_closures(ledger, withdrawals.closures().map(Ok))?;
    spread_closure(ledger, 0, rules, index, None)?;
    let Some(memory) = memory else {
        return Ok(());
    };
    let first = ledger.candidates.len() as u32;
    add_earlier_closures(ledger, rules, memory, &no_longer_withdrawn)?;
    spread_closure(ledger, first, rules, index, Some(memory))?;
    if !memory.is_update {
        keep_lasting_closures(ledger);
    }
    Ok(())
}

/// Spreads the closures from candidate `first` on. `index` holds the records that are not on the ledger, if the ledger
/// is only a change to it.
pub(in crate::indexer) fn spread_closure(
    ledger: &mut Ledger,
    first: u32,
    rules: &Rules,
    index: Option<&dyn Documents>,
    memory: Option<Memory<'_>>,
) -> Result<()> {
    let closes_others = ledger.candidates[first as usize..].iter().any(|candidate| {
        candidate.closes_copies()
            || (candidate.is_closed() && candidate.closes_below(index.is_some()))
    });
    if !closes_others {
        return Ok(());
    }
    let directory = Directory::of(ledger).at(&ledger.folder)?;
    close_copies(ledger, first, &directory, rules, memory)?;
    close_descendants(ledger, &directory, rules, index)
}

/// The records that undone withdrawals used to reach. An index of format 2 withholds them without saying why, so they
/// are found by applying those withdrawals once more and then putting the ledger back as it was.
fn reached_by_undone(
    ledger: &mut Ledger,
    rules: &Rules,
    withdrawals: &Withdrawals,
    index: Option<&dyn Documents>,
) -> Result<FxHashSet<Key>> {
    if withdrawals.undone_closures().next().is_none() {
        return Ok(FxHashSet::default());
    }
    let folder = ledger.folder.clone();
    let mut before = Scratch::new(&folder).at(&folder)?;
    before
        .append_all(ledger.candidates.iter().copied())
        .at(&folder)?;
    add_closures(ledger, withdrawals.undone_closures().map(Ok))?;
    spread_closure(ledger, 0, rules, index, None)?;
    let reached = ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.cause == Cause::WITHDRAWAL);
    let reached = reached
        .map(|candidate| candidate.identity.unversioned())
        .collect();
    let (restored, added) = ledger.candidates.split_at_mut(before.len());
    restored.copy_from_slice(&before);
    for candidate in added {
        (candidate.state, candidate.cause) = (State::FORGOTTEN, Cause::MARKING);
    }
    Ok(reached)
}

/// Drops what was on the ledger only to close or to reopen others.
pub(in crate::indexer) fn forget_context(ledger: &mut Ledger) {
    for candidate in ledger.candidates.iter_mut() {
        let is_context = candidate.origin == Origin::CONTEXT && candidate.state != State::REOPENED;
        if is_context || candidate.state == State::OPENING {
            candidate.state = State::FORGOTTEN;
        }
    }
}
