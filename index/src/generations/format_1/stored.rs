//! Format 1's stored document. It knew a withheld record by its keys alone.

use lantai_schema::record::Record;
use serde::Deserialize;

use crate::identity::Identity;
use crate::linkage::{RecordKeys, ReferenceKeys};
use crate::stored::{Merged, Stored, StoredHolding, StoredLink, StoredRecord};
use crate::withheld::{Closure, Ground, Withheld};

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
                let code = keys.others.first().copied().unwrap_or_default();
                let identity = Identity::of_keys(keys.id, keys.title, code);
                Stored::Withheld(Withheld::new(keys, identity, Closure::on(Ground::UNKNOWN)))
            }
            OldStored::Tombstone(id) => Stored::Tombstone(id),
        }
    }
}
