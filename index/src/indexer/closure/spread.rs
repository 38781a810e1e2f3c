//! Withholding the public candidates that a closed record reaches.

use lantai_schema::rules::Rules;

use super::copies::close_copies;
use super::descent::close_descendants;
use super::directory::Directory;
use crate::error::{AtPath, Result};
use crate::generations::Documents;
use crate::indexer::candidate::{Origin, State};
use crate::indexer::ledger::Ledger;

/// `index` holds the records that are not on the ledger, if the ledger is only a change to it.
pub(in crate::indexer) fn spread_closure(
    ledger: &mut Ledger,
    rules: &Rules,
    index: Option<&dyn Documents>,
) -> Result<()> {
    if !ledger
        .candidates
        .iter()
        .any(|candidate| candidate.is_closed())
    {
        return Ok(());
    }
    let folder = ledger.folder.clone();
    let directory = Directory::of(ledger).at(&folder)?;
    close_copies(ledger, &directory, rules).at(&folder)?;
    close_descendants(ledger, &directory, rules, index)
}

/// Drops the closed records that were on the ledger only to close others.
pub(in crate::indexer) fn forget_context(ledger: &mut Ledger) {
    for candidate in ledger.candidates.iter_mut() {
        if candidate.origin == Origin::CONTEXT && candidate.state != State::REOPENED {
            candidate.state = State::FORGOTTEN;
        }
    }
}
