//! Analyses one value of a search field into its tokens and pronunciations, for both tantivy and a cluster.
//!
//! A tantivy tokenizer is given only a string. So [`with_pinyin`] packs a text and its cataloguer's pinyin into one
//! string, and [`Value::read`] takes them apart again.

use std::borrow::Cow;

use super::pinyin::{Syllable, given_pronunciations, pronunciations, surname_pronunciation};
use super::search_field::SearchField;
use super::tokens::Tokens;

/// Starts the term by which a short form finds a title. The term is this mark and the title's first and last character,
/// and stands at the title's last position. So 金刚经 ("Diamond Sutra") finds its full title 金刚般若波罗蜜经 through
/// `$金经`.
pub(crate) const SHORT_FORM_MARK: &str = "$";
/// The most tokens that a title may have and still be found by a short form.
pub(crate) const MAX_SHORT_FORM_SPAN: usize = 24;
/// Separates a text from the pinyin that its cataloguer gave it.
const PINYIN_SEPARATOR: char = '\u{1f}';

/// Packs a text and its cataloguer's pinyin, if it has any, into the string that is indexed.
pub(crate) fn with_pinyin<'a>(text: &'a str, pinyin: Option<&str>) -> Cow<'a, str> {
    if pinyin.is_none() && !text.contains(PINYIN_SEPARATOR) {
        return text.into();
    }
    // A separator in the text itself would be taken for the start of the pinyin.
    let text = text.replace(PINYIN_SEPARATOR, " ");
    format!("{text}{PINYIN_SEPARATOR}{}", pinyin.unwrap_or_default()).into()
}

/// One analysed value. It is reused from value to value, to save allocations.
#[derive(Clone, Default)]
pub(crate) struct Value {
    pub tokens: Tokens,
    /// The pronunciation of each token. It is empty in a search field that is not searched by pinyin.
    pub pronunciations: Vec<Option<Syllable>>,
    /// Alternative pronunciations, each after the index of its token, in order. A token has one if the cataloguer's
    /// pinyin differs from Lantai's, or if it is the first token and is pronounced differently as a surname.
    pub alternative_pronunciations: Vec<(usize, Syllable)>,
}

impl Value {
    /// Analyses a string that [`with_pinyin`] made, replacing the previous value.
    pub fn read(&mut self, value: &str, search_field: SearchField) {
        let (text, pinyin) = value.split_once(PINYIN_SEPARATOR).unwrap_or((value, ""));
        self.tokens.read(text);
        self.pronunciations.clear();
        self.alternative_pronunciations.clear();
        if !search_field.is_heading() {
            return;
        }
        let is_name = search_field == SearchField::Creator;
        pronunciations(&self.tokens, is_name, &mut self.pronunciations);
        let mut given = given_pronunciations(&self.tokens, pinyin);
        // Any value may start with a surname. Unless the cataloguer gave the first token a pronunciation, the surname's
        // takes that place.
        if let Some(surname) = surname_pronunciation(&self.tokens) {
            given.resize(given.len().max(1), None);
            given[0].get_or_insert(surname);
        }
        for (at, (given, &found)) in given.into_iter().zip(&self.pronunciations).enumerate() {
            if given != found
                && let Some(alternative) = given
            {
                self.alternative_pronunciations.push((at, alternative));
            }
        }
    }

    /// Returns the pieces of the term by which a short form finds this value: see [`SHORT_FORM_MARK`]. Only a title has
    /// such a term, and only if it has at least four tokens, is not too long, and starts and ends with a Chinese
    /// character.
    pub fn short_form_term(&self, search_field: SearchField) -> Option<[&str; 3]> {
        let (SearchField::Title, [first, _, _, .., last]) = (search_field, &self.tokens.list[..])
        else {
            return None;
        };
        let has_short_forms =
            first.single.and(last.single).is_some() && self.tokens.len() <= MAX_SHORT_FORM_SPAN;
        has_short_forms.then(|| {
            [
                SHORT_FORM_MARK,
                self.tokens.text(first),
                self.tokens.text(last),
            ]
        })
    }
}
