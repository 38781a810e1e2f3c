//! What is left to try when no record has every word.

use std::cmp::Reverse;

use super::executor::Executor;
use super::pattern::{Gaps, Pattern};
use super::plan::{Plan, Scoring};
use super::planner::Planner;
use super::rarity::rarity_of_text;
use super::reading::{Clause, Reading};
use super::request::Query;
use super::syntax::parse_query;
use crate::analysis::{SearchField, Tokens};
use crate::error::Result;

/// Each word costs a search, so of a longer query only the most telling are tried.
const MOST_WORDS: usize = 12;
/// The rarest word may be the wrong one, so this many are tried as the one to keep for certain.
const MOST_LEADS: usize = 3;

/// Takes each word that is nowhere as the short form of something in a title: 知青 for 知识青年.
pub(crate) fn as_short_forms(
    executor: &dyn Executor,
    query: &Query,
    words: &[&str],
) -> Result<Option<Plan>> {
    if words.len() > MOST_WORDS {
        return Ok(None);
    }
    let mut plans = Vec::new();
    let mut has_short_form = false;
    for &word in words {
        let literal = Planner(executor).plan_words(&parse_query(word))?;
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

/// Keeps the words that tell most together and still leave a record. Returns those, and the words that are dropped.
pub(crate) fn drop_words(
    executor: &dyn Executor,
    query: &Query,
    reading: &Reading,
) -> Result<Option<(Reading, Vec<String>)>> {
    let only = |places: &[usize]| {
        let kept = reading
            .clauses
            .iter()
            .enumerate()
            .filter(|(at, _)| places.contains(at));
        Reading {
            clauses: kept.map(|(_, clause)| clause.clone()).collect(),
            differs: true,
        }
    };
    // A lone character is in most records, and a date in many, so either only narrows what words have found.
    let can_lead = |clause: &Clause| clause.is_word() && clause.text.chars().count() > 1;
    let mut order = Vec::new();
    for (at, clause) in reading.clauses.iter().enumerate() {
        let rarity = rarity_of_text(executor, &Tokens::of(&clause.text))?;
        order.push((at, if can_lead(clause) { rarity } else { 0.0 }));
    }
    // Of two words that are equally rare, the longer is less likely to be there by chance.
    order.sort_by_key(|&(at, _)| Reverse(reading.clauses[at].text.len()));
    order.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    order.truncate(MOST_WORDS);
    let leaves_a_record =
        |places: &[usize]| executor.finds_any(query, &only(places).plan(executor)?);
    let mut present = Vec::new();
    for (at, rarity) in order {
        if !can_lead(&reading.clauses[at]) || leaves_a_record(&[at])? {
            present.push((at, rarity));
        }
    }
    let mut kept = Vec::new();
    let mut most_told = 0.0;
    for &(lead, mut told) in present.iter().take(MOST_LEADS) {
        if !can_lead(&reading.clauses[lead]) || kept.contains(&lead) {
            continue;
        }
        let mut together = vec![lead];
        for &(at, rarity) in present.iter().filter(|(at, _)| *at != lead) {
            together.push(at);
            if leaves_a_record(&together)? {
                told += rarity;
            } else {
                together.pop();
            }
        }
        if told > most_told {
            (kept, most_told) = (together, told);
        }
    }
    let dropped = reading
        .clauses
        .iter()
        .enumerate()
        .filter(|(at, _)| !kept.contains(at));
    Ok((!kept.is_empty()).then(|| {
        (
            only(&kept),
            dropped.map(|(_, clause)| clause.text.clone()).collect(),
        )
    }))
}
