//! Adds, replaces and deletes records in one step, as `lantai update` does.
//!
//! An update reads its files as a build does. Closure then works in both directions: what the index withholds may close
//! the new records, and the new records may close indexed ones. Those are purged from the live generation, which
//! becomes the previous one, and `revision` writes the new generation on top of it.

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::formats::{Charset, ReadOptions, Source};
use lantai_schema::record::Profile;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rustc_hash::FxHashSet;

use super::admitted::Totals;
use super::candidate::{Flag, State, WithheldBy};
use super::clearance::{
    Clearances, ClearedRows, Lapsed, refuse_lost_clearances, refuse_missing_folder,
};
use super::closure::{EarlierIndex, add_closures, close_all, forget_context, spread_closure};
use super::gate::Gate;
use super::ledger::{Additions, Ledger};
use super::observer::{Observer, Reporter};
use super::purge::{new_closures, purge};
use super::revision::revise;
use super::spool::SourcePosition;
use super::summary::{Counts, Summary, nothing_read};
use super::versions::{RunMode, resolve_versions};
use super::withdrawal_list::{Withdrawals, recovered_notice};
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::{Error, Result};
use crate::generations::{Documents, Storage};
use crate::identity::Identity;
use crate::location::Location;
use crate::stored::Stored;

/// The choices for one update. All other settings are those with which the index was built.
#[derive(Clone, Debug, Default)]
pub struct UpdateOptions {
    /// The rules in the present settings, if there are any. They must equal those under which the index was built.
    pub rules: Option<Rules>,
    /// Overrules the detection of the files' encoding.
    pub encoding: Option<Charset>,
    /// Overrules the detection of the files' profile.
    pub profile: Option<Profile>,
    /// Whether the update fails if any record is rejected.
    pub is_strict: bool,
    /// The ids of records to delete.
    pub delete: Vec<String>,
    /// Where the clearances are kept. None if nothing is cleared.
    pub clearances: Option<Clearances>,
    /// Whether a copy that merely lacks a marking may reopen its record, and whether to go ahead even if a clearance
    /// that kept rows back is gone.
    pub is_forced: bool,
}

/// Applies the sources and the deletions to the live generation, and publishes the result if anything has changed.
pub fn update(
    location: &Location,
    sources: &[Source],
    options: UpdateOptions,
    observer: &dyn Observer,
) -> Result<Summary> {
    let storage = &*location.lock_existing("update")?;
    let old = location.live_in(storage)?;
    let cleared = ClearedRows::load(options.clearances.as_ref(), sources, storage.scratch())?;
    refuse_changed_settings(&*old, &options, &cleared)?;
    let mut withdrawals = Withdrawals::load(location)?;
    let records = old.manifest().records;
    // Records whose clearance was taken back go first, whether or not the files have them.
    let lapsed = Lapsed::find(&*old, &cleared.clearances)?.closures()?;
    let lapsed = purge(lapsed, old, &withdrawals, storage)?;
    let old = lapsed.documents;

    let reporter = Reporter::new(observer);
    let mut ledger = Ledger::new(storage.scratch())?;
    let totals = read_changes(&mut ledger, sources, &options, &cleared, &*old, &reporter)?;
    // So far, the only forgotten candidates are deletions that match no record.
    let has_changes = ledger.in_state(State::FORGOTTEN).count() < ledger.candidates.len();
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
    // If nothing has changed, no generation is published, since it would displace the one that a rollback returns to.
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

/// Puts the records of the files and the deletions on the ledger, and decides which indexed record each one replaces.
fn read_changes(
    ledger: &mut Ledger,
    sources: &[Source],
    options: &UpdateOptions,
    cleared: &ClearedRows,
    old: &dyn Documents,
    reporter: &Reporter<'_>,
) -> Result<Totals> {
    let gate = Gate {
        options: &ReadOptions {
            encoding: options.encoding,
            profile: options.profile,
            rules: old.rules().clone(),
        },
        cleared,
        predecessor: Some(old),
        withholds_nothing: old.manifest().settings.is_for_staff,
        seeks_duplicates: false,
        checks: false,
    };
    let totals = gate.admit(sources, ledger, reporter, &mut |_, _, _| {})?;
    add_deletions(ledger, &options.delete)?;
    old.prefetch_keys(&mut ledger.keys())?;
    resolve_versions(ledger, RunMode::Update(old), &[], reporter)?;
    Counts::of(ledger, totals.rejected).refuse_if_strict(options.is_strict)?;
    if ledger.candidates.is_empty() && totals.institutions.is_empty() && totals.rejected > 0 {
        return Err(nothing_read());
    }
    forget_deletions_of_nothing(ledger, old, reporter)?;
    Ok(totals)
}

/// Refuses an update if the rules have changed since the index was built, or if clearances seem to be lost.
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

/// Applies the index's closures to the update, and then the update's closures to the index, until neither closes
/// anything more. Returns what is left of the index, and how many public records it has lost.
fn propagate_closure(
    ledger: &mut Ledger,
    mut index: Box<dyn Documents>,
    withdrawals: &mut Withdrawals,
    is_forced: bool,
    storage: &dyn Storage,
    reporter: &Reporter<'_>,
) -> Result<(Box<dyn Documents>, u64)> {
    let earlier = EarlierIndex {
        index: &*index,
        is_update: true,
        is_forced,
        has_other_rules: false,
    };
    close_all(ledger, index.rules(), withdrawals, Some(earlier), reporter)?;
    let mut records = 0;
    // Each closure is applied only once, however many rounds it takes.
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
        // An unmarked record of the update may stand under an indexed record that has just been closed.
        let closed = purged.closed.into_iter();
        add_closures(ledger, closed.map(|withheld| (withheld, WithheldBy::COPY)))?;
        spread_closure(ledger, 0, index.rules(), Some(&*index), None)?;
    }
}

