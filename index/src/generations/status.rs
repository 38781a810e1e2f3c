//! What an index folder holds.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::folder::{FORMAT_VERSION, Folder};
use super::lock::holder;
use super::manifest::Manifest;
use super::reader::GenerationReader;
use super::upgrade::{Live, open_live};
use crate::error::{AtPath, Result};

#[derive(Clone, Debug, Serialize)]
pub struct Status {
    pub records: u64,
    pub generation: u64,
    /// RFC 3339, in UTC.
    pub built: String,
    pub bytes: u64,
    pub segments: usize,
    pub format: u32,
    pub analyser: u32,
    /// Where tantivy opens the live generation. None on a cluster, and for an older index that could not be upgraded in place.
    pub tantivy_dir: Option<PathBuf>,
    pub includes_restricted: bool,
    pub requires_clearance: bool,
    /// What `rollback` would return to.
    pub previous: Option<Previous>,
    /// Whether there was a generation before, and its manifest cannot be read.
    pub previous_is_damaged: bool,
    /// Who is writing to the index now.
    pub writer: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Previous {
    pub generation: u64,
    pub records: u64,
    pub built: String,
}

impl Status {
    /// What the manifests say. The rest is for the caller to fill in.
    pub(crate) fn of(live: &Manifest, previous: Option<&Manifest>) -> Self {
        Status {
            records: live.records,
            generation: live.generation,
            built: time(live.published),
            bytes: 0,
            segments: 0,
            format: FORMAT_VERSION,
            analyser: live.analyser,
            tantivy_dir: None,
            includes_restricted: live.settings.is_for_staff,
            previous: previous.map(|previous| Previous {
                generation: previous.generation,
                records: previous.records,
                built: time(previous.published),
            }),
            previous_is_damaged: false,
            requires_clearance: live.settings.rules.access().require_clearance,
            writer: None,
        }
    }
}

fn time(seconds: u32) -> String {
    jiff::Timestamp::from_second(seconds.into())
        .unwrap_or_default()
        .to_string()
}

/// Describes an index. Opening it compares the live generation's checksums, and `verify` those of the one before too.
pub(crate) fn status(path: &Path, verify: bool) -> Result<Status> {
    let Live {
        reader,
        pointer,
        copy,
    } = open_live(&Folder::new(path))?;

    let folder = Folder::new(copy.as_ref().map_or(path, |copy| copy.path()));
    let kept = folder.pointer()?;
    let previous = kept
        .previous
        .map(|generation| folder.manifest(&kept, generation));
    let previous_is_damaged = matches!(previous, Some(Err(_)));
    let previous = if verify {
        previous.transpose()?
    } else {
        previous.and_then(Result::ok)
    };
    if let Some(previous) = previous.as_ref().filter(|_| verify) {
        GenerationReader::open_verified(&folder, previous.clone())?;
    }
    let files = fs::read_dir(&reader.path).at(&reader.path)?;
    Ok(Status {
        bytes: files
            .flatten()
            .flat_map(|file| file.metadata())
            .map(|file| file.len())
            .sum(),
        segments: reader.searcher.segment_readers().len(),
        format: pointer.format,
        previous_is_damaged,
        tantivy_dir: std::path::absolute(&reader.path)
            .ok()
            .filter(|_| copy.is_none()),
        writer: holder(&Folder::new(path)),
        ..Status::of(&reader.manifest, previous.as_ref())
    })
}
