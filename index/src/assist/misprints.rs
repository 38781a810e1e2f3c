//! Judges whether what a reader typed is a misprint of something in the catalogue.
//!
//! That the catalogue lacks one text and has a similar one proves nothing. 毛泽民 (Mao Zemin) is not a misprint of 毛泽东
//! (Mao Zedong), but his brother. So the typed text must be unlikely by itself, in the language as a whole.

use std::ops::Range;

use crate::analysis::{Tokens, compact, split_syllables};
use crate::query::Executor;

/// A text that could be somebody's name is corrected only to one that is this many times likelier.
const MIN_GAIN_OVER_NAME: f32 = 10.0;
/// A character with another sound is corrected only within a word of this many characters. Too many shorter words
/// differ in just one.
const MIN_WORD_FOR_OTHER_SOUND: usize = 3;
/// The usual length of a full name, in characters.
const SHORT_NAME: usize = 3;
/// In a Latin word that is shorter, one wrong letter mostly makes another word: cart, card.
const MIN_LETTERS_FOR_WRONG_LETTER: usize = 6;
/// The same for a word that was typed with a capital, which may be a name: Johnson, Johnston.
const MIN_LETTERS_OF_NAME: usize = 9;

/// Whether the lists of names vouch for a text.
pub(super) fn is_listed_name(executor: &dyn Executor, text: &str) -> bool {
    executor.names().has(&compact(text))
}

/// Whether Chinese text is a misprint of `meant`, which has as many tokens.
pub(super) fn is_misprint(
    executor: &dyn Executor,
    typed: &Tokens,
    meant: &Tokens,
    sounds_alike: bool,
) -> bool {
    let segmenter = executor.segmenter();
    if typed.len() != meant.len() {
        return false;
    }
    let established = |tokens: &Tokens| {
        let mut words = segmenter.known_words(tokens);
        words.retain(|word| segmenter.is_established(tokens.span(word.clone())));
        words
    };
    let (typed_words, meant_words) = (established(typed), established(meant));
    let word_at = |words: &[Range<usize>], at| {
        words
            .iter()
            .find(|word| word.contains(&at))
            .cloned()
            .unwrap_or(at..at)
    };
    let is_slip = |at: usize| {
        let (typed_word, meant_word) = (word_at(&typed_words, at), word_at(&meant_words, at));
        // Short names differ from one another by a character: 梅河口 and 黄河口 are both places.
        let is_short_name = meant_word.len() == SHORT_NAME
            && !segmenter.is_everyday_word(meant.span(meant_word.clone()));
        match sounds_alike {
            _ if is_short_name && segmenter.is_ordinary_name(typed.span(meant_word.clone())) => {
                false
            }
            // An input method offers real words, so 三国演艺 is a slip for 三国演义 though 演艺 is a word.
            true => typed_word.is_empty() || meant_word.len() > typed_word.len(),
            false => {
                typed_word.is_empty()
                    && meant_word.len() >= MIN_WORD_FOR_OTHER_SOUND
                    && !is_short_name
            }
        }
    };
    let mut changed = (0..typed.len()).filter(|&at| typed.list[at].single != meant.list[at].single);
    if !changed.all(is_slip) {
        return false;
    }
    let gain = segmenter.likelihood(&meant.folded) - segmenter.likelihood(&typed.folded);
    let is_well_known =
        segmenter.is_established(&meant.folded) || is_listed_name(executor, &meant.folded);
    let replaces_name = segmenter.could_be_person(&typed.folded)
        && (typed.len() <= SHORT_NAME || segmenter.could_be_person(&meant.folded));
    // 王国伟 sounds like the scholar 王国维, and is the name of thousands of other men.
    let is_namesake =
        segmenter.is_ordinary_name(&typed.folded) && !segmenter.is_everyday_word(&meant.folded);
    !replaces_name
        || (sounds_alike && !is_namesake && is_well_known && gain >= MIN_GAIN_OVER_NAME.ln())
}

/// Whether a Latin word is a misprint of the folded word `meant`: two neighbours are swapped, or one letter is wrong,
/// missing or extra.
pub(super) fn is_latin_misprint(typed: &str, meant: &str) -> bool {
    let folded = compact(typed);
    let common_start = folded
        .bytes()
        .zip(meant.bytes())
        .take_while(|(a, b)| a == b)
        .count();
    let (a, b) = (
        &folded.as_bytes()[common_start..],
        &meant.as_bytes()[common_start..],
    );
    let is_swapped = a.len() >= 2 && b.starts_with(&[a[1], a[0]]) && a[2..] == b[2..];
    let is_replaced = a.get(1..) == b.get(1..);
    let is_missing_or_extra = a.get(1..) == Some(b) || b.get(1..) == Some(a);
    let min_letters = match typed.starts_with(char::is_uppercase) {
        true => MIN_LETTERS_OF_NAME,
        false => MIN_LETTERS_FOR_WRONG_LETTER,
    };
    let is_pinyin = !split_syllables(&folded, /* is_unfinished */ false).is_empty();
    let is_one_letter_off =
        (is_replaced || is_missing_or_extra) && meant.len() >= min_letters && !is_pinyin;
    a != b && (is_swapped || is_one_letter_off)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_latin_word_is_not_turned_into_another_word_or_name() {
        for (typed, meant, expected) in [
            ("geolgoy", "geology", true),
            ("geolgy", "geology", true),
            ("Smtih", "smith", true),
            ("cart", "card", false),
            ("Johnson", "johnston", false),
            ("lanjiang", "nanjiang", false),
        ] {
            assert_eq!(is_latin_misprint(typed, meant), expected, "{typed}");
        }
    }
}
