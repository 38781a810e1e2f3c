//! Keeping each segment's best hits, by a number that stands for their place.

use std::sync::Arc;

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::columnar::{BytesColumn, Column};
use tantivy::{DocId, Result, Score, SegmentOrdinal, SegmentReader};

use super::columns::{Columns, NO_DATE};
use super::ranking::{Candidate, Ranking, SegmentRanking};
use crate::document::FIELDS;
use crate::query::Sort;

/// Keeps the smallest of the values that it is offered.
pub(super) struct Smallest<T> {
    kept: Vec<T>,
    most: usize,
    /// No value from this one up can be among them.
    threshold: Option<T>,
}

impl<T: Ord + Copy> Smallest<T> {
    pub fn new(most: usize) -> Self {
        Smallest {
            kept: Vec::new(),
            most,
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
        if self.kept.len() > self.most.saturating_mul(2) {
            let (_, &mut first_left_out, _) = self.kept.select_nth_unstable(self.most);
            self.threshold = Some(first_left_out);
            self.kept.truncate(self.most);
        }
    }

    pub fn into_sorted(mut self) -> Vec<T> {
        self.kept.sort_unstable();
        self.kept.truncate(self.most);
        self.kept
    }
}

/// Collects the first `most` hits.
pub(crate) struct TopHits<'a> {
    pub columns: &'a Columns,
    pub sort: Sort,
    pub most: usize,
    pub is_scored: bool,
}

enum Ranker {
    Score,
    Oldest(Arc<[[i32; 2]]>),
    Newest(Arc<[[i32; 2]]>),
    Key(BytesColumn),
    Latest(Column<u64>),
}

pub(crate) struct SegmentTopHits {
    segment: SegmentOrdinal,
    ranker: Ranker,
    sequences: Arc<[u32]>,
    /// By title it keeps every hit, because a rank may stand for several titles.
    best: Smallest<Candidate>,
    most: usize,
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
            Ok(Ranker::Key(
                keys.unwrap_or_else(|| BytesColumn::empty(reader.max_doc())),
            ))
        };
        let ranker = match self.sort {
            Sort::Relevance => Ranker::Score,
            Sort::Oldest => Ranker::Oldest(self.columns.days(reader)?),
            Sort::Newest => Ranker::Newest(self.columns.days(reader)?),
            Sort::Title => by_key(FIELDS.title_order)?,
            Sort::Code => by_key(FIELDS.code_order)?,
            Sort::CallNumber => by_key(FIELDS.shelf_order)?,
            Sort::Added => Ranker::Latest(reader.fast_fields().u64(FIELDS.name(FIELDS.added))?),
        };
        Ok(SegmentTopHits {
            segment,
            ranker,
            sequences: self.columns.sequences(reader)?,
            best: Smallest::new(if self.sort == Sort::Title {
                usize::MAX
            } else {
                self.most
            }),
            most: self.most,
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
        let chronological = |day: i32| day.abs_diff(i32::MIN);
        let rank = match &self.ranker {
            // The bits of scores, which are never negative, sort as the scores do.
            Ranker::Score => !score.to_bits(),
            Ranker::Oldest(days) => chronological(days[doc as usize][0]),
            Ranker::Newest(days) if days[doc as usize] == NO_DATE => u32::MAX,
            Ranker::Newest(days) => !chronological(days[doc as usize][0]),
            Ranker::Latest(added) => !(added.first(doc).unwrap_or_default() as u32),
            Ranker::Key(keys) => keys.ords().first(doc).unwrap_or_default() as u32,
        };
        // Most hits fail here, and their sequence numbers need not be read.
        if self
            .best
            .threshold
            .is_none_or(|threshold| rank <= threshold.rank)
        {
            self.best.offer(Candidate {
                rank,
                sequence: self.sequences[doc as usize],
                doc,
                score_bits: score.to_bits(),
            });
        }
    }

    fn collect_block(&mut self, docs: &[DocId]) {
        if self.most > 0 {
            docs.iter().for_each(|&doc| self.collect(doc, 0.0));
        }
    }

    fn harvest(self) -> SegmentRanking {
        let mut candidates = self.best.kept;
        if self.most < candidates.len() {
            let (_, &mut first_left_out, _) = candidates.select_nth_unstable(self.most);
            candidates.retain(|candidate| candidate.rank <= first_left_out.rank);
        }
        candidates.sort_unstable();
        let keys = if let Ranker::Key(keys) = self.ranker {
            Some(keys)
        } else {
            None
        };
        SegmentRanking {
            segment: self.segment,
            candidates: candidates.into(),
            keys,
        }
    }
}
