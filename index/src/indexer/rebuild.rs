//! Building a whole new generation.

use lantai_schema::formats::{Charset, ReadOptions, Source};
use lantai_schema::record::Profile;
use lantai_schema::rules::Rules;
use lantai_schema::say;

use super::admit::Admission;
use super::closure::{
    add_closures, earlier_closures, forget_context, keep_dated_closures, spread_closure,
};
use super::duplicates::merge_duplicates;
use super::history::carry_history;
use super::ledger::Ledger;
use super::links::resolve_links;
use super::observer::{Observer, Reporter};
use super::purge::{new_closures, purge};
use super::summary::{Counts, Summary, nothing_read};
use super::tree::place_in_tree;
use super::versions::{Occasion, resolve_versions};
use super::withdrawal::Withdrawals;
use super::write::{count_written, write_documents};
use crate::analysis::CommonPairs;
use crate::error::{AtPath, Error, ErrorKind, Result};
use crate::generations::{Documents, Draft, Exposure, Manifest, Start, Storage};
use crate::location::Location;
use crate::settings::Settings;

/// An index of fewer records may shrink as it likes.
const GUARDED_FROM: u64 = 1000;

#[derive(Clone, Debug, Default)]
pub struct BuildOptions {
    pub settings: Settings,
    pub encoding: Option<Charset>,
    pub profile: Option<Profile>,
    pub merges_duplicates: bool,
    /// Fails if a record is rejected.
    pub is_strict: bool,
    /// Goes ahead even if most records, or settings that withheld some, would be lost, and forgets earlier closures.
    pub is_forced: bool,
    /// Goes ahead likewise, and still heeds earlier closures.
    pub accepts_losses: bool,
}

/// A generation that is written and not published.
pub(super) struct Built {
    pub manifest: Manifest,
    pub summary: Summary,
    pub ledger: Ledger,
    /// The losses that the options have accepted.
    pub losses: Vec<Error>,
}

pub fn rebuild(
    location: &Location,
    sources: &[Source],
    options: BuildOptions,
    observer: &dyn Observer,
) -> Result<Summary> {
    let storage = &*location.lock("index")?;
    let old = generation_to_replace(storage.live())?;
    let withdrawals = Withdrawals::parse(storage.withdrawals()?)?;
    let built = build(
        storage,
        old.as_deref(),
        &withdrawals,
        sources,
        options,
        observer,
    )?;

    // A generation that was built by other rules may hold what these rules close, so it is not kept.
    let settings = &built.manifest.settings;
    let previous = old.filter(|old| {
        *old.rules() == settings.rules
            && old.manifest().settings.is_for_staff == settings.is_for_staff
    });
    let purged = |old: Box<dyn Documents>| {
        let purged = purge(new_closures(&built.ledger, &*old)?, old, storage)?;
        Ok::<_, Error>(purged.documents.manifest().clone())
    };
    let previous = previous.map(purged).transpose()?;
    storage.publish(built.manifest, previous)?;
    Ok(built.summary)
}

