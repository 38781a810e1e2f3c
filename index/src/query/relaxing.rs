//! Two fallbacks that ask for less than the query did, for when no record has every word.
//!
//! The first takes a word that occurs nowhere as the short form of something in a title. The second drops as little of
//! the query as it can. Both test each word with a search of its own, so both limit how many words they look at.

use std::cmp::Reverse;

use super::executor::Executor;
use super::interpretation::Interpretation;
use super::pattern::{Gaps, Pattern};
use super::plan::{Plan, Scoring};
use super::planner::Planner;
use super::rarity::rarity_of_text;
use super::request::Query;
use super::syntax::parse_query;
use crate::analysis::{SearchField, Tokens};
use crate::error::Result;

/// A query with more words than this is not tried as short forms, and only its rarest words can survive dropping.
const MAX_WORDS: usize = 12;
/// How many of the rarest words are tried as the lead in [`drop_words`]. The very rarest may be the reader's mistake.
const MAX_LEADS: usize = 3;

/// Plans the query with each word that finds nothing taken as a short form, whose characters need only occur in order
/// within one title: 知青 finds 知识青年 ("educated youth"). Returns `None` if no word can be taken so.
pub(crate) fn plan_short_forms(
    executor: &dyn Executor,
    query: &Query,
    words: &[&str],
) -> Result<Option<Plan>> {
    if words.len() > MAX_WORDS {
        return Ok(None);
    }
    let mut plans = Vec::new();
    let mut has_short_form = false;
    for &word in words {
        let literal = Planner(executor).plan_part(&parse_query(word))?;
        match Pattern::with_gaps(&Tokens::of(word), SearchField::Title, Gaps::Between) {
            Some(pattern) if !executor.finds_any(query, &literal)? => {
                plans.push(Plan::Text(pattern, Scoring::Tiers));
                has_short_form = true;
            }
            _ => plans.push(literal),
        }
    }
    Ok(has_short_form.then_some(Plan::All(plans)))
}

/// What is left of a query after [`drop_words`].
pub(crate) struct Relaxed {
    pub kept: Interpretation,
    /// The words that were dropped, as they were typed.
    pub dropped: Vec<String>,
}

/// A clause that might be kept, which is a word or a named value of the query. It is unrelated to the ledger's
/// candidates.
struct Candidate {
    /// Its index among the interpretation's clauses.
    index: usize,
    /// Whether it may be all that is kept. A lone character is in most records and a date is in many, so those may only
    /// narrow what real words have found.
    can_lead: bool,
    /// What keeping it is worth. This is zero unless it can lead.
    rarity: f32,
}

/// Keeps the clauses that have the greatest total rarity and still find a record together. Returns `None` if no word
/// finds anything.
///
/// The search is greedy. It starts from one word, the *lead*, and adds each other clause, rarest first, unless that
/// would leave no hit. It does this for a few leads and keeps the best outcome.
pub(crate) fn drop_words(
    executor: &dyn Executor,
    query: &Query,
    interpretation: &Interpretation,
) -> Result<Option<Relaxed>> {
    let finds_any = |indexes: &[usize]| {
        executor.finds_any(query, &keep(interpretation, indexes).kept.plan(executor)?)
    };
    let mut candidates = Vec::new();
    for candidate in rarest_first(executor, interpretation)? {
        // A word that finds nothing even alone is dropped at once. A clause that cannot lead is tested later.
        if !candidate.can_lead || finds_any(&[candidate.index])? {
            candidates.push(candidate);
        }
    }
    let mut best = Vec::new();
    let mut best_rarity = 0.0;
    for lead in candidates.iter().take(MAX_LEADS) {
        // Another lead is worth trying only if the best outcome so far had to drop it.
        if !lead.can_lead || best.contains(&lead.index) {
            continue;
        }
        let mut together = vec![lead.index];
        let mut rarity = lead.rarity;
        for other in candidates.iter().filter(|other| other.index != lead.index) {
            together.push(other.index);
            if finds_any(&together)? {
                rarity += other.rarity;
            } else {
                together.pop();
            }
        }
        if rarity > best_rarity {
            (best, best_rarity) = (together, rarity);
        }
    }
    Ok((!best.is_empty()).then(|| keep(interpretation, &best)))
}

/// The [`MAX_WORDS`] clauses that are most worth keeping, in order.
fn rarest_first(
    executor: &dyn Executor,
    interpretation: &Interpretation,
) -> Result<Vec<Candidate>> {
    let mut candidates = Vec::new();
    for (index, clause) in interpretation.clauses.iter().enumerate() {
        let can_lead = clause.is_word() && clause.text.chars().count() > 1;
        let rarity = rarity_of_text(executor, &Tokens::of(&clause.text))?;
        candidates.push(Candidate {
            index,
            can_lead,
            rarity: if can_lead { rarity } else { 0.0 },
        });
    }
    // Of two words that are equally rare, the longer comes first, since it is less likely to match by chance. The
    // second sort is stable, so it keeps that order among equals.
    candidates.sort_by_key(|candidate| Reverse(interpretation.clauses[candidate.index].text.len()));
    candidates.sort_by(|a, b| b.rarity.total_cmp(&a.rarity));
    candidates.truncate(MAX_WORDS);
    Ok(candidates)
}

/// Keeps the clauses at `indexes`, in the order in which they were typed, and drops the others.
fn keep(interpretation: &Interpretation, indexes: &[usize]) -> Relaxed {
    let (mut clauses, mut dropped) = (Vec::new(), Vec::new());
    for (index, clause) in interpretation.clauses.iter().enumerate() {
        if indexes.contains(&index) {
            clauses.push(clause.clone());
        } else {
            dropped.push(clause.text.clone());
        }
    }
    let kept = Interpretation {
        clauses,
        differs: true,
    };
    Relaxed { kept, dropped }
}
