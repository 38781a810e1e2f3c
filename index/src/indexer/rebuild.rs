//! Building a whole new generation.

use lantai_schema::formats::{Charset, ReadOptions, Source};
use lantai_schema::message::Message;
use lantai_schema::record::Profile;
use lantai_schema::say;

use super::clearance::{Clearance, Clearances, ClearedRows, Lapsed};
use super::closure::{Memory, close_all, closures_digest, forget_context};
use super::duplicates::merge_duplicates;
use super::gate::Admission;
use super::history::carry_history;
use super::ledger::Ledger;
use super::links::resolve_links;
use super::newer_files::{FileAge, outdated_file_notices};
use super::observer::{Observer, Reporter};
use super::predecessor::Predecessor;
use super::purge::{new_closures, purge};
use super::refusals::{Losses, refuse_heavy_loss, refuse_lost_safeguards};
use super::summary::{Counts, Summary, nothing_read};
use super::tree::place_in_tree;
use super::versions::{RunMode, resolve_versions};
use super::withdrawal_list::{Withdrawals, recovered_notice};
use super::write::{count_written, write_documents};
use crate::analysis::CommonPairs;
use crate::error::{AtPath, Error, Result};
use crate::generations::{Documents, DocumentsToPurge, Draft, Manifest, Start, Storage};
use crate::location::Location;
use crate::settings::Settings;

#[derive(Clone, Debug, Default)]
pub struct BuildOptions {
    pub settings: Settings,
    pub encoding: Option<Charset>,
    pub profile: Option<Profile>,
    pub merges_duplicates: bool,
    /// None if nothing is cleared.
    pub clearances: Option<Clearances>,
    /// Whether a record in a newer file replaces the same record in an older one, even if it was corrected.
    pub newer_files_win: bool,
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
    /// The clearances that it was built under.
    pub clearances: Vec<Clearance>,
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
    let predecessor = Predecessor::of(location, storage.live())?;
    let mut withdrawals = Withdrawals::of(storage.withdrawals()?, &predecessor.manifests)?;
    let built = build(
        storage,
        &predecessor,
        &mut withdrawals,
        sources,
        options,
        observer,
    )?;
    let previous = predecessor
        .live
        .map(|old| generation_before(old, &built, &withdrawals, storage));
    let previous = previous.transpose()?.flatten();
    withdrawals.save(storage)?;
    storage.publish(built.manifest, previous)?;
    Ok(built.summary)
}

/// What a rollback may return to: the old generation, less all that the new one has closed or that is no longer cleared.
fn generation_before(
    old: Box<dyn Documents>,
    built: &Built,
    withdrawals: &Withdrawals,
    storage: &dyn Storage,
) -> Result<Option<Manifest>> {
    // A generation that was built by other rules may hold what these rules close, so it is not kept.
    let (before, now) = (&old.manifest().settings, &built.manifest.settings);
    if before.rules != now.rules || before.is_for_staff != now.is_for_staff {
        return Ok(None);
    }
    let lapsed = Lapsed::find(&*old, &built.clearances)?;
    if lapsed.is_too_many_to_purge() {
        return Ok(None);
    }
    let mut closures = new_closures(&built.ledger, &*old)?;
    closures.extend(lapsed.closures()?);
    let purged = purge(closures, old, withdrawals, storage)?;
    Ok(Some(purged.documents.manifest().clone()))
}

