//! The ledger's records by id, code and title.

use std::io;

use bytemuck::{Pod, Zeroable};
use lantai_schema::Level;
use rayon::prelude::*;

use crate::analysis::{Key, depth};
use crate::identity::{Identity, Shared};
use crate::indexer::candidate::State;
use crate::indexer::ledger::Ledger;
use crate::indexer::scratch::Scratch;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub key: Key,
    /// Sorts the many records that may share a key: under a title by their year, and otherwise by their title.
    pub subkey: u32,
    pub candidate: u32,
}

pub(super) struct Directory(Scratch<Entry>);

/// The keys under which a record is entered, each with its subkey.
pub(super) fn keys_of(identity: &Identity) -> impl Iterator<Item = (Shared, Key, u32)> + use<> {
    let title = identity.title.short();
    let keys = [
        (Shared::Id, identity.id, title),
        (Shared::Code, identity.codes[0], title),
        (Shared::Code, identity.codes[1], title),
        (Shared::Title, identity.title, identity.year().into()),
    ];
    keys.into_iter().filter(|&(_, key, _)| key != Key::NONE)
}

impl Directory {
    pub fn of(ledger: &Ledger) -> io::Result<Self> {
        let mut entries = Scratch::new(&ledger.folder)?;
        let records = ledger.numbered().filter(|(_, record)| {
            matches!(
                record.state,
                State::PUBLIC | State::WITHHELD | State::OPENING
            )
        });
        entries.append_all(records.flat_map(|(candidate, record)| {
            let is_above_items = (1..depth(Some(Level::Item))).contains(&record.depth);
            let again = keys_of(&record.identity)
                .filter(move |_| is_above_items)
                .map(|(_, key, _)| (Key::family(key), 0));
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

    /// A file is entered apart too, or it would be lost among the items that share its code.
    pub fn above_items_with_key(&self, key: Key) -> &[Entry] {
        self.with_key(Key::family(key))
    }

    pub fn with_key(&self, key: Key) -> &[Entry] {
        equal_range(&self.0, key, |entry| entry.key)
    }
}

pub(super) fn equal_range<T: Ord>(
    sorted: &[Entry],
    wanted: T,
    part: impl Fn(&Entry) -> T,
) -> &[Entry] {
    let rest = &sorted[sorted.partition_point(|entry| part(entry) < wanted)..];
    &rest[..rest.partition_point(|entry| part(entry) == wanted)]
}
