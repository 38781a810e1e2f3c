//! A plan, and the records of a segment that match it.

use std::time::Instant;

use lantai_schema::say;

use super::filters::overlaps;
use super::occurrences::Candidates;
use super::pattern::Pattern;
use super::scoring::{Scorer, Scoring};
use crate::error::{Error, ErrorKind, Result};
use crate::facet::Facet;
use crate::facts::Key;
use crate::index::Index;
use crate::segment::{Doc, DocSet, Posting, Segment, select};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Node {
    Text(Pattern, Scoring),
    /// Whole identifiers, the most exact first.
    Keys(Vec<Key>),
    Id {
        compact: String,
        is_prefix: bool,
    },
    Days([i32; 2]),
    /// A value by its number in the facet's dictionary.
    Value(Facet, u32),
    /// Scores add up. With nothing in it, every record.
    All(Vec<Node>),
    /// Scores add up.
    Any(Vec<Node>),
    /// Any of them, with the best score.
    Best(Vec<Node>),
    Not(Box<Node>),
    /// The second only adds to the score of what the first finds.
    Boosted(Box<Node>, Box<Node>),
    Weighted(f32, Box<Node>),
}

impl Node {
    pub const EVERYTHING: Node = Node::All(Vec::new());
    pub const NOTHING: Node = Node::Any(Vec::new());

    pub fn weighted(self, weight: f32) -> Node {
        Node::Weighted(weight, self.into())
    }

    /// The patterns whose matches a reader should be shown.
    pub fn patterns(&self) -> Vec<&Pattern> {
        match self {
            Node::Text(pattern, _) => vec![pattern],
            Node::All(nodes) | Node::Any(nodes) | Node::Best(nodes) => nodes.iter().flat_map(Node::patterns).collect(),
            Node::Boosted(node, _) | Node::Weighted(_, node) => node.patterns(),
            _ => Vec::new(),
        }
    }
}

/// Documents in order, each with its score.
#[derive(Clone, Debug, Default)]
pub(super) struct Scored {
    pub docs: Vec<Doc>,
    pub scores: Vec<f32>,
}

impl Scored {
    fn level(docs: Vec<Doc>, score: f32) -> Self {
        Scored { scores: vec![score; docs.len()], docs }
    }

    pub fn with_capacity(most: usize) -> Self {
        Scored { docs: Vec::with_capacity(most), scores: Vec::with_capacity(most) }
    }

    #[inline]
    pub fn push(&mut self, doc: Doc, score: f32) {
        self.docs.push(doc);
        self.scores.push(score);
    }

    #[inline]
    pub fn retain(&mut self, keep: impl Fn(Doc) -> bool) {
        let mut kept = Scored::with_capacity(self.docs.len());
        select(&self.docs, |&doc| keep(doc), |at| kept.push(self.docs[at], self.scores[at]));
        *self = kept;
    }

    fn union(self, other: Scored, combine: fn(f32, f32) -> f32) -> Scored {
        if self.docs.is_empty() || other.docs.is_empty() {
            return if other.docs.is_empty() { self } else { other };
        }
        let most = self.docs.len() + other.docs.len();
        let (mut both, mut left, mut right) = (Scored::with_capacity(most), 0, 0);
        while let (Some(&a), Some(&b)) = (self.docs.get(left), other.docs.get(right)) {
            both.docs.push(a.min(b));
            both.scores.push(combine(
                if a <= b { self.scores[left] } else { 0.0 },
                if b <= a { other.scores[right] } else { 0.0 },
            ));
            left += usize::from(a <= b);
            right += usize::from(b <= a);
        }
        both.docs.extend(self.docs[left..].iter().chain(&other.docs[right..]));
        both.scores.extend(self.scores[left..].iter().chain(&other.scores[right..]));
        both
    }

    /// Adds to each score the one that its document has in `wider`, which has all these documents.
    fn add_from(&mut self, wider: &Scored) {
        let mut theirs = wider.docs.iter().zip(&wider.scores);
        for (doc, score) in self.docs.iter().zip(&mut self.scores) {
            *score += theirs.find(|(other, _)| *other == doc).map_or(0.0, |(_, score)| *score);
        }
    }
}

