//! The losses for which a rebuild is refused unless it is forced.
//!
//! Losing most of the records, or a setting that withheld some, is more likely an accident than the keeper's wish: a
//! file may be missing, or the command may have been run in the wrong folder.

use lantai_schema::say;

use super::clearance::{Clearance, Clearances, refuse_lost_clearances};
use super::summary::Counts;
use crate::error::{Error, Result};
use crate::generations::Manifest;
use crate::settings::Settings;

/// An index with fewer records than this may shrink by any amount.
const MIN_GUARDED_RECORDS: u64 = 1000;

/// Refuses a rebuild that would lose more than half of the old index's records. `folder` is where the clearances are
/// kept, and `current` are those that it holds now.
pub(super) fn refuse_heavy_loss(
    counts: Counts,
    old: &Manifest,
    folder: Option<&Clearances>,
    current: &[Clearance],
) -> Result<()> {
    // Records that wait because the keeper has just taken a clearance back, or turned clearance on, are meant to go.
    // That is not assumed if the whole folder is missing, which looks more like an accident.
    let has_folder = folder.is_some_and(|clearances| clearances.folder().exists());
    let is_narrowed = old.guards.lapsed(current).next().is_some()
        || !old.settings.rules.access().require_clearance;
    let meant_to_go = if has_folder && is_narrowed {
        counts.uncleared
    } else {
        0
    };
    let before = old.records;
    let after = counts.indexed;
    if before < MIN_GUARDED_RECORDS || (after + meant_to_go) * 2 >= before {
        return Ok(());
    }
    Err(Error::other(match counts.uncleared {
        0 => say!(
            "现有索引有 {before} 条记录，重建后将只剩 {after} 条，因此未作改动；如确有此意，请加 --force",
            "the index has {before} records and would be left with {after}, so it is unchanged; if that is meant, add --force"
        ),
        waiting => say!(
            "现有索引有 {before} 条记录，因 {waiting} 条尚未放行，重建后将只剩 {after} 条，因此未作改动；请用 `lantai clear` 放行，如确有此意，请加 --force",
            "the index has {before} records and would be left with {after}, since {waiting} wait for clearance, so it is unchanged; \
             clear them with `lantai clear`, or if that is meant, add --force"
        ),
    }))
}

/// Refuses a rebuild if a setting or a clearance that kept something from the public has gone. Otherwise a renamed
/// settings file, or a scheduled task that starts in another folder, would publish what had been withheld.
pub(super) fn refuse_lost_safeguards(
    old: Option<&Manifest>,
    settings: &Settings,
    current: &[Clearance],
) -> Result<()> {
    let missing = old.map(|old| old.settings.rules.safeguards_missing_from(&settings.rules));
    let missing = missing.unwrap_or_default().join("; ");
    if !missing.is_empty() {
        return Err(Error::other(say!(
            "现有索引建立时所用的下列保密设置已不存在：{missing}。索引未作改动。请检查 lantai.toml，或用 --config 指定；如确要取消，请加 --force",
            "the index was built with settings that kept something from the public, and these are gone: {missing}. It is \
             unchanged. Look for lantai.toml, or name it with --config; if they are meant to go, add --force"
        )));
    }
    // A lost clearance cannot expose anything here: a staff index ignores clearances, and where they are required a row
    // without one is withheld.
    if settings.is_for_staff || settings.rules.access().require_clearance {
        return Ok(());
    }
    refuse_lost_clearances(
        &old.map(|old| old.guards.clone()).unwrap_or_default(),
        current,
    )
}
