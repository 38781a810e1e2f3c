//! The pairs of characters that are indexed as terms. So many records have them that comparing the positions of their
//! characters would be slow, and their postings are dense and so small. The choice never changes a match or a score.

use std::cmp::Reverse;

use lantai_schema::description::Description;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::search_field::searched_values;
use super::tokens::Tokens;

/// More would cost more in indexing time and disk than they save in searches.
const MOST_PAIRS: usize = 500;
const SAMPLED_RECORDS: usize = 4000;
/// In the sample. A rarer pair is not worth a term, and could tell of a record that is later closed.
const FEWEST_RECORDS: usize = 12;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct CommonPairs(FxHashSet<[char; 2]>);

impl CommonPairs {
    /// Chooses from an even sample of `count` documents. `describe` gives none for a document that is no record.
    pub fn sample<E>(
        count: usize,
        mut describe: impl FnMut(usize) -> Result<Option<Description>, E>,
    ) -> Result<Self, E> {
        // A smaller catalogue is fast without pairs.
        if count < SAMPLED_RECORDS {
            return Ok(Self::default());
        }
        let mut records = FxHashMap::<[char; 2], usize>::default();
        // An odd step does not fall in with the rhythm of files that hold ten or twenty items each.
        for number in (0..count).step_by((count / SAMPLED_RECORDS) | 1) {
            let mut own = FxHashSet::default();
            for (_, value) in describe(number)?.iter().flat_map(searched_values) {
                own.extend(
                    Tokens::of(value)
                        .list
                        .windows(2)
                        .filter_map(|pair| Some([pair[0].single?, pair[1].single?])),
                );
            }
            for pair in own {
                *records.entry(pair).or_default() += 1;
            }
        }
        let mut pairs: Vec<_> = records
            .into_iter()
            .filter(|&(_, records)| records >= FEWEST_RECORDS)
            .collect();
        pairs.sort_by_key(|&(pair, records)| (Reverse(records), pair));
        Ok(Self(
            pairs
                .into_iter()
                .take(MOST_PAIRS)
                .map(|(pair, _)| pair)
                .collect(),
        ))
    }

    #[inline]
    pub fn contains(&self, pair: [char; 2]) -> bool {
        self.0.contains(&pair)
    }
}
