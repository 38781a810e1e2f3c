//! Builds a whole new generation from the files, as `lantai index` does.
//!
//! [`build`] takes the steps that the `indexer` module lists, and refuses to go on if something that kept records from
//! the public seems to be lost. [`rebuild`] then publishes the result. It keeps the old generation for a rollback, but
//! first purges it of the records that are now closed.

use lantai_schema::formats::{Charset, ReadOptions, Source};
use lantai_schema::message::Message;
use lantai_schema::record::Profile;
use lantai_schema::say;

use super::admitted::Totals;
use super::clearance::{Clearance, Clearances, ClearedRows, Lapsed};
use super::closure::{EarlierIndex, close_all, closures_digest, forget_context};
use super::duplicates::merge_duplicates;
use super::gate::Gate;
use super::history::carry_history;
use super::ledger::Ledger;
use super::links::resolve_links;
use super::newer_files::{FileAge, outdated_file_notices};
use super::observer::{Observer, Reporter};
use super::predecessor::Predecessor;
use super::purge::{new_closures, purge};
use super::refusals::{refuse_heavy_loss, refuse_lost_safeguards};
use super::summary::{Counts, Summary, nothing_read};
use super::tree::assign_parents;
use super::versions::{RunMode, resolve_versions};
use super::withdrawal_list::{Withdrawals, recovered_notice};
use super::write::{count_written, write_documents};
use crate::analysis::CommonPairs;
use crate::error::{Error, Result};
use crate::generations::{Documents, DocumentsToPurge, Draft, Manifest, Start, Storage};
use crate::location::Location;
use crate::settings::Settings;

/// The choices for one rebuild, or for a dry run of it.
#[derive(Clone, Debug, Default)]
pub struct BuildOptions {
    /// How to read the files, what to withhold, and whether the index is for staff.
    pub settings: Settings,
    /// Overrules the detection of the files' encoding.
    pub encoding: Option<Charset>,
    /// Overrules the detection of the files' profile.
    pub profile: Option<Profile>,
    /// Whether records that describe the same work are published as one.
    pub merges_duplicates: bool,
    /// Where the clearances are kept. None if nothing is cleared.
    pub clearances: Option<Clearances>,
    /// Whether a record in a newer file replaces the same record in an older one, even if it was corrected.
    pub newer_files_win: bool,
    /// Whether the build fails if any record is rejected.
    pub is_strict: bool,
    /// Whether to go ahead even if most records, or settings that withheld some, would be lost. It also makes the build
    /// forget earlier closures.
    pub is_forced: bool,
    /// Whether to go ahead despite such losses, while still heeding earlier closures.
    pub accepts_losses: bool,
}

/// A generation that is written but not yet published. Its ledger is kept so that the old generation can be purged, or
/// compared with it in a dry run.
pub(super) struct Built {
    pub manifest: Manifest,
    pub summary: Summary,
    pub ledger: Ledger,
    /// The clearances that it was built under.
    pub clearances: Vec<Clearance>,
    /// The refusals that the options have overridden.
    pub losses: Vec<Error>,
}

/// Builds a new generation from the sources, and makes it the live one.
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

