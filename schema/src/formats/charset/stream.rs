//! Presents a text file in any supported encoding as a stream of UTF-8.
//!
//! The encoding is detected afresh for each line, a chunk of lines at a time. So a file may start with any amount of
//! plain ASCII, or be joined together from files in different encodings. Only UTF-16 is decided once, from the start of
//! the file.

use std::io::{self, BufRead, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Charset, Piece, UTF8, charsets};
use crate::formats::peek::peek;
use crate::message::Message;

const CHUNK_BYTES: usize = 128 << 10;
/// The byte-order mark in UTF-8.
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
/// The byte-order mark in GB 18030.
const GB18030_MARK: &[u8] = b"\x84\x31\x95\x33";

/// Returns the byte order if the file is UTF-16. Without a byte-order mark, the evidence is the zero byte that stands
/// before or after each tab, line feed, comma, semicolon and quote. Two zero bytes as one unit mean a binary file.
pub(in crate::formats) fn utf16_of(head: &[u8]) -> Option<&'static Encoding> {
    let count = |unit: fn(&[u8]) -> bool| {
        head.chunks_exact(2)
            .take(2048)
            .filter(|pair| unit(pair))
            .count()
    };
    let little = count(|pair| matches!(pair, [b'\t' | b'\n' | b',' | b';' | b'"', 0]));
    let big = count(|pair| matches!(pair, [0, b'\t' | b'\n' | b',' | b';' | b'"']));
    let is_text = count(|pair| pair == [0, 0]) == 0;
    // A byte-order mark decides. Otherwise one order needs at least two such units, and over four times as many as the
    // other.
    match head {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if is_text && little > 1 + big * 4 => Some(UTF_16LE),
        _ if is_text && big > 1 + little * 4 => Some(UTF_16BE),
        _ => None,
    }
}

/// Converts a stream from UTF-16 to UTF-8. `head` is a copy of its first bytes.
pub(in crate::formats) fn from_utf16<'a>(
    head: &[u8],
    input: Box<dyn Read + 'a>,
) -> Box<dyn Read + 'a> {
    let encoding = utf16_of(head).unwrap_or(UTF_16LE);
    Box::new(
        DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .bom_override(true)
            .strip_bom(true)
            .build(input),
    )
}

/// A reader that gives the text of `input` in UTF-8, without a leading byte-order mark.
pub(in crate::formats) struct Decoded<'a> {
    input: Box<dyn Read + 'a>,
    /// The character set of `input`, if it is known and is not to be detected.
    forced: Option<Charset>,
    /// Whether the file looks like MARC 21 in MarcEdit text, the only text format that uses MARC-8.
    may_be_marc8: bool,
    /// The last character set that was detected with certainty. It decides for lines that are too short to tell.
    last_sure: Option<Charset>,
    fallback_notice: Option<Message>,
    /// Bytes that have been read but not decoded, because their line is not complete yet.
    undecoded: Vec<u8>,
    /// The current chunk, decoded.
    text: String,
    /// How many bytes of `text` the caller has taken.
    consumed: usize,
}

impl<'a> Decoded<'a> {
    pub fn new(input: Box<dyn Read + 'a>, mut forced: Option<Charset>) -> io::Result<Self> {
        let (head, mut input) = peek(input)?;
        if utf16_of(&head).is_some() || forced == Some(Charset::Standard(UTF_16LE)) {
            input = from_utf16(&head, input);
            forced = Some(UTF8);
        } else if head.starts_with(UTF8_MARK) {
            input.read_exact(&mut [0; UTF8_MARK.len()])?;
        } else if head.starts_with(GB18030_MARK) {
            input.read_exact(&mut [0; GB18030_MARK.len()])?;
        }
        Ok(Decoded {
            input,
            forced,
            may_be_marc8: memchr::memmem::find(&head, b"\n=245 ").is_some(),
            last_sure: head.starts_with(UTF8_MARK).then_some(UTF8),
            fallback_notice: None,
            undecoded: Vec::new(),
            text: String::new(),
            consumed: 0,
        })
    }

    /// Takes the notice for the operator, if some of the text so far was decoded in the last-resort encoding.
    pub fn take_fallback_notice(&mut self) -> Option<Message> {
        self.fallback_notice.take()
    }

    /// Reads about one chunk, and decodes it into `text` up to the end of its last whole line.
    fn refill(&mut self) -> io::Result<()> {
        let mut chunk = self.input.by_ref().take(CHUNK_BYTES as u64);
        let is_last = chunk.read_to_end(&mut self.undecoded)? < CHUNK_BYTES;
        let bytes = &self.undecoded;
        // A chunk must not end inside a character. If it has no line feed, cut after any byte below the digit `0`: no
        // encoding read here uses such a byte inside a character.
        let boundary = || {
            memchr::memrchr(b'\n', bytes).or_else(|| bytes.iter().rposition(|&byte| byte < b'0'))
        };
        let end = match boundary() {
            _ if is_last => bytes.len(),
            Some(at) => at + 1,
            None if bytes.len() < crate::formats::MAX_RECORD_BYTES => return self.refill(),
            None => bytes.len(),
        };
        let lines = bytes[..end].split_inclusive(|&byte| byte == b'\n');
        let pieces: Vec<Piece<'_>> = lines
            .map(|bytes| Piece {
                bytes,
                may_be_marc8: self.may_be_marc8,
            })
            .collect();
        let found = match self.forced {
            Some(forced) => vec![Some(forced); pieces.len()],
            None => charsets(&pieces, &mut self.last_sure),
        };
        self.text.clear();
        self.consumed = 0;
        for (piece, charset) in pieces.iter().zip(found) {
            self.text
                .push_str(&charset.unwrap_or(UTF8).decode(piece.bytes));
            if self.fallback_notice.is_none() && self.forced.is_none() {
                self.fallback_notice = charset.and_then(Charset::fallback_notice);
            }
        }
        self.undecoded.drain(..end);
        Ok(())
    }
}

impl BufRead for Decoded<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed >= self.text.len() {
            self.refill()?;
        }
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
