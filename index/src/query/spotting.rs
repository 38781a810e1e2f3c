//! Spots where a listed name or a value really stands in a query.
//!
//! Chinese has no spaces, so the characters of a name often occur by chance: 北大 ("Beida") in 东北大学 ("Northeastern
//! University"), or 明代 ("Ming dynasty") in 文明代表. The words of jieba's dictionary tell the two cases apart.

use std::ops::Range;

use super::executor::Executor;
use super::typed_text::TypedText;
use super::understanding::Meaning;
use crate::analysis::is_common_surname;

/// No listed name has more tokens than this.
const MAX_NAME_TOKENS: usize = 16;
/// A longer query is a pasted text, in which no names or values are spotted. Each would cost a look-up or a search.
const MAX_TOKENS_TYPED: usize = 64;
/// The words for "city", "county", "province" and "prefecture", which may follow the name of a place.
pub(super) const PLACE_ENDINGS: [&str; 4] = ["市", "县", "省", "府"];

pub(super) fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

fn is_strictly_inside(inner: &Range<usize>, outer: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end && inner != outer
}

pub(super) struct Spotter<'a> {
    executor: &'a dyn Executor,
    pub text: TypedText<'a>,
    /// The words that the dictionary finds in the text.
    known_words: Vec<Range<usize>>,
}

impl<'a> Spotter<'a> {
    pub fn new(executor: &'a dyn Executor, text: &'a str) -> Self {
        let text = TypedText::new(text);
        // A single token is inside no word, so it need not wait for jieba's dictionary to load.
        let known_words = match text.tokens.len() {
            0 | 1 => Vec::new(),
            _ => executor.segmenter().known_words(&text.tokens),
        };
        Spotter {
            executor,
            text,
            known_words,
        }
    }

    pub fn folded(&self, tokens: Range<usize>) -> &str {
        self.text.tokens.span(tokens)
    }

    pub fn is_pasted_text(&self) -> bool {
        self.text.tokens.len() > MAX_TOKENS_TYPED
    }

    /// Whether the tokens are there by chance, inside a word or across two. They are not if what is left of
    /// the word is a word too, as in 北京图书馆 ("Beijing library").
    fn cuts_a_word(&self, tokens: &Range<usize>) -> bool {
        let is_fragment = |rest: Range<usize>| {
            let is_word =
                || rest.len() > 1 && self.executor.segmenter().is_word(self.folded(rest.clone()));
            !rest.is_empty() && !is_word()
        };
        let mut touched = self.known_words.iter().filter(|word| overlap(word, tokens));
        touched
            .any(|word| is_fragment(word.start..tokens.start) || is_fragment(tokens.end..word.end))
    }

    /// The longest listed name at each position, from left to right.
    pub fn listed_names(&self) -> Vec<Range<usize>> {
        let (text, mut names, mut start) = (&self.text, Vec::new(), 0);
        while start < text.tokens.len() && !self.is_pasted_text() {
            let (mut key, mut longest) = (String::new(), None);
            for last in start..text.tokens.len().min(start + MAX_NAME_TOKENS) {
                // Only a name in Latin letters has spaces in it.
                if last > start
                    && text.follows_space(last)
                    && (text.is_character(last) || text.is_character(last - 1))
                {
                    break;
                }
                key += self.folded(last..last + 1);
                if self.executor.names().has(&key) {
                    longest = self.as_name(start..last + 1).or(longest);
                }
            }
            start = longest.as_ref().map_or(start + 1, |name| name.end);
            names.extend(longest);
        }
        names
    }

    /// The tokens of a listed name with any ending such as 市 ("city"), or `None` if they are there by chance. That is
    /// likely only of a short name.
    fn as_name(&self, tokens: Range<usize>) -> Option<Range<usize>> {
        // 金陵大学 (Jinling University) is not 南京大学, though Jinling is Nanjing.
        let rest = &self.text.tokens.folded[self.text.tokens.list[tokens.end - 1].end as usize..];
        if rest.starts_with("大学") {
            return None;
        }
        let longer = tokens.start..tokens.end + 1;
        let has_ending = longer.end <= self.text.tokens.len()
            && self.text.gap_before(tokens.end).is_empty()
            && PLACE_ENDINGS.contains(&self.folded(tokens.end..longer.end));
        if has_ending && !self.cuts_a_word(&longer) {
            return Some(longer);
        }
        (tokens.len() > 2 || !self.cuts_a_word(&tokens)).then_some(tokens)
    }

    /// Whether the tokens are a given name: 陈文革 is a man who was born in the 文革 (Cultural Revolution).
    fn follows_surname(&self, tokens: &Range<usize>) -> bool {
        let Some(before) = tokens.start.checked_sub(1).filter(|_| tokens.len() == 2) else {
            return false;
        };
        let is_in_word = self
            .known_words
            .iter()
            .any(|word| word.contains(&before) && word.start < before);
        !is_in_word
            && self.text.gap_before(tokens.start).is_empty()
            && is_common_surname(self.folded(before..tokens.start))
    }

    /// Whether a value stands by itself. A name is no date for having one in it: 康熙字典 is the Kangxi Dictionary, and
    /// not a dictionary of the Kangxi reign.
    pub fn stands_alone(
        &self,
        tokens: &Range<usize>,
        meaning: &Meaning,
        names: &[Range<usize>],
    ) -> bool {
        let is_proper_name = |word: &Range<usize>| {
            let word = self.folded(word.clone());
            self.executor.segmenter().is_proper_name(word)
        };
        let mut around = self
            .known_words
            .iter()
            .filter(|word| is_strictly_inside(tokens, word));
        let is_in_name = names.iter().any(|name| is_strictly_inside(tokens, name))
            || (meaning.is_date_or_period()
                && (around.any(is_proper_name) || self.follows_surname(tokens)));
        // jieba's cuts around numbers and their units say little.
        let has_digit = tokens.clone().any(|token| !self.text.is_character(token));
        !tokens.is_empty() && !is_in_name && (has_digit || !self.cuts_a_word(tokens))
    }
}
