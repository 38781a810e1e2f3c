//! Chooses the catalogue's commonest pairs of adjacent characters, which are indexed as terms of their own.
//!
//! A word is normally found by comparing the positions of its characters. That is slow for a pair such as 中国
//! ("China"), which very many records have, so such a pair gets its own term. Its postings are dense, and so take
//! little space. The choice of pairs affects only speed, and never changes a match or a score.

use std::cmp::Reverse;

use lantai_schema::description::Description;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::search_field::searched_values;
use super::tokens::Tokens;

/// More pairs would cost more in indexing time and disk space than they save in searches.
const MAX_PAIRS: usize = 500;
const SAMPLED_RECORDS: usize = 4000;
/// How many of the sampled records must have a pair. A rarer pair is not worth a term. The pairs are also stored in the
/// manifest, where a rare one could reveal something of a record that is later withheld.
const MIN_RECORDS_WITH_PAIR: usize = 12;

/// The pairs of folded characters that a generation indexes as terms.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct CommonPairs(FxHashSet<[char; 2]>);

impl CommonPairs {
    /// Chooses the pairs from an evenly spaced sample of `count` documents. `describe` returns the description of the
    /// document with a given number, or `None` if that document is not a record.
    pub fn sample<E>(
        count: usize,
        mut describe: impl FnMut(usize) -> Result<Option<Description>, E>,
    ) -> Result<Self, E> {
        // A smaller catalogue is fast without pairs.
        if count < SAMPLED_RECORDS {
            return Ok(Self::default());
        }
        let mut record_counts = FxHashMap::<[char; 2], usize>::default();
        // The step is odd, so that the sample does not keep landing on the same item of archival files that hold ten or
        // twenty items each.
        for number in (0..count).step_by((count / SAMPLED_RECORDS) | 1) {
            let mut pairs_of_record = FxHashSet::default();
            for (_, value) in describe(number)?.iter().flat_map(searched_values) {
                let tokens = Tokens::of(value);
                let adjacent = tokens.list.windows(2);
                let pairs = adjacent.filter_map(|pair| Some([pair[0].single?, pair[1].single?]));
                pairs_of_record.extend(pairs);
            }
            for pair in pairs_of_record {
                *record_counts.entry(pair).or_default() += 1;
            }
        }
        let mut pairs: Vec<_> = record_counts
            .into_iter()
            .filter(|&(_, records)| records >= MIN_RECORDS_WITH_PAIR)
            .collect();
        pairs.sort_by_key(|&(pair, records)| (Reverse(records), pair));
        let commonest = pairs.into_iter().take(MAX_PAIRS);
        Ok(Self(commonest.map(|(pair, _)| pair).collect()))
    }

    #[inline]
    pub fn contains(&self, pair: [char; 2]) -> bool {
        self.0.contains(&pair)
    }
}
