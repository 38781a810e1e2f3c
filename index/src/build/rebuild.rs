//! Building a whole new generation.

use std::path::Path;

use lantai_schema::internal::{Charset, Profile, ReadOptions, Source};
use lantai_schema::say;

use super::duplicates::merge_duplicates;
use super::history::carry_history;
use super::intake::Intake;
use super::ledger::Ledger;
use super::links::resolve_links;
use super::segments::write_segments;
use super::tree::resolve_tree;
use super::update::without_closed_records;
use super::versions::{Occasion, settle_versions};
use super::{Counts, Observer, Reporter, Summary};
use crate::error::{AtPath, Error, Result};
use crate::folder::{Manifest, Settings, Writer};
use crate::index::Index;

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
    let writer = Writer::lock(path, "index")?;
    // A damaged index can be built over, but one from a newer release cannot.
    let pointer = writer.folder.try_pointer().or_else(|error| {
        if writer.folder.is_too_new() {
            Err(error)
        } else {
            Ok(None)
        }
    })?;
    let old = pointer.and_then(|pointer| writer.folder.manifest(pointer.generation).ok());
    let (reporter, mut ledger) = (Reporter::new(observer), Ledger::new(path).at(path)?);
    let reading = ReadOptions {
        encoding: options.encoding,
        profile: options.profile,
        rules: options.settings.rules.clone(),
    };
    let intake = Intake {
        options: &reading,
        keeps_restricted: options.settings.is_for_staff,
        seeks_duplicates: options.merges_duplicates,
        checks: false,
    };
    let totals = intake.run(sources, &mut ledger, &reporter, &mut |_, _, _| {})?;
    settle_versions(&mut ledger, Occasion::Build, &reporter).at(path)?;
    merge_duplicates(&mut ledger).at(path)?;
    let counts = ledger.counts(totals.rejected);
    refuse_if_strict(counts, options.is_strict)?;
    guard(
        counts,
        old.as_ref().map_or(0, Manifest::records),
        options.is_forced,
    )?;
    resolve_links(&mut ledger).at(path)?;
    resolve_tree(&mut ledger, &reading.rules, &reporter).at(path)?;

    // A generation that was built by other rules may hold what these rules close, so it is not kept.
    let is_safe = |old: &Manifest| {
        old.settings.rules == reading.rules
            && (options.settings.is_for_staff || !old.settings.is_for_staff)
    };
    let old = old.and_then(|old| Index::of(&writer.folder, old).ok());
    if let Some(old) = old
        .as_ref()
        .filter(|old| options.settings.is_for_staff || !old.manifest.settings.is_for_staff)
    {
        carry_history(&mut ledger, old)?;
    }
    let previous = old.filter(|old| is_safe(&old.manifest));
    let mut manifest = Manifest {
        institutions: totals.institutions,
        ..Manifest::new(options.settings)
    };
    manifest.segments = write_segments(&ledger, &manifest, &writer, &reporter)?;
    let previous = previous
        .map(|old| without_closed_records(&old, &ledger, &writer))
        .transpose()?;
    let records = manifest.records();
    writer.publish(manifest, previous)?;
    Ok(Summary {
        counts: Counts {
            warnings: reporter.warnings(),
            ..counts
        },
        markings: totals.markings,
        records,
    })
}

pub(super) fn refuse_if_strict(Counts { rejected, .. }: Counts, is_strict: bool) -> Result<()> {
    if is_strict && rejected > 0 {
        return Err(Error::other(say!(
            "--strict allows no rejected records, and there are {rejected}; the index is unchanged",
            "有 {rejected} 条记录被拒收，而 --strict 不允许拒收；索引未作改动"
        )));
    }
    Ok(())
}

fn guard(
    Counts {
        read,
        indexed,
        rejected,
        ..
    }: Counts,
    before: u64,
    is_forced: bool,
) -> Result<()> {
    let message = if read == rejected {
        say!(
            "no record could be read; the index is unchanged",
            "没有读到任何记录；索引未作改动"
        )
    } else if before >= GUARDED_FROM && indexed * 2 < before && !is_forced {
        say!(
            "the index has {before} records and would be left with {indexed}, so it is unchanged; if that is meant, add --force",
            "现有索引有 {before} 条记录，重建后将只剩 {indexed} 条，因此未作改动；如确有此意，请加 --force"
        )
    } else {
        return Ok(());
    };
    Err(Error::other(message))
}
