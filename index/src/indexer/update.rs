//! Adding, replacing and deleting records as one step.

use std::io;

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::formats::{Charset, ReadOptions, Source};
use lantai_schema::record::Profile;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rustc_hash::FxHashSet;

use super::candidate::{Cause, Flag, State};
use super::clearance::{
    Clearances, ClearedRows, Lapsed, refuse_lost_clearances, refuse_missing_folder,
};
use super::closure::{Memory, add_closures, close_all, forget_context, spread_closure};
use super::gate::Admission;
use super::ledger::{Additions, Ledger};
use super::observer::{Observer, Reporter};
use super::purge::{new_closures, purge};
use super::revision::revise;
use super::spool::Place;
use super::summary::{Counts, Summary, nothing_read};
use super::versions::{RunMode, resolve_versions};
use super::withdrawal_list::{Withdrawals, recovered_notice};
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::{AtPath, Error, Result};
use crate::generations::{Documents, Storage};
use crate::identity::Identity;
use crate::location::Location;
use crate::stored::Stored;

#[derive(Clone, Debug, Default)]
pub struct UpdateOptions {
    /// The operator's rules of today, if any, which must be those that the index was built by.
    pub rules: Option<Rules>,
    pub encoding: Option<Charset>,
    pub profile: Option<Profile>,
    pub is_strict: bool,
    pub delete: Vec<String>,
    /// None if nothing is cleared.
    pub clearances: Option<Clearances>,
    /// Lets a copy that only lacks a marking reopen its record, and goes ahead even if a clearance that kept rows back is gone.
    pub is_forced: bool,
}

pub fn update(
    location: &Location,
    sources: &[Source],
    options: UpdateOptions,
    observer: &dyn Observer,
) -> Result<Summary> {
    let storage = &*location.lock_existing("update")?;
    let path = storage.scratch();
    let old = location.live_in(storage)?;
    let cleared = ClearedRows::load(options.clearances.as_ref(), sources, path)?;
    refuse_changed_settings(&*old, &options, &cleared)?;
    let mut withdrawals = Withdrawals::load(location)?;
    let records = old.manifest().records;
    // Records whose clearance was taken back go first, whether or not the files have them.
    let lapsed = purge(
        Lapsed::find(&*old, &cleared.clearances)?.closures()?,
        old,
        &withdrawals,
        storage,
    )?;
    let old = lapsed.documents;

    let reporter = Reporter::new(observer);
    let mut ledger = Ledger::new(path).at(path)?;
    let admission = Admission {
        options: &ReadOptions {
            encoding: options.encoding,
            profile: options.profile,
            rules: old.rules().clone(),
        },
        cleared: &cleared,
        predecessor: Some(&*old),
        keeps_restricted: old.manifest().settings.is_for_staff,
        seeks_duplicates: false,
        checks: false,
    };
    let totals = admission.admit(sources, &mut ledger, &reporter, &mut |_, _, _| {})?;
    add_deletions(&mut ledger, &options.delete).at(path)?;
    old.expect_keys(&mut ledger.keys())?;
    resolve_versions(&mut ledger, RunMode::Update(&*old), &[], &reporter)?;
    Counts::of(&ledger, totals.rejected).refuse_if_strict(options.is_strict)?;
    if ledger.candidates.is_empty() && totals.institutions.is_empty() && totals.rejected > 0 {
        return Err(nothing_read());
    }
    forget_idle_deletions(&mut ledger, &*old, &reporter)?;
    let has_changes = ledger
        .candidates
        .iter()
        .any(|candidate| candidate.state != State::FORGOTTEN);
    let (previous, newly_closed) = propagate_closure(
        &mut ledger,
        old,
        &mut withdrawals,
        options.is_forced,
        storage,
        &reporter,
    )?;
    let counts = Counts::of(&ledger, totals.rejected);
    let mut summary = Summary::new(&ledger, counts, totals.reasons)?;
    summary.records = records;
    summary.closed_in_index = newly_closed + lapsed.closed.len() as u64;
    summary
        .notices
        .extend(withdrawals.is_recovered.then(recovered_notice));
    withdrawals.save(storage)?;
    // A new generation that changed nothing would use up the rollback.
    if has_changes || !totals.institutions.is_empty() || !lapsed.closed.is_empty() {
        let mut guards = previous.manifest().guards.clone();
        guards.rely_on(&cleared.clearances);
        guards.withdrawals = withdrawals.to_json();
        let manifest = revise(
            &*previous,
            guards,
            ledger,
            totals.institutions,
            storage,
            &reporter,
        )?;
        summary.records = manifest.records;
        storage.publish(manifest, Some(previous.manifest().clone()))?;
    }
    summary.counts.warnings = reporter.warnings();
    Ok(summary)
}

