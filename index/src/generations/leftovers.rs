//! Finds leftovers: the files in an index folder that neither the live nor the previous generation needs.
//!
//! They belong to older generations, or to a writer that crashed. They may hold records that have since been withheld,
//! so every writer deletes them, and the commands warn of any that remain.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use super::folder::Folder;
use super::format_1;

/// The subfolders of an index folder, which hold the manifests and the tantivy indexes.
pub(super) const SUBFOLDERS: [&str; 2] = ["generations", "segments"];

/// Lists the leftovers. The list is empty while the folder is too damaged to say which files are needed.
pub(crate) fn leftovers(folder: &Folder) -> Vec<PathBuf> {
    let Some(needed) = needed_paths(folder) else {
        return Vec::new();
    };
    let listings = SUBFOLDERS
        .into_iter()
        .flat_map(|name| fs::read_dir(folder.path.join(name)));
    let paths = listings.flatten().flatten().map(|entry| entry.path());
    // Lantai writes only folders, manifests and the `.seg` files of format 1 here. Any other file is left alone.
    let is_ours = |path: &PathBuf| {
        path.extension()
            .is_none_or(|ending| ending == "json" || ending == "seg")
    };
    paths
        .filter(|path| is_ours(path) && !needed.contains(path))
        .collect()
}

/// Returns the paths that the live and previous generations use, or `None` if that cannot be known.
fn needed_paths(folder: &Folder) -> Option<HashSet<PathBuf>> {
    let mut paths = HashSet::new();
    let Some(pointer) = folder.try_pointer().ok()? else {
        // If only `CURRENT` is lost, the generations still record what was withheld. The next build needs that, so
        // nothing may be deleted while a manifest survives.
        return folder.surviving_manifests().is_empty().then_some(paths);
    };
    for generation in pointer.generations() {
        paths.insert(folder.manifest_path(&pointer, generation));
        if pointer.format == 1 {
            paths.extend(format_1::segment_paths(folder, &pointer, generation).ok()?);
        } else {
            let manifest = folder.manifest(&pointer, generation).ok()?;
            paths.insert(folder.segments_path(&manifest.tantivy_dir));
        }
    }
    Some(paths)
}
