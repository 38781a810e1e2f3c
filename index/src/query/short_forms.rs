//! Finds a work by the short form of its title: 金刚经 ("Diamond Sutra") finds 金刚般若波罗蜜经 ("Diamond Perfection of
//! Wisdom Sutra").
//!
//! A title is a possible full form if it starts and ends as the query does, and has the query's other characters in
//! order between. Such a match scores very little, since most queries are not short forms. But then the commentaries
//! that quote the short form would push the work itself off the first page, so the likeliest full titles are lifted.
//!
//! This applies to every one-word query under `match=all`. `relaxing.rs` has a looser kind of short form, which is
//! tried only when a query finds nothing.

use std::cmp::Reverse;

use super::executor::Executor;
use super::pattern::{Gaps, Pattern};
use super::plan::{Plan, Scoring};
use super::request::Query;
use crate::analysis::{Key, SearchField, Tokens, compact};
use crate::error::Result;

/// How many possible full titles are considered. The shortest are taken.
const MAX_CANDIDATES: usize = 40;
/// How many of those titles are lifted.
const MAX_LIFTED: usize = 3;
/// They are lifted to just above the hit at this rank, and no higher, since most queries are not short forms.
const LIFTED_RANK: usize = 5;
/// The weight of a full title that is not lifted. It ranks below any match of the query's own words.
const FULL_TITLE_WEIGHT: f32 = 0.05;

/// A title that the query may be a short form of.
struct FullTitle {
    /// How many records have this title within their own, counting the record itself.
    times_quoted: u64,
    title: String,
    id: String,
}

/// Extends `plan`, the plan of the one-word query `word`, so that it also finds the titles that the word shortens.
pub(crate) fn with_full_titles(
    executor: &dyn Executor,
    query: &Query,
    word: &str,
    plan: Plan,
) -> Result<Plan> {
    let tokens = Tokens::of(word);
    let pattern = Pattern::with_gaps(&tokens, SearchField::Title, Gaps::Framed);
    // A word of two characters has nothing between its ends, so it would match every title that starts and ends as it
    // does. It is not taken as a short form.
    let Some(pattern) = pattern.filter(|_| tokens.len() > 2) else {
        return Ok(plan);
    };
    // One look-up tells whether any title starts and ends as the word does.
    if executor.records_with_token(&pattern.short_form_term().unwrap_or_default())? == 0 {
        return Ok(plan);
    }
    let with_gaps = Plan::Text(pattern, Scoring::Tiers);
    // A title that has the word unbroken is an ordinary hit, and not a full form.
    let only_with_gaps = Plan::All(vec![with_gaps.clone(), Plan::Not(in_title(word).into())]);
    let full_titles = most_quoted_first(executor, query, &only_with_gaps)?;
    if full_titles.is_empty() {
        return Ok(plan);
    }
    let top = executor.execute(&query.best(LIFTED_RANK), &plan)?;
    let mut alternatives = vec![plan, with_gaps.weighted(FULL_TITLE_WEIGHT)];
    // With fewer hits than that, the full titles are near the top without being lifted.
    if let Some(displaced) = top.hits.get(LIFTED_RANK - 1) {
        for full_title in full_titles.iter().take(MAX_LIFTED) {
            let record = Plan::Key(Key::id(&full_title.id));
            // `next_up` gives the smallest score that beats the displaced hit.
            alternatives.push(Plan::Scored(displaced.score.next_up(), record.into()));
        }
    }
    Ok(Plan::Best(alternatives))
}

/// The distinct titles among the best hits of `plan`. The most quoted come first, because the work itself is the one
/// whose full title appears in most other titles.
fn most_quoted_first(
    executor: &dyn Executor,
    query: &Query,
    plan: &Plan,
) -> Result<Vec<FullTitle>> {
    let mut full_titles = Vec::<FullTitle>::new();
    for hit in executor.execute(&query.best(MAX_CANDIDATES), plan)?.hits {
        let entry = hit.description.entry;
        let is_same_title = |known: &FullTitle| compact(&known.title) == compact(&entry.title);
        if !full_titles.iter().any(is_same_title) {
            full_titles.push(FullTitle {
                times_quoted: executor.count(query, &in_title(&entry.title))?,
                title: entry.title,
                id: entry.id,
            });
        }
    }
    full_titles.sort_by_key(|full_title| Reverse(full_title.times_quoted));
    Ok(full_titles)
}

/// Finds the records that have `text` unbroken in a title.
fn in_title(text: &str) -> Plan {
    let pattern = Pattern::whole(&Tokens::of(text), &[SearchField::Title]);
    Plan::Text(pattern, Scoring::Tiers)
}
