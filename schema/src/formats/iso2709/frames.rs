//! Where each record starts and ends.

use std::ops::Range;

use super::fields::{self, number};
use super::{FIELD_END, LEADER_LENGTH, RECORD_END};
use crate::finding::Position;
use crate::formats::charset::{Piece, charsets};
use crate::formats::{Item, ReadOptions};

/// Records that are found but not yet decoded.
#[derive(Debug)]
pub(in crate::formats) struct Frames {
    bytes: Vec<u8>,
    /// Without the record's closing mark.
    frames: Vec<Range<usize>>,
    first_number: u64,
    offset: u64,
}

impl Frames {
    pub fn new(bytes: Vec<u8>, first_number: u64, offset: u64) -> Self {
        let mut frames = Vec::new();
        let mut start = 0;
        for end in memchr::memchr_iter(RECORD_END, &bytes).chain([bytes.len()]) {
            loop {
                start += padding(&bytes[start..end]);
                let frame = &bytes[start..end];
                if frame.is_empty() {
                    break;
                }
                // A record that was cut off, or lost its mark, runs on into the next.
                let is_as_declared = frame.get(..5).and_then(number) == Some(frame.len() + 1);
                let next = (!is_as_declared)
                    .then(|| next_leader(&frame[1..]))
                    .flatten();
                let length = next.map_or(frame.len(), |at| at + 1);
                frames.push(start..start + length);
                start += length;
            }
            start = end + 1;
        }
        Frames {
            bytes,
            frames,
            first_number,
            offset,
        }
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    pub fn decode(self, options: &ReadOptions) -> Vec<(Position, Item)> {
        let piece = |frame: &Range<usize>| {
            let bytes = &self.bytes[frame.clone()];
            Piece {
                bytes,
                may_be_marc8: fields::has_tag(bytes, b"245") && !fields::has_tag(bytes, b"200"),
            }
        };
        let pieces: Vec<Piece<'_>> = self.frames.iter().map(piece).collect();
        let found = match options.encoding {
            Some(forced) => vec![Some(forced); pieces.len()],
            None => charsets(&pieces, &mut None),
        };
        let mut items = Vec::with_capacity(pieces.len());
        let mut doubt_is_told = options.encoding.is_some();
        for ((frame, charset), number) in self.frames.iter().zip(found).zip(self.first_number..) {
            let position = Position::RecordAtByte(number, self.offset + frame.start as u64);
            if let (false, Some(doubt)) =
                (doubt_is_told, charset.and_then(|charset| charset.doubt()))
            {
                items.push((position, Item::Notice(doubt)));
                doubt_is_told = true;
            }
            items.push((
                position,
                fields::decode(&self.bytes[frame.clone()], charset, options),
            ));
        }
        items
    }
}

/// How many of the first bytes are what exports put between records.
fn padding(bytes: &[u8]) -> usize {
    let mut rest = bytes;
    while let [b'\n' | b'\r' | 0 | b' ' | b'\t' | 0x1a, after @ ..]
    | [0xef, 0xbb, 0xbf, after @ ..] = rest
    {
        // A length may be padded with blanks, or be left blank.
        if rest[0] == b' ' && starts_with_leader(rest) {
            break;
        }
        rest = after;
    }
    bytes.len() - rest.len()
}

pub fn starts_with_leader(bytes: &[u8]) -> bool {
    let are_digits = |range: Range<usize>| {
        bytes
            .get(range)
            .is_some_and(|bytes| bytes.iter().all(u8::is_ascii_digit))
    };
    bytes.get(10..12) == Some(b"22")
        && bytes.get(20..22) == Some(b"45")
        && bytes[5].is_ascii_alphabetic()
        && are_digits(12..17)
        && are_digits(LEADER_LENGTH + 3..LEADER_LENGTH + 12)
}

/// Where the first leader stands that is followed by a whole directory.
pub fn next_leader(bytes: &[u8]) -> Option<usize> {
    let starts_record = |start: &usize| {
        let record = &bytes[*start..];
        let directory_end = || record.get(number(&record[12..17])?.checked_sub(1)?);
        // An 886 or a note may quote a leader, but not with a directory that ends where the leader says.
        starts_with_leader(record) && directory_end() == Some(&FIELD_END)
    };
    memchr::memchr_iter(b'4', bytes)
        .filter_map(|at| at.checked_sub(20))
        .find(starts_record)
}