/// Adds the ids of `--delete` to the ledger, as if they were deletions in a file of that name.
fn add_deletions(ledger: &mut Ledger, ids: &[String]) -> Result<()> {
    let source_position = SourcePosition {
        file: Some(ledger.files.len() as u32),
        ..SourcePosition::NONE
    };
    ledger.files.push("--delete".into());
    let mut deletions = Additions::default();
    for id in ids {
        let deletion = deletions.add_tombstone(id.trim().into(), source_position)?;
        deletion.state = State::DELETION;
        deletion.is_correction = Flag::YES;
        deletion.identity = Identity::of_keys(deletion.id, Key::NONE, Key::NONE);
    }
    ledger.append(deletions)?;
    ledger.flush()
}

/// Drops each deletion that matches no record, with a warning. Otherwise the operator might believe that a record is
/// down when it is not. A deletion matches if it supersedes a record of this update, or if the index has its id, for a
/// public or a withheld record.
fn forget_deletions_of_nothing(
    ledger: &mut Ledger,
    old: &dyn Documents,
    reporter: &Reporter<'_>,
) -> Result<()> {
    let superseded = ledger.in_state(State::SUPERSEDED);
    let mut superseding: Vec<u32> = superseded.map(|candidate| candidate.successor).collect();
    superseding.sort_unstable();
    for number in 0..ledger.candidates.len() as u32 {
        let deletion = *ledger.candidate(number);
        if deletion.state != State::DELETION
            || superseding.binary_search(&number).is_ok()
            || !old.live_with_key(FIELDS.key, deletion.id)?.is_empty()
        {
            continue;
        }
        let mut withheld = old
            .live_with_key(FIELDS.bookkeeping_key, deletion.id)?
            .into_iter();
        if withheld.any(|address| matches!(old.stored(address), Ok(Stored::Withheld(_)))) {
            continue;
        }
        let message = say!(
            "索引中没有这个标识号的记录可删；要按档号撤下记录，请用 `lantai withdraw`",
            "the index has no record of this id to delete; `lantai withdraw` takes one down by its reference code too"
        );
        let warning = Finding::warning("", Rule::Missing, message);
        ledger.report(number, warning, reporter)?;
        ledger.candidates[number as usize].state = State::FORGOTTEN;
    }
    Ok(())
}
