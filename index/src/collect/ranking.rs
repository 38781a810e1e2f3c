//! Merging the segments' hits into one order.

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

/// The fields stand in the order in which they sort it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    /// Lower comes first. For titles and codes it compares only within the segment.
    pub(super) rank: u32,
    /// Ties go by the order of the files, so pages never overlap.
    pub(super) sequence: u32,
    pub(super) doc: DocId,
    pub(super) score_bits: u32,
}

/// A segment's best hits, in order.
pub(crate) struct SegmentRanking {
    pub(super) segment: SegmentOrdinal,
    pub(super) candidates: VecDeque<Candidate>,
    /// The sort keys whose ordinals are the ranks, if they are.
    pub(super) keys: Option<BytesColumn>,
}

impl SegmentRanking {
    /// What a candidate sorts by across segments.
    fn key(&self, candidate: &Candidate) -> io::Result<Vec<u8>> {
        let Some(keys) = &self.keys else {
            return Ok(candidate.rank.to_be_bytes().into());
        };
        let mut key = Vec::new();
        keys.ord_to_bytes(candidate.rank.into(), &mut key)
            .map(|_| key)
    }
}

/// The hits of all segments.
pub(crate) struct Ranking {
    pub(super) segments: Vec<SegmentRanking>,
    pub(super) sort: Sort,
}

impl Ranking {
    /// How many hits there are.
    pub fn len(&self) -> usize {
        self.segments
            .iter()
            .map(|segment| segment.candidates.len())
            .sum()
    }

    /// Finds the place that `is_before` marks among the sort keys, and returns how many hits lie before it and how
    /// many of those were dropped. Each segment keeps `margin` of them, so the cost does not grow with the place.
    pub fn seek(&mut self, is_before: impl Fn(&[u8]) -> bool, margin: usize) -> (usize, usize) {
        let mut before = 0;
        let mut dropped = 0;
        for segment in &mut self.segments {
            let place = segment
                .candidates
                .partition_point(|hit| segment.key(hit).is_ok_and(|key| is_before(&key)));
            before += place;
            dropped += segment
                .candidates
                .drain(..place.saturating_sub(margin))
                .len();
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

/// The fields stand in the order in which they sort it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head {
    key: Vec<u8>,
    sequence: u32,
    address: DocAddress,
    score_bits: u32,
}

/// The hits in order, each with its score.
pub(crate) struct Hits<'a> {
    ranking: Ranking,
    reader: &'a GenerationReader,
    /// The next hit of each segment.
    heads: BinaryHeap<Reverse<Head>>,
    /// Hits whose titles start alike, the last first.
    tied: Vec<Head>,
}

impl Hits<'_> {
    fn advance(&mut self, at: usize) -> Result<()> {
        let segment = &mut self.ranking.segments[at];
        if let Some(hit) = segment.candidates.pop_front() {
            let key = segment
                .key(&hit)
                .map_err(|cause| self.reader.damaged(cause))?;
            let address = DocAddress::new(segment.segment, hit.doc);
            self.heads.push(Reverse(Head {
                key,
                sequence: hit.sequence,
                address,
                score_bits: hit.score_bits,
            }));
        }
        Ok(())
    }

    fn pop(&mut self) -> Result<Option<Head>> {
        let Some(Reverse(head)) = self.heads.pop() else {
            return Ok(None);
        };
        self.advance(head.address.segment_ord as usize)?;
        Ok(Some(head))
    }

    fn next_head(&mut self) -> Result<Option<Head>> {
        if let Some(head) = self.tied.pop() {
            return Ok(Some(head));
        }
        let Some(first) = self.pop()? else {
            return Ok(None);
        };
        let is_cut_short = self.ranking.sort == Sort::Title && first.key.len() == TITLE_ORDER_BYTES;
        while is_cut_short
            && self
                .heads
                .peek()
                .is_some_and(|Reverse(next)| next.key == first.key)
        {
            let next = self.pop()?;
            self.tied.extend(next);
        }
        if self.tied.is_empty() {
            return Ok(Some(first));
        }
        self.tied.push(first);
        for head in &mut self.tied {
            let description = self.reader.describe(&self.reader.record(head.address)?);
            head.key = pinyin_order(description.title_for_sorting(), false);
        }
        self.tied.sort_by(|a, b| b.cmp(a));
        Ok(self.tied.pop())
    }
}

impl Iterator for Hits<'_> {
    type Item = Result<(DocAddress, Score)>;

    fn next(&mut self) -> Option<Self::Item> {
        let head = self.next_head().transpose()?;
        Some(head.map(|head| (head.address, f32::from_bits(head.score_bits))))
    }
}
