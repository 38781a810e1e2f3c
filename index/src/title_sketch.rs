//! Recognising a corrected title without keeping the title.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::compact;

/// A hash that differs little between titles that differ little (a SimHash), and from which no title can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct TitleSketch(u64);

impl TitleSketch {
    /// Unrelated titles differ in about 32 bits, and in this many or fewer about once in a hundred times.
    pub const ALIKE: u32 = 22;
    /// Unrelated titles come this near about once in ten thousand times.
    pub const NEAR: u32 = 17;

    /// Each character and each pair of characters votes on every bit.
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

    /// In bits.
    pub fn distance(self, other: TitleSketch) -> u32 {
        (self.0 ^ other.0).count_ones()
    }

    pub fn is_like(self, other: TitleSketch) -> bool {
        self.distance(other) <= Self::ALIKE
    }
}
