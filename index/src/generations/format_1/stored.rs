//! The stored document of format 1, and its conversion to [`Stored`].
//!
//! postcard reads these types by position, so their fields and variants must keep their order. Of a withheld record,
//! format 1 kept only the keys. The conversion therefore makes its identity from those keys, and marks the ground of
//! its closure as unknown.
//!
//! An *identity* is the set of hashes by which a build recognises copies of a withheld record.

use lantai_schema::record::Record;
use serde::Deserialize;

use crate::identity::Identity;
use crate::linkage::{RecordKeys, ReferenceKeys};
use crate::stored::{Merged, Stored, StoredHolding, StoredLink, StoredRecord};
use crate::withheld::{Closure, ClosureKind, Withheld};

#[derive(Deserialize)]
pub(super) enum OldStored {
    Record(OldRecord),
    Holding(Record),
    Withheld(RecordKeys),
    Tombstone(String),
}

#[derive(Deserialize)]
pub(super) struct OldRecord {
    source: Record,
    id: String,
    ancestors: Vec<String>,
    links: Vec<StoredLink>,
    holdings: Vec<StoredHolding>,
    merged: Vec<Merged>,
    dropped: Vec<ReferenceKeys>,
}

impl From<OldStored> for Stored {
    fn from(old: OldStored) -> Self {
        match old {
            OldStored::Record(old) => Stored::Record(StoredRecord {
                ancestors: old.ancestors,
                links: old.links,
                holdings: old.holdings,
                merged: old.merged,
                dropped: old.dropped,
                ..StoredRecord::new(old.source, old.id)
            }),
            OldStored::Holding(row) => Stored::Holding(row),
            OldStored::Withheld(keys) => {
                // `others` lists the keys of the record's codes first.
                let code = keys.others.first().copied().unwrap_or_default();
                let identity = Identity::of_keys(keys.id, keys.title, code);
                Stored::Withheld(Withheld::new(
                    keys,
                    identity,
                    Closure::on(ClosureKind::UNKNOWN),
                ))
            }
            OldStored::Tombstone(id) => Stored::Tombstone(id),
        }
    }
}
