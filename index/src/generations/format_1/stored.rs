//! Format 1's stored document. It knew a withheld record by its keys alone.

use lantai_schema::record::Record;
use serde::Deserialize;

use crate::identity::Identity;
use crate::linkage::RecordKeys;
use crate::stored::{Stored, StoredRecord, Withheld};

#[derive(Deserialize)]
pub(super) enum OldStored {
    Record(StoredRecord),
    Holding(Record),
    Withheld(RecordKeys),
    Tombstone(String),
}

impl From<OldStored> for Stored {
    fn from(old: OldStored) -> Self {
        match old {
            OldStored::Record(record) => Stored::Record(record),
            OldStored::Holding(row) => Stored::Holding(row),
            OldStored::Withheld(keys) => {
                let code = keys.others.first().copied().unwrap_or_default();
                let identity = Identity::of_keys(keys.id, keys.title, code);
                Stored::Withheld(Withheld::new(keys, identity))
            }
            OldStored::Tombstone(id) => Stored::Tombstone(id),
        }
    }
}
