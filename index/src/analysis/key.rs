//! [`Key`], the hash of an id, a code or a title, by which records find one another.
//!
//! Links, parents and versions are all resolved by comparing keys. A key is small and of fixed size, and it lets an
//! index recognise a withheld record without holding any of its text.

use bytemuck::{Pod, Zeroable};
use lantai_schema::Level;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::tokens::compact;

/// A 64-bit hash whose top two bits say what kind of value was hashed. Indexes store keys, so the way in which they are
/// computed is part of the index format.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(transparent)]
pub(crate) struct Key(u64);

/// Returns an archival level as a number: 0 for no level, 1 for a fonds, and so on downwards.
pub(crate) fn depth(level: Option<Level>) -> u8 {
    level.map_or(0, |level| level as u8 + 1)
}

// The kinds of key, which are the values of its top two bits.
const ID: u64 = 0;
const CODE: u64 = 1;
const TITLE: u64 = 2;
const OTHER: u64 = 3;
/// The bits in which a title's key holds the [`depth`] of its level.
const DEPTH_BITS: u64 = 0b111;

impl Key {
    /// Stands for a missing key.
    pub const NONE: Key = Key(0);
    /// Sorts after every real key.
    pub const LAST: Key = Key(u64::MAX);

    fn new(kind: u64, bytes: &[u8]) -> Self {
        Key(kind << 62 | xxh3_64_with_seed(bytes, kind) >> 2)
    }

    pub fn id(id: &str) -> Self {
        Key::new(ID, id.as_bytes())
    }

    /// Returns the key of a code, such as a reference code, given in its normal form.
    pub fn code(form: &str) -> Self {
        Key::new(CODE, form.as_bytes())
    }

    /// Returns the key of a folded title. The low bits hold the level, because a title has to be unique only among the
    /// records of one level.
    pub fn title(title: &str, level: Option<Level>) -> Self {
        let folded = compact(title);
        // Titles of nothing but punctuation would all fold to the same empty text, so they are hashed as written.
        let text = if folded.is_empty() { title } else { &folded };
        Key::new(TITLE, text.as_bytes()).at_depth(depth(level))
    }

    /// Returns the key of any other value, such as a holder's code.
    pub fn other(bytes: &[u8]) -> Self {
        Key::new(OTHER, bytes)
    }

    /// Returns the key of a same-id group, given the key of the id that its members have in their files. It leads to
    /// the members that have another id in the index, such as `A1~2`.
    pub fn same_id_group(id: Key) -> Self {
        id.derived()
    }

    /// Returns a second key made from this one. A record can be entered in a table under both, and a look-up of the one
    /// never finds it by the other.
    pub fn derived(self) -> Self {
        Key::other(bytemuck::bytes_of(&self))
    }

    /// Returns the key that leads to the records which a clearance has made public.
    pub fn clearance(id: u64) -> Self {
        Key::other(&[&b"clearance"[..], &id.to_le_bytes()].concat())
    }

    /// Returns the key that leads to the records which state another name for this compact one.
    pub fn variant(name: &str) -> Self {
        Key::other(&[b"variant", name.as_bytes()].concat())
    }

    /// Returns 32 bits of the hash, which include neither its kind nor a title's level.
    pub fn short(self) -> u32 {
        (self.0 >> 16) as u32
    }

    /// Returns the key of the same title at another level.
    pub fn at_depth(self, depth: u8) -> Self {
        Key(self.0 & !DEPTH_BITS | u64::from(depth))
    }

    /// Returns the level that a title's key holds, as a [`depth`].
    pub fn depth(self) -> u8 {
        (self.0 & DEPTH_BITS) as u8
    }

    pub fn is_title(self) -> bool {
        self.0 >> 62 == TITLE
    }

    /// Returns the key as it is indexed: its top 48 bits. A title therefore has the same term at every level.
    pub fn term(self) -> [u8; 6] {
        let [term @ .., _, _] = self.0.to_be_bytes();
        term
    }
}
