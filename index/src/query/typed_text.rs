//! The text of a query or a record as tokens, with the way back from any range of tokens to what was typed.

use std::ops::Range;

use crate::analysis::Tokens;

pub(crate) struct TypedText<'a> {
    pub text: &'a str,
    pub tokens: Tokens,
    /// The byte offset of each character of `text`, and then its length.
    offsets: Vec<usize>,
}

impl<'a> TypedText<'a> {
    pub fn new(text: &'a str) -> Self {
        TypedText {
            text,
            tokens: Tokens::of(text),
            offsets: text
                .char_indices()
                .map(|(at, _)| at)
                .chain([text.len()])
                .collect(),
        }
    }

    fn start(&self, token: usize) -> usize {
        self.offsets[self.tokens.list[token].written_start as usize]
    }

    fn end(&self, token: usize) -> usize {
        self.offsets[self.tokens.list[token].written_end as usize]
    }

    /// A range of tokens as it was typed. The range must not be empty.
    pub fn typed(&self, tokens: &Range<usize>) -> &'a str {
        &self.text[self.start(tokens.start)..self.end(tokens.end - 1)]
    }

    /// All that was typed before a token.
    pub fn before(&self, token: usize) -> &'a str {
        &self.text[..self.start(token)]
    }

    /// The spaces and punctuation just before a token. One character may fold to several tokens, with nothing between.
    pub fn gap_before(&self, token: usize) -> &'a str {
        let start = token
            .checked_sub(1)
            .map_or(0, |previous| self.end(previous));
        self.text.get(start..self.start(token)).unwrap_or_default()
    }

    pub fn follows_space(&self, token: usize) -> bool {
        self.gap_before(token).contains(char::is_whitespace)
    }

    pub fn is_character(&self, token: usize) -> bool {
        self.tokens.list[token].single.is_some()
    }

    /// The tokens that start within a range of bytes.
    pub fn tokens_in(&self, bytes: Range<usize>) -> Range<usize> {
        let count_before = |offset| {
            (0..self.tokens.len())
                .take_while(|&token| self.start(token) < offset)
                .count()
        };
        count_before(bytes.start)..count_before(bytes.end)
    }
}
