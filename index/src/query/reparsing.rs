//! Two fallbacks for a query that may have found nothing because it was parsed wrongly.
//!
//! The segmenter jieba may have put the word boundaries at the wrong offsets, or a pasted title may contain something
//! that looks like an operator. Neither fallback gives up any of the query's text, so both also apply with
//! `match=strict`.

use std::ops::{Range, RangeInclusive};

use super::executor::Executor;
use super::pattern::Pattern;
use super::plan::{Plan, Scoring};
use super::planner::Planner;
use super::request::Query;
use crate::analysis::{Tokens, searched_values};
use crate::error::Result;

/// When a chunk is split in two, the shorter part must have this many characters, as a name or a heading does.
const SHORTER_PART_LENGTH: RangeInclusive<usize> = 2..=16;
/// The halves of a text with fewer tokens than this occur everywhere, so searching for them would rule nothing out.
const MIN_TOKENS_TO_HALVE: usize = 8;
/// How many hits are loaded to see whether one of them contains the query exactly as it was typed.
const MAX_HITS_CHECKED: usize = 20;

/// Plans the query with its chunks (the pieces between spaces) split in two where jieba saw no boundary.
/// Returns `None` if no chunk can be split so.
///
/// jieba may make one word from the end of an author and the start of a title: 僧肇肇论 is really the monk 僧肇
/// (Sengzhao) and his 肇论 ("Treatises of Zhao").
pub(crate) fn plan_other_splits(
    executor: &dyn Executor,
    query: &Query,
    chunks: &[&str],
) -> Result<Option<Plan>> {
    let mut plans = Vec::new();
    let mut has_other_splits = false;
    for chunk in chunks {
        let tokens = Tokens::of(chunk);
        let length = tokens.len();
        let can_split_at = |&at: &usize| {
            tokens.list[at].single.is_some() && SHORTER_PART_LENGTH.contains(&at.min(length - at))
        };
        let split_at = |at| Plan::All(vec![literal(&tokens, 0..at), literal(&tokens, at..length)]);
        let words = executor.segmenter().query_words(&tokens);
        // A word is a range of tokens. Each of its positions but the first is a boundary that jieba did not see.
        let inside_words = words.into_iter().flat_map(|word| word.skip(1));
        let mut alternatives: Vec<Plan> = inside_words.filter(can_split_at).map(split_at).collect();
        if !alternatives.is_empty() && lacks_both_halves(executor, query, &tokens)? {
            alternatives.clear();
        }
        has_other_splits |= !alternatives.is_empty();
        // The fault may lie in another chunk, so this one may also match as it was first split.
        if chunks.len() > 1 {
            alternatives.push(Planner(executor).parse_and_plan(chunk)?);
        }
        plans.push(Plan::Best(alternatives));
    }
    Ok(has_other_splits.then_some(Plan::All(plans)))
}

/// Plans the query's whole text as a phrase, ignoring what looks like an operator in it: `温度 -20℃` ("temperature
/// -20℃"), `DO NOT ENTER`.
///
/// Returns `None` unless some record contains the text exactly as it was typed. A phrase ignores punctuation, so
/// without that check `tea -export` would find the very records that it excludes.
pub(crate) fn plan_pasted_title(executor: &dyn Executor, query: &Query) -> Result<Option<Plan>> {
    let text = query.text.trim();
    let tokens = Tokens::of(text);
    let has_operator = text.contains(['-', '－', ':', '：']) || text.contains("NOT");
    if tokens.is_empty() || !has_operator {
        return Ok(None);
    }
    let phrase = Plan::Text(Pattern::whole(&tokens, &[]).open(), Scoring::Tiers);
    let page = executor.execute(&query.first(MAX_HITS_CHECKED), &phrase)?;
    let is_found_as_typed = page
        .hits
        .iter()
        .flat_map(|hit| searched_values(&hit.description))
        .any(|(_, value)| value.contains(text));
    Ok(is_found_as_typed.then_some(phrase))
}

/// Whether no record has either half of a long text. It is always false for a short text.
///
/// One typo or one missed word boundary leaves half of the text intact. If neither half is found, the caller can skip
/// its search for each position, so this one search can save dozens.
pub(crate) fn lacks_both_halves(
    executor: &dyn Executor,
    query: &Query,
    tokens: &Tokens,
) -> Result<bool> {
    if tokens.len() < MIN_TOKENS_TO_HALVE {
        return Ok(false);
    }
    let middle = tokens.len() / 2;
    let halves = [0..middle, middle..tokens.len()].map(|half| literal(tokens, half));
    Ok(!executor.finds_any(query, &Plan::Best(halves.into()))?)
}

/// Finds a range of tokens unbroken, in any search field.
fn literal(tokens: &Tokens, range: Range<usize>) -> Plan {
    Plan::Text(Pattern::literal(tokens, range, &[]), Scoring::Tiers)
}
