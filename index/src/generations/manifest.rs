//! The manifest, which describes one generation: its index, its settings, and when its documents were published.
//!
//! A manifest is stored as JSON, so the names of these fields are part of the index format. A folder and a cluster use
//! the same type. All times in it are in seconds since 1970.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::{ANALYSER_VERSION, CommonPairs};
use crate::settings::Settings;
use crate::stored::Institutions;

/// An index with fewer records than this counts as small: finding the hits is then the lesser part of a search.
pub(crate) const MIN_LARGE_INDEX_RECORDS: usize = 50_000;

/// The description of one generation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    /// The generation's number, from 1.
    pub generation: u64,
    /// The [`ANALYSER_VERSION`] with which the documents were indexed.
    pub analyser: u32,
    /// The name of the generation's tantivy index under `segments`, or of its index on a cluster.
    pub tantivy_dir: String,
    /// The version of tantivy's own file format.
    pub tantivy_format: u32,
    /// The hash of tantivy's `meta.json`.
    pub meta_checksum: u64,
    /// How many documents a search can find. Tombstones and other bookkeeping documents do not count.
    pub records: u64,
    /// When the generation was published.
    pub published: u32,
    /// When a rollback last returned to this generation, or 0. Every record counts as changed at that time, so that
    /// OAI-PMH harvesters fetch it again.
    pub restored: u32,
    /// One batch for the build, and one for each update since.
    pub batches: Vec<Batch>,
    /// The pairs of adjacent characters that are so common in this catalogue that each is indexed as a term.
    pub common_pairs: CommonPairs,
    /// The name for the code of each institution that has holdings.
    pub institutions: Institutions,
    pub settings: Settings,
    #[serde(default)]
    pub guards: Guards,
}

/// What the next writer must know so that a lost or damaged file cannot make a withheld record public.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Guards {
    /// The ids of the clearances that existed when the generation was written. An id is the time when the clearance was
    /// given.
    pub clearances: Vec<u64>,
    /// Hashes of the names of the source files that were cleared only in part: just the rows with certain values.
    pub limited_files: Vec<u64>,
    /// One hash of all the generation's lasting closures, or `None` if that is not known. A closure is lasting if the
    /// index remembers it even when no file has the record any more. When the generation is too damaged to tell what it
    /// withheld, a rebuild may still replace it if the source files give the same hash.
    pub closures: Option<u64>,
    /// A copy of the list of withdrawals, in JSON, for use if the list itself is lost.
    pub withdrawals: Option<String>,
}

/// The documents that one build or update wrote.
///
/// A document is dated by when readers first saw it, because with an earlier date an OAI-PMH harvester could miss it.
/// That time is not yet known while the document is written, so it is kept here and not in the document.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Batch {
    /// The batch's sequence numbers run from the `end` of the batch before up to, but not including, this number.
    pub end: u32,
    /// When the batch was published, or 0 if it has not been yet.
    pub published: u32,
}

impl Manifest {
    pub fn new(settings: Settings, institutions: Institutions) -> Self {
        Manifest {
            generation: 0,
            analyser: ANALYSER_VERSION,
            tantivy_dir: String::new(),
            tantivy_format: tantivy::INDEX_FORMAT_VERSION,
            meta_checksum: 0,
            records: 0,
            published: 0,
            restored: 0,
            batches: Vec::new(),
            common_pairs: CommonPairs::default(),
            institutions,
            settings,
            guards: Guards::default(),
        }
    }

    /// Returns the manifest as its file holds it, with a `checksum` member added.
    pub fn to_json(&self) -> serde_json::Result<Value> {
        let mut json = serde_json::to_value(self)?;
        json["checksum"] = checksum(&json).into();
        Ok(json)
    }

    /// Whether JSON that [`Manifest::to_json`] made still matches its checksum.
    pub fn has_valid_checksum(json: &Value) -> bool {
        json["checksum"] == checksum(json)
    }

    /// Dates the batches that readers are about to see for the first time.
    pub fn date_batches(&mut self) {
        for batch in self.batches.iter_mut().filter(|batch| batch.published == 0) {
            batch.published = now();
        }
    }

    /// Returns when a document last changed. `own_time` is its `changed` field, where 0 stands for the time when its
    /// batch was published. `sequence` is its sequence number, which tells the batch.
    pub fn changed(&self, own_time: u32, sequence: u32) -> u32 {
        let batch = self.batches.partition_point(|batch| batch.end <= sequence);
        let changed = match own_time {
            0 => self.batches.get(batch).map_or(0, |batch| batch.published),
            _ => own_time,
        };
        changed.max(self.restored)
    }

    pub fn is_small(&self) -> bool {
        self.records < MIN_LARGE_INDEX_RECORDS as u64
    }

    /// Returns the first sequence number that no batch has used.
    pub fn next_sequence(&self) -> u32 {
        self.batches.last().map_or(0, |batch| batch.end)
    }
}

/// Hashes the members of a manifest that affect answers. It hashes the JSON and not the parsed manifest, because a
/// later release may parse the same JSON into other types.
fn checksum(json: &Value) -> u64 {
    let members =
        ["records", "common_pairs", "institutions", "settings"].map(|member| &json[member]);
    // Format 2 has no guards.
    let members = members.into_iter().chain(json.get("guards"));
    xxh3_64(members.map(Value::to_string).collect::<String>().as_bytes())
}

/// Returns the time in seconds since 1970.
pub(crate) fn now() -> u32 {
    u32::try_from(jiff::Timestamp::now().as_second()).unwrap_or(u32::MAX)
}
