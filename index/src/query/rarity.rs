//! How much a word tells, by how few records have it.

use std::ops::Range;

use super::executor::Executor;
use crate::analysis::{Tokens, singular};
use crate::error::Result;

/// BM25's inverse document frequency, over the whole index. Latin words in a row count as their rarest.
pub(crate) fn rarity_of_word(
    executor: &dyn Executor,
    tokens: &Tokens,
    word: Range<usize>,
) -> Result<f32> {
    let mut holding = executor.records();
    match tokens.list[word.clone()] {
        [first, _, ..] if first.single.is_some() => {
            holding = executor.records_with_word(tokens.span(word))?.min(holding)
        }
        ref list => {
            for token in list.iter().map(|token| tokens.text(token)) {
                let in_any_number = if token.is_ascii() {
                    executor.records_with_word(&singular(token))?
                } else {
                    0
                };
                holding = executor
                    .records_with_token(token)?
                    .max(in_any_number)
                    .min(holding);
            }
        }
    }
    let lacking = executor.records() - holding;
    Ok((1.0 + (lacking as f32 + 0.5) / (holding as f32 + 0.5)).ln())
}

/// That of its rarest word.
pub(crate) fn rarity_of_text(executor: &dyn Executor, tokens: &Tokens) -> Result<f32> {
    let mut rarities = words_of(executor, tokens)
        .into_iter()
        .map(|word| rarity_of_word(executor, tokens, word));
    rarities.try_fold(0.0, |rarest: f32, rarity| Ok(rarest.max(rarity?)))
}

pub(super) fn words_of(executor: &dyn Executor, tokens: &Tokens) -> Vec<Range<usize>> {
    // So short a query need not wait for the dictionary.
    if tokens.len() <= 1 {
        (0..tokens.len()).map(|at| at..at + 1).collect()
    } else {
        executor.segmenter().query_words(tokens)
    }
}