/// The generation to which a rollback may return: the old one, less every record that is now closed or no longer
/// cleared. None if the old generation cannot safely be kept.
fn generation_before(
    old: Box<dyn Documents>,
    built: &Built,
    withdrawals: &Withdrawals,
    storage: &dyn Storage,
) -> Result<Option<Manifest>> {
    // A generation that was built under other rules may hold records that the present rules close.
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

/// Writes the generation that is to follow the predecessor. A dry run passes a `storage` in a folder of its own, so
/// that the real index is only read.
pub(super) fn build(
    storage: &dyn Storage,
    predecessor: &Predecessor,
    withdrawals: &mut Withdrawals,
    sources: &[Source],
    options: BuildOptions,
    observer: &dyn Observer,
) -> Result<Built> {
    let cleared = ClearedRows::load(options.clearances.as_ref(), sources, storage.scratch())?;
    let mut run = Run {
        predecessor,
        options: &options,
        cleared: &cleared,
        reporter: Reporter::new(observer),
        accepted_losses: Vec::new(),
    };
    run.refuse_or_accept(refuse_lost_safeguards(
        predecessor.manifest(),
        &options.settings,
        &cleared.clearances,
    ))?;

    let mut ledger = Ledger::new(storage.scratch())?;
    let totals = run.read_files(sources, &mut ledger)?;
    let ages = match options.newer_files_win {
        true => sources.iter().map(FileAge::of).collect(),
        false => Vec::new(),
    };
    run.decide_what_is_public(&mut ledger, &ages, withdrawals)?;
    let mut counts = Counts::of(&ledger, totals.rejected);
    let closures = closures_digest(&ledger);
    run.refuse_bad_outcome(counts, closures)?;

    let mut manifest = Manifest::new(options.settings.clone(), totals.institutions);
    manifest.guards.rely_on(&cleared.clearances);
    manifest.guards.closures = Some(closures);
    manifest.guards.withdrawals = withdrawals.to_json();
    // Datestamps and tombstones come only from an undamaged live generation, and never from a salvaged one.
    let old = predecessor.live.as_deref();
    let manifest = write_generation(&mut ledger, manifest, old, storage, &run.reporter)?;

    counts.warnings = run.reporter.warnings();
    let mut summary = Summary::new(&ledger, counts, totals.reasons)?;
    summary.records = manifest.records;
    summary.notices.extend(run.notices(withdrawals));
    let unused_patterns = options.settings.rules.unused_table_patterns(&ledger.files);
    summary
        .notices
        .extend(unused_patterns.into_iter().map(unused_pattern_notice));
    summary
        .notices
        .extend(outdated_file_notices(&ledger, &ages));
    Ok(Built {
        manifest,
        summary,
        ledger,
        losses: run.accepted_losses,
        clearances: cleared.clearances,
    })
}

/// What the steps of one build share.
struct Run<'a> {
    predecessor: &'a Predecessor,
    options: &'a BuildOptions,
    cleared: &'a ClearedRows,
    reporter: Reporter<'a>,
    accepted_losses: Vec<Error>,
}

