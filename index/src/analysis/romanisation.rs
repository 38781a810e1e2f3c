//! Matches romanised text whether it is written with spaces or without.
//!
//! One cataloguer writes `Lan jiang` and another `Lanjiang`; one writes `U.S.S.R.` and another `USSR`. These give
//! different tokens, so a query is also searched in the other spellings.

use super::pinyin::{Syllable, pronunciations, split_syllables};
use super::tokens::{Tokens, compact};

/// Returns the other ways to write some folded words: `ussr` for `u s s r` and the reverse, and `lan jiang` for
/// `lanjiang`.
pub(crate) fn joined_or_spaced(words: &[&str]) -> Vec<String> {
    const LETTERS_OF_INITIALS: std::ops::RangeInclusive<usize> = 2..=5;
    const SYLLABLES_IN_TWO_WORDS: std::ops::RangeInclusive<usize> = 3..=4;
    const MAX_SPLITS: usize = 2;
    let is_latin = |word: &&str| word.bytes().all(|byte| byte.is_ascii_lowercase());
    if !words.iter().all(is_latin) {
        return Vec::new();
    }
    // Several words are joined only if they are single letters. One word is spaced out, below.
    let [word] = words else {
        let are_initials =
            words.iter().all(|word| word.len() == 1) && LETTERS_OF_INITIALS.contains(&words.len());
        return Vec::from_iter(are_initials.then(|| words.concat()));
    };
    let splits = split_syllables(word, /* is_unfinished */ false)
        .into_iter()
        .filter(|split| split.len() > 1)
        .take(MAX_SPLITS);
    let mut spellings = Vec::new();
    for split in splits {
        let syllables: Vec<&str> = split
            .iter()
            .filter_map(|alternatives| Some(alternatives.first()?.spelling()))
            .collect();
        spellings.push(syllables.join(" "));
        // A name or a pair of words is often written in two parts: Mao Zedong, Zhongguo lishi.
        if SYLLABLES_IN_TWO_WORDS.contains(&syllables.len()) {
            let in_two =
                |at: usize| format!("{} {}", syllables[..at].concat(), syllables[at..].concat());
            spellings.extend((1..syllables.len()).map(in_two));
        }
    }
    if LETTERS_OF_INITIALS.contains(&word.len()) {
        spellings.push(word.chars().flat_map(|letter| [letter, ' ']).collect());
    }
    spellings
}

/// Whether `text` matches `sought`, which is already folded. It matches by its characters, by its pinyin from any
/// syllable on, or by the start of its initials: 澜江市 (Lanjiang shi) matches `江市`, `jiangs` and `lj`.
pub(crate) fn holds_text_or_pinyin(text: &str, sought: &str) -> bool {
    if compact(text).contains(sought) {
        return true;
    }
    if !sought.is_ascii() {
        return false;
    }
    let mut by_token = Vec::new();
    pronunciations(&Tokens::of(text), /* is_name */ false, &mut by_token);
    let syllables: Vec<&str> = by_token
        .into_iter()
        .flatten()
        .map(Syllable::spelling)
        .collect();
    let initials: String = syllables
        .iter()
        .filter_map(|syllable| syllable.chars().next())
        .collect();
    initials.starts_with(sought)
        || (0..syllables.len()).any(|start| syllables[start..].concat().starts_with(sought))
}
