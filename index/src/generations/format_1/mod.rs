//! Reads the stored documents of an index in format 1, so that it can be upgraded.
//!
//! Format 1 kept its documents in segment files of Lantai's own design, so nothing here uses tantivy. `segment.rs`
//! reads one such file, and `stored.rs` converts each document to today's type. This file reads the manifest, and
//! numbers the documents of all the segments in one sequence.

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

/// The members of a format 1 manifest that an upgrade needs.
#[derive(Deserialize)]
struct OldManifest {
    published: u32,
    restored: u32,
    institutions: Institutions,
    segments: Vec<SegmentEntry>,
    settings: Settings,
}

/// Returns the paths of the segment files that a generation consists of.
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

/// Opens a generation. Returns a manifest of today's type, which names no tantivy index yet, and the documents.
pub(super) fn open(
    folder: &Folder,
    pointer: &Pointer,
    generation: u64,
) -> Result<(Manifest, OldDocuments)> {
    let old: OldManifest = read_json(&folder.manifest_path(pointer, generation))?;
    let mut documents = OldDocuments::default();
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

/// The documents of a format 1 generation, numbered from 0 through all its segments.
#[derive(Default)]
pub(super) struct OldDocuments {
    /// The number of each segment's first document, and the segment.
    segments: Vec<(usize, Segment)>,
    count: usize,
}

impl OldDocuments {
    /// Returns the number of documents, including deleted ones.
    pub fn len(&self) -> usize {
        self.count
    }

    /// Returns a document and the time of its last change, or `None` if the document was deleted.
    pub fn get(&self, number: usize) -> Result<Option<(Stored, u32)>> {
        // The document is in the last segment that starts at or before its number.
        let started = self.segments.partition_point(|(start, _)| *start <= number);
        let (start, segment) = &self.segments[started - 1];
        segment
            .get(number - start)
            .map_err(|cause| Error::damaged(&segment.path, cause))
    }
}