pub(super) fn check_deadline(deadline: Option<Instant>) -> Result<()> {
    if deadline.is_some_and(|deadline| Instant::now() > deadline) {
        let message = say!("the search took longer than is allowed; make it narrower", "检索超时；请缩小检索范围");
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
    pub fn new(index: &'a Index, number: usize, deadline: Option<Instant>, days: Option<[i32; 2]>) -> Self {
        Evaluation { index, number, segment: &index.segments[number], deadline, days }
    }

    /// The same records as [`Self::matches`], but one that cannot score above `bar` may get less than its score.
    pub fn matches_above(&self, node: &Node, among: Option<&[Doc]>, bar: Option<f32>) -> Result<Scored> {
        match node {
            Node::Text(pattern, scoring) => self.text(pattern, *scoring, among, bar),
            Node::Best(nodes) => nodes.iter().try_fold(Scored::default(), |all, node| {
                Ok(all.union(self.matches_above(node, among, bar)?, f32::max))
            }),
            _ => self.matches(node, among),
        }
    }

    /// The records that match, of those in `among` if that is given.
    pub fn matches(&self, node: &Node, among: Option<&[Doc]>) -> Result<Scored> {
        let segment = self.segment;
        let those = |keep: &dyn Fn(Doc) -> bool| {
            Scored::level(among.unwrap_or(segment.visible()).iter().copied().filter(|&doc| keep(doc)).collect(), 0.0)
        };
        let listed = |mut docs: Vec<Doc>, score| {
            docs.retain(|doc| segment.is_visible(*doc) && among.is_none_or(|among| among.binary_search(doc).is_ok()));
            docs.sort_unstable();
            Scored::level(docs, score)
        };
        Ok(match node {
            _ if among.is_some_and(<[_]>::is_empty) => Scored::default(),
            Node::Text(pattern, scoring) => self.text(pattern, *scoring, among, None)?,
            Node::Keys(keys) => {
                let found = (1u8..)
                    .zip(keys)
                    .map(|(rank, &key)| listed(segment.answering(key).collect(), 1.0 + 1.0 / f32::from(rank)));
                found.fold(Scored::default(), |all, more| all.union(more, f32::max))
            }
            Node::Id { compact, is_prefix } => {
                listed(segment.postings.with_id(compact, *is_prefix).map_err(|cause| segment.damaged(cause))?, 1.0)
            }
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
                let Some((first, others)) = nodes.split_first() else { return Ok(those(&|_| true)) };
                others.iter().try_fold(self.matches(first, among)?, |so_far, node| {
                    let mut fewer = self.matches(node, Some(&so_far.docs))?;
                    fewer.add_from(&so_far);
                    Ok::<_, Error>(fewer)
                })?
            }
            Node::Any(nodes) => self.union(nodes, among, |a, b| a + b)?,
            Node::Best(nodes) => self.union(nodes, among, f32::max)?,
            Node::Not(node) => {
                let excluded = DocSet::of(&self.matches(node, among)?.docs);
                those(&|doc| !excluded.has(doc))
            }
            Node::Boosted(node, boost) => {
                let found = self.matches(node, among)?;
                let boosts = self.matches(boost, Some(&found.docs))?;
                found.union(boosts, |a, b| a + b)
            }
            Node::Weighted(weight, node) => {
                let mut found = self.matches(node, among)?;
                found.scores.iter_mut().for_each(|score| *score *= weight);
                found
            }
        })
    }

    fn union(&self, nodes: &[Node], among: Option<&[Doc]>, combine: fn(f32, f32) -> f32) -> Result<Scored> {
        nodes.iter().try_fold(Scored::default(), |all, node| Ok(all.union(self.matches(node, among)?, combine)))
    }

    fn text(&self, pattern: &Pattern, scoring: Scoring, among: Option<&[Doc]>, bar: Option<f32>) -> Result<Scored> {
        check_deadline(self.deadline)?;
        let (segment, title_lengths) = (self.segment, &*self.segment.title_lengths);
        let mut candidates =
            Candidates::find(pattern, segment, among, self.days).map_err(|cause| segment.damaged(cause))?;
        let scorer = Scorer::new(scoring, pattern, self.index.average_title);
        let score = |doc, evidence| scorer.score(evidence, title_lengths[usize::from(doc)]);
        let add = |evidence, position| scorer.add(evidence, position);
        // Most records that have a common word cannot reach the page, and their positions need not be read.
        if let (Some(bar), Some(list)) = (bar, candidates.sure_list()) {
            let (could_pass, mut places) = (scorer.could_pass(bar), Vec::new());
            let is_contender = |posting: &Posting| could_pass(posting.count, title_lengths[usize::from(posting.doc)]);
            select(&list.postings, is_contender, |at| places.push(at));
            let mut found = Scored::level(list.docs(), 0.0);
            list.postings = places.iter().map(|&at| list.postings[at]).collect();
            places.into_iter().zip(candidates.fold(add, score).1).for_each(|(at, score)| found.scores[at] = score);
            return Ok(found);
        }
        let (docs, scores) = candidates.fold(add, score);
        if scores.iter().fold(true, |all, &score| all & (score > 0.0)) {
            return Ok(Scored { docs, scores });
        }
        let mut found = Scored::with_capacity(docs.len());
        select(&scores, |&score| score > 0.0, |at| found.push(docs[at], scores[at]));
        Ok(found)
    }
}
