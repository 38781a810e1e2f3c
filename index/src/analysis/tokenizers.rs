//! The two tokenizers that are registered with tantivy.
//!
//! [`CharacterTokenizer`] makes the terms that decide whether a record matches, and [`WordTokenizer`] makes the words
//! that rank it. Each analyses a whole value into a [`Terms`] buffer, which tantivy then reads as a stream. The buffers
//! are reused from value to value, because this code runs for all the text of a catalogue.

use std::ops::Range;
use std::sync::Arc;

use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use super::pairs::CommonPairs;
use super::pinyin::Syllable;
use super::search_field::SearchField;
use super::tokens::{Tokens, singular};
use super::value::{MAX_SHORT_FORM_SPAN, Value};
use super::words::{RunCache, Segmenter};

/// A term at the first position of every identifier, so that a search can ask for identifiers that start with a text.
pub const VALUE_START: &str = "!";
/// A term at the position of a character that does not have its usual pronunciation, so that a search for the usual one
/// can pass over it. The same mark followed by a syllable, as in `/chong`, is the term that gives a pronunciation.
pub const PRONUNCIATION_MARK: &str = "/";

/// The terms of one value, which a tokenizer fills and tantivy then reads.
#[derive(Clone, Default)]
pub struct Terms {
    /// The text of all the terms, one after another.
    text: String,
    /// Each term's byte range in `text`, and its position in the value.
    list: Vec<(Range<usize>, usize)>,
    /// The index in `list` of the next term that tantivy will read.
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

    /// Adds one term, whose text is `pieces` joined together.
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
        // Lengthening the last token leaves at least two free positions before the field's next value. So a phrase
        // cannot match across two values, even with a one-character wildcard in it.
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

/// Indexes each folded character, Latin word and number at its position. Common pairs, unusual pronunciations and the
/// marks for identifiers and short forms are further terms at the same positions.
///
/// A common pair, such as 中国 ("China"), gets a term of its own so that a search need not compare the positions of two
/// very frequent characters.
#[derive(Clone)]
pub struct CharacterTokenizer {
    search_field: SearchField,
    common_pairs: CommonPairs,
    value: Value,
    terms: Terms,
}

impl CharacterTokenizer {
    pub fn new(search_field: SearchField, common_pairs: CommonPairs) -> Self {
        // Titles are kept far apart, so that a short form cannot stretch from one title into the next.
        let gap = match search_field {
            SearchField::Title => MAX_SHORT_FORM_SPAN,
            _ => 0,
        };
        Self {
            search_field,
            common_pairs,
            value: Value::default(),
            terms: Terms {
                gap,
                ..Terms::default()
            },
        }
    }

    /// Adds terms for the pronunciations that are not the usual ones. The usual ones need no term, because a search for
    /// a syllable looks for the characters that usually have it.
    fn add_pronunciations(&mut self) {
        let value = &self.value;
        // tantivy needs each term's positions in ascending order, so the alternatives are taken in the same pass as the
        // main pronunciations.
        let mut alternatives = value.alternative_pronunciations.iter().peekable();
        for (at, (token, &syllable)) in value
            .tokens
            .list
            .iter()
            .zip(&value.pronunciations)
            .enumerate()
        {
            if let Some(unusual) = syllable
                && syllable != token.single.and_then(Syllable::usual)
            {
                self.terms.push(at, [PRONUNCIATION_MARK]);
                self.terms
                    .push(at, [PRONUNCIATION_MARK, unusual.spelling()]);
            }
            // An alternative, such as the cataloguer's pinyin, does not rule out the usual pronunciation. So it gets no
            // bare mark, and both will match.
            if let Some((_, alternative)) = alternatives.next_if(|(index, _)| *index == at) {
                self.terms
                    .push(at, [PRONUNCIATION_MARK, alternative.spelling()]);
            }
        }
    }
}

impl Tokenizer for CharacterTokenizer {
    type TokenStream<'a> = &'a mut Terms;

    fn token_stream<'a>(&'a mut self, value: &'a str) -> &'a mut Terms {
        self.value.read(value, self.search_field);
        self.terms.clear();
        self.add_pronunciations();
        let tokens = &self.value.tokens;
        if self.search_field == SearchField::Identifier {
            self.terms.push(0, [VALUE_START]);
        }
        // A title gets a term for its first and last character, by which a short form with the same two ends finds it.
        // It stands at the last position, because the match of a short form is traced backwards from there.
        if let Some(short_form_term) = self.value.short_form_term(self.search_field) {
            self.terms.push(tokens.len() - 1, short_form_term);
        }
        for (at, text) in tokens.texts().enumerate() {
            self.terms.push(at, [text]);
            // A common pair is indexed at the position of its first character.
            if let [first, second, ..] = &tokens.list[at..]
                && let Some(pair) = first.single.zip(second.single)
                && self.common_pairs.contains(pair.into())
            {
                self.terms.push(at, [text, tokens.text(second)]);
            }
        }
        &mut self.terms
    }
}

/// Indexes the words that rank a match: Chinese words of two characters or more, and Latin words in the singular.
#[derive(Clone)]
pub struct WordTokenizer {
    segmenter: Arc<Segmenter>,
    cache: RunCache,
    tokens: Tokens,
    terms: Terms,
}

impl WordTokenizer {
    pub fn new(segmenter: Arc<Segmenter>) -> Self {
        Self {
            segmenter,
            cache: RunCache::default(),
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
            .record_words(&self.tokens, &mut self.cache, |word| {
                self.terms
                    .push(word.start, [&singular(self.tokens.span(word))]);
            });
        &mut self.terms
    }
}
