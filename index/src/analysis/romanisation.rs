//! Latin letters that one cataloguer spaces and another joins.

use super::pinyin::{Syllable, readings, split_syllables};
use super::tokens::{Tokens, compact};

/// The other ways to write some words: `ussr` for `u s s r` and the reverse, and `lan jiang` for `lanjiang`.
pub(crate) fn joined_or_spaced(words: &[&str]) -> Vec<String> {
    const LETTERS_OF_INITIALS: std::ops::RangeInclusive<usize> = 2..=5;
    const SYLLABLES_IN_TWO_WORDS: std::ops::RangeInclusive<usize> = 3..=4;
    const MOST_SPLITS: usize = 2;
    if !words
        .iter()
        .all(|word| word.bytes().all(|byte| byte.is_ascii_lowercase()))
    {
        return Vec::new();
    }
    let [word] = words else {
        let are_initials =
            words.iter().all(|word| word.len() == 1) && LETTERS_OF_INITIALS.contains(&words.len());
        return Vec::from_iter(are_initials.then(|| words.concat()));
    };
    let splits = split_syllables(word, false)
        .into_iter()
        .filter(|split| split.len() > 1)
        .take(MOST_SPLITS);
    let mut spellings = Vec::new();
    for split in splits {
        let syllables: Vec<&str> = split
            .iter()
            .filter_map(|alike| Some(alike.first()?.spelling()))
            .collect();
        spellings.push(syllables.join(" "));
        // A name or a pair of words is written in two parts: Mao Zedong, Zhongguo lishi.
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

/// Whether a text holds some folded characters, or letters that start at one of its syllables, or its initials.
pub(crate) fn holds_text_or_pinyin(text: &str, sought: &str) -> bool {
    if compact(text).contains(sought) {
        return true;
    }
    if !sought.is_ascii() {
        return false;
    }
    let mut sounds = Vec::new();
    readings(&Tokens::of(text), false, &mut sounds);
    let syllables: Vec<&str> = sounds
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
