//! A withdrawn record that has been corrected in its file, so far that it is no longer a copy of what was withdrawn.
//!
//! Only a row that is new to the index can be the correction. If the withdrawn row is still in a file, the correction is
//! sought only in that file's copies, such as 目录(1).csv. The rows that resemble it most join the withdrawal.
//! That is a guess, so each is named in a warning.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::message::excerpt;
use lantai_schema::profiles::IdSource;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rustc_hash::FxHashMap;

use super::reopening::Memory;
use crate::analysis::Key;
use crate::error::{AtPath, Result};
use crate::identity::Identity;
use crate::indexer::candidate::State;
use crate::indexer::ledger::Ledger;
use crate::indexer::newer_files::files_and_their_copies;
use crate::indexer::observer::Reporter;
use crate::indexer::withdrawal_list::Withdrawals;
use crate::linkage::RecordKeys;
use crate::title_sketch::TitleSketch;

/// What a row has in common with a withdrawn record, from the surest sign to the least sure.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Resemblance {
    SameIdOrCode,
    SameTitleAndDetails,
    SameTitle,
    /// With the distance between the titles, so that only the nearest is taken.
    SimilarTitle(u32),
    /// Many rows of a list have one date and creator, so this counts only where a single row has them.
    SameDetails,
}

/// A withdrawn record that some or all of the files no longer have as it was.
struct Missing {
    /// The index of its withdrawal in the list.
    withdrawal: usize,
    identity: Identity,
    /// Whether the files have another record of that withdrawal, such as an earlier correction.
    has_successor: bool,
    /// If a file still has the record: the numbers of the files that are copies of that one, and lack it.
    only_in_files: Option<Vec<u32>>,
}

/// `is_addition` says that the row's file only adds to the others, as an update does. The withdrawn row is not expected
/// there, so a new row has to resemble it more. The distance between the titles is asked last, since that means reading
/// the row.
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
        // If the record itself comes back, the earlier guess at its correction was wrong, and it is withdrawn too.
        let is_back = has_same_title && has_same_details && withdrawn.codes[0] == Key::NONE;
        return is_back.then_some(Resemblance::SameTitleAndDetails);
    }
    let has_same_id = row.id == withdrawn.id && row.has_id_from(IdSource::Own);
    if has_same_id || (row.shares_a_code(withdrawn) && !row.is_of_another_fonds(withdrawn)) {
        // Lists that count from 1 use the same ids for other records.
        let is_same = !is_addition || has_same_title || has_same_details;
        return is_same.then_some(Resemblance::SameIdOrCode);
    }
    let is_nameless = withdrawn.is_nameless();
    let has_date_and_more = has_same_details && details.agreeing >= 2;
    if is_addition && !is_nameless {
        return (has_same_title && has_date_and_more).then_some(Resemblance::SameTitleAndDetails);
    }
    if has_same_title && has_same_details {
        return Some(Resemblance::SameTitleAndDetails);
    }
    if has_same_title {
        let is_same = is_nameless && (!is_addition || details.differing == 1);
        return is_same.then_some(Resemblance::SameTitle);
    }
    let may_be_corrected = match (is_nameless, is_addition) {
        (true, true) => has_same_details,
        (true, false) => has_same_details || (details.differing == 1 && details.agreeing > 0),
        (false, _) => has_date_and_more,
    };
    let farthest = if is_addition {
        TitleSketch::NEAR
    } else {
        TitleSketch::ALIKE
    };
    if may_be_corrected
        && let Some(distance) = title_distance()
        && distance <= farthest
    {
        return Some(Resemblance::SimilarTitle(distance));
    }
    (is_nameless && !is_addition && has_date_and_more).then_some(Resemblance::SameDetails)
}

