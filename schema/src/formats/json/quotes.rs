//! Makes proper JSON of text such as `{'题名': '甲', 'year': None}`, as it is read.
//!
//! Python prints its data so. Some archival systems build such text by hand, and then leave an apostrophe or a line
//! break inside a value as it is. So a single quote ends a string only if what follows could follow a string.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

/// Whether the first string in a text has single quotes.
pub(super) fn has_single_quotes(head: &str) -> bool {
    head.chars().find(|c| ['\'', '"'].contains(c)) == Some('\'')
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Outside,
    /// In a string with this quote.
    Inside(u8),
    /// After a backslash in a string with this quote.
    Escaped(u8),
    /// After a single quote that may end its string, or may be an apostrophe.
    AfterQuote,
}

pub(super) struct DoubleQuoted<R> {
    input: R,
    converter: Converter,
}

struct Converter {
    state: State,
    /// The bare word that is being read, or the white space after a quote.
    held: Vec<u8>,
    output: VecDeque<u8>,
}

impl<R> DoubleQuoted<R> {
    pub fn new(input: R) -> Self {
        let converter = Converter {
            state: State::Outside,
            held: Vec::new(),
            output: VecDeque::new(),
        };
        DoubleQuoted { input, converter }
    }
}

impl<R: BufRead> Read for DoubleQuoted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.converter.output.is_empty() {
            let bytes = self.input.fill_buf()?;
            if bytes.is_empty() {
                self.converter.finish();
                break;
            }
            bytes.iter().for_each(|&byte| self.converter.push(byte));
            let count = bytes.len();
            self.input.consume(count);
        }
        self.converter.output.read(buffer)
    }
}

impl Converter {
    /// The most bytes that are held back. No word that is converted is longer, and no indent need be.
    const MAX_HELD: usize = 256;

    fn push(&mut self, byte: u8) {
        let has_room = self.held.len() < Self::MAX_HELD;
        match (self.state, byte) {
            (State::Outside, _) if byte.is_ascii_alphabetic() && has_room => self.held.push(byte),
            (State::Outside, b'\'' | b'"') => {
                self.finish();
                self.output.push_back(b'"');
                self.state = State::Inside(byte);
            }
            (State::Outside, _) => {
                self.finish();
                self.output.push_back(byte);
            }
            (State::Inside(quote), b'\\') => self.state = State::Escaped(quote),
            (State::Inside(b'\''), b'\'') => self.state = State::AfterQuote,
            (State::Inside(b'"'), b'"') => {
                self.output.push_back(byte);
                self.state = State::Outside;
            }
            (State::Inside(_), _) => self.push_text(byte),
            (State::Escaped(quote), _) => {
                self.state = State::Inside(quote);
                match byte {
                    b'\'' | b'"' | b'\\' => self.push_text(byte),
                    b'b' | b'f' | b'n' | b'r' | b't' | b'u' | b'/' => {
                        self.output.extend([b'\\', byte])
                    }
                    // Python writes a no-break space as `\xa0`.
                    b'x' => self.output.extend(b"\\u00"),
                    _ => [b'\\', byte]
                        .into_iter()
                        .for_each(|byte| self.push_text(byte)),
                }
            }
            (State::AfterQuote, _) if byte.is_ascii_whitespace() && has_room => {
                self.held.push(byte)
            }
            (State::AfterQuote, b',' | b':' | b'}' | b']') => {
                self.finish();
                self.output.push_back(byte);
            }
            (State::AfterQuote, _) => {
                self.state = State::Inside(b'\'');
                self.output.push_back(b'\'');
                std::mem::take(&mut self.held)
                    .into_iter()
                    .for_each(|space| self.push_text(space));
                self.push(byte);
            }
        }
    }

    /// Adds a byte of a string's text, escaped as JSON requires.
    fn push_text(&mut self, byte: u8) {
        match byte {
            b'"' | b'\\' => self.output.extend([b'\\', byte]),
            ..0x20 => self.output.extend(format!("\\u{byte:04x}").bytes()),
            _ => self.output.push_back(byte),
        }
    }

    /// Writes what has been held back, taking a string or a bare word to have ended.
    fn finish(&mut self) {
        if self.state == State::AfterQuote {
            self.output.push_back(b'"');
            self.state = State::Outside;
        }
        self.output.extend(match &self.held[..] {
            b"None" | b"nan" | b"NaN" => b"null",
            b"True" => b"true",
            b"False" => &b"false"[..],
            other => other,
        });
        self.held.clear();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::*;
    use crate::values::seeded;

    fn parsed(text: &str) -> Value {
        serde_json::from_reader(DoubleQuoted::new(text.as_bytes())).unwrap()
    }

    #[test]
    fn an_apostrophe_that_was_not_escaped_stays_in_its_string() {
        assert_eq!(
            parsed(
                "{'a': 'Xi'an \"old\"\ntown' , 'b': [None, True, 1e3], 'c': \"it's\", 'd': 'C:\\data'}"
            ),
            json!({"a": "Xi'an \"old\"\ntown", "b": [null, true, 1e3], "c": "it's", "d": "C:\\data"})
        );
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn an_escaped_string_is_read_as_it_was(text in "[a甲'\",:} \\\\\n]{0,12}") {
            let escaped = text.replace('\\', "\\\\").replace('\'', "\\'");
            prop_assert_eq!(parsed(&format!("['{escaped}']")), json!([text]));
        }
    }
}
