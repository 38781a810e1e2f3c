//! What a generation consists of.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::{ANALYSER_VERSION, CommonPairs};
use crate::settings::Settings;
use crate::stored::Institutions;

/// With fewer records, finding the hits is the lesser part of a search.
pub(crate) const SMALL: usize = 50_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub generation: u64,
    pub analyser: u32,
    /// The name of its tantivy index under `segments`, or of its index on a cluster.
    pub tantivy_dir: String,
    pub tantivy_format: u32,
    /// Of tantivy's `meta.json`.
    pub meta_checksum: u64,
    /// How many documents a search may find.
    pub records: u64,
    /// In seconds since 1970, as all times here are.
    pub published: u32,
    /// When it was last rolled back to. Every record counts as changed then, so that harvesters take it again.
    pub restored: u32,
    /// The build, and each update since.
    pub batches: Vec<Batch>,
    pub common_pairs: CommonPairs,
    pub institutions: Institutions,
    pub settings: Settings,
    #[serde(default)]
    pub guards: Guards,
}

/// What a later writer has to know so that a lost or damaged file publishes nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Guards {
    /// The clearances that stood when it was written, each named by when it was given.
    pub clearances: Vec<u64>,
    /// Hashes of the names of the files of which only the rows with certain values were cleared.
    pub limited_files: Vec<u64>,
    /// A hash of all its lasting closures; none if that is not known. Files that give the same closures again can be
    /// built over it when it is too damaged to tell what it withheld.
    pub closures: Option<u64>,
    /// A copy of the list of withdrawals.
    pub withdrawals: Option<String>,
}

/// Documents that were written together. They are dated by when readers first saw them, which is not yet known while
/// they are written; an earlier date would let a harvester miss them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Batch {
    /// Their sequence numbers are below this, and above those of the batch before.
    pub end: u32,
    /// 0 until it is.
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

    /// As its file holds it, with a checksum.
    pub fn to_json(&self) -> serde_json::Result<Value> {
        let mut json = serde_json::to_value(self)?;
        json["checksum"] = checksum(&json).into();
        Ok(json)
    }

    pub fn is_whole(json: &Value) -> bool {
        json["checksum"] == checksum(json)
    }

    /// Dates the batches that readers are about to see for the first time.
    pub fn date_batches(&mut self) {
        for batch in self.batches.iter_mut().filter(|batch| batch.published == 0) {
            batch.published = now();
        }
    }

    /// When a document last changed, given what its own field says.
    pub fn changed(&self, own: u32, sequence: u32) -> u32 {
        let batch = self.batches.partition_point(|batch| batch.end <= sequence);
        let changed = match own {
            0 => self.batches.get(batch).map_or(0, |batch| batch.published),
            _ => own,
        };
        changed.max(self.restored)
    }

    pub fn is_small(&self) -> bool {
        self.records < SMALL as u64
    }

    pub fn next_sequence(&self) -> u32 {
        self.batches.last().map_or(0, |batch| batch.end)
    }
}

/// Of the members that shape answers, as they are written. A later release may read them into other types.
fn checksum(json: &Value) -> u64 {
    let members =
        ["records", "common_pairs", "institutions", "settings"].map(|member| &json[member]);
    // Format 2 has no guards.
    let members = members.into_iter().chain(json.get("guards"));
    xxh3_64(members.map(Value::to_string).collect::<String>().as_bytes())
}

/// Seconds since 1970.
pub(crate) fn now() -> u32 {
    u32::try_from(jiff::Timestamp::now().as_second()).unwrap_or(u32::MAX)
}
