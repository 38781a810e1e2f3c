//! A sorted table of the ledger's records by id, code and title, in which copies and parents are looked up.
//!
//! Unlike the targets in `links`, it uses the keys of each record's [`Identity`]: the id without a suffix, and the
//! title without a level. Those are the keys that two copies of a record have in common.

use bytemuck::{Pod, Zeroable};
use lantai_schema::Level;
use rayon::prelude::*;

use crate::analysis::{Key, depth};
use crate::error::Result;
use crate::identity::{Identity, SharedKey};
use crate::indexer::candidate::State;
use crate::indexer::ledger::Ledger;
use crate::indexer::scratch::Scratch;

/// One key of one record. Entries sort by their fields in this order, so those of a key are sorted by subkey.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub key: Key,
    /// Divides the many records that may share a key. It is a hash of the year if the key is a title, and otherwise a
    /// hash of the title.
    pub subkey: u32,
    /// The record's index in the ledger.
    pub candidate: u32,
}

pub(super) struct Directory(Scratch<Entry>);

/// The keys under which a record is entered, each with its subkey.
pub(super) fn keys_of(identity: &Identity) -> impl Iterator<Item = (SharedKey, Key, u32)> + use<> {
    let title = identity.title.short();
    let keys = [
        (SharedKey::Id, identity.id, title),
        (SharedKey::Code, identity.codes[0], title),
        (SharedKey::Code, identity.codes[1], title),
        (SharedKey::Title, identity.title, identity.year().into()),
    ];
    keys.into_iter().filter(|&(_, key, _)| key != Key::NONE)
}

impl Directory {
    /// Enters the public and the withheld records, and the rows of lists of codes that mark a record open.
    pub fn of(ledger: &Ledger) -> Result<Self> {
        let mut entries = Scratch::new(&ledger.folder)?;
        let records = ledger.numbered().filter(|(_, record)| {
            matches!(
                record.state,
                State::PUBLIC | State::WITHHELD | State::OPENING
            )
        });
        entries.append_all(records.flat_map(|(candidate, record)| {
            // A record above the level of items is entered a second time, under keys that no item has.
            let is_above_items = (1..depth(Some(Level::Item))).contains(&record.depth);
            let again = keys_of(&record.identity)
                .filter(move |_| is_above_items)
                .map(|(_, key, _)| (key.derived(), 0));
            let keys = keys_of(&record.identity)
                .map(|(_, key, subkey)| (key, subkey))
                .chain(again);
            keys.map(move |(key, subkey)| Entry {
                key,
                subkey,
                candidate,
            })
        }))?;
        entries.par_sort_unstable();
        Ok(Directory(entries))
    }

    /// The records with this key whose level is above the item. They are entered separately, because a file would
    /// otherwise be lost among the many items that share its code.
    pub fn above_items_with_key(&self, key: Key) -> &[Entry] {
        self.with_key(key.derived())
    }

    pub fn with_key(&self, key: Key) -> &[Entry] {
        equal_range(&self.0, key, |entry| entry.key)
    }
}

/// The entries for which `part` gives `wanted`. The entries must be sorted by that part.
pub(super) fn equal_range<T: Ord>(
    sorted: &[Entry],
    wanted: T,
    part: impl Fn(&Entry) -> T,
) -> &[Entry] {
    let rest = &sorted[sorted.partition_point(|entry| part(entry) < wanted)..];
    &rest[..rest.partition_point(|entry| part(entry) == wanted)]
}
