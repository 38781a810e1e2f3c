//! Adding, replacing and deleting records as one step.

use std::io;
use std::path::Path;

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::formats::{Charset, ReadOptions, Source};
use lantai_schema::record::Profile;
use lantai_schema::rules::Rules;
use lantai_schema::say;

use super::admit::Admission;
use super::candidate::{Flag, State};
use super::closure::without_closed_records;
use super::ledger::{Additions, Ledger};
use super::observer::{Observer, Reporter};
use super::revision::revise;
use super::spool::Place;
use super::summary::{Counts, Summary, nothing_read};
use super::versions::{Occasion, resolve_versions};
use crate::document::FIELDS;
use crate::error::{AtPath, Error, Result};
use crate::generations::{Folder, FolderLock, Snapshot, up_to_date};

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
    path: &Path,
    sources: &[Source],
    options: UpdateOptions,
    observer: &dyn Observer,
) -> Result<Summary> {
    Folder::new(path).pointer()?;
    let lock = FolderLock::acquire(path, "update")?;
    let pointer = lock.folder.pointer()?;
    let old = up_to_date(&lock.folder, &pointer, pointer.generation, &lock)?;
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
        keeps_restricted: old.manifest.settings.is_for_staff,
        seeks_duplicates: false,
        checks: false,
    };
    let totals = admission.admit(sources, &mut ledger, &reporter, &mut |_, _, _| {})?;
    add_deletions(&mut ledger, &options.delete).at(path)?;
    resolve_versions(&mut ledger, Occasion::Update, &reporter).at(path)?;
    let counts = ledger.counts(totals.rejected);
    counts.refuse_if_strict(options.is_strict)?;
    if ledger.candidates.is_empty() && totals.institutions.is_empty() && counts.rejected > 0 {
        return Err(nothing_read());
    }
    let idle_deletions = warn_of_idle_deletions(&ledger, &old, &reporter)?;
    let mut records = old.manifest.records;
    // A new generation that changed nothing would use up the rollback.
    if idle_deletions < ledger.candidates.len() || !totals.institutions.is_empty() {
        let previous = without_closed_records(old, &ledger, &lock)?;
        let manifest = revise(&previous, ledger, totals.institutions, &lock, &reporter)?;
        records = manifest.records;
        lock.publish(manifest, Some(previous.manifest))?;
    }
    Ok(Summary {
        counts: Counts {
            warnings: reporter.warnings(),
            ..counts
        },
        markings: totals.markings,
        records,
    })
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
    }
    ledger.append(deletions)?;
    ledger.settle()
}

/// Returns how many deletions name nothing that the index knows.
fn warn_of_idle_deletions(
    ledger: &Ledger,
    old: &Snapshot,
    reporter: &Reporter<'_>,
) -> Result<usize> {
    let mut idle = 0;
    for (number, deletion) in ledger
        .numbered()
        .filter(|(_, candidate)| candidate.state == State::DELETION)
    {
        if old.live_with_key(FIELDS.key, deletion.id)?.is_empty() {
            idle += usize::from(
                old.live_with_key(FIELDS.hidden_key, deletion.id)?
                    .is_empty(),
            );
            let message = say!(
                "the index has no such record to delete",
                "索引中没有这条要删除的记录"
            );
            ledger
                .report(
                    number,
                    Finding::warning("", Rule::Missing, message),
                    reporter,
                )
                .at(&ledger.folder)?;
        }
    }
    Ok(idle)
}
