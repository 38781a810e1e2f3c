//! Measures how rare a word is, so that the rare words of a query count for more than the common ones.
//!
//! Rarity is BM25's inverse document frequency. It is counted over the whole index, so a score does not depend on which
//! segment a record is in.

use std::ops::Range;

use super::executor::Executor;
use crate::analysis::{Tokens, singular};
use crate::error::Result;

/// The rarity of one word, which is a range of the tokens. Where the word is several Latin words or numbers, as
/// `34-2804` is, the rarest of them decides.
pub(crate) fn rarity_of_word(
    executor: &dyn Executor,
    tokens: &Tokens,
    word: Range<usize>,
) -> Result<f32> {
    // The executor's counts are rough, and can exceed the number of records.
    let mut having = executor.records();
    // A Chinese word of several characters is counted as a word. Anything else is counted token by token.
    if word.len() > 1 && tokens.list[word.start].single.is_some() {
        having = having.min(executor.records_with_word(tokens.span(word))?);
    } else {
        for token in tokens.list[word].iter().map(|token| tokens.text(token)) {
            // Latin words are also indexed as words, in the singular, so that count covers both forms. But it covers
            // only titles, subjects and creators, so the count of the token as written may be the greater.
            let singular_or_plural = if token.is_ascii() {
                executor.records_with_word(&singular(token))?
            } else {
                0
            };
            let as_written = executor.records_with_token(token)?;
            having = having.min(as_written.max(singular_or_plural));
        }
    }
    let lacking = executor.records() - having;
    Ok((1.0 + (lacking as f32 + 0.5) / (having as f32 + 0.5)).ln())
}

/// The rarity of the text's rarest word.
pub(crate) fn rarity_of_text(executor: &dyn Executor, tokens: &Tokens) -> Result<f32> {
    let mut rarities = words_of(executor, tokens)
        .into_iter()
        .map(|word| rarity_of_word(executor, tokens, word));
    rarities.try_fold(0.0, |rarest: f32, rarity| Ok(rarest.max(rarity?)))
}

/// Splits a text into words, each of which is a range of its tokens.
pub(super) fn words_of(executor: &dyn Executor, tokens: &Tokens) -> Vec<Range<usize>> {
    // A single token needs no splitting, so it need not wait for jieba's dictionary to load.
    if tokens.len() <= 1 {
        (0..tokens.len()).map(|at| at..at + 1).collect()
    } else {
        executor.segmenter().query_words(tokens)
    }
}
