//! Runs the steps that spread closure, in their order.
//!
//! [`close_all`] is the whole sequence, for a build or an update. [`spread_closure`] is one round of it, over copies
//! and then descendants, which a purge also uses by itself.

use lantai_schema::rules::Rules;
use rustc_hash::FxHashSet;

use super::copies::close_copies;
use super::corrections::follow_corrections;
use super::descent::close_descendants;
use super::directory::Directory;
use super::earlier::{add_closures, add_earlier_closures, keep_lasting_closures};
use super::listed_codes::warn_of_unknown_codes;
use super::reopening::EarlierIndex;
use crate::analysis::Key;
use crate::error::Result;
use crate::generations::Documents;
use crate::indexer::candidate::{Origin, State, WithheldBy};
use crate::indexer::ledger::Ledger;
use crate::indexer::observer::Reporter;
use crate::indexer::scratch::Scratch;
use crate::indexer::withdrawal_list::Withdrawals;

/// Applies the closures in the files and the withdrawals, and then the closures that the index remembers. Those come
/// last, so that a record which is withheld for a present reason is counted under that reason.
pub(in crate::indexer) fn close_all(
    ledger: &mut Ledger,
    rules: &Rules,
    withdrawals: &mut Withdrawals,
    earlier: Option<EarlierIndex<'_>>,
    reporter: &Reporter<'_>,
) -> Result<()> {
    let index = earlier
        .filter(|earlier| earlier.is_update)
        .map(|earlier| earlier.index);
    warn_of_unknown_codes(ledger, index, reporter)?;
    follow_corrections(ledger, rules, withdrawals, earlier, reporter)?;
    let no_longer_withdrawn = reached_by_undone(ledger, rules, withdrawals, index)?;
    add_closures(ledger, withdrawals.closures())?;
    spread_closure(ledger, 0, rules, index, None)?;
    let Some(earlier) = earlier else {
        return Ok(());
    };
    // The second round looks only for copies of the candidates that are added from here on.
    let first = ledger.candidates.len() as u32;
    add_earlier_closures(ledger, rules, earlier, &no_longer_withdrawn)?;
    spread_closure(ledger, first, rules, index, Some(earlier))?;
    if !earlier.is_update {
        keep_lasting_closures(ledger);
    }
    Ok(())
}

/// Spreads the closures of the candidates from number `first` on. If the ledger is only a change to an index, `index`
/// holds the other records.
pub(in crate::indexer) fn spread_closure(
    ledger: &mut Ledger,
    first: u32,
    rules: &Rules,
    index: Option<&dyn Documents>,
    earlier: Option<EarlierIndex<'_>>,
) -> Result<()> {
    let closes_others = ledger.candidates[first as usize..].iter().any(|candidate| {
        candidate.closes_copies()
            || (candidate.is_or_was_withheld() && candidate.closes_descendants(index.is_some()))
    });
    if !closes_others {
        return Ok(());
    }
    let directory = Directory::of(ledger)?;
    close_copies(ledger, first, &directory, rules, earlier)?;
    close_descendants(ledger, &directory, rules, index)
}

/// The identities of the records that undone withdrawals used to reach.
///
/// An older index, of format 2, withholds those records without saying why, and its closures would otherwise outlast
/// the withdrawal. So they are found by applying the undone withdrawals once more, and then putting the ledger back as
/// it was.
fn reached_by_undone(
    ledger: &mut Ledger,
    rules: &Rules,
    withdrawals: &Withdrawals,
    index: Option<&dyn Documents>,
) -> Result<FxHashSet<Key>> {
    if withdrawals.undone_closures().next().is_none() {
        return Ok(FxHashSet::default());
    }
    let mut before = Scratch::new(&ledger.folder)?;
    before.append_all(ledger.candidates.iter().copied())?;
    add_closures(ledger, withdrawals.undone_closures())?;
    spread_closure(ledger, 0, rules, index, None)?;
    let reached = ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.withheld_by == WithheldBy::WITHDRAWAL);
    let reached = reached
        .map(|candidate| candidate.identity.unversioned())
        .collect();
    // Rows cannot be removed from the ledger, so the added ones are made harmless instead.
    let (restored, added) = ledger.candidates.split_at_mut(before.len());
    restored.copy_from_slice(&before);
    for candidate in added {
        (candidate.state, candidate.withheld_by) = (State::FORGOTTEN, WithheldBy::GATE);
    }
    Ok(reached)
}

/// Drops the candidates that were on the ledger only to close or to reopen others. A closure that has ended is kept,
/// because an update still has to delete it from the index.
pub(in crate::indexer) fn forget_context(ledger: &mut Ledger) {
    for candidate in ledger.candidates.iter_mut() {
        let is_context = candidate.origin == Origin::CONTEXT && candidate.state != State::REOPENED;
        if is_context || candidate.state == State::OPENING {
            candidate.state = State::FORGOTTEN;
        }
    }
}
