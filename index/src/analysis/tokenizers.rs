//! The tokenizers that are registered with tantivy: one for characters with their positions, one for jieba's words.

use std::ops::Range;
use std::sync::Arc;

use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use super::pairs::CommonPairs;
use super::pinyin::Syllable;
use super::search_field::SearchField;
use super::tokens::{Tokens, singular};
use super::value::{LONGEST_SHORTENED, Value};
use super::words::{KnownRuns, Segmenter};

/// Stands at the first position of an identifier, so that a search can ask for its start.
pub const VALUE_START: &str = "!";
/// Stands beside a character that is not read as it usually is. With a syllable after it, it gives the reading.
pub const READING: &str = "/";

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
    search_field: SearchField,
    common: CommonPairs,
    value: Value,
    terms: Terms,
}

impl CharacterTokenizer {
    pub fn new(search_field: SearchField, common: CommonPairs) -> Self {
        Self {
            search_field,
            common,
            value: Value::default(),
            // So that a short form cannot stretch from one title into the next.
            terms: Terms {
                gap: if search_field == SearchField::Title {
                    LONGEST_SHORTENED
                } else {
                    0
                },
                ..Terms::default()
            },
        }
    }

    /// A search for a syllable visits the characters that usually have it, so only departures from that are indexed.
    fn add_readings(&mut self) {
        let Value {
            tokens,
            readings,
            second_readings,
        } = &self.value;
        // tantivy wants each term's positions in order.
        let mut second_readings = second_readings.iter().peekable();
        for (at, (token, &reading)) in tokens.list.iter().zip(readings).enumerate() {
            if let Some(unusual) =
                reading.filter(|_| reading != token.single.and_then(Syllable::usual))
            {
                self.terms.push(at, [READING]);
                self.terms.push(at, [READING, unusual.spelling()]);
            }
            if let Some((_, second)) = second_readings.next_if(|(place, _)| *place == at) {
                self.terms.push(at, [READING, second.spelling()]);
            }
        }
    }
}

impl Tokenizer for CharacterTokenizer {
    type TokenStream<'a> = &'a mut Terms;

    fn token_stream<'a>(&'a mut self, value: &'a str) -> &'a mut Terms {
        self.value.read(value, self.search_field);
        self.terms.clear();
        self.add_readings();
        let tokens = &self.value.tokens;
        if self.search_field == SearchField::Identifier {
            self.terms.push(0, [VALUE_START]);
        }
        if let Some(frame) = self.value.frame(self.search_field) {
            self.terms.push(tokens.len() - 1, frame);
        }
        for (at, text) in tokens.texts().enumerate() {
            self.terms.push(at, [text]);
            if let [first, second, ..] = &tokens.list[at..]
                && first
                    .single
                    .zip(second.single)
                    .is_some_and(|pair| self.common.contains(pair.into()))
            {
                self.terms.push(at, [text, tokens.text(second)]);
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
