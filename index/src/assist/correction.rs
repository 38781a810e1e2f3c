//! "Did you mean": what the catalogue has that sounds like a query, or differs from it by one character.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::highlight::Highlighter;
use crate::analysis::{Tokens, readings, searched_values};
use crate::error::Result;
use crate::query::{
    Executor, Pattern, Plan, Planner, Query, Scoring, Slot, lacks_both_halves, parse_query,
};

const MOST_WORDS: usize = 6;
const LONGEST_WORD: usize = 20;
/// How many records are read to see what stands where the pattern matched.
const READ: usize = 20;

/// `found` is how many records have all the query's words. A correction has to find clearly more.
pub(super) fn correct(
    executor: &dyn Executor,
    query: &Query,
    found: u64,
) -> Result<Option<String>> {
    let expr = parse_query(&query.text);
    let Some(words) = expr
        .plain_words()
        .filter(|words| (1..=MOST_WORDS).contains(&words.len()))
    else {
        return Ok(None);
    };
    let plan = |text: &str| Planner(executor).plan(&parse_query(text), text, false);
    let mut corrected = Vec::new();
    for &word in &words {
        let is_found = executor.finds_any(query, &plan(&format!("\"{word}\""))?)?;
        let nearest = if is_found {
            None
        } else {
            nearest(executor, word, query)?
        };
        corrected.push(nearest.unwrap_or_else(|| word.into()));
    }
    let corrected = corrected.join(" ");
    Ok(
        (corrected != words.join(" ") && executor.count(query, &plan(&corrected)?)? > 2 * found)
            .then_some(corrected),
    )
}

fn nearest(executor: &dyn Executor, word: &str, query: &Query) -> Result<Option<String>> {
    let tokens = Tokens::of(word);
    let mut sounds = Vec::new();
    match tokens.list[..] {
        [only] if only.single.is_none() => return nearest_latin(executor, &tokens.folded),
        _ if !(2..=LONGEST_WORD).contains(&tokens.len()) => return Ok(None),
        _ => readings(&tokens, false, &mut sounds),
    }
    let sounds: Option<Vec<_>> = sounds.into_iter().map(|sound| Some(vec![sound?])).collect();
    let homophone = sounds.and_then(|sounds| Pattern::of_sounds(sounds, &[]));
    if let Some(text) = commonest_match(executor, query, homophone)? {
        return Ok(Some(text));
    }
    if lacks_both_halves(executor, query, &tokens)? {
        return Ok(None);
    }
    let characters =
        (0..tokens.len()).filter(|&at| tokens.len() > 2 && tokens.list[at].single.is_some());
    let slips = characters.map(|at| {
        let mut pattern = Pattern::whole(&tokens, &[]);
        pattern.slots[at] = Slot::Any;
        pattern
    });
    commonest_match(executor, query, slips)
}

/// The unbroken text that most often matches one of the patterns in the first few hits.
fn commonest_match(
    executor: &dyn Executor,
    query: &Query,
    patterns: impl IntoIterator<Item = Pattern>,
) -> Result<Option<String>> {
    let plan = Plan::Best(
        patterns
            .into_iter()
            .map(|pattern| Plan::Text(pattern, Scoring::Tiers))
            .collect(),
    );
    let highlighter = Highlighter::new(plan.patterns());
    let mut counts = BTreeMap::<String, usize>::new();
    for hit in executor.execute(&query.first(READ), &plan)?.hits {
        for (search_field, text) in searched_values(&hit.description) {
            for [start, end] in highlighter
                .matches(search_field, text)
                .into_iter()
                .map(|found| found.span)
            {
                *counts
                    .entry(text.chars().take(end).skip(start).collect())
                    .or_default() += 1;
            }
        }
    }
    let unbroken = counts
        .into_iter()
        .filter(|(text, _)| text.chars().all(char::is_alphanumeric));
    Ok(unbroken
        .min_by_key(|&(_, count)| Reverse(count))
        .map(|(text, _)| text))
}

fn nearest_latin(executor: &dyn Executor, word: &str) -> Result<Option<String>> {
    if word.len() < 4 || !word.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return Ok(None);
    }
    // One slip leaves the start or the end whole.
    let middle = word.len() / 2;
    let mut others =
        BTreeSet::from_iter(executor.words_holding(&format!("\n{}", &word[..middle]))?);
    others.extend(executor.words_holding(&format!("{}\n", &word[middle + 1..]))?);
    let near = others
        .into_iter()
        .filter(|other| is_one_slip(word.as_bytes(), other.as_bytes()));
    let counted = near
        .map(|other| Ok((executor.records_with_token(&other)?, other)))
        .collect::<Result<Vec<_>>>()?;
    Ok(counted.into_iter().max().map(|(_, other)| other))
}

/// Whether one letter is wrong, missing or extra, or two have changed places.
fn is_one_slip(a: &[u8], b: &[u8]) -> bool {
    let same = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    match (&a[same..], &b[same..]) {
        ([first, second, a @ ..], [other_first, other_second, b @ ..])
            if first == other_second && second == other_first && a == b =>
        {
            true
        }
        (a, b) => {
            a != b && (a.get(1..) == b.get(1..) || a.get(1..) == Some(b) || b.get(1..) == Some(a))
        }
    }
}
