//! Keeps a withdrawn record down after it has been corrected in its file, so much that it no longer counts as a copy.
//!
//! Only a row that is new to the index can be the correction. If the withdrawn row is still in some file, the
//! correction is sought only in copies of that file, as 目录(1).csv may be of 目录.csv (目录 means "catalogue"). The
//! rows that resemble the withdrawn record most are added to its withdrawal. That is a guess, so each of them is named
//! in a warning.
//!
//! A withdrawal keeps no text. So rows are compared by the hashes of their ids, codes, titles and details (date,
//! creator, document number and page), and by a `TitleSketch`, a hash that changes little when a title is edited.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::message::excerpt;
use lantai_schema::profiles::IdSource;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rustc_hash::FxHashMap;

use super::reopening::EarlierIndex;
use super::same_row::PossibleIds;
use crate::analysis::Key;
use crate::error::Result;
use crate::identity::Identity;
use crate::indexer::candidate::State;
use crate::indexer::ledger::Ledger;
use crate::indexer::newer_files::files_and_their_copies;
use crate::indexer::observer::Reporter;
use crate::indexer::withdrawal_list::Withdrawals;
use crate::linkage::RecordKeys;
use crate::title_sketch::TitleSketch;
use crate::withheld::{Closure, Withheld};

/// What a row has in common with a withdrawn record, from the surest sign to the least sure.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Resemblance {
    /// The row has not changed at all, but is now read in a way that gives it another id or title.
    SameRow,
    SameIdOrCode,
    SameTitleAndDetails,
    SameTitle,
    /// Holds the distance between the titles, so that only the nearest row is taken.
    SimilarTitle(u32),
    /// Many rows of a list have one date and creator, so this counts only where a single row has them.
    SameDetails,
}

/// A withdrawn record that some or all of the files no longer have in the form in which it was withdrawn.
struct Missing {
    /// The index of its withdrawal in the list.
    withdrawal: usize,
    identity: Identity,
    /// The record's further keys, among which is that of its cells.
    keys: Vec<Key>,
    /// Whether no file has the record, but some file has another record of its withdrawal, such as an earlier
    /// correction.
    has_successor: bool,
    /// If a file still has the record, the numbers of the files that are copies of that file and lack the record.
    only_in_files: Option<Vec<u32>>,
}

/// How a new row resembles a missing withdrawn record, if it does so enough to be its correction.
///
/// `is_addition` says that the row's file only adds to the others, as in an update. The withdrawn row is not expected
/// in such a file, so its absence means little and a new row has to resemble it more. `title_distance` is called last,
/// since it has to read the row from the spool.
fn resemblance(
    row: &Identity,
    missing: &Missing,
    is_addition: bool,
    title_distance: impl FnOnce() -> Option<u32>,
) -> Option<Resemblance> {
    let withdrawn = &missing.identity;
    let details = row.compare_details(withdrawn);
    let has_same_details = details.differing == 0;
    let has_same_title = row.title == withdrawn.title;
    if missing.has_successor {
        // If the record itself comes back, the earlier guess at its correction was wrong, and this row is withdrawn
        // too.
        let is_back = has_same_title && has_same_details && withdrawn.codes[0] == Key::NONE;
        return is_back.then_some(Resemblance::SameTitleAndDetails);
    }
    let has_same_id = row.id == withdrawn.id && row.has_id_from(IdSource::Own);
    if has_same_id || (row.shares_a_code(withdrawn) && !row.is_of_another_fonds(withdrawn)) {
        // Lists that count from 1 use the same ids for different records, so an addition has to agree in more.
        let is_same = !is_addition || has_same_title || has_same_details;
        return is_same.then_some(Resemblance::SameIdOrCode);
    }
    let lacks_id_and_code = withdrawn.lacks_id_and_code();
    // No detail differs and at least two agree. Despite the name, the date need not be one of them.
    let has_date_and_more = has_same_details && details.agreeing >= 2;
    if is_addition && !lacks_id_and_code {
        return (has_same_title && has_date_and_more).then_some(Resemblance::SameTitleAndDetails);
    }
    if has_same_title && has_same_details {
        return Some(Resemblance::SameTitleAndDetails);
    }
    if has_same_title {
        let is_same = lacks_id_and_code && (!is_addition || details.differing == 1);
        return is_same.then_some(Resemblance::SameTitle);
    }
    // The titles differ, so the details have to speak for a correction. Least is asked where the record has no id or
    // code to be known by and its row has gone from the files.
    let may_be_corrected = match (lacks_id_and_code, is_addition) {
        (true, true) => has_same_details,
        (true, false) => has_same_details || (details.differing == 1 && details.agreeing > 0),
        (false, _) => has_date_and_more,
    };
    let max_distance = if is_addition {
        TitleSketch::MAX_VERY_SIMILAR_DISTANCE
    } else {
        TitleSketch::MAX_SIMILAR_DISTANCE
    };
    if may_be_corrected
        && let Some(distance) = title_distance()
        && distance <= max_distance
    {
        return Some(Resemblance::SimilarTitle(distance));
    }
    (lacks_id_and_code && !is_addition && has_date_and_more).then_some(Resemblance::SameDetails)
}

