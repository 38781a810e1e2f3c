//! Putting hits in order: each segment sorts its own by a number, and a heap merges them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::filters::Matches;
use super::query::Sort;
use crate::error::Result;
use crate::index::{Address, Index};
use crate::segment::{Doc, NO_DATE, Segment};
use crate::text::{code_order, pinyin_order};

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    /// Lower comes first. For titles and codes it compares only within the segment.
    rank: u32,
    pub doc: Doc,
    pub score: f32,
}

/// The `most` smallest values, in order.
#[inline]
pub(super) fn smallest<T: Ord + Copy>(mut values: impl Iterator<Item = T>, most: usize) -> Vec<T> {
    let mut kept: Vec<T> = values.by_ref().take(most).collect();
    if let Some(mut bar) = kept.iter().max().copied() {
        values.for_each(|value| {
            if value < bar {
                kept.push(value);
                if kept.len() == 2 * most {
                    bar = *kept.select_nth_unstable(most - 1).1;
                    kept.truncate(most);
                }
            }
        });
    }
    kept.sort_unstable();
    kept.truncate(most);
    kept
}

/// A segment's first `most` hits.
pub(super) fn best(
    segment: &Segment,
    hits: &Matches<'_>,
    sort: Sort,
    most: usize,
) -> Vec<Candidate> {
    let (docs, days) = (hits.docs(), &*segment.days);
    let scores = if let Matches::Ranked(scored) = hits {
        &scored.scores[..]
    } else {
        &[]
    };
    let by_doc = |rank: &dyn Fn(usize) -> u32| {
        smallest(
            docs.iter()
                .zip(0..)
                .map(|(&doc, at)| u64::from(rank(doc.into())) << 32 | at),
            most,
        )
    };
    let chronological = |day: i32| day.cast_unsigned() ^ 1 << 31;
    let ranked = match sort {
        Sort::Relevance if scores.is_empty() => (0..docs.len().min(most) as u64).collect(),
        // The bits of scores, which are never negative, sort as the scores do.
        Sort::Relevance => smallest(
            scores
                .iter()
                .zip(0..)
                .map(|(score, at)| u64::from(!score.to_bits()) << 32 | at),
            most,
        ),
        Sort::Oldest => by_doc(&|doc| chronological(days[doc][0])),
        Sort::Newest => by_doc(&|doc| {
            if days[doc] == NO_DATE {
                u32::MAX
            } else {
                !chronological(days[doc][0])
            }
        }),
        Sort::Title => by_doc(&|doc| segment.title_ranks[doc].into()),
        Sort::Code => by_doc(&|doc| segment.code_ranks[doc].into()),
    };
    let candidate = |key: u64| {
        let at = key as u32 as usize;
        Candidate {
            rank: (key >> 32) as u32,
            doc: docs[at],
            score: scores.get(at).copied().unwrap_or_default(),
        }
    };
    ranked.into_iter().map(candidate).collect()
}

/// The key by which segments ranked their titles or codes. It is made again from the record, since few are compared.
pub(super) fn text_key(index: &Index, address: Address, sort: Sort) -> Result<Vec<u8>> {
    let kept = index.kept(address)?;
    Ok(match sort {
        Sort::Title => pinyin_order(&kept.record.outline(index.rules()).title, false),
        _ => code_order(index.describe(&kept).entry.code(), &kept.id),
    })
}

/// The hits of all segments in one order. Ties go by segment and document, so pages never overlap.
pub(super) struct Merge<'a> {
    index: &'a Index,
    sort: Sort,
    /// By segment.
    lists: Vec<std::vec::IntoIter<Candidate>>,
    heads: BinaryHeap<Reverse<(u32, Vec<u8>, usize)>>,
    has_rivals: bool,
}

impl<'a> Merge<'a> {
    pub fn new(index: &'a Index, sort: Sort, lists: Vec<Vec<Candidate>>) -> Result<Self> {
        let has_rivals = lists.iter().filter(|list| !list.is_empty()).count() > 1;
        let mut merge = Merge {
            index,
            sort,
            lists: lists.into_iter().map(Vec::into_iter).collect(),
            heads: BinaryHeap::new(),
            has_rivals,
        };
        (0..merge.lists.len())
            .try_for_each(|segment| merge.offer(segment))
            .map(|()| merge)
    }

    fn offer(&mut self, segment: usize) -> Result<()> {
        if let Some(&Candidate { rank, doc, .. }) = self.lists[segment].as_slice().first() {
            self.heads.push(Reverse(match self.sort {
                Sort::Title | Sort::Code if self.has_rivals => (
                    0,
                    text_key(self.index, Address { segment, doc }, self.sort)?,
                    segment,
                ),
                _ => (rank, Vec::new(), segment),
            }));
        }
        Ok(())
    }
}

impl Iterator for Merge<'_> {
    type Item = Result<(Address, f32)>;

    fn next(&mut self) -> Option<Self::Item> {
        let Reverse((.., segment)) = self.heads.pop()?;
        let Candidate { doc, score, .. } = self.lists[segment].next()?;
        Some(
            self.offer(segment)
                .map(|()| (Address { segment, doc }, score)),
        )
    }
}