fn refuse_changed_settings(
    old: &dyn Documents,
    options: &UpdateOptions,
    cleared: &ClearedRows,
) -> Result<()> {
    if options
        .rules
        .as_ref()
        .is_some_and(|rules| rules != old.rules())
    {
        return Err(Error::other(say!(
            "设置中的 [access] 或 [fields] 在建立索引后有改动；它们作用于全部记录，请用 `lantai index` 重建",
            "[access] or [fields] in the settings have changed since the index was built; they apply to every record, so rebuild it with `lantai index`"
        )));
    }
    let manifest = old.manifest();
    if manifest.settings.is_for_staff {
        return Ok(());
    }
    refuse_missing_folder(manifest, options.clearances.as_ref())?;
    if old.rules().access().require_clearance || options.is_forced {
        return Ok(());
    }
    refuse_lost_clearances(&manifest.guards, &cleared.clearances)
}

/// Lets the index's closures act on the update, and the update's on the index, until neither has more to add.
/// Returns what is left of the index, and how many public records it has lost.
fn propagate_closure(
    ledger: &mut Ledger,
    mut index: Box<dyn Documents>,
    withdrawals: &mut Withdrawals,
    is_forced: bool,
    storage: &dyn Storage,
    reporter: &Reporter<'_>,
) -> Result<(Box<dyn Documents>, u64)> {
    let memory = Memory {
        index: &*index,
        is_update: true,
        is_forced,
        has_other_rules: false,
    };
    close_all(ledger, index.rules(), withdrawals, Some(memory), reporter)?;
    let mut records = 0;
    let mut applied = FxHashSet::default();
    loop {
        let mut closures = new_closures(ledger, &*index)?;
        closures.retain(|(withheld, _)| applied.insert((withheld.keys.id, withheld.identity)));
        let purged = purge(closures, index, withdrawals, storage)?;
        index = purged.documents;
        if purged.closed.is_empty() {
            forget_context(ledger);
            return Ok((index, records));
        }
        records += purged.closed.len() as u64;
        // An unmarked record of the update may stand under one that has just been closed.
        add_closures(
            ledger,
            purged
                .closed
                .into_iter()
                .map(|withheld| Ok((withheld, Cause::COPY))),
        )?;
        spread_closure(ledger, 0, index.rules(), Some(&*index), None)?;
    }
}

fn add_deletions(ledger: &mut Ledger, ids: &[String]) -> io::Result<()> {
    let place = Place {
        file: Some(ledger.files.len() as u32),
        ..Place::INDEX
    };
    ledger.files.push("--delete".into());
    let mut deletions = Additions::default();
    for id in ids {
        let deletion = deletions.add_tombstone(id.trim().into(), place)?;
        deletion.state = State::DELETION;
        deletion.is_correction = Flag::YES;
        deletion.identity = Identity::of_keys(deletion.id, Key::NONE, Key::NONE);
    }
    ledger.append(deletions)?;
    ledger.settle()
}

/// A deletion of nothing is no deletion. The operator may think that a record is down, and is told that it is not.
fn forget_idle_deletions(
    ledger: &mut Ledger,
    old: &dyn Documents,
    reporter: &Reporter<'_>,
) -> Result<()> {
    let mut superseding: Vec<u32> = ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.state == State::SUPERSEDED)
        .map(|candidate| candidate.successor)
        .collect();
    superseding.sort_unstable();
    for number in 0..ledger.candidates.len() as u32 {
        let deletion = *ledger.candidate(number);
        if deletion.state != State::DELETION
            || superseding.binary_search(&number).is_ok()
            || !old.live_with_key(FIELDS.key, deletion.id)?.is_empty()
        {
            continue;
        }
        let mut hidden = old
            .live_with_key(FIELDS.bookkeeping_key, deletion.id)?
            .into_iter();
        if hidden.any(|address| matches!(old.stored(address), Ok(Stored::Withheld(_)))) {
            continue;
        }
        let message = say!(
            "索引中没有这个标识号的记录可删；要按档号撤下记录，请用 `lantai withdraw`",
            "the index has no record of this id to delete; `lantai withdraw` takes one down by its reference code too"
        );
        ledger
            .report(
                number,
                Finding::warning("", Rule::Missing, message),
                reporter,
            )
            .at(&ledger.folder)?;
        ledger.candidates[number as usize].state = State::FORGOTTEN;
    }
    Ok(())
}
