//! Compares the files of a tantivy index with their checksums, so that damaged bytes are never served.
//!
//! tantivy ends each segment file with a checksum, but does not compare it when it opens the file. Comparing means
//! reading the whole file. Generations share most of their files, so the process remembers which files it has verified,
//! and a running server reads only the new files of each generation.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::SystemTime;

use lantai_schema::say;
use rayon::prelude::*;
use tantivy::TantivyError;
use tantivy::directory::MmapDirectory;
use tantivy::index::{SegmentComponent, SegmentId, SegmentMeta};
use xxhash_rust::xxh3::xxh3_64;

use super::read_only::ReadOnlyDirectory;
use crate::error::{Error, Result};

/// Identifies the content of a file without reading it. The folder is left out, so that a file which two generations
/// share has the same version in both.
#[derive(PartialEq, Eq, Hash)]
struct FileVersion {
    name: PathBuf,
    length: u64,
    modified: Option<SystemTime>,
}

/// The files that this process has found to match their checksums.
static VERIFIED: LazyLock<Mutex<HashSet<FileVersion>>> = LazyLock::new(Mutex::default);
/// [`VERIFIED`] is emptied when it reaches this size, so that it does not grow for as long as a server runs.
const MAX_REMEMBERED_FILES: usize = 10_000;

/// The files that every segment has.
const COMPONENTS: [SegmentComponent; 6] = [
    SegmentComponent::Postings,
    SegmentComponent::Positions,
    SegmentComponent::FastFields,
    SegmentComponent::FieldNorms,
    SegmentComponent::Terms,
    SegmentComponent::Store,
];

/// Hashes `meta.json`, the list of segments. tantivy keeps no checksum of this file, so the manifest does.
pub(super) fn meta_checksum(tantivy_dir: &Path) -> Result<u64> {
    let path = tantivy_dir.join("meta.json");
    let bytes = fs::read(&path).map_err(|cause| Error::damaged(&path, cause))?;
    Ok(xxh3_64(&bytes))
}

/// Verifies every file of the segments that `is_wanted` accepts. Call it before tantivy opens a segment, because
/// tantivy trusts what it reads there.
pub(crate) fn verify_segments(
    tantivy_dir: &Path,
    is_wanted: impl Fn(SegmentId) -> bool,
) -> Result<()> {
    let open = || -> tantivy::Result<_> {
        let index = tantivy::Index::open(ReadOnlyDirectory(MmapDirectory::open(tantivy_dir)?))?;
        Ok((index.searchable_segment_metas()?, index))
    };
    let (segments, index) = open().map_err(|cause| Error::damaged(tantivy_dir, cause))?;
    let wanted = segments.iter().filter(|segment| is_wanted(segment.id()));
    // The file names come from the list of segments, and not from a listing of the folder, so that a missing file is
    // noticed. tantivy would open a segment that has lost its positions file, and fail only when it is searched.
    let files_of = |segment: &SegmentMeta| {
        let deletes = segment.has_deletes().then_some(SegmentComponent::Delete);
        let components = COMPONENTS.into_iter().chain(deletes);
        components
            .map(|component| segment.relative_path(component))
            .collect::<Vec<_>>()
    };
    let names: Vec<PathBuf> = wanted.flat_map(files_of).collect();
    names
        .into_par_iter()
        .try_for_each(|name| verify_file(&index, tantivy_dir, name))
}

fn verify_file(index: &tantivy::Index, tantivy_dir: &Path, name: PathBuf) -> Result<()> {
    let verified = || VERIFIED.lock().unwrap_or_else(PoisonError::into_inner);
    let path = tantivy_dir.join(&name);
    let metadata = fs::metadata(&path).map_err(|cause| Error::damaged(&path, cause))?;
    let version = FileVersion {
        name,
        length: metadata.len(),
        modified: metadata.modified().ok(),
    };
    if verified().contains(&version) {
        return Ok(());
    }
    let is_valid = index.directory().validate_checksum(&version.name);
    if !is_valid.map_err(|cause| Error::damaged(&path, TantivyError::from(cause)))? {
        let cause = say!("校验和不符", "its checksum is wrong");
        return Err(Error::damaged(&path, cause));
    }
    let mut verified = verified();
    if verified.len() == MAX_REMEMBERED_FILES {
        verified.clear();
    }
    verified.insert(version);
    Ok(())
}
