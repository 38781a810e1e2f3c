//! Reading the stored documents of format 1, which had a segment file of its own. Nothing here uses tantivy.

mod segment;
mod stored;

use std::path::PathBuf;

use serde::Deserialize;

use self::segment::{Segment, SegmentEntry};
use super::folder::{Folder, Pointer, read_json};
use super::manifest::Manifest;
use crate::error::{Error, Result};
use crate::settings::Settings;
use crate::stored::{Institutions, Stored};

#[derive(Deserialize)]
struct OldManifest {
    published: u32,
    restored: u32,
    institutions: Institutions,
    segments: Vec<SegmentEntry>,
    settings: Settings,
}

pub(super) fn segment_paths(
    folder: &Folder,
    pointer: &Pointer,
    generation: u64,
) -> Result<Vec<PathBuf>> {
    let old: OldManifest = read_json(&folder.manifest_path(pointer, generation))?;
    Ok(old
        .segments
        .iter()
        .map(|entry| folder.segments_path(&entry.name))
        .collect())
}

/// A generation's manifest, which has no tantivy index yet, and its documents.
pub(super) fn open(
    folder: &Folder,
    pointer: &Pointer,
    generation: u64,
) -> Result<(Manifest, Documents)> {
    let old: OldManifest = read_json(&folder.manifest_path(pointer, generation))?;
    let mut documents = Documents::default();
    for entry in old.segments {
        let path = folder.segments_path(&entry.name);
        let start = documents.count;
        documents.count += entry.docs;
        let segment = Segment::open(&path, entry).map_err(|cause| Error::damaged(&path, cause))?;
        documents.segments.push((start, segment));
    }
    let manifest = Manifest {
        generation,
        published: old.published,
        restored: old.restored,
        ..Manifest::new(old.settings, old.institutions)
    };
    Ok((manifest, documents))
}

#[derive(Default)]
pub(super) struct Documents {
    /// Each with the number of its first document.
    segments: Vec<(usize, Segment)>,
    count: usize,
}

impl Documents {
    /// Deleted documents too.
    pub fn len(&self) -> usize {
        self.count
    }

    /// A document and when it last changed; none if it was deleted.
    pub fn get(&self, number: usize) -> Result<Option<(Stored, u32)>> {
        let (start, segment) =
            &self.segments[self.segments.partition_point(|(start, _)| *start <= number) - 1];
        segment
            .get(number - start)
            .map_err(|cause| Error::damaged(&segment.path, cause))
    }
}