/// For each withdrawn record, in the order of the list, the numbers of the files that still have an exact match of it.
fn files_with_withdrawn(ledger: &Ledger, withdrawals: &Withdrawals) -> Vec<Vec<u32>> {
    let mut by_id = FxHashMap::<Key, Vec<(usize, Identity)>>::default();
    for (at, (_, record)) in withdrawals.records().enumerate() {
        by_id
            .entry(record.identity.id)
            .or_default()
            .push((at, record.identity));
    }
    let mut files = vec![Vec::new(); withdrawals.records().count()];
    // A row that a new version has superseded counts as gone.
    let rows = ledger.candidates.iter();
    for row in rows.filter(|row| row.state != State::SUPERSEDED) {
        for (at, withdrawn) in by_id.get(&row.identity.id).into_iter().flatten() {
            if row.identity.matches_exactly(withdrawn) {
                files[*at].push(row.file);
            }
        }
    }
    files
}

/// The withdrawn records for which a correction has to be sought: those that no file has, and those that one file has
/// while a copy of that file lacks them.
fn missing_from_files(ledger: &Ledger, withdrawals: &Withdrawals) -> Vec<Missing> {
    let records: Vec<_> = withdrawals
        .records()
        .zip(files_with_withdrawn(ledger, withdrawals))
        .collect();
    let mut files_by_withdrawal = BTreeMap::<usize, BTreeSet<u32>>::new();
    for ((withdrawal, _), files) in &records {
        files_by_withdrawal
            .entry(*withdrawal)
            .or_default()
            .extend(files);
    }
    let copies = files_and_their_copies(ledger);
    let mut all_missing = Vec::new();
    for ((withdrawal, record), files) in records {
        let files_of_withdrawal = &files_by_withdrawal[&withdrawal];
        let is_present = !files.is_empty();
        let lacking_copies = copies.iter().filter(|(file, copy)| {
            files_of_withdrawal.contains(file) && !files_of_withdrawal.contains(copy)
        });
        let only_in_files =
            is_present.then(|| Vec::from_iter(lacking_copies.map(|&(_, copy)| copy)));
        if !only_in_files.as_ref().is_some_and(Vec::is_empty) {
            all_missing.push(Missing {
                withdrawal,
                identity: record.identity,
                keys: record.keys.others.clone(),
                has_successor: !is_present && !files_of_withdrawal.is_empty(),
                only_in_files,
            });
        }
    }
    all_missing
}

/// What a withdrawal would keep of a public candidate: its keys, and a sketch of its title.
fn read_row(
    ledger: &Ledger,
    number: u32,
    rules: &Rules,
) -> Result<Option<(RecordKeys, TitleSketch)>> {
    let record = ledger.stored(number)?.into_record();
    Ok(record.map(|record| {
        let outline = record.source.outline(rules);
        (
            record.linkage(&outline).keys,
            TitleSketch::of(&outline.title),
        )
    }))
}

