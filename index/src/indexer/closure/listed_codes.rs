//! Warns of rows in a list of codes that close nothing.
//!
//! A keeper can close records with a list that has only codes and markings. If a code is mistyped, or is a range, it
//! names no record. The keeper then believes that a record is down, and must be told that it is not.

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::say;
use rustc_hash::FxHashSet;

use super::directory::keys_of;
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::Documents;
use crate::indexer::candidate::{Candidate, State};
use crate::indexer::ledger::Ledger;
use crate::indexer::observer::Reporter;

/// The hashes of a candidate's id, codes and title.
fn keys(candidate: &Candidate) -> impl Iterator<Item = Key> + use<> {
    keys_of(&candidate.identity).map(|(_, key, _)| key)
}

/// Warns of each closing row whose code no record has. If the ledger is only a change to an index, `index` holds the
/// other records.
pub(super) fn warn_of_unknown_codes(
    ledger: &Ledger,
    index: Option<&dyn Documents>,
    reporter: &Reporter<'_>,
) -> Result<()> {
    let closing = || {
        let rows = ledger.numbered();
        rows.filter(|(_, row)| row.is_listed_code.is_set() && row.state == State::WITHHELD)
    };
    let listed: FxHashSet<Key> = closing().flat_map(|(_, row)| keys(row)).collect();
    if listed.is_empty() {
        return Ok(());
    }
    let records = ledger
        .candidates
        .iter()
        .filter(|record| !record.is_listed_code.is_set());
    let known: FxHashSet<Key> = records
        .flat_map(keys)
        .filter(|key| listed.contains(key))
        .collect();
    for (number, row) in closing().filter(|(_, row)| !keys(row).any(|key| known.contains(&key))) {
        if let Some(index) = index
            && !index
                .live_with_keys([FIELDS.key, FIELDS.bookkeeping_key], keys(row))?
                .is_empty()
        {
            continue;
        }
        let message = say!(
            "没有这个档号的记录，本行可能不起作用；请每行写一个完整的档号，不要写起止范围",
            "no record has this code, so the row may close nothing; write one whole code to a row, and no ranges"
        );
        let warning = Finding::warning("", Rule::Missing, message);
        ledger.report(number, warning, reporter)?;
    }
    Ok(())
}
