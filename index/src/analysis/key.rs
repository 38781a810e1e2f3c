//! Hashes of ids, codes and titles, by which records find one another.

use bytemuck::{Pod, Zeroable};
use lantai_schema::Level;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::tokens::compact;

/// A hash whose top two bits say what was hashed. Indexes store it, so its making is part of the format.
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

/// A level as a number: 0 for none, then from the fonds down.
pub(crate) fn depth(level: Option<Level>) -> u8 {
    level.map_or(0, |level| level as u8 + 1)
}

const ID: u64 = 0;
const CODE: u64 = 1;
const TITLE: u64 = 2;
const OTHER: u64 = 3;
const DEPTH_BITS: u64 = 0b111;

impl Key {
    pub const NONE: Key = Key(0);
    /// Sorts after every real key.
    pub const LAST: Key = Key(u64::MAX);

    fn new(domain: u64, bytes: &[u8]) -> Self {
        Key(domain << 62 | xxh3_64_with_seed(bytes, domain) >> 2)
    }

    pub fn id(id: &str) -> Self {
        Key::new(ID, id.as_bytes())
    }

    pub fn code(form: &str) -> Self {
        Key::new(CODE, form.as_bytes())
    }

    /// The low bits hold the level, at which a title has to be unique.
    pub fn title(title: &str, level: Option<Level>) -> Self {
        let folded = compact(title);
        let text = if folded.is_empty() { title } else { &folded };
        Key::new(TITLE, text.as_bytes()).at_depth(depth(level))
    }

    /// Of anything else, such as a holder's code.
    pub fn other(bytes: &[u8]) -> Self {
        Key::new(OTHER, bytes)
    }

    /// Leads to the records that their keepers gave this id, and that have another in the index.
    pub fn family(id: Key) -> Self {
        Key::other(bytemuck::bytes_of(&id))
    }

    /// Leads to the records that a clearance has made public. `given` names the clearance.
    pub fn clearance(given: u64) -> Self {
        Key::other(&[&b"clearance"[..], &given.to_le_bytes()].concat())
    }

    pub fn short(self) -> u32 {
        (self.0 >> 16) as u32
    }

    pub fn at_depth(self, depth: u8) -> Self {
        Key(self.0 & !DEPTH_BITS | u64::from(depth))
    }

    pub fn depth(self) -> u8 {
        (self.0 & DEPTH_BITS) as u8
    }

    pub fn is_title(self) -> bool {
        self.0 >> 62 == TITLE
    }

    /// The key as it is indexed: its top 48 bits, which leave a title's level out.
    pub fn term(self) -> [u8; 6] {
        let [term @ .., _, _] = self.0.to_be_bytes();
        term
    }
}
