//! What an index folder holds.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::Serialize;

use super::{Folder, SegmentEntry, writer};
use crate::error::{Error, Result};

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
    pub includes_restricted: bool,
    /// What `rollback` would return to.
    pub previous: Option<Previous>,
    /// Who is writing to the index now.
    pub writer: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Previous {
    pub generation: u64,
    pub records: u64,
    pub built: String,
}

fn time(seconds: u32) -> String {
    jiff::Timestamp::from_second(seconds.into())
        .unwrap_or_default()
        .to_string()
}

/// Describes an index. With `verify`, it also reads every segment and compares its checksum.
pub fn status(path: &Path, verify: bool) -> Result<Status> {
    let folder = Folder(path.into());
    let pointer = folder.pointer()?;
    let manifest = folder.manifest(pointer.generation)?;
    for segment in &manifest.segments {
        let path = folder.segment_path(&segment.name);
        inspect(&path, segment, verify).map_err(|cause| Error::damaged(&path, cause))?;
    }
    let previous = pointer.previous.and_then(|generation| {
        let manifest = folder.manifest(generation).ok()?;
        Some(Previous {
            generation,
            records: manifest.records(),
            built: time(manifest.published),
        })
    });
    Ok(Status {
        records: manifest.records(),
        generation: pointer.generation,
        built: time(manifest.published),
        bytes: manifest.segments.iter().map(|segment| segment.bytes).sum(),
        segments: manifest.segments.len(),
        format: pointer.format,
        analyser: manifest.analyser,
        includes_restricted: manifest.settings.is_for_staff,
        previous,
        writer: writer::holder(&folder),
    })
}

pub(super) fn inspect(
    path: &Path,
    segment: &SegmentEntry,
    verify: bool,
) -> Result<(), Box<dyn std::error::Error>> {
    let mut file = File::open(path)?;
    if file.metadata()?.len() != segment.bytes {
        return Err("its size is wrong".into());
    }
    if verify {
        let (mut hash, mut buffer) = (xxhash_rust::xxh3::Xxh3::new(), vec![0; 1 << 20]);
        while let count @ 1.. = file.read(&mut buffer)? {
            hash.update(&buffer[..count]);
        }
        if format!("{:016x}", hash.digest()) != segment.checksum {
            return Err("its checksum is wrong".into());
        }
    }
    Ok(())
}
