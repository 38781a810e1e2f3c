//! A segment's matches with their scores, and how two such lists combine.

use crate::segment::{Doc, select};

/// Documents in order, each with its score.
#[derive(Clone, Debug, Default)]
pub(super) struct Scored {
    pub docs: Vec<Doc>,
    pub scores: Vec<f32>,
}

impl Scored {
    pub fn level(docs: Vec<Doc>, score: f32) -> Self {
        Scored {
            scores: vec![score; docs.len()],
            docs,
        }
    }

    pub fn with_capacity(most: usize) -> Self {
        Scored {
            docs: Vec::with_capacity(most),
            scores: Vec::with_capacity(most),
        }
    }

    #[inline]
    pub fn push(&mut self, doc: Doc, score: f32) {
        self.docs.push(doc);
        self.scores.push(score);
    }

    #[inline]
    pub fn retain(&mut self, keep: impl Fn(Doc) -> bool) {
        let mut kept = Scored::with_capacity(self.docs.len());
        select(
            &self.docs,
            |&doc| keep(doc),
            |at| kept.push(self.docs[at], self.scores[at]),
        );
        *self = kept;
    }

    pub fn weighted(mut self, weight: f32) -> Self {
        self.scores.iter_mut().for_each(|score| *score *= weight);
        self
    }

    pub fn union(self, other: Scored, combine: fn(f32, f32) -> f32) -> Scored {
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
        both.docs
            .extend(self.docs[left..].iter().chain(&other.docs[right..]));
        both.scores
            .extend(self.scores[left..].iter().chain(&other.scores[right..]));
        both
    }

    /// Adds to each score the one that its document has in `wider`, which has all these documents.
    pub fn add_from(&mut self, wider: &Scored) {
        let mut theirs = wider.docs.iter().zip(&wider.scores);
        for (doc, score) in self.docs.iter().zip(&mut self.scores) {
            *score += theirs
                .find(|(other, _)| *other == doc)
                .map_or(0.0, |(_, score)| *score);
        }
    }
}
