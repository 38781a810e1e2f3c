//! Comparing a generation's files with their checksums, so that damaged bytes are never served.

use lantai_schema::say;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::SystemTime;

use rayon::prelude::*;
use tantivy::TantivyError;
use tantivy::directory::MmapDirectory;
use tantivy::index::{SegmentComponent, SegmentId, SegmentMeta};
use xxhash_rust::xxh3::xxh3_64;

use super::read_only::ReadOnlyDirectory;
use crate::error::{Error, Result};

/// A file's name, length and time. Generations share most of their files, and a server reads each of them once.
type FileVersion = (PathBuf, u64, Option<SystemTime>);
static VERIFIED: LazyLock<Mutex<HashSet<FileVersion>>> = LazyLock::new(Mutex::default);

/// The files that every segment has.
const COMPONENTS: [SegmentComponent; 6] = [
    SegmentComponent::Postings,
    SegmentComponent::Positions,
    SegmentComponent::FastFields,
    SegmentComponent::FieldNorms,
    SegmentComponent::Terms,
    SegmentComponent::Store,
];

/// tantivy keeps no checksum of its list of segments.
pub(super) fn meta_checksum(tantivy_dir: &Path) -> Result<u64> {
    let path = tantivy_dir.join("meta.json");
    let bytes = fs::read(&path).map_err(|cause| Error::damaged(&path, cause))?;
    Ok(xxh3_64(&bytes))
}

/// Runs before tantivy opens a segment, since it trusts what it reads there.
pub(crate) fn verify_segments(
    tantivy_dir: &Path,
    is_wanted: impl Fn(SegmentId) -> bool,
) -> Result<()> {
    const MOST_REMEMBERED: usize = 10_000;
    let open = || -> tantivy::Result<_> {
        let index = tantivy::Index::open(ReadOnlyDirectory(MmapDirectory::open(tantivy_dir)?))?;
        Ok((index.searchable_segment_metas()?, index))
    };
    let (segments, index) = open().map_err(|cause| Error::damaged(tantivy_dir, cause))?;
    let wanted = segments.iter().filter(|segment| is_wanted(segment.id()));
    // The names come from the list of segments and not from the folder, since tantivy opens a segment that has lost
    // its positions, and fails only when it is searched.
    let files_of = |segment: &SegmentMeta| {
        let deletes = segment.has_deletes().then_some(SegmentComponent::Delete);
        let components = COMPONENTS.into_iter().chain(deletes);
        components
            .map(|component| segment.relative_path(component))
            .collect::<Vec<_>>()
    };
    let names: Vec<PathBuf> = wanted.flat_map(files_of).collect();
    let verified = || VERIFIED.lock().unwrap_or_else(PoisonError::into_inner);
    names.into_par_iter().try_for_each(|name| {
        let path = tantivy_dir.join(&name);
        let metadata = fs::metadata(&path).map_err(|cause| Error::damaged(&path, cause))?;
        let version = (name, metadata.len(), metadata.modified().ok());
        if verified().contains(&version) {
            return Ok(());
        }
        if !index
            .directory()
            .validate_checksum(&version.0)
            .map_err(|cause| Error::damaged(&path, TantivyError::from(cause)))?
        {
            return Err(Error::damaged(
                &path,
                say!("校验和不符", "its checksum is wrong"),
            ));
        }
        let mut verified = verified();
        if verified.len() == MOST_REMEMBERED {
            verified.clear();
        }
        verified.insert(version);
        Ok(())
    })
}
