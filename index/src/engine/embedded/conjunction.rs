//! An intersection of matchers, whose scores add up.
//!
//! The rarest matcher runs first, and each later matcher looks only at the matches so far. So most positions are never
//! read, and most scores are never computed. tantivy's own intersection would need every matcher's full list first.

use tantivy::query::{BoostQuery, Occur, Query};
use tantivy::{Result, SegmentReader};

use super::candidates::Candidates;
use super::filters::InDays;
use super::list_query::{Clause, ListQuery, Matcher, Matches};
use crate::collect::count_below;

#[derive(Default)]
pub(super) struct Conjunction {
    required: Vec<Clause>,
    /// These clauses need not match. They only add to the score.
    boosts: Vec<Clause>,
    /// The query's date filter, which limits the candidates of the first clause.
    days: Option<InDays>,
}

impl Conjunction {
    pub fn require(&mut self, matcher: impl Matcher, weight: f32) {
        self.required.push(Clause::new(matcher, weight));
    }

    pub fn boost(&mut self, matcher: impl Matcher, weight: f32) {
        self.boosts.push(Clause::new(matcher, weight));
    }

    pub fn within(&mut self, days: InDays) {
        self.days = Some(days);
    }

    /// The conjunction as clauses of a tantivy boolean query. If nothing is required, there are no matches to narrow,
    /// so the boosts and the date filter each become a clause of their own.
    pub fn into_clauses(mut self) -> Vec<(Occur, Box<dyn Query>)> {
        if !self.required.is_empty() {
            self.required
                .sort_by_cached_key(|clause| clause.matcher.cost());
            return vec![(Occur::Must, ListQuery::boxed(self))];
        }
        let mut clauses: Vec<(Occur, Box<dyn Query>)> = Vec::new();
        for Clause { matcher, weight } in self.boosts {
            let boost = BoostQuery::new(ListQuery::of(matcher), weight);
            clauses.push((Occur::Should, Box::new(boost)));
        }
        clauses.extend(self.days.map(|days| (Occur::Must, ListQuery::boxed(days))));
        clauses
    }
}

impl Matcher for Conjunction {
    fn matches(&self, segment: &SegmentReader, candidates: &Candidates<'_>) -> Result<Matches> {
        let Some((first, others)) = self.required.split_first() else {
            return Ok(Matches::default());
        };
        // Only the conjunction of a whole query has dates, and its `candidates` are all documents. So nothing is lost
        // when the dates take their place.
        let mut matches = match &self.days {
            Some(InDays { days, columns }) => {
                let (by_doc, wanted) = (&columns.days(segment)?, *days);
                first.matches(segment, &Candidates::Days { by_doc, wanted })?
            }
            None => first.matches(segment, candidates)?,
        };
        for clause in others {
            if matches.docs.is_empty() {
                break;
            }
            let mut fewer = clause.matches(segment, &Candidates::docs(&matches.docs))?;
            add_scores(&mut fewer, &matches);
            matches = fewer;
        }
        for clause in &self.boosts {
            if !matches.docs.is_empty() {
                let boosted = clause.matches(segment, &Candidates::docs(&matches.docs))?;
                add_scores(&mut matches, &boosted);
            }
        }
        Ok(matches)
    }
}

/// Adds to each match's score the score that the same document has in `more`, if it is there.
fn add_scores(matches: &mut Matches, more: &Matches) {
    let mut at = 0;
    for (&doc, score) in matches.docs.iter().zip(&mut matches.scores) {
        at += count_below(&more.docs[at..], doc);
        if more.docs.get(at) == Some(&doc) {
            *score += more.scores[at];
        }
    }
}
