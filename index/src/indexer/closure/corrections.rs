//! A withdrawn record that has been corrected in its file, so far that it is no longer a copy of what was withdrawn.
//!
//! Only a row that is new to the index can be the correction, and only if the withdrawn row itself is not in the
//! files. A row that is taken for one joins the withdrawal, so that the next correction is compared with it.

use lantai_schema::profiles::IdSource;
use lantai_schema::rules::Rules;
use rustc_hash::FxHashSet;

use super::reopening::Memory;
use crate::analysis::Key;
use crate::error::{AtPath, Result};
use crate::identity::Identity;
use crate::indexer::candidate::State;
use crate::indexer::ledger::Ledger;
use crate::indexer::withdrawal_list::{TitleSketch, Withdrawals};
use crate::withheld::Withheld;

enum Resemblance {
    None,
    IfTitlesAreAlike,
    Enough,
}

/// In an update the withdrawn row is expected to be missing, so a new row has to resemble it more.
fn resemblance(row: &Identity, withdrawn: &Identity, is_update: bool) -> Resemblance {
    let details = row.compare_details(withdrawn);
    let has_same_title = row.title == withdrawn.title;
    let has_same_name = row.id == withdrawn.id && row.has_id_from(IdSource::Own);
    let has_same_code = row.shares_a_code(withdrawn) && !row.is_of_another_fonds(withdrawn);
    let is_enough = if has_same_name || has_same_code {
        // Lists that count from 1 use the same ids for other records.
        !is_update || has_same_title || details.differing == 0
    } else if !withdrawn.is_nameless() {
        // Its code or its id may be what was corrected.
        !is_update && has_same_title && details.differing == 0
    } else if has_same_title {
        !is_update || details.differing <= 1
    } else if details.differing > 0 {
        false
    } else if is_update || details.agreeing < 2 {
        return Resemblance::IfTitlesAreAlike;
    } else {
        true
    };
    if is_enough {
        Resemblance::Enough
    } else {
        Resemblance::None
    }
}

/// The places in the list of the withdrawals none of whose records is in the files as it was.
fn missing_from_files(ledger: &Ledger, withdrawals: &Withdrawals) -> Vec<usize> {
    let wanted: FxHashSet<Key> = withdrawals
        .records()
        .map(|(_, record)| record.identity.id)
        .collect();
    let same_id = ledger
        .candidates
        .iter()
        .filter(|candidate| wanted.contains(&candidate.identity.id));
    let mut same_id: Vec<Identity> = same_id.map(|candidate| candidate.identity).collect();
    same_id.sort_unstable_by_key(|identity| identity.id);
    let is_in_files = |record: &Withheld| {
        let from_its_id =
            &same_id[same_id.partition_point(|other| other.id < record.identity.id)..];
        let mut others = from_its_id
            .iter()
            .take_while(|other| other.id == record.identity.id);
        others.any(|other| other.is_twin_of(&record.identity))
    };
    let present: FxHashSet<usize> = withdrawals
        .records()
        .filter(|(_, record)| is_in_files(record))
        .map(|(at, _)| at)
        .collect();
    let mut missing: Vec<usize> = withdrawals
        .records()
        .map(|(at, _)| at)
        .filter(|at| !present.contains(at))
        .collect();
    missing.dedup();
    missing
}

pub(super) fn follow_corrections(
    ledger: &Ledger,
    rules: &Rules,
    withdrawals: &mut Withdrawals,
    memory: Option<Memory<'_>>,
) -> Result<()> {
    if withdrawals.records().next().is_none() {
        return Ok(());
    }
    let missing = missing_from_files(ledger, withdrawals);
    let sought = withdrawals
        .records()
        .filter(|(at, _)| missing.binary_search(at).is_ok());
    let sought: Vec<(usize, Identity)> = sought.map(|(at, record)| (at, record.identity)).collect();
    let is_update = memory.is_some_and(|memory| memory.is_update);
    for (number, row) in ledger
        .numbered()
        .filter(|(_, candidate)| candidate.state == State::PUBLIC)
    {
        let mut resembling = sought
            .iter()
            .map(|(at, withdrawn)| (*at, resemblance(&row.identity, withdrawn, is_update)))
            .filter(|(_, resemblance)| !matches!(resemblance, Resemblance::None))
            .peekable();
        if resembling.peek().is_none() || row.is_in_index.is_set() {
            continue;
        }
        let Some(record) = ledger.stored(number).at(&ledger.folder)?.into_record() else {
            continue;
        };
        let outline = record.source.outline(rules);
        let sketch = TitleSketch::of(&outline.title);
        let corrected = resembling.find(|(at, resemblance)| {
            matches!(resemblance, Resemblance::Enough) || withdrawals.has_title_like(*at, sketch)
        });
        if let Some((at, _)) = corrected
            && !memory.map_or(Ok(false), |memory| memory.has_public(&row.identity))?
        {
            withdrawals.add_record(
                at,
                record.linkage(&outline).keys,
                row.identity,
                Some(sketch),
            );
        }
    }
    Ok(())
}