/// For each withdrawal, the numbers of the new rows that resemble one of its records, the surest first. A row that the
/// index already shows is not new, and is never taken for a correction.
fn resembling_rows(
    ledger: &Ledger,
    rules: &Rules,
    withdrawals: &Withdrawals,
    earlier: Option<EarlierIndex<'_>>,
) -> Result<BTreeMap<usize, Vec<(Resemblance, u32)>>> {
    let is_update = earlier.is_some_and(|earlier| earlier.is_update);
    let all_missing = missing_from_files(ledger, withdrawals);
    let mut found = BTreeMap::<usize, Vec<_>>::new();
    for (number, row) in ledger.numbered() {
        if row.state != State::PUBLIC || row.is_in_index.is_set() {
            continue;
        }
        let (title, possible_ids) = (OnceCell::new(), OnceCell::new());
        for missing in &all_missing {
            let is_addition = match &missing.only_in_files {
                Some(files) if !files.contains(&row.file) => continue,
                Some(_) => true,
                None => is_update,
            };
            let title_distance = || {
                // A row that cannot be read fails the run later, when it is written.
                let read = || Some(read_row(ledger, number, rules).ok()??.1);
                withdrawals.title_distance(missing.withdrawal, (*title.get_or_init(read))?)
            };
            // Only a row has a hash of its content. A MARC record is read in one way only.
            let read = || PossibleIds::of(ledger.stored(number).ok()?.into_record()?.source, rules);
            let possible_ids =
                possible_ids.get_or_init(|| (row.identity.content != 0).then(read).flatten());
            let is_same_row = possible_ids.as_ref().is_some_and(|possible_ids| {
                possible_ids.match_withdrawn(&missing.identity, &missing.keys)
            });
            let found_as = is_same_row.then_some(Resemblance::SameRow);
            if let Some(resemblance) = found_as
                .or_else(|| resemblance(&row.identity, missing, is_addition, title_distance))
                && !earlier.map_or(Ok(false), |earlier| earlier.has_public(&row.identity))?
            {
                found
                    .entry(missing.withdrawal)
                    .or_default()
                    .push((resemblance, number));
            }
        }
    }
    for rows in found.values_mut() {
        rows.sort_unstable();
        rows.dedup();
    }
    Ok(found)
}

/// The warning for a row that is withheld on this guess. `code` is the id or code that the keeper withdrew.
fn taken_for_correction(code: &str) -> Finding {
    let code = excerpt(code);
    let message = say!(
        "本条被视为已撤下的记录 {code} 的更正，不予公开；如系另一条记录，请确认文件中已没有被撤下的那条，再运行 `lantai withdraw --undo {code}`",
        "it is withheld as a correction of the withdrawn record {code}; if it is another record, delete the withdrawn one from \
         the files and run `lantai withdraw --undo {code}`"
    );
    Finding::warning("", Rule::Duplicate, message)
}

/// Adds to each withdrawal the new rows that seem to be corrections of its records, and warns of each.
pub(super) fn follow_corrections(
    ledger: &Ledger,
    rules: &Rules,
    withdrawals: &mut Withdrawals,
    earlier: Option<EarlierIndex<'_>>,
    reporter: &Reporter<'_>,
) -> Result<()> {
    if withdrawals.records().next().is_none() {
        return Ok(());
    }
    for (withdrawal, mut rows) in resembling_rows(ledger, rules, withdrawals, earlier)? {
        let surest = rows[0].0;
        // An id may have passed to a neighbouring row. So a row with the withdrawn record's title and details is always
        // taken, even if another row has its id.
        rows.retain(|&(resemblance, _)| {
            resemblance <= surest
                || (surest != Resemblance::SameRow
                    && resemblance <= Resemblance::SameTitleAndDetails)
        });
        // Details alone cannot choose among several rows, so none of them is taken.
        if surest == Resemblance::SameDetails && rows.len() > 1 {
            continue;
        }
        for (resemblance, number) in rows {
            let Some((keys, title)) = read_row(ledger, number, rules)? else {
                continue;
            };
            let record = Withheld::new(keys, ledger.candidate(number).identity, Closure::default());
            withdrawals.add_record(withdrawal, record, Some(title));
            if resemblance != Resemblance::SameRow {
                let warning = taken_for_correction(withdrawals.code(withdrawal));
                ledger.report(number, warning, reporter)?;
            }
        }
    }
    Ok(())
}
