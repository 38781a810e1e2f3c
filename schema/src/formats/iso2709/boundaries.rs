//! Finds where each ISO 2709 record starts and ends, and decodes the records of a batch together.
//!
//! A record normally ends at its terminator. If that disagrees with the length in the leader, the bytes are searched
//! for a further leader, so that a damaged record does not take the next one with it.

use std::ops::Range;

use super::fields::{self, number};
use super::{FIELD_END, LEADER_LENGTH, RECORD_END};
use crate::finding::Position;
use crate::formats::charset::{Piece, charsets};
use crate::formats::{Charset, Item, ReadOptions};

/// A batch of records whose boundaries are known, but which have not been decoded yet.
#[derive(Debug)]
pub(in crate::formats) struct UndecodedRecords {
    bytes: Vec<u8>,
    /// Where each record lies in `bytes`, without its terminator.
    ranges: Vec<Range<usize>>,
    /// The first record's number in the file, counted from 1.
    first_number: u64,
    /// Where in the file `bytes` starts.
    offset: u64,
}

impl UndecodedRecords {
    pub fn new(bytes: Vec<u8>, first_number: u64, offset: u64) -> Self {
        let mut ranges = Vec::new();
        let mut start = 0;
        for end in memchr::memchr_iter(RECORD_END, &bytes).chain([bytes.len()]) {
            loop {
                start += padding_length(&bytes[start..end]);
                let record = &bytes[start..end];
                if record.is_empty() {
                    break;
                }
                // A record that was cut off, or lost its terminator, runs on into the next record. So unless the length
                // in the leader is right, look for another leader inside. That length is the leader's first five
                // digits, and it counts the terminator, which `record` lacks. The search skips one byte, so as not to
                // find this record's own leader.
                let has_declared_length =
                    record.get(..5).and_then(number) == Some(record.len() + 1);
                let mut length = record.len();
                if !has_declared_length && let Some(at) = next_leader(&record[1..]) {
                    length = at + 1;
                }
                ranges.push(start..start + length);
                start += length;
            }
            start = end + 1;
        }
        UndecodedRecords {
            bytes,
            ranges,
            first_number,
            offset,
        }
    }

    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Decodes the records. Their character sets are detected together, since a short record gives too little evidence
    /// by itself.
    pub fn decode(self, options: &ReadOptions) -> Vec<(Position, Item)> {
        let piece = |range: &Range<usize>| {
            let bytes = &self.bytes[range.clone()];
            // Only MARC 21 uses MARC-8. Its title is in field 245, and that of UNIMARC and CNMARC in field 200.
            let may_be_marc8 = fields::has_tag(bytes, b"245") && !fields::has_tag(bytes, b"200");
            Piece {
                bytes,
                may_be_marc8,
            }
        };
        let pieces: Vec<Piece<'_>> = self.ranges.iter().map(piece).collect();
        let found = match options.encoding {
            Some(forced) => vec![Some(forced); pieces.len()],
            None => charsets(&pieces, &mut None),
        };
        let mut items = Vec::with_capacity(pieces.len());
        // A batch gets at most one notice about a fallback encoding, and none if the operator named the encoding.
        let mut may_notify = options.encoding.is_none();
        for ((range, charset), number) in self.ranges.iter().zip(found).zip(self.first_number..) {
            let position = Position::RecordAtByte(number, self.offset + range.start as u64);
            if may_notify && let Some(notice) = charset.and_then(Charset::fallback_notice) {
                items.push((position, Item::Notice(notice)));
                may_notify = false;
            }
            let item = fields::decode(&self.bytes[range.clone()], charset, options);
            items.push((position, item));
        }
        items
    }
}

/// Counts the leading bytes that are only what exports put between records: white space, NUL, DOS's end-of-file byte
/// and byte-order marks.
fn padding_length(bytes: &[u8]) -> usize {
    let mut rest = bytes;
    while let [b'\n' | b'\r' | 0 | b' ' | b'\t' | 0x1a, after @ ..]
    | [0xef, 0xbb, 0xbf, after @ ..] = rest
    {
        // A blank may belong to the leader, whose record length can be padded with blanks or left blank.
        if rest[0] == b' ' && starts_with_leader(rest) {
            break;
        }
        rest = after;
    }
    bytes.len() - rest.len()
}

/// Whether the bytes start with a leader, such as `00714nam0 2200205   450 `, and one directory entry.
///
/// Every MARC format has `22` at position 10 (two indicators, and two bytes to start a subfield) and `45` at position
/// 20 (the digits of an entry's length and offset). Position 5 is a letter for the record's status. Positions 12 to 16
/// are the digits of the base address, which is where the fields start. An entry has nine digits after its tag. The
/// record length is not checked, since it may be blank.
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

/// Finds the offset of the first leader that is followed by a whole directory.
pub fn next_leader(bytes: &[u8]) -> Option<usize> {
    let starts_record = |start: &usize| {
        let record = &bytes[*start..];
        let directory_end = || record.get(number(&record[12..17])?.checked_sub(1)?);
        // Field 886 or a note may quote a leader. Only a real leader has a field terminator just before its base
        // address, where the directory ends.
        starts_with_leader(record) && directory_end() == Some(&FIELD_END)
    };
    // Every leader has a `4` at position 20, so only those offsets need testing.
    memchr::memchr_iter(b'4', bytes)
        .filter_map(|at| at.checked_sub(20))
        .find(starts_record)
}
