//! What a generation consists of.

use lantai_schema::internal::{Captions, Rules};
use serde::{Deserialize, Serialize};

use crate::segment::Doc;
use crate::stored::Institutions;
use crate::text::{ANALYSER_VERSION, Vocabulary};

/// What an index is built by. It keeps them, so that a copy of its folder needs no other file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub rules: Rules,
    pub vocabulary: Vocabulary,
    pub captions: Captions,
    /// Whether restricted records are in it.
    pub is_for_staff: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub analyser: u32,
    /// In seconds since 1970, as all times here are.
    pub published: u32,
    /// When it was last rolled back to. Every record counts as changed then, so that harvesters take it again.
    pub restored: u32,
    pub institutions: Institutions,
    pub segments: Vec<SegmentEntry>,
    pub settings: Settings,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SegmentEntry {
    pub name: String,
    pub bytes: u64,
    /// XXH3 of the file.
    pub checksum: String,
    /// Of every kind, deleted or not.
    pub docs: usize,
    /// Those that a search may find.
    pub records: usize,
    pub title_tokens: u64,
    /// 0 until it is.
    pub published: u32,
    pub deleted: Vec<Doc>,
}

impl Manifest {
    pub fn new(settings: Settings) -> Self {
        let (institutions, segments) = Default::default();
        Manifest {
            analyser: ANALYSER_VERSION,
            published: 0,
            restored: 0,
            institutions,
            segments,
            settings,
        }
    }

    pub fn records(&self) -> u64 {
        self.segments
            .iter()
            .map(|segment| segment.records as u64)
            .sum()
    }
}