/// Writes the generation that is to follow `old`, which need not be in the same storage.
pub(super) fn build(
    storage: &dyn Storage,
    old: Option<&dyn Documents>,
    withdrawals: &Withdrawals,
    sources: &[Source],
    options: BuildOptions,
    observer: &dyn Observer,
) -> Result<Built> {
    let path = storage.scratch();
    let settings = options.settings;
    let rules = &settings.rules;
    let mut losses = Vec::new();
    let mut guard = |refusal: Result<()>| match refusal {
        Err(loss) if options.is_forced || options.accepts_losses => {
            losses.push(loss);
            Ok(())
        }
        outcome => outcome,
    };
    guard(old.map_or(Ok(()), |old| refuse_lost_safeguards(old, rules)))?;
    let reporter = Reporter::new(observer);
    let mut ledger = Ledger::new(path).at(path)?;

    let admission = Admission {
        options: &ReadOptions {
            encoding: options.encoding,
            profile: options.profile,
            rules: rules.clone(),
        },
        keeps_restricted: settings.is_for_staff,
        seeks_duplicates: options.merges_duplicates,
        checks: false,
    };
    let totals = admission.admit(sources, &mut ledger, &reporter, &mut |_, _, _| {})?;
    resolve_versions(&mut ledger, Occasion::Build, &reporter)?;
    add_closures(&mut ledger, withdrawals.closures().map(Ok))?;
    if let Some(old) = old.filter(|_| !settings.is_for_staff) {
        // What other rules closed is for the new rules to judge, so its date holds nothing back.
        let heeds_dates = old.rules() == rules && !options.is_forced;
        let closures = earlier_closures(old, None)?.map(|closure| {
            let (mut withheld, cause) = closure?;
            if !heeds_dates {
                withheld.identity.version = 0;
            }
            Ok((withheld, cause))
        });
        add_closures(&mut ledger, closures)?;
    }
    spread_closure(&mut ledger, rules, None)?;
    keep_dated_closures(&mut ledger);
    forget_context(&mut ledger);
    merge_duplicates(&mut ledger).at(path)?;
    let counts = Counts::of(&ledger, totals.rejected);
    counts.refuse_if_strict(options.is_strict)?;
    if counts.read == counts.rejected {
        return Err(nothing_read());
    }
    guard(refuse_heavy_loss(counts, old))?;
    resolve_links(&mut ledger).at(path)?;
    place_in_tree(&mut ledger, rules, &reporter).at(path)?;

    // Nothing of a staff index may pass into a public one, not even the ids of its records.
    let old = old.filter(|old| settings.is_for_staff || !old.manifest().settings.is_for_staff);
    if let Some(old) = old {
        carry_history(&mut ledger, old)?;
    }
    let mut manifest = Manifest::new(settings.clone(), totals.institutions);
    manifest.generation = old.map_or(0, |old| old.manifest().generation);
    manifest.common_pairs = CommonPairs::sample(ledger.candidates.len(), |number| {
        let source = ledger
            .stored(number as u32)
            .at(path)?
            .into_record()
            .map(|record| record.source);
        Ok::<_, Error>(source.map(|source| source.describe(&source.outline(rules), rules)))
    })?;
    let mut draft = Draft::new(storage, manifest, Start::Empty, count_written(&ledger))?;
    let writing = write_documents(&ledger, rules, &mut draft, &reporter);
    let manifest = draft.finish(writing, &Exposure::default())?;

    let counts = Counts {
        warnings: reporter.warnings(),
        ..counts
    };
    let summary = Summary {
        records: manifest.records,
        ..Summary::new(&ledger, counts, totals.reasons)
    };
    Ok(Built {
        manifest,
        summary,
        ledger,
        losses,
    })
}

/// A damaged index can be built over, but one from a newer release cannot.
pub(super) fn generation_to_replace(
    live: Result<Option<Box<dyn Documents>>>,
) -> Result<Option<Box<dyn Documents>>> {
    let verified = |live: Box<dyn Documents>| live.verify().map(|()| live);
    match live.and_then(|live| live.map(verified).transpose()) {
        Err(error) if *error.kind() == ErrorKind::Damaged => Ok(None),
        outcome => outcome,
    }
}

fn refuse_heavy_loss(counts: Counts, old: Option<&dyn Documents>) -> Result<()> {
    let before = old.map_or(0, |old| old.manifest().records);
    let after = counts.indexed;
    if before >= GUARDED_FROM && after * 2 < before {
        return Err(Error::other(say!(
            "the index has {before} records and would be left with {after}, so it is unchanged; if that is meant, add --force",
            "现有索引有 {before} 条记录，重建后将只剩 {after} 条，因此未作改动；如确有此意，请加 --force"
        )));
    }
    Ok(())
}

/// A settings file that was renamed, or a task that starts in another folder, must not publish what they kept back.
fn refuse_lost_safeguards(old: &dyn Documents, rules: &Rules) -> Result<()> {
    let missing = old.rules().safeguards_missing_from(rules).join("; ");
    if missing.is_empty() {
        return Ok(());
    }
    Err(Error::other(say!(
        "the index was built with settings that kept something from the public, and these are gone: {missing}. It is \
         unchanged. Look for lantai.toml, or name it with --config; if they are meant to go, add --force",
        "现有索引建立时所用的下列保密设置已不存在：{missing}。索引未作改动。请检查 lantai.toml，或用 --config 指定；如确要取消，请加 --force"
    )))
}
