//! A union of matchers, in which a document gets the best of its scores.
//!
//! tantivy's `DisjunctionMaxQuery` does the same, but cannot be limited to the matches of another clause.

use std::cmp::Ordering;

use tantivy::{Result, SegmentReader};

use super::candidates::Candidates;
use super::list_query::{Clause, Matcher, Matches};

pub(super) struct BestOf(pub Vec<Clause>);

impl Matcher for BestOf {
    fn matches(&self, segment: &SegmentReader, candidates: &Candidates<'_>) -> Result<Matches> {
        let mut best = Matches::default();
        for clause in &self.0 {
            best = merge(best, clause.matches(segment, candidates)?);
        }
        Ok(best)
    }

    fn cost(&self) -> u64 {
        let costs = self.0.iter().map(|clause| clause.matcher.cost());
        costs.fold(0, u64::saturating_add)
    }
}

/// The union of two sorted lists. A document that is in both keeps the higher score.
fn merge(a: Matches, b: Matches) -> Matches {
    if a.docs.is_empty() || b.docs.is_empty() {
        return if a.docs.is_empty() { b } else { a };
    }
    let mut merged = Matches::default();
    let (mut in_a, mut in_b) = (0, 0);
    while let (Some(&doc_a), Some(&doc_b)) = (a.docs.get(in_a), b.docs.get(in_b)) {
        merged.docs.push(doc_a.min(doc_b));
        merged.scores.push(match doc_a.cmp(&doc_b) {
            Ordering::Less => a.scores[in_a],
            Ordering::Greater => b.scores[in_b],
            Ordering::Equal => a.scores[in_a].max(b.scores[in_b]),
        });
        in_a += usize::from(doc_a <= doc_b);
        in_b += usize::from(doc_b <= doc_a);
    }
    for (rest, from) in [(a, in_a), (b, in_b)] {
        merged.docs.extend(&rest.docs[from..]);
        merged.scores.extend(&rest.scores[from..]);
    }
    merged
}
