//! The tokenizers that are registered with tantivy: one for characters with their positions, one for jieba's words.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use super::pairs::CommonPairs;
use super::pinyin::{Syllable, as_surname, given_readings, readings};
use super::tokens::{Tokens, singular};
use super::words::{KnownRuns, Segmenter};
use super::zone::Zone;

/// Stands at the first position of an identifier, so that a search can ask for its start.
pub const VALUE_START: &str = "!";
/// Stands beside a character that is not read as it usually is. With a syllable after it, it gives the reading.
pub const READING: &str = "/";
/// With a title's first and last character after it, it stands at the last position, and finds the title by a short form.
pub const FRAME: &str = "$";
/// The most tokens that a short form may stretch over.
pub const LONGEST_SHORTENED: usize = 24;
/// Parts a value from the pinyin that its cataloguer gave it.
const PINYIN_FOLLOWS: char = '\u{1f}';

/// The value to index for a text that may have a cataloguer's pinyin.
pub fn with_pinyin<'a>(text: &'a str, pinyin: Option<&str>) -> Cow<'a, str> {
    if pinyin.is_none() && !text.contains(PINYIN_FOLLOWS) {
        return text.into();
    }
    let text = text.replace(PINYIN_FOLLOWS, " ");
    format!("{text}{PINYIN_FOLLOWS}{}", pinyin.unwrap_or_default()).into()
}

/// The terms of one value, which a tokenizer fills and tantivy then reads.
#[derive(Clone, Default)]
pub struct Terms {
    text: String,
    /// Each term's part of `text`, and its position.
    list: Vec<(Range<usize>, usize)>,
    next: usize,
    /// How many further positions are left free after the value.
    gap: usize,
    token: Token,
}

impl Terms {
    fn clear(&mut self) {
        self.text.clear();
        self.list.clear();
        self.next = 0;
    }

    /// Adds the term that these pieces spell.
    #[inline]
    fn push<const N: usize>(&mut self, position: usize, pieces: [&str; N]) {
        let start = self.text.len();
        self.text.extend(pieces);
        self.list.push((start..self.text.len(), position));
    }
}

impl TokenStream for &mut Terms {
    #[inline]
    fn advance(&mut self) -> bool {
        let Some((range, position)) = self.list.get(self.next) else {
            return false;
        };
        self.next += 1;
        self.token.text.clear();
        self.token.text.push_str(&self.text[range.clone()]);
        self.token.position = *position;
        // Leave a gap of two, so that a one-character wildcard cannot join two values.
        self.token.position_length = if self.next == self.list.len() {
            2 + self.gap
        } else {
            1
        };
        true
    }

    fn token(&self) -> &Token {
        &self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        &mut self.token
    }
}

/// Each folded character, Latin word and number at its position. Common pairs and unusual readings stand beside them.
#[derive(Clone)]
pub struct CharacterTokenizer {
    zone: Zone,
    common: CommonPairs,
    tokens: Tokens,
    readings: Vec<Option<Syllable>>,
    terms: Terms,
}

impl CharacterTokenizer {
    pub fn new(zone: Zone, common: CommonPairs) -> Self {
        Self {
            zone,
            common,
            tokens: Tokens::default(),
            readings: Vec::new(),
            // So that a short form cannot stretch from one title into the next.
            terms: Terms {
                gap: if zone == Zone::Title {
                    LONGEST_SHORTENED
                } else {
                    0
                },
                ..Terms::default()
            },
        }
    }

    /// A search for a syllable visits the characters that usually have it, so only departures from that are indexed.
    fn add_readings(&mut self, pinyin: &str) {
        readings(&self.tokens, self.zone == Zone::Creator, &mut self.readings);
        let given = given_readings(&self.tokens, pinyin);
        let surname = as_surname(&self.tokens);
        for (at, (token, &reading)) in self.tokens.list.iter().zip(&self.readings).enumerate() {
            let Some(character) = token.single else {
                continue;
            };
            if let Some(unusual) = reading.filter(|_| reading != Syllable::usual(character)) {
                self.terms.push(at, [READING]);
                self.terms.push(at, [READING, unusual.spelling()]);
            }
            let also = given
                .get(at)
                .copied()
                .flatten()
                .or(surname.filter(|_| at == 0));
            if let Some(also) = also.filter(|_| also != reading) {
                self.terms.push(at, [READING, also.spelling()]);
            }
        }
    }
}

impl Tokenizer for CharacterTokenizer {
    type TokenStream<'a> = &'a mut Terms;

    fn token_stream<'a>(&'a mut self, value: &'a str) -> &'a mut Terms {
        let (text, pinyin) = value.split_once(PINYIN_FOLLOWS).unwrap_or((value, ""));
        self.tokens.read(text);
        self.terms.clear();
        if self.zone.is_heading() {
            self.add_readings(pinyin);
        } else if self.zone == Zone::Identifier {
            self.terms.push(0, [VALUE_START]);
        }
        if let (Zone::Title, [first, _, _, .., last]) = (self.zone, &self.tokens.list[..])
            && first.single.and(last.single).is_some()
            && self.tokens.len() <= LONGEST_SHORTENED
        {
            self.terms.push(
                self.tokens.len() - 1,
                [FRAME, self.tokens.text(first), self.tokens.text(last)],
            );
        }
        for (at, text) in self.tokens.texts().enumerate() {
            self.terms.push(at, [text]);
            if let [first, second, ..] = &self.tokens.list[at..]
                && first
                    .single
                    .zip(second.single)
                    .is_some_and(|pair| self.common.contains(pair.into()))
            {
                self.terms.push(at, [text, self.tokens.text(second)]);
            }
        }
        &mut self.terms
    }
}

/// jieba's words of two characters or more, and Latin words in the singular.
#[derive(Clone)]
pub struct WordTokenizer {
    segmenter: Arc<Segmenter>,
    known: KnownRuns,
    tokens: Tokens,
    terms: Terms,
}

impl WordTokenizer {
    pub fn new(segmenter: Arc<Segmenter>) -> Self {
        Self {
            segmenter,
            known: KnownRuns::default(),
            tokens: Tokens::default(),
            terms: Terms::default(),
        }
    }
}

impl Tokenizer for WordTokenizer {
    type TokenStream<'a> = &'a mut Terms;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> &'a mut Terms {
        self.tokens.read(text);
        self.terms.clear();
        self.segmenter
            .record_words(&self.tokens, &mut self.known, |word| {
                self.terms
                    .push(word.start, [&singular(self.tokens.span(word))]);
            });
        &mut self.terms
    }
}
