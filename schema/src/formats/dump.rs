//! Reads a dump, which is a file of ISO 2709 records one after another.
//!
//! This module only cuts the stream into batches that end where a record ends. `iso2709` finds the records in a batch,
//! and decodes them later, on the thread that takes the batch.

use std::io::Read;

use super::iso2709::{self, ENTRY_LENGTH, FIELD_END, LEADER_LENGTH, RECORD_END, UndecodedRecords};
use super::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::finding::Position;

const BATCH_BYTES: usize = 256 << 10;

/// Whether a file starts with a leader, or has the end of a directory anywhere in its first bytes. The second test
/// finds a dump whose first record is broken.
pub(super) fn is_dump(head: &[u8]) -> bool {
    // A directory's last entry ends in nine digits, for the field's length and offset, and a terminator follows.
    let ends_directory = |end: usize| {
        end >= LEADER_LENGTH + ENTRY_LENGTH && head[end - 9..end].iter().all(u8::is_ascii_digit)
    };
    let starts_with_leader = head.len() > LEADER_LENGTH && iso2709::starts_with_leader(head);
    starts_with_leader || memchr::memchr_iter(FIELD_END, head).any(ends_directory)
}

pub(super) fn read(mut input: impl Read, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut buffer = Vec::new();
    // Where in the file the buffer starts.
    let mut offset = 0;
    // Whether the buffer starts inside an oversize record, which is dropped up to its terminator.
    let mut is_skipping = false;
    loop {
        // Keep two batches' worth in the buffer, so that a file never ends in a batch that is too small for its
        // encoding to be detected. At least half a batch is read each time, so that the buffer grows while a long
        // record has no end in it.
        let wanted = (2 * BATCH_BYTES)
            .saturating_sub(buffer.len())
            .max(BATCH_BYTES / 2);
        buffer.reserve(wanted);
        let is_last = input
            .by_ref()
            .take(wanted as u64)
            .read_to_end(&mut buffer)?
            < wanted;
        if is_skipping {
            let terminator = memchr::memchr(RECORD_END, &buffer);
            is_skipping = terminator.is_none();
            let skipped = terminator.map_or(buffer.len(), |at| at + 1);
            buffer.drain(..skipped);
            offset += skipped as u64;
        }
        let next_number = sink.records + 1;
        let end = match batch_end(&buffer) {
            _ if is_last => buffer.len(),
            Some(end) => end,
            None if buffer.len() <= MAX_RECORD_BYTES => continue,
            None => {
                let position = Position::RecordAtByte(next_number, offset);
                sink.push(position, Item::too_large())?;
                is_skipping = true;
                continue;
            }
        };
        let rest = buffer.split_off(end);
        let batch = std::mem::replace(&mut buffer, rest);
        sink.push_undecoded(UndecodedRecords::new(batch, next_number, offset))?;
        offset += end as u64;
        if is_last {
            return Ok(());
        }
    }
}

/// Finds the end of a record about [`BATCH_BYTES`] into the buffer: after the last terminator before that point, or
/// else after the first terminator beyond it. A dump that has lost its terminators is cut before a leader.
fn batch_end(buffer: &[u8]) -> Option<usize> {
    let (front, back) = buffer.split_at_checked(BATCH_BYTES)?;
    let terminator = memchr::memrchr(RECORD_END, front)
        .or_else(|| Some(BATCH_BYTES + memchr::memchr(RECORD_END, back)?));
    terminator
        .map(|at| at + 1)
        .or_else(|| Some(BATCH_BYTES + iso2709::next_leader(back)?))
}
