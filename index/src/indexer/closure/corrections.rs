//! A withdrawn record that has been corrected in its file, so far that it is no longer a copy of what was withdrawn.
//!
//! Only a row that is new to the index can be the correction, and only if the withdrawn row itself is not in the
//! files. The rows that resemble it most join the withdrawal. That is a guess, so each is named in a warning.

use std::collections::BTreeMap;

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::label::excerpt;
use lantai_schema::profiles::IdSource;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rustc_hash::FxHashSet;

use super::reopening::Memory;
use crate::analysis::Key;
use crate::error::{AtPath, Result};
use crate::identity::Identity;
use crate::indexer::candidate::State;
use crate::indexer::ledger::Ledger;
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
    SimilarTitle,
    /// Many rows of a list have one date and creator, so this counts only where a single row has them.
    SameDetails,
}

/// A withdrawn record that the files no longer have as it was.
struct Missing {
    /// The index of its withdrawal in the list.
    withdrawal: usize,
    identity: Identity,
    /// Whether the files have another record of that withdrawal, such as an earlier correction.
    has_successor: bool,
}

/// In an update the withdrawn row is expected to be missing, so a new row has to resemble it more. Whether the titles
/// are similar is asked last, since that means reading the row.
fn resemblance(
    row: &Identity,
    missing: &Missing,
    is_update: bool,
    has_similar_title: impl FnOnce() -> bool,
) -> Option<Resemblance> {
    let withdrawn = &missing.identity;
    let details = row.compare_details(withdrawn);
    let has_same_details = details.differing == 0;
    let has_same_title = row.title == withdrawn.title;
    if missing.has_successor {
        // A row that was taken for its correction was none, if the record itself comes back.
        let is_back = has_same_title && has_same_details && withdrawn.codes[0] == Key::NONE;
        return is_back.then_some(Resemblance::SameTitleAndDetails);
    }
    let has_same_id = row.id == withdrawn.id && row.has_id_from(IdSource::Own);
    if has_same_id || (row.shares_a_code(withdrawn) && !row.is_of_another_fonds(withdrawn)) {
        // Lists that count from 1 use the same ids for other records.
        let is_same = !is_update || has_same_title || has_same_details;
        return is_same.then_some(Resemblance::SameIdOrCode);
    }
    let is_nameless = withdrawn.is_nameless();
    if is_update && !is_nameless {
        return None;
    }
    if has_same_title && has_same_details {
        return Some(Resemblance::SameTitleAndDetails);
    }
    if has_same_title {
        let is_same = is_nameless && (!is_update || details.differing == 1);
        return is_same.then_some(Resemblance::SameTitle);
    }
    let has_date_and_more = has_same_details && details.agreeing >= 2;
    let may_be_corrected = match (is_nameless, is_update) {
        (true, true) => has_same_details,
        (true, false) => has_same_details || (details.differing == 1 && details.agreeing > 0),
        (false, _) => has_date_and_more,
    };
    if may_be_corrected && has_similar_title() {
        return Some(Resemblance::SimilarTitle);
    }
    (is_nameless && !is_update && has_date_and_more).then_some(Resemblance::SameDetails)
}

fn missing_from_files(ledger: &Ledger, withdrawals: &Withdrawals) -> Vec<Missing> {
    let records = || {
        withdrawals
            .records()
            .map(|(at, record)| (at, record.identity))
    };
    let wanted: FxHashSet<Key> = records().map(|(_, identity)| identity.id).collect();
    let mut by_id = BTreeMap::<Key, Vec<Identity>>::new();
    for identity in ledger.candidates.iter().map(|candidate| candidate.identity) {
        if wanted.contains(&identity.id) {
            by_id.entry(identity.id).or_default().push(identity);
        }
    }
    let (present, missing): (Vec<_>, Vec<_>) = records().partition(|(_, identity)| {
        let mut same_id = by_id.get(&identity.id).into_iter().flatten();
        same_id.any(|other| other.is_twin_of(identity))
    });
    let present: FxHashSet<usize> = present.into_iter().map(|(at, _)| at).collect();
    let missing = missing.into_iter().map(|(withdrawal, identity)| Missing {
        withdrawal,
        identity,
        has_successor: present.contains(&withdrawal),
    });
    missing.collect()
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
        for missing in &all_missing {
            // A row that cannot be read fails the run later, when it is written.
            let has_similar_title = || {
                let read = read_row(ledger, number, rules).ok().flatten();
                read.is_some_and(|(_, title)| withdrawals.has_title_like(missing.withdrawal, title))
            };
            if let Some(resemblance) =
                resemblance(&row.identity, missing, is_update, has_similar_title)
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
        "it is withheld as a correction of the withdrawn record {code}; if it is another record, delete the withdrawn one from \
         the files and run `lantai withdraw --undo {code}`",
        "本条被视为已撤下的记录 {code} 的更正，不予公开；如系另一条记录，请确认文件中已没有被撤下的那条，再运行 `lantai withdraw --undo {code}`"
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
        rows.retain(|&(resemblance, _)| resemblance == surest);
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
