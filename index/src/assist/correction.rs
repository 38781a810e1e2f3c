//! "Did you mean": corrects a query to something that the catalogue has.
//!
//! There is no spelling dictionary. For Chinese, the index is searched for text that sounds the same as a word (茶叶,
//! "tea", for 查叶) or differs from it by one character, and the correction is taken from the hits. A Latin word is
//! compared with the words in the index. `misprints.rs` judges whether the reader can have meant what is found.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use lantai_schema::script::simplified;

use super::highlight::Highlighter;
use super::misprints::{is_latin_misprint, is_listed_name, is_misprint};
use crate::analysis::{Tokens, compact, full_pronunciation, searched_values};
use crate::error::Result;
use crate::query::{
    Executor, Pattern, Plan, Planner, Query, Scoring, Slot, lacks_both_halves, parse_query,
};

/// No correction is suggested for a query with more words than this. In this file, a *word* is a piece of the query
/// between spaces, or a part of its interpretation.
const MAX_WORDS: usize = 6;
/// A word with more tokens than this is not corrected.
const MAX_WORD_LENGTH: usize = 20;
/// How many hits are loaded to see what text a pattern matched.
const MAX_HITS_CHECKED: usize = 20;

/// Returns the query's text with each word that occurs nowhere replaced by the nearest word that does.
///
/// `hits` is how many records the query finds as it is. A correction is offered only if it finds more than twice as
/// many. Only a query of plain words is corrected.
pub(super) fn suggestion(
    executor: &dyn Executor,
    query: &Query,
    hits: u64,
) -> Result<Option<String>> {
    let expr = parse_query(&query.text);
    let words = expr.plain_words().unwrap_or_default();
    if !(1..=MAX_WORDS).contains(&words.len()) {
        return Ok(None);
    }
    let planner = Planner(executor);
    let mut corrected = Vec::new();
    for &word in &words {
        let as_phrase = planner.parse_and_plan(&format!("\"{word}\""))?;
        let replacement = if executor.finds_any(query, &as_phrase)? {
            None
        } else {
            nearest_text(executor, query, word)?
        };
        corrected.push(replacement.unwrap_or_else(|| word.into()));
    }
    let corrected = corrected.join(" ");
    if corrected == words.join(" ") {
        return Ok(None);
    }
    let corrected_hits = executor.count(query, &planner.parse_and_plan(&corrected)?)?;
    Ok((corrected_hits > 2 * hits).then_some(corrected))
}

/// The text in the catalogue that a word is a misprint of: a homophone if there is one, or else a text that differs in
/// one character.
pub(super) fn nearest_text(
    executor: &dyn Executor,
    query: &Query,
    word: &str,
) -> Result<Option<String>> {
    let tokens = Tokens::of(word);
    match tokens.list[..] {
        _ if is_listed_name(executor, word) => return Ok(None),
        // This is one Latin word or number.
        [only] if only.single.is_none() => return nearest_latin(executor, word),
        _ if !(2..=MAX_WORD_LENGTH).contains(&tokens.len()) => return Ok(None),
        _ if executor.segmenter().is_established(&tokens.folded) => return Ok(None),
        _ => {}
    }
    let first_meant = |texts: Vec<String>, sounds_alike| {
        texts
            .into_iter()
            .find(|text| is_misprint(executor, &tokens, &Tokens::of(text), sounds_alike))
            .map(|text| in_script_of(word, text))
    };
    // There is a homophone to look for only if every token has a pronunciation.
    let sounds = full_pronunciation(&tokens)
        .map(|sounds| sounds.into_iter().map(|sound| vec![sound]).collect());
    let homophone = sounds.and_then(|sounds| Pattern::of_sounds(sounds, &[]));
    if let Some(text) = first_meant(matching_texts(executor, query, homophone)?, true) {
        return Ok(Some(text));
    }
    // One wrong character would have left half of the word intact, so there is nothing to find without either half.
    if lacks_both_halves(executor, query, &tokens)? {
        return Ok(None);
    }
    // Try a wildcard in place of each character in turn, if that leaves at least two tokens to match.
    let is_replaceable = |&at: &usize| tokens.len() > 2 && tokens.list[at].single.is_some();
    let with_wildcards = (0..tokens.len()).filter(is_replaceable).map(|at| {
        let mut pattern = Pattern::whole(&tokens, &[]);
        pattern.slots[at] = Slot::Any;
        pattern
    });
    Ok(first_meant(
        matching_texts(executor, query, with_wildcards)?,
        false,
    ))
}

/// A record's text in simplified characters, if that is what the reader types.
fn in_script_of(typed: &str, text: String) -> String {
    match typed.chars().all(|c| simplified(c) == c) {
        true => text.chars().map(simplified).collect(),
        false => text,
    }
}

/// Searches for the patterns, and returns the texts that they match in the first few hits, the commonest first. A match
/// that has a space or punctuation inside it does not count.
fn matching_texts(
    executor: &dyn Executor,
    query: &Query,
    patterns: impl IntoIterator<Item = Pattern>,
) -> Result<Vec<String>> {
    let text_plan = |pattern| Plan::Text(pattern, Scoring::Tiers);
    let plan = Plan::Best(patterns.into_iter().map(text_plan).collect());
    let highlighter = Highlighter::new(plan.patterns());
    let mut texts = Vec::<String>::new();
    let page = executor.execute(&query.first(MAX_HITS_CHECKED), &plan)?;
    for hit in page.hits {
        for (search_field, text) in searched_values(&hit.description) {
            for found in highlighter.matches(search_field, text) {
                let [start, end] = found.span;
                texts.push(text.chars().take(end).skip(start).collect());
            }
        }
    }
    texts.retain(|text| text.chars().all(char::is_alphanumeric));
    Ok(commonest_first(texts))
}

/// Each of the texts once, the commonest first.
pub(super) fn commonest_first(texts: Vec<String>) -> Vec<String> {
    let mut counts = BTreeMap::<String, usize>::new();
    for text in texts {
        *counts.entry(text).or_default() += 1;
    }
    let mut counted = Vec::from_iter(counts);
    counted.sort_by_key(|&(_, count)| Reverse(count));
    counted.into_iter().map(|(text, _)| text).collect()
}

/// The commonest word in the index that is one typo away from a Latin word of four letters or more.
fn nearest_latin(executor: &dyn Executor, typed: &str) -> Result<Option<String>> {
    let word = compact(typed);
    if word.len() < 4 || !word.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return Ok(None);
    }
    // One typo leaves either the start or the end of the word intact. The middle letter belongs to neither part, so
    // that this also holds for two swapped letters. A line feed marks the edge of a word.
    let middle = word.len() / 2;
    let same_start = executor.words_holding(&format!("\n{}", &word[..middle]))?;
    let same_end = executor.words_holding(&format!("{}\n", &word[middle + 1..]))?;
    let counted = BTreeSet::from_iter(same_start.into_iter().chain(same_end))
        .into_iter()
        .filter(|other| is_latin_misprint(typed, other))
        .map(|other| Ok((executor.records_with_token(&other)?, other)))
        .collect::<Result<Vec<_>>>()?;
    Ok(counted.into_iter().max().map(|(_, other)| other))
}
