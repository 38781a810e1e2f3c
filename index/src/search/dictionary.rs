//! A facet's values across all segments, numbered so that counts can be added up in an array.

use std::sync::OnceLock;

use lantai_schema::ClassNumber;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::facet::Facet;
use crate::segment::Segment;
use crate::text::pinyin_order;

pub(crate) struct Dictionary {
    facet: Facet,
    /// The commonest spelling of each value.
    pub spellings: Vec<Box<str>>,
    by_key: FxHashMap<Box<str>, u32>,
    /// For each segment, the number of each of its spellings.
    numbers: Vec<Vec<u32>>,
    totals: OnceLock<Vec<u32>>,
    alphabet: OnceLock<Vec<(u8, u32)>>,
    parents: OnceLock<Vec<Option<u32>>>,
}

impl Dictionary {
    pub fn new(facet: Facet, segments: &[Segment]) -> Result<Self> {
        let (mut by_key, mut numbers) = (FxHashMap::<Box<str>, u32>::default(), Vec::new());
        let mut uses = FxHashMap::<&str, (u32, u64)>::default();
        for segment in segments {
            let spellings = segment
                .column(facet)
                .spellings()
                .map_err(|cause| segment.damaged(cause))?;
            let number = |(spelling, count): (_, u32)| {
                let (number, total) = uses.entry(spelling).or_insert_with(|| {
                    let next = by_key.len() as u32;
                    (*by_key.entry(facet.key(spelling).into()).or_insert(next), 0)
                });
                *total += u64::from(count);
                *number
            };
            numbers.push(spellings.into_iter().map(number).collect());
        }
        let mut commonest = vec![(0, ""); by_key.len()];
        for (spelling, (number, total)) in uses {
            commonest[number as usize] = commonest[number as usize].max((total, spelling));
        }
        let spellings = commonest
            .into_iter()
            .map(|(_, spelling)| spelling.into())
            .collect();
        Ok(Dictionary {
            facet,
            spellings,
            by_key,
            numbers,
            totals: OnceLock::new(),
            alphabet: OnceLock::new(),
            parents: OnceLock::new(),
        })
    }

    /// Of a value in any spelling.
    pub fn number(&self, value: &str) -> Option<u32> {
        self.by_key.get(&*self.facet.key(value)).copied()
    }

    pub fn numbers(&self, segment: usize) -> &[u32] {
        &self.numbers[segment]
    }

    /// How many records have each value.
    pub fn totals(&self, segments: &[Segment]) -> &[u32] {
        self.totals.get_or_init(|| {
            let mut totals = vec![0; self.spellings.len()];
            for (segment, numbers) in segments.iter().zip(&self.numbers) {
                segment
                    .column(self.facet)
                    .count(segment.visible(), true, numbers, &mut totals);
            }
            totals
        })
    }

    /// The values in use in pinyin order, each with its first letter, or `#`.
    pub fn alphabet(&self, segments: &[Segment]) -> &[(u8, u32)] {
        self.alphabet.get_or_init(|| {
            let used = (0..)
                .zip(&self.spellings)
                .zip(self.totals(segments))
                .filter(|(_, total)| **total > 0);
            let keyed = used.map(|((number, spelling), _)| {
                let key = pinyin_order(spelling, self.facet == Facet::Creator);
                (
                    key.first()
                        .copied()
                        .filter(u8::is_ascii_lowercase)
                        .unwrap_or(b'#'),
                    key,
                    number,
                )
            });
            let mut keyed: Vec<_> = keyed.collect();
            keyed.sort_unstable();
            keyed
                .into_iter()
                .map(|(letter, _, number)| (letter, number))
                .collect()
        })
    }

    /// Of each class, the number of the one above.
    pub fn parents(&self) -> &[Option<u32>] {
        let parent =
            |class: &str| self.number(&class.parse::<ClassNumber>().ok()?.parent()?.to_string());
        self.parents
            .get_or_init(|| self.spellings.iter().map(|class| parent(class)).collect())
    }
}
