//! Compares the clearances under which a generation was written with those that exist now.
//!
//! A clearance has *lapsed* if it was taken back or lost, and the records that relied on it must then be taken down. A
//! missing clearance can also publish too much, since a clearance by value keeps the other rows of its file back. The
//! refusals here stop a run in which that could happen by accident.
//!
//! The manifest's `Guards` remember what the generation was written under: the ids of its clearances, and as
//! `limited_files` the hashes of the names of the files that were cleared by value.

use std::collections::BTreeSet;

use lantai_schema::say;
use tantivy::DocAddress;
use xxhash_rust::xxh3::xxh3_64;

use super::folder::{Clearance, ClearanceId, Clearances, Scope};
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::{Error, Result};
use crate::generations::{Documents, Guards, Manifest};
use crate::indexer::candidate::WithheldBy;
use crate::stored::Stored;
use crate::withheld::{Closure, ClosureKind, Withheld};

fn file_hash(clearance: &Clearance) -> u64 {
    xxh3_64(clearance.file.as_bytes())
}

impl Guards {
    /// Records the clearances under which a generation is written.
    pub(in crate::indexer) fn rely_on(&mut self, current: &[Clearance]) {
        let is_by_value = |clearance: &&Clearance| matches!(clearance.scope, Scope::Where { .. });
        self.clearances = current.iter().map(|clearance| clearance.id).collect();
        self.limited_files = current.iter().filter(is_by_value).map(file_hash).collect();
        self.limited_files.dedup();
    }

    /// The ids of the clearances that the generation was written under and that no longer exist. `current` must be
    /// sorted by id.
    pub(in crate::indexer) fn lapsed<'a>(
        &'a self,
        current: &'a [Clearance],
    ) -> impl Iterator<Item = ClearanceId> + 'a {
        let is_gone = |id: &ClearanceId| {
            current
                .binary_search_by_key(id, |clearance| clearance.id)
                .is_err()
        };
        self.clearances.iter().copied().filter(is_gone)
    }
}

/// A purge holds its records in memory, so taking down more than this many needs a rebuild instead.
const MAX_PURGED: usize = 100_000;

/// The records of a generation whose clearances are gone.
pub(in crate::indexer) struct Lapsed<'a> {
    generation: &'a dyn Documents,
    clearances: Vec<ClearanceId>,
    /// The documents that may rely on one of those clearances.
    addresses: BTreeSet<DocAddress>,
}

impl<'a> Lapsed<'a> {
    pub fn find(generation: &'a dyn Documents, current: &[Clearance]) -> Result<Self> {
        let clearances: Vec<_> = generation.manifest().guards.lapsed(current).collect();
        let keys = clearances.iter().copied().map(Key::clearance);
        let addresses = generation.live_with_keys([FIELDS.depends_on], keys)?;
        Ok(Lapsed {
            generation,
            clearances,
            addresses,
        })
    }

    pub fn is_too_many_to_purge(&self) -> bool {
        self.addresses.len() > MAX_PURGED
    }

    /// The closures that take the records down, for `purge` to apply. Fails if there are too many.
    pub fn closures(self) -> Result<Vec<(Withheld, WithheldBy)>> {
        if self.is_too_many_to_purge() {
            let count = self.addresses.len();
            return Err(Error::other(say!(
                "有 {count} 条记录已不再放行，数量过多，无法就地撤除。未作任何改动，请改用 `lantai index` 重建",
                "{count} records are no longer cleared, which is too many to take out in place. Nothing is changed; run `lantai index` instead"
            )));
        }
        let rules = self.generation.rules();
        let mut closures = Vec::new();
        for address in self.addresses {
            let stored = self.generation.stored(address)?;
            // Indexed keys are shortened hashes and may collide, so the ids that the record stores are checked too.
            let is_lapsed = |id| self.clearances.contains(id);
            if let Stored::Record(record) = &stored
                && record.extras.clearances.iter().any(is_lapsed)
            {
                let closure = Closure::on(ClosureKind::UNCLEARED);
                let withheld =
                    Withheld::new(stored.linkage(rules).keys, stored.identity(rules), closure);
                closures.push((withheld, WithheldBy::GATE));
            }
        }
        Ok(closures)
    }
}

/// Refuses a run if the index relies on clearances and their folder is missing. A command that is run in the wrong
/// folder finds no clearances, and must not conclude that they were all taken back.
pub(in crate::indexer) fn refuse_missing_folder(
    manifest: &Manifest,
    folder: Option<&Clearances>,
) -> Result<()> {
    if manifest.guards.clearances.is_empty() || folder.is_some_and(|folder| folder.folder.exists())
    {
        return Ok(());
    }
    let folder = folder
        .map(|folder| folder.folder.display().to_string())
        .unwrap_or_default();
    Err(Error::other(say!(
        "现有索引是凭放行记录发布的，但找不到其文件夹 {folder}。索引未作改动。请用 --config 指定设置文件，或恢复该文件夹；如已丢失，请重新放行后运行 `lantai index`",
        "the index was published with clearances, and their folder {folder} is not there. It is unchanged. \
         Name the settings with --config, or restore the folder; if it is lost, clear the files again and run `lantai index`"
    )))
}

/// Refuses a run if `require_clearance`, or a clearance that kept rows back, seems to be lost. It is for runs that do
/// not require clearance, and so publish whatever nothing keeps back. `known` comes from the index's manifest.
pub(in crate::indexer) fn refuse_lost_clearances(
    known: &Guards,
    current: &[Clearance],
) -> Result<()> {
    // A forced run records these clearances in the manifest, so this refuses only until the keeper has forced one.
    let is_unheeded =
        |clearance: &Clearance| clearance.was_required && !known.clearances.contains(&clearance.id);
    if current.iter().any(is_unheeded) {
        return Err(Error::other(say!(
            "放行文件时设有 require_clearance，现在这项设置已不存在。未作任何改动。请检查 lantai.toml，或用 --config 指定；如确要取消，请加 --force",
            "files were cleared under require_clearance, and that setting is gone. Nothing is changed. \
             Look for lantai.toml, or name it with --config; if it is meant to go, add --force"
        )));
    }
    // Each file that was cleared by value must still have a clearance that answers for the whole file.
    let answers = current
        .iter()
        .filter(|clearance| !clearance.scope.is_exception());
    let answered: Vec<u64> = answers.map(file_hash).collect();
    if known
        .limited_files
        .iter()
        .any(|file| !answered.contains(file))
    {
        return Err(Error::other(say!(
            "现有索引建立时，某个文件只放行了部分行，该放行记录已不存在。索引未作改动。请恢复放行记录文件夹，或重新运行 `lantai clear`；如确要全部公开，请加 --force",
            "the index was built with a clearance of some rows of a file, which kept the other rows back, and it is gone. \
             The index is unchanged. Restore the folder of clearances, or run `lantai clear` again; if all rows may be public, add --force"
        )));
    }
    Ok(())
}
