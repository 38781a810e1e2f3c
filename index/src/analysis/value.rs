//! One value of a searched field, as either engine indexes it.

use std::borrow::Cow;

use super::pinyin::{Syllable, as_surname, given_readings, readings};
use super::search_field::SearchField;
use super::tokens::Tokens;

/// With a title's first and last character after it, it stands at the title's end, and finds it by a short form.
pub(crate) const FRAME: &str = "$";
/// The most tokens that a short form may stretch over.
pub(crate) const LONGEST_SHORTENED: usize = 24;
/// Parts a value from the pinyin that its cataloguer gave it.
const PINYIN_FOLLOWS: char = '\u{1f}';

/// The value to index for a text that may have a cataloguer's pinyin.
pub(crate) fn with_pinyin<'a>(text: &'a str, pinyin: Option<&str>) -> Cow<'a, str> {
    if pinyin.is_none() && !text.contains(PINYIN_FOLLOWS) {
        return text.into();
    }
    let text = text.replace(PINYIN_FOLLOWS, " ");
    format!("{text}{PINYIN_FOLLOWS}{}", pinyin.unwrap_or_default()).into()
}

#[derive(Clone, Default)]
pub(crate) struct Value {
    pub tokens: Tokens,
    /// By token. Empty in a search field that is not found by pinyin.
    pub readings: Vec<Option<Syllable>>,
    /// The tokens that the cataloguer reads otherwise, or that may be a surname, by their places.
    pub second_readings: Vec<(usize, Syllable)>,
}

impl Value {
    /// Takes what [`with_pinyin`] gave, reusing the buffers.
    pub fn read(&mut self, value: &str, search_field: SearchField) {
        let (text, pinyin) = value.split_once(PINYIN_FOLLOWS).unwrap_or((value, ""));
        self.tokens.read(text);
        self.readings.clear();
        self.second_readings.clear();
        if !search_field.is_heading() {
            return;
        }
        readings(
            &self.tokens,
            search_field == SearchField::Creator,
            &mut self.readings,
        );
        let mut given = given_readings(&self.tokens, pinyin);
        if let Some(surname) = as_surname(&self.tokens) {
            given.resize(given.len().max(1), None);
            given[0].get_or_insert(surname);
        }
        for (at, (given, &usual)) in given.into_iter().zip(&self.readings).enumerate() {
            let second = given.filter(|_| given != usual);
            self.second_readings
                .extend(second.map(|second| (at, second)));
        }
    }

    /// The pieces of the term that finds it by a short form, if it is a title that could have one.
    pub fn frame(&self, search_field: SearchField) -> Option<[&str; 3]> {
        let (SearchField::Title, [first, _, _, .., last]) = (search_field, &self.tokens.list[..])
        else {
            return None;
        };
        let is_framed =
            first.single.and(last.single).is_some() && self.tokens.len() <= LONGEST_SHORTENED;
        is_framed.then(|| [FRAME, self.tokens.text(first), self.tokens.text(last)])
    }
}
