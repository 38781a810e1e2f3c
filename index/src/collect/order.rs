//! The tantivy collector that keeps the best hits of each segment, in whichever order the query asks for.
//!
//! Every order is reduced to one `u32` for each hit, its rank, where lower is better. Most hits are then rejected by a
//! single comparison. `ranking.rs` merges the segments' hits afterwards.
//!
//! A *sort key* is a string of bytes that sorts as a title, a code or a call number should. tantivy numbers the
//! distinct keys of a segment in order, and calls those numbers *ordinals*.

use std::sync::Arc;

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::columnar::{BytesColumn, Column};
use tantivy::{DocId, Result, Score, SegmentOrdinal, SegmentReader};

use super::columns::{Columns, NO_DATE};
use super::ranking::{Candidate, Ranking, SegmentRanking};
use crate::document::FIELDS;
use crate::query::Sort;

/// Keeps the `limit` smallest of the values that it is offered. It collects up to twice as many and then discards the
/// larger half in one step, so most values cost only a comparison with the threshold.
pub(super) struct SmallestValues<T> {
    kept: Vec<T>,
    limit: usize,
    /// A value that is not below this cannot be among the smallest.
    threshold: Option<T>,
}

impl<T: Ord + Copy> SmallestValues<T> {
    pub fn new(limit: usize) -> Self {
        SmallestValues {
            kept: Vec::new(),
            limit,
            threshold: None,
        }
    }

    #[inline]
    pub fn offer(&mut self, value: T) {
        if self.threshold.is_none_or(|threshold| value < threshold) {
            self.keep(value);
        }
    }

    #[cold]
    fn keep(&mut self, value: T) {
        self.kept.push(value);
        if self.kept.len() > self.limit.saturating_mul(2) {
            let (_, &mut first_left_out, _) = self.kept.select_nth_unstable(self.limit);
            self.threshold = Some(first_left_out);
            self.kept.truncate(self.limit);
        }
    }

    pub fn into_sorted(mut self) -> Vec<T> {
        self.kept.sort_unstable();
        self.kept.truncate(self.limit);
        self.kept
    }
}

/// Collects the best hits in the order `sort`.
pub(crate) struct TopHits<'a> {
    pub columns: &'a Columns,
    pub sort: Sort,
    /// How many hits are wanted.
    pub limit: usize,
    /// Whether tantivy has to compute scores.
    pub is_scored: bool,
}

/// Where the rank of a hit comes from.
enum Ranker {
    Score,
    /// Each document's first and last day. Both orders go by the first day, and put undated records last.
    Oldest(Arc<[[i32; 2]]>),
    Newest(Arc<[[i32; 2]]>),
    /// The ordinal of the hit's sort key. A segment's ordinals are in the order of its keys.
    SortKey(BytesColumn),
    /// The generation in which the record was added, the latest first.
    Added(Column<u64>),
}

pub(crate) struct SegmentTopHits {
    segment: SegmentOrdinal,
    ranker: Ranker,
    sequences: Arc<[u32]>,
    /// The best hits so far. When sorting by title this keeps every hit. The index holds only the start of a title's
    /// key, so hits of equal rank may have different titles, and their sequence numbers cannot decide between them.
    best: SmallestValues<Candidate>,
    limit: usize,
}

impl Collector for TopHits<'_> {
    type Fruit = Ranking;
    type Child = SegmentTopHits;

    fn for_segment(
        &self,
        segment: SegmentOrdinal,
        reader: &SegmentReader,
    ) -> Result<SegmentTopHits> {
        let by_key = |field| -> Result<Ranker> {
            let keys = reader.fast_fields().bytes(FIELDS.name(field))?;
            let keys = keys.unwrap_or_else(|| BytesColumn::empty(reader.max_doc()));
            Ok(Ranker::SortKey(keys))
        };
        let ranker = match self.sort {
            Sort::Relevance => Ranker::Score,
            Sort::Oldest => Ranker::Oldest(self.columns.days(reader)?),
            Sort::Newest => Ranker::Newest(self.columns.days(reader)?),
            Sort::Title => by_key(FIELDS.title_order)?,
            Sort::Code => by_key(FIELDS.code_order)?,
            Sort::CallNumber => by_key(FIELDS.shelf_order)?,
            Sort::Added => Ranker::Added(reader.fast_fields().u64(FIELDS.name(FIELDS.added))?),
        };
        let kept_while_collecting = match self.sort {
            Sort::Title => usize::MAX,
            _ => self.limit,
        };
        Ok(SegmentTopHits {
            segment,
            ranker,
            sequences: self.columns.sequences(reader)?,
            best: SmallestValues::new(kept_while_collecting),
            limit: self.limit,
        })
    }

    fn requires_scoring(&self) -> bool {
        self.is_scored
    }

    fn merge_fruits(&self, segments: Vec<SegmentRanking>) -> Result<Ranking> {
        Ok(Ranking {
            segments,
            sort: self.sort,
        })
    }
}

impl SegmentCollector for SegmentTopHits {
    type Fruit = SegmentRanking;

    #[inline(always)]
    fn collect(&mut self, doc: DocId, score: Score) {
        // Maps a day to an unsigned number of the same order. `!` reverses an order.
        let chronological = |day: i32| day.abs_diff(i32::MIN);
        let rank = match &self.ranker {
            // A score is never negative, so its bits sort as the score does.
            Ranker::Score => !score.to_bits(),
            Ranker::Oldest(days) => chronological(days[doc as usize][0]),
            // `NO_DATE` starts on the latest possible day, which would put it first in this order.
            Ranker::Newest(days) if days[doc as usize] == NO_DATE => u32::MAX,
            Ranker::Newest(days) => !chronological(days[doc as usize][0]),
            Ranker::Added(added) => !(added.first(doc).unwrap_or_default() as u32),
            Ranker::SortKey(keys) => keys.ords().first(doc).unwrap_or_default() as u32,
        };
        // Most hits are rejected by their rank alone, which saves reading their sequence numbers.
        let threshold = self.best.threshold;
        if threshold.is_none_or(|threshold| rank <= threshold.rank) {
            self.best.offer(Candidate {
                rank,
                sequence: self.sequences[doc as usize],
                doc,
                score_bits: score.to_bits(),
            });
        }
    }

    /// tantivy calls this in place of `collect` when no scores are needed.
    fn collect_block(&mut self, docs: &[DocId]) {
        if self.limit > 0 {
            docs.iter().for_each(|&doc| self.collect(doc, 0.0));
        }
    }

    fn harvest(self) -> SegmentRanking {
        let mut candidates = self.best.kept;
        if self.limit < candidates.len() {
            // Hits that tie in rank at the limit all stay, because their full titles may yet reorder them.
            let (_, &mut first_left_out, _) = candidates.select_nth_unstable(self.limit);
            candidates.retain(|candidate| candidate.rank <= first_left_out.rank);
        }
        candidates.sort_unstable();
        let keys = match self.ranker {
            Ranker::SortKey(keys) => Some(keys),
            _ => None,
        };
        SegmentRanking {
            segment: self.segment,
            candidates: candidates.into(),
            keys,
        }
    }
}
