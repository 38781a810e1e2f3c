//! Matchers, which list all the matches of a segment at once, and the adapter that makes one a tantivy query.
//!
//! A tantivy scorer yields one document at a time. Making a whole list in tight loops is faster when every match is
//! needed anyway, and lets one clause limit the next to its own matches.

use std::fmt;
use std::sync::Arc;

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::query::{EmptyScorer, EnableScoring, Explanation, Query, Scorer, Weight};
use tantivy::{
    DocId, DocSet, Result, Score, SegmentOrdinal, SegmentReader, TERMINATED, TantivyError,
};

use super::candidates::{Candidates, retain_if};
use crate::collect::count_below;

/// A segment's matches in ascending order. Deleted documents may be among them.
#[derive(Default)]
pub(super) struct Matches {
    pub docs: Vec<DocId>,
    /// One score for each document, or empty if all score 0.
    pub scores: Vec<Score>,
}

impl Matches {
    /// Feeds all the matches to a collector in one loop, where tantivy would make a dynamic call for each.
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
    /// The matches in a segment that are among the candidates.
    fn matches(&self, segment: &SegmentReader, candidates: &Candidates<'_>) -> Result<Matches>;

    /// Roughly how many documents match. A conjunction runs the matcher with the lowest cost first.
    fn cost(&self) -> u64 {
        0
    }
}

/// A matcher whose scores are multiplied by a weight.
pub(super) struct Clause {
    pub matcher: Box<dyn Matcher>,
    pub weight: f32,
}

impl Clause {
    pub fn new(matcher: impl Matcher, weight: f32) -> Self {
        let matcher = Box::new(matcher);
        Clause { matcher, weight }
    }

    pub fn matches(&self, segment: &SegmentReader, candidates: &Candidates<'_>) -> Result<Matches> {
        let mut matches = self.matcher.matches(segment, candidates)?;
        for score in &mut matches.scores {
            *score *= self.weight;
        }
        Ok(matches)
    }
}

/// A matcher as a tantivy query.
#[derive(Clone)]
pub(super) struct ListQuery(Arc<dyn Matcher>);

impl ListQuery {
    pub fn boxed(matcher: impl Matcher) -> Box<dyn Query> {
        ListQuery::of(Box::new(matcher))
    }

    /// The matches that are not deleted.
    pub fn live_matches(&self, segment: &SegmentReader) -> Result<Matches> {
        let mut matches = self.0.matches(segment, &Candidates::All)?;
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
        let matches = self.0.matches(segment, &Candidates::All)?;
        // tantivy recognises an `EmptyScorer`: it leaves one out of a union, and skips an intersection that has one.
        if matches.docs.is_empty() {
            return Ok(Box::new(EmptyScorer));
        }
        Ok(Box::new(ListScorer {
            matches,
            at: 0,
            boost,
        }))
    }

    fn count(&self, segment: &SegmentReader) -> Result<u32> {
        Ok(self.live_matches(segment)?.docs.len() as u32)
    }

    fn explain(&self, segment: &SegmentReader, doc: DocId) -> Result<Explanation> {
        let matches = self.0.matches(segment, &Candidates::All)?;
        let Ok(at) = matches.docs.binary_search(&doc) else {
            return Err(TantivyError::InvalidArgument("no match".into()));
        };
        let score = matches.scores.get(at).copied().unwrap_or_default();
        Ok(Explanation::new("ListQuery", score))
    }

    fn for_each(
        &self,
        segment: &SegmentReader,
        callback: &mut dyn FnMut(DocId, Score),
    ) -> Result<()> {
        let Matches { docs, mut scores } = self.0.matches(segment, &Candidates::All)?;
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
        callback(&self.0.matches(segment, &Candidates::All)?.docs);
        Ok(())
    }
}

/// Steps through a list of matches, for when a matcher is part of one of tantivy's own queries.
struct ListScorer {
    matches: Matches,
    /// The index of the current match.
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
        *self.matches.docs.get(self.at).unwrap_or(&TERMINATED)
    }

    fn size_hint(&self) -> u32 {
        self.matches.docs.len() as u32
    }
}

impl Scorer for ListScorer {
    fn score(&mut self) -> Score {
        let score = self.matches.scores.get(self.at);
        score.map_or(0.0, |score| score * self.boost)
    }
}
