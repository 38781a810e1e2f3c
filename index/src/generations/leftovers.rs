//! The files of an index folder that neither kept generation needs. They may hold records that have since been closed.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use super::folder::Folder;
use super::format_1;

pub(super) const SUBFOLDERS: [&str; 2] = ["generations", "segments"];

/// There are none while the folder is too damaged to say what is needed.
pub(crate) fn leftovers(folder: &Folder) -> Vec<PathBuf> {
    let Some(needed) = needed_paths(folder) else {
        return Vec::new();
    };
    let listings = SUBFOLDERS
        .into_iter()
        .flat_map(|name| fs::read_dir(folder.path.join(name)));
    let paths = listings.flatten().flatten().map(|entry| entry.path());
    let is_ours = |path: &PathBuf| {
        path.extension()
            .is_none_or(|ending| ending == "json" || ending == "seg")
    };
    paths
        .filter(|path| is_ours(path) && !needed.contains(path))
        .collect()
}

fn needed_paths(folder: &Folder) -> Option<HashSet<PathBuf>> {
    let mut paths = HashSet::new();
    let Some(pointer) = folder.try_pointer().ok()? else {
        // Where only `CURRENT` is lost, the generations still know what was withheld, and the next build needs that.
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
