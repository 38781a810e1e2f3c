//! Merges the best hits of all segments into one order.
//!
//! Each segment's hits are already sorted, so [`Hits`] merges them lazily with a heap, and reads sort keys only for the
//! hits that are reached. The index holds only the start of a title's sort key, which is the string of bytes by which
//! titles are ordered. Where those starts tie, the stored records are read, and their full titles decide.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::io;

use tantivy::columnar::BytesColumn;
use tantivy::{DocAddress, DocId, Score, SegmentOrdinal};

use crate::analysis::pinyin_order;
use crate::document::TITLE_ORDER_BYTES;
use crate::error::Result;
use crate::generations::{Documents, GenerationReader};
use crate::query::Sort;

/// A hit within its segment, which may end up on the page. (It is unrelated to the candidates of a build's ledger.) The
/// derived order compares the fields from the top, so their order matters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    /// A lower rank comes first. The rank of a sort key is its ordinal, or place among the segment's keys, which can be
    /// compared only within one segment.
    pub(super) rank: u32,
    /// Breaks ties by the order of the source files. The order is thus always the same, and pages never overlap.
    pub(super) sequence: u32,
    pub(super) doc: DocId,
    /// The score as `f32::to_bits` gives it, because a float would not let the order be derived.
    pub(super) score_bits: u32,
}

/// A segment's best hits, in order.
pub(crate) struct SegmentRanking {
    pub(super) segment: SegmentOrdinal,
    pub(super) candidates: VecDeque<Candidate>,
    /// The column of sort keys, if the ranks are ordinals in such a column.
    pub(super) keys: Option<BytesColumn>,
}

impl SegmentRanking {
    /// Returns the bytes by which a candidate is compared with those of other segments.
    fn key(&self, candidate: &Candidate) -> io::Result<Vec<u8>> {
        let Some(keys) = &self.keys else {
            // A score, a date or a generation has the same rank in every segment. Big-endian bytes sort as it does.
            return Ok(candidate.rank.to_be_bytes().into());
        };
        let mut key = Vec::new();
        keys.ord_to_bytes(candidate.rank.into(), &mut key)
            .map(|_| key)
    }
}

/// The best hits of every segment, not yet merged.
pub(crate) struct Ranking {
    pub(super) segments: Vec<SegmentRanking>,
    pub(super) sort: Sort,
}

impl Ranking {
    /// Returns how many hits were kept.
    pub fn len(&self) -> usize {
        self.segments
            .iter()
            .map(|segment| segment.candidates.len())
            .sum()
    }

    /// Skips ahead to a point in the order, so that a page far down a list costs no more than the first page.
    ///
    /// `is_before` says whether a sort key lies before that point. Each segment drops its hits before the point, except
    /// for the last `margin` of them. Returns how many hits lie before the point, and how many of those were dropped.
    pub fn seek(&mut self, is_before: impl Fn(&[u8]) -> bool, margin: usize) -> (usize, usize) {
        let mut before = 0;
        let mut dropped = 0;
        for segment in &mut self.segments {
            let count = segment
                .candidates
                .partition_point(|hit| segment.key(hit).is_ok_and(|key| is_before(&key)));
            let to_drop = count.saturating_sub(margin);
            segment.candidates.drain(..to_drop);
            before += count;
            dropped += to_drop;
        }
        (before, dropped)
    }

    pub fn into_hits(self, reader: &GenerationReader) -> Result<Hits<'_>> {
        let mut hits = Hits {
            ranking: self,
            reader,
            heads: BinaryHeap::new(),
            tied: Vec::new(),
        };
        for at in 0..hits.ranking.segments.len() {
            hits.advance(at)?;
        }
        Ok(hits)
    }
}

/// A hit that can be compared across segments. The derived order compares the fields from the top.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SortedHit {
    key: Vec<u8>,
    sequence: u32,
    address: DocAddress,
    score_bits: u32,
}

/// An iterator over the hits of all segments in order, each with its score.
pub(crate) struct Hits<'a> {
    ranking: Ranking,
    reader: &'a GenerationReader,
    /// The next hit of each segment.
    heads: BinaryHeap<Reverse<SortedHit>>,
    /// Hits whose shortened title keys were equal. They are sorted by full title in reverse, so the next hit is at the
    /// end.
    tied: Vec<SortedHit>,
}

impl Hits<'_> {
    /// Moves the next hit of segment `at` onto the heap.
    fn advance(&mut self, at: usize) -> Result<()> {
        let segment = &mut self.ranking.segments[at];
        if let Some(hit) = segment.candidates.pop_front() {
            let key = segment
                .key(&hit)
                .map_err(|cause| self.reader.damaged(cause))?;
            let address = DocAddress::new(segment.segment, hit.doc);
            self.heads.push(Reverse(SortedHit {
                key,
                sequence: hit.sequence,
                address,
                score_bits: hit.score_bits,
            }));
        }
        Ok(())
    }

    /// Takes the first hit off the heap, and replaces it with the next hit of its segment.
    fn pop(&mut self) -> Result<Option<SortedHit>> {
        let Some(Reverse(head)) = self.heads.pop() else {
            return Ok(None);
        };
        self.advance(head.address.segment_ord as usize)?;
        Ok(Some(head))
    }

    /// Returns the next hit, with ties between shortened title keys resolved.
    fn next_hit(&mut self) -> Result<Option<SortedHit>> {
        if let Some(head) = self.tied.pop() {
            return Ok(Some(head));
        }
        let Some(first) = self.pop()? else {
            return Ok(None);
        };
        // A key of the greatest length may have been cut. All hits with that key are then taken off the heap, and
        // sorted by their full titles.
        let is_cut_short = self.ranking.sort == Sort::Title && first.key.len() == TITLE_ORDER_BYTES;
        let ties = |Reverse(next): &Reverse<SortedHit>| next.key == first.key;
        while is_cut_short && self.heads.peek().is_some_and(ties) {
            let next = self.pop()?;
            self.tied.extend(next);
        }
        if self.tied.is_empty() {
            return Ok(Some(first));
        }
        self.tied.push(first);
        for head in &mut self.tied {
            let description = self.reader.describe(&self.reader.record(head.address)?);
            head.key = pinyin_order(description.title_for_sorting(), /* is_name */ false);
        }
        self.tied.sort_by(|a, b| b.cmp(a));
        Ok(self.tied.pop())
    }
}

impl Iterator for Hits<'_> {
    type Item = Result<(DocAddress, Score)>;

    fn next(&mut self) -> Option<Self::Item> {
        let head = self.next_hit().transpose()?;
        Some(head.map(|head| (head.address, f32::from_bits(head.score_bits))))
    }
}