impl Run<'_> {
    /// Passes a refusal on, unless the options accept losses. Then the refusal is only noted.
    fn refuse_or_accept(&mut self, refusal: Result<()>) -> Result<()> {
        let accepts_losses = self.options.is_forced || self.options.accepts_losses;
        match refusal {
            Err(loss) if accepts_losses => self.accepted_losses.push(loss),
            outcome => outcome?,
        }
        Ok(())
    }

    fn read_files(&self, sources: &[Source], ledger: &mut Ledger) -> Result<Totals> {
        let options = self.options;
        let gate = Gate {
            options: &ReadOptions {
                encoding: options.encoding,
                profile: options.profile,
                rules: options.settings.rules.clone(),
            },
            cleared: self.cleared,
            predecessor: self.predecessor.newest_readable(),
            withholds_nothing: options.settings.is_for_staff,
            seeks_duplicates: options.merges_duplicates,
            checks: false,
        };
        gate.admit(sources, ledger, &self.reporter, &mut |_, _, _| {})
    }

    /// Resolves versions, spreads closure and merges duplicates. After this, the state of each record is final.
    fn decide_what_is_public(
        &self,
        ledger: &mut Ledger,
        ages: &[FileAge],
        withdrawals: &mut Withdrawals,
    ) -> Result<()> {
        let settings = &self.options.settings;
        resolve_versions(ledger, RunMode::Build, ages, &self.reporter)?;
        // A staff index is meant to hold closed records too, so it does not heed earlier closures.
        let index = self
            .predecessor
            .newest_readable()
            .filter(|_| !settings.is_for_staff);
        let earlier = index.map(|index| EarlierIndex {
            index,
            is_update: false,
            is_forced: self.options.is_forced,
            has_other_rules: *index.rules() != settings.rules,
        });
        close_all(
            ledger,
            &settings.rules,
            withdrawals,
            earlier,
            &self.reporter,
        )?;
        withdrawals.forget_undone();
        forget_context(ledger);
        merge_duplicates(ledger)
    }

    /// Refuses to write the generation if the counts, or the digest of its closures, suggest a mistake. The digest is
    /// one hash of all that the index has to remember, and matters only if the old index is too damaged to read.
    fn refuse_bad_outcome(&mut self, counts: Counts, closures_digest: u64) -> Result<()> {
        counts.refuse_if_strict(self.options.is_strict)?;
        if counts.read == counts.rejected {
            return Err(nothing_read());
        }
        if !self.options.settings.is_for_staff {
            self.refuse_or_accept(self.predecessor.refuse_lost_closures(closures_digest))?;
        }
        if let Some(old) = self.predecessor.manifest() {
            let folder = self.options.clearances.as_ref();
            let refusal = refuse_heavy_loss(counts, old, folder, &self.cleared.clearances);
            self.refuse_or_accept(refusal)?;
        }
        Ok(())
    }

    /// Tells the keeper of anything that was found damaged or missing, or that the new index will not remember.
    fn notices(&self, withdrawals: &Withdrawals) -> impl Iterator<Item = Message> {
        let damage = self.predecessor.damage_notice();
        let recovery = withdrawals.is_recovered.then(recovered_notice);
        let old = self.predecessor.manifest();
        let forgetting = old.and_then(|old| forgetting_notice(old, self.options));
        [damage, recovery, forgetting].into_iter().flatten()
    }
}

/// Resolves the links and parents of the ledger's records, and writes the records as a whole new index.
fn write_generation(
    ledger: &mut Ledger,
    mut manifest: Manifest,
    old: Option<&dyn Documents>,
    storage: &dyn Storage,
    reporter: &Reporter<'_>,
) -> Result<Manifest> {
    let rules = &manifest.settings.rules.clone();
    resolve_links(ledger, rules)?;
    assign_parents(ledger, rules, reporter)?;

    // Nothing of a staff index may pass into a public one, not even the ids of its records.
    let old =
        old.filter(|old| manifest.settings.is_for_staff || !old.manifest().settings.is_for_staff);
    if let Some(old) = old {
        carry_history(ledger, old)?;
    }
    // Until it is published, a manifest holds the old generation's number. A new record is stamped as added in the
    // generation after that.
    manifest.generation = old.map_or(0, |old| old.manifest().generation);
    // The commonest pairs of characters are indexed as terms of their own, to make searches faster. They have to be
    // chosen, from a sample of the records, before the first document is written.
    manifest.common_pairs = CommonPairs::sample(ledger.candidates.len(), |number| {
        let record = ledger.stored(number as u32)?.into_record();
        let source = record.map(|record| record.source);
        Ok::<_, Error>(source.map(|source| source.describe(&source.outline(rules), rules)))
    })?;
    let mut draft = Draft::new(storage, manifest, Start::Empty, count_written(ledger))?;
    let writing = write_documents(ledger, rules, &mut draft, reporter);
    draft.finish(writing, &DocumentsToPurge::default())
}

fn unused_pattern_notice(pattern: &str) -> Message {
    say!(
        "没有文件与 [tables.\"{pattern}\"] 相符，该节未起作用。",
        "No file fits [tables.\"{pattern}\"], so that section has done nothing."
    )
}

/// Warns that the new index will forget something that the old one knew, in the cases that are no reason to refuse.
fn forgetting_notice(old: &Manifest, options: &BuildOptions) -> Option<Message> {
    if options.settings.is_for_staff {
        // A digest of 0 means that there was nothing to remember. None means that it is not known, so warn then too.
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