/// For each withdrawn record, in the list's order, the numbers of the files that have it as it was.
fn files_with_withdrawn(ledger: &Ledger, withdrawals: &Withdrawals) -> Vec<Vec<u32>> {
    let mut by_id = FxHashMap::<Key, Vec<(usize, Identity)>>::default();
    for (at, (_, record)) in withdrawals.records().enumerate() {
        by_id
            .entry(record.identity.id)
            .or_default()
            .push((at, record.identity));
    }
    let mut files = vec![Vec::new(); withdrawals.records().count()];
    // A row that a new version has replaced is as good as gone.
    for row in ledger
        .candidates
        .iter()
        .filter(|row| row.state != State::SUPERSEDED)
    {
        for (at, withdrawn) in by_id.get(&row.identity.id).into_iter().flatten() {
            if row.identity.is_twin_of(withdrawn) {
                files[*at].push(row.file);
            }
        }
    }
    files
}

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
                has_successor: !is_present && !files_of_withdrawal.is_empty(),
                only_in_files,
            });
        }
    }
    all_missing
}

fn read_row(
    ledger: &Ledger,
    number: u32,
    rules: &Rules,
) -> Result<Option<(RecordKeys, TitleSketch)>> {
    let record = ledger.stored(number).at(&ledger.folder)?.into_record();
    Ok(record.map(|record| {
        let outline = record.source.outline(rules);
        (
            record.linkage(&outline).keys,
            TitleSketch::of(&outline.title),
        )
    }))
}

/// For each withdrawal, the new rows that resemble it, with the surest first.
fn resembling_rows(
    ledger: &Ledger,
    rules: &Rules,
    withdrawals: &Withdrawals,
    memory: Option<Memory<'_>>,
) -> Result<BTreeMap<usize, Vec<(Resemblance, u32)>>> {
    let is_update = memory.is_some_and(|memory| memory.is_update);
    let all_missing = missing_from_files(ledger, withdrawals);
    let mut found = BTreeMap::<usize, Vec<_>>::new();
    for (number, row) in ledger.numbered() {
        if row.state != State::PUBLIC || row.is_in_index.is_set() {
            continue;
        }
        let title = OnceCell::new();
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
            if let Some(resemblance) =
                resemblance(&row.identity, missing, is_addition, title_distance)
                && !memory.map_or(Ok(false), |memory| memory.has_public(&row.identity))?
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

fn taken_for_correction(code: &str) -> Finding {
    let code = excerpt(code);
    let message = say!(
        "本条被视为已撤下的记录 {code} 的更正，不予公开；如系另一条记录，请确认文件中已没有被撤下的那条，再运行 `lantai withdraw --undo {code}`",
        "it is withheld as a correction of the withdrawn record {code}; if it is another record, delete the withdrawn one from \
         the files and run `lantai withdraw --undo {code}`"
    );
    Finding::warning("", Rule::Duplicate, message)
}

pub(super) fn follow_corrections(
    ledger: &Ledger,
    rules: &Rules,
    withdrawals: &mut Withdrawals,
    memory: Option<Memory<'_>>,
    reporter: &Reporter<'_>,
) -> Result<()> {
    if withdrawals.records().next().is_none() {
        return Ok(());
    }
    for (withdrawal, mut rows) in resembling_rows(ledger, rules, withdrawals, memory)? {
        let surest = rows[0].0;
        // An id may have passed to a neighbour, so a row that says the same as the withdrawn one is always taken too.
        rows.retain(|&(resemblance, _)| {
            resemblance <= surest.max(Resemblance::SameTitleAndDetails)
        });
        if surest == Resemblance::SameDetails && rows.len() > 1 {
            continue;
        }
        for (_, number) in rows {
            let Some((keys, title)) = read_row(ledger, number, rules)? else {
                continue;
            };
            withdrawals.add_record(
                withdrawal,
                keys,
                ledger.candidate(number).identity,
                Some(title),
            );
            let warning = taken_for_correction(withdrawals.code(withdrawal));
            ledger
                .report(number, warning, reporter)
                .at(&ledger.folder)?;
        }
    }
    Ok(())
}
