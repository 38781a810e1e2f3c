//! Recognises a corrected title without keeping the title.
//!
//! An ordinary hash changes completely when one character is corrected. A sketch changes only a little, so the index
//! can tell that a row is probably a withdrawn record, or a known component of a finding aid, with its title edited.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::compact;

/// A SimHash of a title: similar titles get hashes that differ in few bits. The title cannot be read back from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct TitleSketch(u64);

impl TitleSketch {
    /// The sketches of unrelated titles differ in about 32 of their 64 bits. Only about one such pair in a hundred
    /// differs in this many bits or fewer.
    pub const MAX_SIMILAR_DISTANCE: u32 = 22;
    /// A stricter limit, which unrelated titles meet about once in ten thousand times.
    pub const MAX_VERY_SIMILAR_DISTANCE: u32 = 17;

    /// Hashes each character and each pair of adjacent characters. A bit of the sketch is set if most of those hashes
    /// have it set.
    pub fn of(title: &str) -> Self {
        let characters: Vec<char> = compact(title).chars().collect();
        let pieces = characters.windows(1).chain(characters.windows(2));
        let hashes: Vec<u64> = pieces
            .map(|piece| xxh3_64(String::from_iter(piece).as_bytes()))
            .collect();
        let wins = |bit: &u32| {
            hashes.iter().filter(|&&hash| hash >> bit & 1 == 1).count() * 2 > hashes.len()
        };
        TitleSketch((0..u64::BITS).filter(wins).map(|bit| 1 << bit).sum())
    }

    /// The number of bits in which two sketches differ.
    pub fn distance(self, other: TitleSketch) -> u32 {
        (self.0 ^ other.0).count_ones()
    }

    pub fn is_like(self, other: TitleSketch) -> bool {
        self.distance(other) <= Self::MAX_SIMILAR_DISTANCE
    }
}
