//! Adding, replacing and deleting records as one step.

use std::io;

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::formats::{Charset, ReadOptions, Source};
use lantai_schema::record::Profile;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rustc_hash::FxHashSet;

use super::admit::Admission;
use super::candidate::{Cause, Flag, State};
use super::closure::{add_closures, earlier_closures, forget_context, spread_closure};
use super::ledger::{Additions, Ledger};
use super::observer::{Observer, Reporter};
use super::purge::{new_closures, purge};
use super::revision::revise;
use super::spool::Place;
use super::summary::{Counts, Summary, nothing_read};
use super::versions::{Occasion, resolve_versions};
use super::withdrawal::Withdrawals;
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
    if options.rules.is_some_and(|rules| rules != *old.rules()) {
        return Err(Error::other(say!(
            "[access] or [fields] in the settings have changed since the index was built; they apply to every record, so rebuild it with `lantai index`",
            "设置中的 [access] 或 [fields] 在建立索引后有改动；它们作用于全部记录，请用 `lantai index` 重建"
        )));
    }
    let reporter = Reporter::new(observer);
    let mut ledger = Ledger::new(path).at(path)?;
    let admission = Admission {
        options: &ReadOptions {
            encoding: options.encoding,
            profile: options.profile,
            rules: old.rules().clone(),
        },
        keeps_restricted: old.manifest().settings.is_for_staff,
        seeks_duplicates: false,
        checks: false,
    };
    let totals = admission.admit(sources, &mut ledger, &reporter, &mut |_, _, _| {})?;
    add_deletions(&mut ledger, &options.delete).at(path)?;
    old.expect_keys(&mut ledger.keys())?;
    resolve_versions(&mut ledger, Occasion::Update(&*old), &reporter)?;
    Counts::of(&ledger, totals.rejected).refuse_if_strict(options.is_strict)?;
    if ledger.candidates.is_empty() && totals.institutions.is_empty() && totals.rejected > 0 {
        return Err(nothing_read());
    }
    forget_idle_deletions(&mut ledger, &*old, &reporter)?;
    let has_changes = ledger
        .candidates
        .iter()
        .any(|candidate| candidate.state != State::FORGOTTEN);
    let records = old.manifest().records;
    let (previous, closed_in_index) = settle_closure(&mut ledger, old, storage)?;
    let mut summary = Summary {
        records,
        closed_in_index,
        ..Summary::new(
            &ledger,
            Counts::of(&ledger, totals.rejected),
            totals.reasons,
        )
    };
    // A new generation that changed nothing would use up the rollback.
    if has_changes || !totals.institutions.is_empty() {
        let manifest = revise(&*previous, ledger, totals.institutions, storage, &reporter)?;
        summary.records = manifest.records;
        storage.publish(manifest, Some(previous.manifest().clone()))?;
    }
    summary.counts.warnings = reporter.warnings();
    Ok(summary)
}

/// Lets the index's closures act on the update, and the update's on the index, until neither has more to add.
/// Returns what is left of the index, and how many public records it has lost.
fn settle_closure(
    ledger: &mut Ledger,
    mut index: Box<dyn Documents>,
    storage: &dyn Storage,
) -> Result<(Box<dyn Documents>, u64)> {
    add_closures(
        ledger,
        Withdrawals::parse(storage.withdrawals()?)?
            .closures()
            .map(Ok),
    )?;
    let mut records = 0;
    let mut applied = FxHashSet::default();
    let earlier: Vec<_> = earlier_closures(&*index, Some(ledger))?.collect();
    add_closures(ledger, earlier)?;
    loop {
        spread_closure(ledger, index.rules(), Some(&*index))?;
        let mut closures = new_closures(ledger, &*index)?;
        closures.retain(|(withheld, _)| applied.insert((withheld.keys.id, withheld.identity)));
        let purged = purge(closures, index, storage)?;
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
            .live_with_key(FIELDS.hidden_key, deletion.id)?
            .into_iter();
        if hidden.any(|address| matches!(old.stored(address), Ok(Stored::Withheld(_)))) {
            continue;
        }
        let message = say!(
            "the index has no record of this id to delete; `lantai withdraw` takes one down by its reference code too",
            "索引中没有这个标识号的记录可删；要按档号撤下记录，请用 `lantai withdraw`"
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
