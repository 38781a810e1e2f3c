//! A tantivy query for matches that are best found a whole segment at a time.

use std::fmt;
use std::sync::Arc;

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::query::{EmptyScorer, EnableScoring, Explanation, Query, Scorer, Weight};
use tantivy::{
    DocId, DocSet, Result, Score, SegmentOrdinal, SegmentReader, TERMINATED, TantivyError,
};

use super::among::{Among, retain_if};
use crate::collect::count_below;

/// A segment's matches in order, deleted or not.
#[derive(Default)]
pub(super) struct Matches {
    pub docs: Vec<DocId>,
    /// Empty if all score 0.
    pub scores: Vec<Score>,
}

impl Matches {
    /// Gives a collector all of them in one loop, where tantivy would make a call for each.
    pub fn collect<C: Collector>(
        &self,
        collector: &C,
        ordinal: SegmentOrdinal,
        segment: &SegmentReader,
    ) -> Result<<C::Child as SegmentCollector>::Fruit> {
        let mut child = collector.for_segment(ordinal, segment)?;
        if collector.requires_scoring() && !self.scores.is_empty() {
            for (&doc, &score) in self.docs.iter().zip(&self.scores) {
                child.collect(doc, score);
            }
        } else {
            child.collect_block(&self.docs);
        }
        Ok(child.harvest())
    }
}

pub(super) trait Matcher: Send + Sync + 'static {
    fn matches(&self, segment: &SegmentReader, among: &Among<'_>) -> Result<Matches>;

    /// About how many documents it matches, to tell which of several should go first.
    fn cost(&self) -> u64 {
        0
    }
}

pub(super) struct Clause {
    pub matcher: Box<dyn Matcher>,
    pub weight: f32,
}

impl Clause {
    pub fn matches(&self, segment: &SegmentReader, among: &Among<'_>) -> Result<Matches> {
        let mut matches = self.matcher.matches(segment, among)?;
        for score in &mut matches.scores {
            *score *= self.weight;
        }
        Ok(matches)
    }
}

#[derive(Clone)]
pub(super) struct ListQuery(Arc<dyn Matcher>);

impl ListQuery {
    pub fn boxed(matcher: impl Matcher) -> Box<dyn Query> {
        ListQuery::of(Box::new(matcher))
    }

    /// Without the deleted ones.
    pub fn live_matches(&self, segment: &SegmentReader) -> Result<Matches> {
        let mut matches = self.0.matches(segment, &Among::All)?;
        if let Some(alive) = segment.alive_bitset() {
            retain_if(0, &mut matches.docs, &mut matches.scores, |doc| {
                alive.is_alive(doc)
            });
        }
        Ok(matches)
    }

    pub fn of(matcher: Box<dyn Matcher>) -> Box<dyn Query> {
        Box::new(ListQuery(matcher.into()))
    }
}

impl fmt::Debug for ListQuery {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("ListQuery")
    }
}

impl Query for ListQuery {
    fn weight(&self, _: EnableScoring<'_>) -> Result<Box<dyn Weight>> {
        Ok(Box::new(self.clone()))
    }
}

impl Weight for ListQuery {
    fn scorer(&self, segment: &SegmentReader, boost: Score) -> Result<Box<dyn Scorer>> {
        let matches = self.0.matches(segment, &Among::All)?;
        // tantivy leaves an empty scorer out of unions, and gives up on an intersection that has one.
        Ok(if matches.docs.is_empty() {
            Box::new(EmptyScorer)
        } else {
            Box::new(ListScorer {
                matches,
                at: 0,
                boost,
            })
        })
    }

    fn count(&self, segment: &SegmentReader) -> Result<u32> {
        Ok(self.live_matches(segment)?.docs.len() as u32)
    }

    fn explain(&self, segment: &SegmentReader, doc: DocId) -> Result<Explanation> {
        let matches = self.0.matches(segment, &Among::All)?;
        let at = matches
            .docs
            .binary_search(&doc)
            .map_err(|_| TantivyError::InvalidArgument("no match".into()))?;
        Ok(Explanation::new(
            "ListQuery",
            matches.scores.get(at).copied().unwrap_or_default(),
        ))
    }

    fn for_each(
        &self,
        segment: &SegmentReader,
        callback: &mut dyn FnMut(DocId, Score),
    ) -> Result<()> {
        let Matches { docs, mut scores } = self.0.matches(segment, &Among::All)?;
        scores.resize(docs.len(), 0.0);
        for (doc, score) in docs.into_iter().zip(scores) {
            callback(doc, score);
        }
        Ok(())
    }

    fn for_each_no_score(
        &self,
        segment: &SegmentReader,
        callback: &mut dyn FnMut(&[DocId]),
    ) -> Result<()> {
        callback(&self.0.matches(segment, &Among::All)?.docs);
        Ok(())
    }
}

struct ListScorer {
    matches: Matches,
    at: usize,
    boost: Score,
}

impl DocSet for ListScorer {
    fn advance(&mut self) -> DocId {
        self.at += 1;
        self.doc()
    }

    fn seek(&mut self, target: DocId) -> DocId {
        self.at += count_below(self.matches.docs.get(self.at..).unwrap_or_default(), target);
        self.doc()
    }

    fn doc(&self) -> DocId {
        self.matches
            .docs
            .get(self.at)
            .copied()
            .unwrap_or(TERMINATED)
    }

    fn size_hint(&self) -> u32 {
        self.matches.docs.len() as u32
    }
}

impl Scorer for ListScorer {
    fn score(&mut self) -> Score {
        self.matches
            .scores
            .get(self.at)
            .map_or(0.0, |score| score * self.boost)
    }
}