/// Writes the generation that is to follow the predecessor, which need not be in the same storage.
pub(super) fn build(
    storage: &dyn Storage,
    predecessor: &Predecessor,
    withdrawals: &mut Withdrawals,
    sources: &[Source],
    options: BuildOptions,
    observer: &dyn Observer,
) -> Result<Built> {
    let path = storage.scratch();
    let settings = &options.settings;
    let rules = &settings.rules;
    let mut losses = Losses {
        are_accepted: options.is_forced || options.accepts_losses,
        accepted: Vec::new(),
    };
    let cleared = ClearedRows::load(options.clearances.as_ref(), sources, path)?;
    losses.guard(refuse_lost_safeguards(
        predecessor.manifest(),
        settings,
        &cleared.clearances,
    ))?;

    let reporter = Reporter::new(observer);
    let mut ledger = Ledger::new(path).at(path)?;
    let admission = Admission {
        options: &ReadOptions {
            encoding: options.encoding,
            profile: options.profile,
            rules: rules.clone(),
        },
        cleared: &cleared,
        predecessor: predecessor.memory(),
        keeps_restricted: settings.is_for_staff,
        seeks_duplicates: options.merges_duplicates,
        checks: false,
    };
    let totals = admission.admit(sources, &mut ledger, &reporter, &mut |_, _, _| {})?;
    let ages: Vec<FileAge> = sources
        .iter()
        .filter(|_| options.newer_files_win)
        .map(FileAge::of)
        .collect();
    resolve_versions(&mut ledger, RunMode::Build, &ages, &reporter)?;
    let memory = predecessor
        .memory()
        .filter(|_| !settings.is_for_staff)
        .map(|index| Memory {
            index,
            is_update: false,
            is_forced: options.is_forced,
            has_other_rules: index.rules() != rules,
        });
    close_all(&mut ledger, rules, withdrawals, memory, &reporter)?;
    withdrawals.forget_undone();
    forget_context(&mut ledger);
    merge_duplicates(&mut ledger).at(path)?;

    let counts = Counts::of(&ledger, totals.rejected);
    counts.refuse_if_strict(options.is_strict)?;
    if counts.read == counts.rejected {
        return Err(nothing_read());
    }
    let closures = closures_digest(&ledger);
    if !settings.is_for_staff {
        losses.guard(predecessor.refuse_lost_closures(closures))?;
    }
    if let Some(old) = predecessor.manifest() {
        losses.guard(refuse_heavy_loss(
            counts,
            old,
            options.clearances.as_ref(),
            &cleared.clearances,
        ))?;
    }

    let mut manifest = Manifest::new(settings.clone(), totals.institutions);
    manifest.guards.rely_on(&cleared.clearances);
    manifest.guards.closures = Some(closures);
    manifest.guards.withdrawals = withdrawals.to_json();
    let manifest = write_generation(
        &mut ledger,
        manifest,
        predecessor.live.as_deref(),
        storage,
        &reporter,
    )?;

    let counts = Counts {
        warnings: reporter.warnings(),
        ..counts
    };
    let mut summary = Summary::new(&ledger, counts, totals.reasons)?;
    summary.records = manifest.records;
    let notices = &mut summary.notices;
    notices.extend(predecessor.damage_notice());
    notices.extend(withdrawals.is_recovered.then(recovered_notice));
    notices.extend(
        predecessor
            .manifest()
            .and_then(|old| forgetting_notice(old, &options)),
    );
    notices.extend(outdated_file_notices(&ledger, &ages));
    Ok(Built {
        manifest,
        summary,
        ledger,
        clearances: cleared.clearances,
        losses: losses.accepted,
    })
}

/// Links the ledger's records, places them in the tree, and writes them as a whole new index.
fn write_generation(
    ledger: &mut Ledger,
    mut manifest: Manifest,
    old: Option<&dyn Documents>,
    storage: &dyn Storage,
    reporter: &Reporter<'_>,
) -> Result<Manifest> {
    let path = storage.scratch();
    let rules = &manifest.settings.rules.clone();
    resolve_links(ledger).at(path)?;
    place_in_tree(ledger, rules, reporter).at(path)?;

    // Nothing of a staff index may pass into a public one, not even the ids of its records.
    let old =
        old.filter(|old| manifest.settings.is_for_staff || !old.manifest().settings.is_for_staff);
    if let Some(old) = old {
        carry_history(ledger, old)?;
    }
    manifest.generation = old.map_or(0, |old| old.manifest().generation);
    manifest.common_pairs = CommonPairs::sample(ledger.candidates.len(), |number| {
        let source = ledger
            .stored(number as u32)
            .at(path)?
            .into_record()
            .map(|record| record.source);
        Ok::<_, Error>(source.map(|source| source.describe(&source.outline(rules), rules)))
    })?;
    let mut draft = Draft::new(storage, manifest, Start::Empty, count_written(ledger))?;
    let writing = write_documents(ledger, rules, &mut draft, reporter);
    draft.finish(writing, &DocumentsToPurge::default())
}

/// Tells of what the old index knew and the new one will not, where that is no reason to refuse.
fn forgetting_notice(old: &Manifest, options: &BuildOptions) -> Option<Message> {
    if options.settings.is_for_staff {
        let had_closures = !old.settings.is_for_staff && old.guards.closures != Some(0);
        return had_closures.then(|| say!(
            "内部索引已取代原有的公开索引，且不记得哪些记录曾经不公开。请用 --index 为内部索引另设文件夹。",
            "A staff index has replaced the public one, and does not remember which records that withheld. Give a staff index a folder of its own, with --index."
        ));
    }
    let folder = options.clearances.as_ref()?.folder();
    let is_lost = !old.guards.clearances.is_empty() && !folder.exists();
    let folder = folder.display();
    is_lost.then(|| say!(
        "放行记录文件夹 {folder} 已不存在。请恢复后重新运行，或重新放行各文件。",
        "The folder of clearances, {folder}, is gone. Restore it and run this again, or clear the files anew."
    ))
}
