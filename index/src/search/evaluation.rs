//! The records of a segment that match a plan.

use std::time::Instant;

use lantai_schema::say;

use super::filters::overlaps;
use super::node::Node;
use super::occurrences::Candidates;
use super::pattern::Pattern;
use super::scored::Scored;
use super::scoring::{Scorer, Scoring};
use crate::error::{Error, ErrorKind, Result};
use crate::index::Index;
use crate::segment::{Doc, DocSet, Posting, Segment, select};

pub(super) fn check_deadline(deadline: Option<Instant>) -> Result<()> {
    if deadline.is_some_and(|deadline| Instant::now() > deadline) {
        let message = say!(
            "the search took longer than is allowed; make it narrower",
            "检索超时；请缩小检索范围"
        );
        return Err(Error::new(ErrorKind::Timeout, message));
    }
    Ok(())
}

pub(super) struct Evaluation<'a> {
    index: &'a Index,
    number: usize,
    segment: &'a Segment,
    deadline: Option<Instant>,
    /// Records outside these will be filtered out, so they need not be matched rightly.
    days: Option<[i32; 2]>,
}

impl<'a> Evaluation<'a> {
    pub fn new(
        index: &'a Index,
        number: usize,
        deadline: Option<Instant>,
        days: Option<[i32; 2]>,
    ) -> Self {
        Evaluation {
            index,
            number,
            segment: &index.segments[number],
            deadline,
            days,
        }
    }

    /// The same records as [`Self::matches`], but one that cannot score above `bar` may get less than its score.
    pub fn matches_above(
        &self,
        node: &Node,
        among: Option<&[Doc]>,
        bar: Option<f32>,
    ) -> Result<Scored> {
        match node {
            Node::Text(pattern, scoring) => self.text(pattern, *scoring, among, bar),
            Node::Best(nodes) => self.union(nodes, among, bar, f32::max),
            _ => self.matches(node, among),
        }
    }

    /// The records that match, of those in `among` if that is given.
    pub fn matches(&self, node: &Node, among: Option<&[Doc]>) -> Result<Scored> {
        let segment = self.segment;
        let those = |keep: &dyn Fn(Doc) -> bool| {
            Scored::level(
                among
                    .unwrap_or(segment.visible())
                    .iter()
                    .copied()
                    .filter(|&doc| keep(doc))
                    .collect(),
                0.0,
            )
        };
        let listed = |mut docs: Vec<Doc>, score| {
            docs.retain(|doc| {
                segment.is_visible(*doc)
                    && among.is_none_or(|among| among.binary_search(doc).is_ok())
            });
            docs.sort_unstable();
            Scored::level(docs, score)
        };
        Ok(match node {
            _ if among.is_some_and(<[_]>::is_empty) => Scored::default(),
            Node::Text(pattern, scoring) => self.text(pattern, *scoring, among, None)?,
            Node::Keys(keys) => {
                let found = (1u8..).zip(keys).map(|(rank, &key)| {
                    listed(
                        segment.answering(key).collect(),
                        1.0 + 1.0 / f32::from(rank),
                    )
                });
                found.fold(Scored::default(), |all, more| all.union(more, f32::max))
            }
            Node::Id { compact, is_prefix } => listed(
                segment
                    .postings
                    .with_id(compact, *is_prefix)
                    .map_err(|cause| segment.damaged(cause))?,
                1.0,
            ),
            Node::Days(days) => those(&overlaps(segment, *days)),
            Node::Value(facet, value) => {
                let numbers = self.index.dictionary(*facet)?.numbers(self.number);
                segment
                    .column(*facet)
                    .having(|own| numbers[own as usize] == *value)
                    .map(|has| those(&has))
                    .unwrap_or_default()
            }
            Node::All(nodes) => {
                let Some((first, others)) = nodes.split_first() else {
                    return Ok(those(&|_| true));
                };
                others
                    .iter()
                    .try_fold(self.matches(first, among)?, |so_far, node| {
                        let mut fewer = self.matches(node, Some(&so_far.docs))?;
                        fewer.add_from(&so_far);
                        Ok::<_, Error>(fewer)
                    })?
            }
            Node::Any(nodes) => self.union(nodes, among, None, |a, b| a + b)?,
            Node::Best(nodes) => self.union(nodes, among, None, f32::max)?,
            Node::Not(node) => {
                let excluded = DocSet::of(&self.matches(node, among)?.docs);
                those(&|doc| !excluded.has(doc))
            }
            Node::Boosted(node, boost) => {
                let found = self.matches(node, among)?;
                let boosts = self.matches(boost, Some(&found.docs))?;
                found.union(boosts, |a, b| a + b)
            }
            Node::Weighted(weight, node) => self.matches(node, among)?.weighted(*weight),
        })
    }

    fn union(
        &self,
        nodes: &[Node],
        among: Option<&[Doc]>,
        bar: Option<f32>,
        combine: fn(f32, f32) -> f32,
    ) -> Result<Scored> {
        nodes.iter().try_fold(Scored::default(), |all, node| {
            Ok(all.union(self.matches_above(node, among, bar)?, combine))
        })
    }

    fn text(
        &self,
        pattern: &Pattern,
        scoring: Scoring,
        among: Option<&[Doc]>,
        bar: Option<f32>,
    ) -> Result<Scored> {
        check_deadline(self.deadline)?;
        let (segment, title_lengths) = (self.segment, &*self.segment.title_lengths);
        let mut candidates = Candidates::find(pattern, segment, among, self.days)
            .map_err(|cause| segment.damaged(cause))?;
        let scorer = Scorer::new(scoring, pattern, self.index.average_title);
        let score = |doc, evidence| scorer.score(evidence, title_lengths[usize::from(doc)]);
        let add = |evidence, position| scorer.add(evidence, position);
        // Most records that have a common word cannot reach the page, and their positions need not be read.
        if let (Some(bar), Some(list)) = (bar, candidates.sure_list()) {
            let (could_pass, mut places) = (scorer.could_pass(bar), Vec::new());
            let is_contender = |posting: &Posting| {
                could_pass(posting.count, title_lengths[usize::from(posting.doc)])
            };
            select(&list.postings, is_contender, |at| places.push(at));
            let mut found = Scored::level(list.docs(), 0.0);
            list.postings = places.iter().map(|&at| list.postings[at]).collect();
            places
                .into_iter()
                .zip(candidates.fold(add, score).1)
                .for_each(|(at, score)| found.scores[at] = score);
            return Ok(found);
        }
        let (docs, scores) = candidates.fold(add, score);
        if scores.iter().fold(true, |all, &score| all & (score > 0.0)) {
            return Ok(Scored { docs, scores });
        }
        let mut found = Scored::with_capacity(docs.len());
        select(
            &scores,
            |&score| score > 0.0,
            |at| found.push(docs[at], scores[at]),
        );
        Ok(found)
    }
}
