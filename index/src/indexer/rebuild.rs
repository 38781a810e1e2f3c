//! Building a whole new generation.

use std::collections::BTreeSet;
use std::path::Path;

use lantai_schema::formats::{Charset, ReadOptions, Source};
use lantai_schema::record::Profile;
use lantai_schema::say;

use super::admit::Admission;
use super::closure::without_closed_records;
use super::duplicates::merge_duplicates;
use super::history::carry_history;
use super::ledger::Ledger;
use super::links::resolve_links;
use super::observer::{Observer, Reporter};
use super::summary::{Counts, Summary, nothing_read};
use super::tree::place_in_tree;
use super::versions::{Occasion, resolve_versions};
use super::write::{count_written, write_documents};
use crate::analysis::CommonPairs;
use crate::error::{AtPath, Error, ErrorKind, Result};
use crate::generations::{Draft, FolderLock, Manifest, Snapshot, up_to_date};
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
    /// Goes ahead even if most records would be lost.
    pub is_forced: bool,
}

pub fn rebuild(
    path: &Path,
    sources: &[Source],
    options: BuildOptions,
    observer: &dyn Observer,
) -> Result<Summary> {
    let lock = FolderLock::acquire(path, "index")?;
    let old = generation_to_replace(&lock)?;
    let settings = options.settings;
    let rules = &settings.rules;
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
    resolve_versions(&mut ledger, Occasion::Build, &reporter).at(path)?;
    merge_duplicates(&mut ledger).at(path)?;
    let counts = ledger.counts(totals.rejected);
    counts.refuse_if_strict(options.is_strict)?;
    refuse_heavy_loss(counts, old.as_ref().filter(|_| !options.is_forced))?;
    resolve_links(&mut ledger).at(path)?;
    place_in_tree(&mut ledger, rules, &reporter).at(path)?;

    // Nothing of a staff index may pass into a public one, not even the ids of its records.
    let old = old.filter(|old| settings.is_for_staff || !old.manifest.settings.is_for_staff);
    if let Some(old) = &old {
        carry_history(&mut ledger, old)?;
    }
    let mut manifest = Manifest::new(settings.clone(), totals.institutions);
    manifest.common_pairs = CommonPairs::sample(ledger.candidates.len(), |number| {
        let source = ledger
            .stored(number as u32)
            .at(path)?
            .into_record()
            .map(|record| record.source);
        Ok::<_, Error>(source.map(|source| source.describe(&source.outline(rules), rules)))
    })?;
    let mut draft = Draft::create(&lock, manifest, count_written(&ledger))?;
    let writing = write_documents(&ledger, rules, &mut draft, &reporter);
    let manifest = draft.finish(writing, &BTreeSet::new())?;

    // A generation that was built by other rules may hold what these rules close, so it is not kept.
    let previous = old.filter(|old| old.rules() == rules);
    let previous = previous
        .map(|old| without_closed_records(old, &ledger, &lock))
        .transpose()?;
    let records = manifest.records;
    lock.publish(manifest, previous.map(|previous| previous.manifest))?;
    Ok(Summary {
        counts: Counts {
            warnings: reporter.warnings(),
            ..counts
        },
        markings: totals.markings,
        records,
    })
}

/// A damaged index can be built over, but one from a newer release cannot.
fn generation_to_replace(lock: &FolderLock) -> Result<Option<Snapshot>> {
    let live = || {
        let pointer = lock.folder.try_pointer()?;
        pointer
            .map(|pointer| up_to_date(&lock.folder, &pointer, pointer.generation, lock))
            .transpose()
    };
    match live() {
        Err(error) if *error.kind() == ErrorKind::Damaged => Ok(None),
        outcome => outcome,
    }
}

fn refuse_heavy_loss(counts: Counts, guarded: Option<&Snapshot>) -> Result<()> {
    if counts.read == counts.rejected {
        return Err(nothing_read());
    }
    let before = guarded.map_or(0, |old| old.manifest.records);
    let after = counts.indexed;
    if before >= GUARDED_FROM && after * 2 < before {
        return Err(Error::other(say!(
            "the index has {before} records and would be left with {after}, so it is unchanged; if that is meant, add --force",
            "现有索引有 {before} 条记录，重建后将只剩 {after} 条，因此未作改动；如确有此意，请加 --force"
        )));
    }
    Ok(())
}
