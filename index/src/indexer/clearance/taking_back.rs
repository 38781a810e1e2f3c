//! Takes clearances back, as `lantai clear --undo` does.
//!
//! A cleared row stays cleared when its file is renamed. So removing the clearances under the file's present name is
//! not enough, and those that it was given under an earlier name are sought too.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lantai_schema::formats::{ReadOptions, Source};

use super::folder::{Clearance, ClearanceId, Clearances, Scope};
use super::giving::for_each_record;
use super::lookup::ClearedRows;
use crate::error::Result;

/// The outcome of taking clearances back.
#[derive(Default)]
pub struct TakenBack {
    /// The clearances that were removed.
    pub clearances: Vec<Clearance>,
    /// Other files that hold some of the same rows, and are still cleared.
    pub still_cleared_in: BTreeSet<String>,
}

impl Clearances {
    /// Removes the clearances of these paths, and of all files inside them, except those for which `keep` returns true.
    ///
    /// `sources` are the files among the paths that still exist. If one shares a row with a cleared file that has gone,
    /// it is taken to be that file under a new name, and the clearance of the old name is removed too. Under the old
    /// name, `keep` can save only an exception.
    pub fn take_back(
        &self,
        paths: &[PathBuf],
        sources: &[Source],
        options: &ReadOptions,
        keep: impl Fn(&Clearance) -> bool,
    ) -> Result<TakenBack> {
        let mut taken = TakenBack::default();
        let of_paths = paths.iter().map(|path| self.name_of(path));
        let names: Vec<String> = of_paths
            .chain(sources.iter().map(|source| self.name_of_source(source)))
            .collect();
        let is_named = |clearance: &Clearance| {
            let file = Path::new(&clearance.file);
            // The settings' own folder has an empty name, with which every path starts.
            names
                .iter()
                .any(|name| file.starts_with(name) && (file.is_relative() || !name.is_empty()))
        };
        let (named, others): (Vec<_>, Vec<_>) = self.list()?.into_iter().partition(is_named);
        for clearance in named.into_iter().filter(|clearance| !keep(clearance)) {
            self.remove(&clearance)?;
            taken.clearances.push(clearance);
        }
        if others.is_empty() {
            return Ok(taken);
        }
        let covering = self.covering(sources, options)?;
        for clearance in others
            .into_iter()
            .filter(|other| covering.contains(&other.id))
        {
            if self.home().join(&clearance.file).exists() {
                taken.still_cleared_in.insert(clearance.file);
            } else if !clearance.scope.is_exception() || !keep(&clearance) {
                self.remove(&clearance)?;
                taken.clearances.push(clearance);
            }
        }
        Ok(taken)
    }

    /// The names of the files that were cleared whole, and whose clearances cover some row of the sources. A later
    /// clearance by value does not narrow these, and `lantai clear` tells the keeper so.
    pub fn cleared_whole(
        &self,
        sources: &[Source],
        options: &ReadOptions,
    ) -> Result<BTreeSet<String>> {
        let mut whole = self.list()?;
        whole.retain(|clearance| clearance.scope == Scope::All);
        if !whole.is_empty() {
            let covering = self.covering(sources, options)?;
            whole.retain(|clearance| covering.contains(&clearance.id));
        }
        Ok(whole.into_iter().map(|clearance| clearance.file).collect())
    }

    /// The ids of the clearances that cover any row of the sources.
    fn covering(&self, sources: &[Source], options: &ReadOptions) -> Result<BTreeSet<ClearanceId>> {
        let cleared = ClearedRows::load(Some(self), sources, &self.folder)?;
        let mut covering = BTreeSet::new();
        for (number, source) in sources.iter().enumerate() {
            // A file that can no longer be read publishes nothing, and must not keep its clearance from being taken
            // back.
            let _ = for_each_record(source, options, |found| {
                let grant = cleared.grant(found.record, number, found.lineage);
                covering.extend(grant.clearances.iter().map(|clearance| clearance.id));
                Ok(())
            });
        }
        Ok(covering)
    }
}
