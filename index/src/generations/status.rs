//! What `lantai status` reports about an index.
//!
//! [`Status`] serves a folder and a cluster alike, and its field names are the members of `lantai status --json`.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::folder::{FORMAT_VERSION, Folder};
use super::lock::holder;
use super::manifest::Manifest;
use super::reader::GenerationReader;
use super::upgrade::{LiveGeneration, open_live};
use crate::error::{AtPath, Result};

/// The state of an index. The counts and sizes are those of the live generation.
#[derive(Clone, Debug, Serialize)]
pub struct Status {
    pub records: u64,
    pub generation: u64,
    /// When the generation was published, in RFC 3339 and UTC.
    pub built: String,
    pub bytes: u64,
    pub segments: usize,
    pub format: u32,
    pub analyser: u32,
    /// The folder in which tantivy opens the live generation. It is `None` on a cluster, and for an outdated index that
    /// could not be upgraded in place.
    pub tantivy_dir: Option<PathBuf>,
    /// Whether this is a staff index, which includes the records that a public index withholds.
    pub includes_restricted: bool,
    pub requires_clearance: bool,
    /// The generation that `lantai rollback` would return to.
    pub previous: Option<Previous>,
    /// Whether there is a previous generation whose manifest cannot be read.
    pub previous_is_damaged: bool,
    /// Who is writing to the index now.
    pub writer: Option<String>,
}

/// A summary of the previous generation.
#[derive(Clone, Debug, Serialize)]
pub struct Previous {
    pub generation: u64,
    pub records: u64,
    pub built: String,
}

impl Status {
    /// Makes a status from the manifests alone. The caller fills in the rest, such as the size and the writer.
    pub(crate) fn of(live: &Manifest, previous: Option<&Manifest>) -> Self {
        Status {
            records: live.records,
            generation: live.generation,
            built: rfc_3339(live.published),
            bytes: 0,
            segments: 0,
            format: FORMAT_VERSION,
            analyser: live.analyser,
            tantivy_dir: None,
            includes_restricted: live.settings.is_for_staff,
            previous: previous.map(|previous| Previous {
                generation: previous.generation,
                records: previous.records,
                built: rfc_3339(previous.published),
            }),
            previous_is_damaged: false,
            requires_clearance: live.settings.rules.access().require_clearance,
            writer: None,
        }
    }
}

fn rfc_3339(seconds: u32) -> String {
    jiff::Timestamp::from_second(seconds.into())
        .unwrap_or_default()
        .to_string()
}

/// Describes the index in a folder. The live generation's checksums are always compared, as part of opening it. With
/// `verify`, those of the previous generation are compared too.
pub(crate) fn status(path: &Path, verify: bool) -> Result<Status> {
    let LiveGeneration {
        reader,
        pointer,
        copy,
    } = open_live(&Folder::new(path))?;

    // If the index had to be upgraded into a temporary copy, the previous generation is read from that copy too.
    let folder = Folder::new(copy.as_ref().map_or(path, |copy| copy.path()));
    let current = folder.pointer()?;
    let read_manifest = |generation| folder.manifest(&current, generation);
    let previous = current.previous.map(read_manifest).transpose();
    let previous_is_damaged = previous.is_err();
    // An unreadable previous manifest is an error only with `verify`. Otherwise the status just mentions it.
    let previous = if verify {
        previous?
    } else {
        previous.ok().flatten()
    };
    if verify && let Some(previous) = &previous {
        GenerationReader::open_verified(&folder, previous.clone())?;
    }
    let files = fs::read_dir(&reader.path).at(&reader.path)?;
    let metadata = files.flatten().flat_map(|file| file.metadata());
    Ok(Status {
        bytes: metadata.map(|file| file.len()).sum(),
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
