//! Cutting an ISO 2709 file into batches of whole records, which are decoded later.

use std::io::Read;

use super::iso2709::{self, ENTRY_LENGTH, FIELD_END, Frames, LEADER_LENGTH, RECORD_END};
use super::{Item, LARGEST_RECORD, Sink, Stop};
use crate::finding::Position;

const BATCH_BYTES: usize = 256 << 10;

/// Whether a leader and directory stand anywhere in these bytes: the first record may be the broken one.
pub(super) fn is_dump(head: &[u8]) -> bool {
    let ends_directory = |end: usize| {
        end >= LEADER_LENGTH + ENTRY_LENGTH && head[end - 9..end].iter().all(u8::is_ascii_digit)
    };
    let is_cut_directory = head.len() > LEADER_LENGTH && iso2709::starts_with_leader(head);
    is_cut_directory || memchr::memchr_iter(FIELD_END, head).any(ends_directory)
}

pub(super) fn read(mut input: impl Read, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut buffer = Vec::new();
    let mut offset = 0;
    let mut is_skipping = false;
    loop {
        // Read a batch ahead, so that a file never ends in a batch too small to tell its encoding by.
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
            let end = memchr::memchr(RECORD_END, &buffer);
            is_skipping = end.is_none();
            offset += buffer
                .drain(..end.map_or(buffer.len(), |end| end + 1))
                .len() as u64;
        }
        let end = match cut(&buffer) {
            _ if is_last => buffer.len(),
            Some(end) => end,
            None if buffer.len() <= LARGEST_RECORD => continue,
            None => {
                sink.push(
                    Position::RecordAtByte(sink.records + 1, offset),
                    Item::too_large(),
                )?;
                is_skipping = true;
                continue;
            }
        };
        let rest = buffer.split_off(end);
        sink.push_frames(Frames::new(
            std::mem::replace(&mut buffer, rest),
            sink.records + 1,
            offset,
        ))?;
        offset += end as u64;
        if is_last {
            return Ok(());
        }
    }
}

/// The end of a record, about a batch into the buffer.
fn cut(buffer: &[u8]) -> Option<usize> {
    let (front, back) = buffer.split_at_checked(BATCH_BYTES)?;
    let marked = memchr::memrchr(RECORD_END, front)
        .or_else(|| Some(BATCH_BYTES + memchr::memchr(RECORD_END, back)?));
    marked
        .map(|end| end + 1)
        .or_else(|| Some(BATCH_BYTES + iso2709::next_leader(back)?))
}
