//! What else a query may mean when it finds nothing, short of giving up any of its words.

use std::ops::RangeInclusive;

use super::executor::Executor;
use super::pattern::Pattern;
use super::plan::{Plan, Scoring};
use super::planner::Planner;
use super::request::Query;
use super::syntax::{Expr, parse_query};
use crate::analysis::{Tokens, searched_values};
use crate::error::Result;

/// In characters, of a name or a heading that may stand at either end of a run.
const PART: RangeInclusive<usize> = 2..=16;
/// How many records are read to see whether one has the query as it was typed.
const READ: usize = 20;

pub(crate) fn second_reading(
    executor: &dyn Executor,
    query: &Query,
    expr: &Expr,
) -> Result<Option<Plan>> {
    match expr.plain_words() {
        Some(words) => cut_otherwise(executor, query, &words),
        None => as_pasted(executor, query),
    }
}

/// A text with one seam or one wrong character has a half without. So one search can spare a long text dozens.
pub(crate) fn lacks_both_halves(
    executor: &dyn Executor,
    query: &Query,
    tokens: &Tokens,
) -> Result<bool> {
    /// The halves of a shorter text are everywhere.
    const SHORTEST: usize = 8;
    if tokens.len() < SHORTEST {
        return Ok(false);
    }
    let middle = tokens.len() / 2;
    let halves = [0..middle, middle..tokens.len()]
        .map(|half| Plan::Text(Pattern::literal(tokens, half, &[]), Scoring::Tiers));
    Ok(!executor.finds_any(query, &Plan::Best(halves.into()))?)
}

/// jieba may make a word across the seam of an author and a title: 僧肇肇论 is 僧肇 and 肇论.
fn cut_otherwise(executor: &dyn Executor, query: &Query, chunks: &[&str]) -> Result<Option<Plan>> {
    let mut plans = Vec::new();
    let mut has_seams = false;
    for chunk in chunks {
        let tokens = Tokens::of(chunk);
        let length = tokens.len();
        let part = |range| Plan::Text(Pattern::literal(&tokens, range, &[]), Scoring::Tiers);
        let inside_words = executor
            .segmenter()
            .query_words(&tokens)
            .into_iter()
            .flat_map(|word| word.skip(1));
        let seams = inside_words
            .filter(|&at| tokens.list[at].single.is_some() && PART.contains(&at.min(length - at)));
        let mut ways: Vec<Plan> = seams
            .map(|at| Plan::All(vec![part(0..at), part(at..length)]))
            .collect();
        if !ways.is_empty() && lacks_both_halves(executor, query, &tokens)? {
            ways.clear();
        }
        has_seams |= !ways.is_empty();
        if chunks.len() > 1 {
            ways.push(Planner(executor).plan(&parse_query(chunk), chunk, false)?);
        }
        plans.push(Plan::Best(ways));
    }
    Ok(has_seams.then_some(Plan::All(plans)))
}

/// A pasted title may have what looks like an operator: `温度 -20℃`, `DO NOT ENTER`.
fn as_pasted(executor: &dyn Executor, query: &Query) -> Result<Option<Plan>> {
    let text = query.text.trim();
    let tokens = Tokens::of(text);
    if tokens.is_empty() || !(text.contains(['-', '－', ':', '：']) || text.contains("NOT")) {
        return Ok(None);
    }
    let phrase = Plan::Text(Pattern::whole(&tokens, &[]).open(), Scoring::Tiers);
    let hits = executor.execute(&query.first(READ), &phrase)?.hits;
    let is_as_typed = hits
        .iter()
        .flat_map(|hit| searched_values(&hit.description))
        .any(|(_, value)| value.contains(text));
    Ok(is_as_typed.then_some(phrase))
}
