//! Decides which pinyin the Latin letters of a query could be: full syllables (`chaye`, `cha ye`) or initials (`ljs`
//! for Lanjiang shi).

use super::executor::Executor;
use crate::analysis::{Syllable, split_syllables};
use crate::error::Result;

/// A word with more letters than this is never taken as initials.
const MAX_INITIALS: usize = 12;

/// One way to take letters as pinyin. For each Chinese character, it lists the syllables that the character may have.
type Pronunciation = Vec<Vec<Syllable>>;

/// The pronunciations that folded Latin words could spell. `is_unfinished` says that the reader is still typing, so the
/// last syllable may be incomplete.
///
/// A *split* is one way to divide a word into syllables. Several words give at most one pronunciation, made of the
/// likeliest split of each. A single word gives its few best splits, and may also be taken as initials.
pub(crate) fn as_pinyin(
    executor: &dyn Executor,
    words: &[&str],
    is_unfinished: bool,
) -> Result<Vec<Pronunciation>> {
    let letters = words.concat();
    if letters.len() < 2 || !letters.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return Ok(Vec::new());
    }
    let splits = |at: usize| split_syllables(words[at], is_unfinished && at + 1 == words.len());
    let [word] = words else {
        let likeliest: Option<Vec<_>> = (0..words.len())
            .map(|at| splits(at).into_iter().next())
            .collect();
        return Ok(Vec::from_iter(likeliest.map(|parts| parts.concat())));
    };
    let mut pronunciations = splits(0);
    // No syllable starts with i, u or v.
    if word.len() > MAX_INITIALS || word.contains(['i', 'u', 'v']) {
        return Ok(pronunciations);
    }
    // Most English words could be initials, and initials are the most expensive thing to search for. So a word with a
    // vowel is taken as initials only if it is neither one syllable nor a word that some record has.
    let has_vowel = word.contains(['a', 'e', 'o']);
    let is_one_syllable = pronunciations.iter().any(|split| split.len() == 1);
    if !has_vowel || (!is_one_syllable && executor.records_with_token(word)? == 0) {
        let initials = (0..word.len()).map(|at| Syllable::starting_with(&word[at..=at]));
        pronunciations.push(initials.collect());
    }
    Ok(pronunciations)
}
