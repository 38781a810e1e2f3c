//! A text file as UTF-8, decoded a chunk at a time so that it may start with any amount of ASCII.

use std::io::{self, BufRead, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Charset, Piece, UTF8, charsets};
use crate::formats::peek::peek;
use crate::message::Message;

const CHUNK_BYTES: usize = 128 << 10;

/// The kind of UTF-16 that a byte-order mark, or the zero bytes of ASCII, give away.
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
    match head {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if is_text && little > 1 + big * 4 => Some(UTF_16LE),
        _ if is_text && big > 1 + little * 4 => Some(UTF_16BE),
        _ => None,
    }
}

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

pub(in crate::formats) struct Decoded<'a> {
    input: Box<dyn Read + 'a>,
    forced: Option<Charset>,
    may_be_marc8: bool,
    last_sure: Option<Charset>,
    doubt: Option<Message>,
    undecoded: Vec<u8>,
    text: String,
    consumed: usize,
}

impl<'a> Decoded<'a> {
    pub fn new(input: Box<dyn Read + 'a>, mut forced: Option<Charset>) -> io::Result<Self> {
        let (head, mut input) = peek(input)?;
        let has_mark = head.starts_with(b"\xef\xbb\xbf") || head.starts_with(b"\x84\x31\x95\x33");
        if utf16_of(&head).is_some() || forced == Some(Charset::Standard(UTF_16LE)) {
            input = from_utf16(&head, input);
            forced = Some(UTF8);
        } else if has_mark {
            input.read_exact(&mut [0; 4][..if head[0] == 0xef { 3 } else { 4 }])?;
        }
        Ok(Decoded {
            input,
            forced,
            may_be_marc8: memchr::memmem::find(&head, b"\n=245 ").is_some(),
            last_sure: head.starts_with(b"\xef\xbb\xbf").then_some(UTF8),
            doubt: None,
            undecoded: Vec::new(),
            text: String::new(),
            consumed: 0,
        })
    }

    /// What to tell the operator if some of the text read so far was decoded by a guess.
    pub fn doubt(&mut self) -> Option<Message> {
        self.doubt.take()
    }

    fn refill(&mut self) -> io::Result<()> {
        let is_last = self
            .input
            .by_ref()
            .take(CHUNK_BYTES as u64)
            .read_to_end(&mut self.undecoded)?
            < CHUNK_BYTES;
        let bytes = &self.undecoded;
        // No encoding read here uses a byte below `0` inside a character.
        let boundary = || {
            memchr::memrchr(b'\n', bytes).or_else(|| bytes.iter().rposition(|&byte| byte < b'0'))
        };
        let end = match boundary() {
            _ if is_last => bytes.len(),
            Some(at) => at + 1,
            None if bytes.len() < crate::formats::LARGEST_RECORD => return self.refill(),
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
            if self.doubt.is_none() && self.forced.is_none() {
                self.doubt = charset.and_then(Charset::doubt);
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
