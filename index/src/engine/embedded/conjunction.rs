//! Lists that must all match. Each looks only among the hits of those before it, so most positions are never read and
//! most scores never made. tantivy's intersection would have every list made in full first.

use tantivy::query::{BoostQuery, Occur, Query};
use tantivy::{Result, SegmentReader};

use super::among::Among;
use super::filters::InDays;
use super::list_query::{Clause, ListQuery, Matcher, Matches};
use crate::collect::count_below;

#[derive(Default)]
pub(super) struct Conjunction {
    required: Vec<Clause>,
    /// These only add to the score.
    boosts: Vec<Clause>,
    days: Option<InDays>,
}

impl Conjunction {
    pub fn require(&mut self, matcher: impl Matcher, weight: f32) {
        self.required.push(Clause {
            matcher: Box::new(matcher),
            weight,
        });
    }

    pub fn boost(&mut self, matcher: impl Matcher, weight: f32) {
        self.boosts.push(Clause {
            matcher: Box::new(matcher),
            weight,
        });
    }

    pub fn within(&mut self, days: InDays) {
        self.days = Some(days);
    }

    /// As clauses of a boolean query.
    pub fn into_clauses(mut self) -> Vec<(Occur, Box<dyn Query>)> {
        if !self.required.is_empty() {
            self.required
                .sort_by_cached_key(|clause| clause.matcher.cost());
            return vec![(Occur::Must, ListQuery::boxed(self))];
        }
        let boosts =
            self.boosts
                .into_iter()
                .map(|Clause { matcher, weight }| -> (Occur, Box<dyn Query>) {
                    (
                        Occur::Should,
                        Box::new(BoostQuery::new(ListQuery::of(matcher), weight)),
                    )
                });
        boosts
            .chain(self.days.map(|days| (Occur::Must, ListQuery::boxed(days))))
            .collect()
    }
}

impl Matcher for Conjunction {
    fn matches(&self, segment: &SegmentReader, among: &Among<'_>) -> Result<Matches> {
        let Some((first, others)) = self.required.split_first() else {
            return Ok(Matches::default());
        };
        let mut matches = match &self.days {
            Some(InDays { days, columns }) => first.matches(
                segment,
                &Among::Days {
                    own: &columns.days(segment)?,
                    wanted: *days,
                },
            )?,
            None => first.matches(segment, among)?,
        };
        for clause in others {
            if matches.docs.is_empty() {
                break;
            }
            let mut fewer = clause.matches(segment, &Among::docs(&matches.docs))?;
            add_scores(&mut fewer, &matches);
            matches = fewer;
        }
        for clause in &self.boosts {
            if !matches.docs.is_empty() {
                let boosted = clause.matches(segment, &Among::docs(&matches.docs))?;
                add_scores(&mut matches, &boosted);
            }
        }
        Ok(matches)
    }
}

/// Adds to each score the one that its document has in `more`, if it is there.
fn add_scores(matches: &mut Matches, more: &Matches) {
    let mut at = 0;
    for (&doc, score) in matches.docs.iter().zip(&mut matches.scores) {
        at += count_below(&more.docs[at..], doc);
        if more.docs.get(at) == Some(&doc) {
            *score += more.scores[at];
        }
    }
}
