//! One record's directory and fields.

use std::ops::Range;

use super::{ENTRY_LENGTH, FIELD_END, LEADER_LENGTH};
use crate::formats::{Charset, Item, LARGEST_RECORD, ReadOptions};
use crate::marc::MarcRecord;
use crate::message::Message;
use crate::say;

pub(super) fn number(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |number, digit| {
        digit
            .is_ascii_digit()
            .then(|| number * 10 + usize::from(digit - b'0'))
    })
}

/// The directory and the data. The leader's base address is not trusted.
fn parts(record: &[u8]) -> Option<(&[u8], &[u8])> {
    let rest = record.get(LEADER_LENGTH..)?;
    let end = memchr::memchr(FIELD_END, rest)?;
    Some((&rest[..end], &rest[end + 1..]))
}

pub(super) fn has_tag(record: &[u8], tag: &[u8; 3]) -> bool {
    parts(record).is_some_and(|(directory, _)| {
        directory
            .chunks(ENTRY_LENGTH)
            .any(|entry| entry.starts_with(tag))
    })
}

pub(super) fn decode(record: &[u8], charset: Option<Charset>, options: &ReadOptions) -> Item {
    if record.len() > LARGEST_RECORD {
        return Item::too_large();
    }
    let decoder = charset.unwrap_or(Charset::UTF8);
    let Some((directory, data)) = parts(record) else {
        return Item::broken(say!(
            "记录在头标或目次区内中断",
            "it ends inside its leader or directory"
        ));
    };
    // One call decodes the whole record; no decoder here swallows a field's closing mark.
    let text = decoder.decode(data);
    let mut start = 0;
    let piece = |end| &text[std::mem::replace(&mut start, end + 1)..end];
    let pieces: Vec<&str> = memchr::memchr_iter(FIELD_END, text.as_bytes())
        .map(piece)
        .collect();
    let order = match order_of_fields(directory, data) {
        Ok(order) => order,
        Err(cause) => {
            let id = pieces
                .first()
                .filter(|_| directory.starts_with(b"001"))
                .map(|id| id.trim().into());
            return Item::Broken { id, cause };
        }
    };
    let ascii = |bytes: &[u8]| {
        bytes
            .iter()
            .map(|&byte| char::from(byte))
            .collect::<String>()
    };
    let mut marc =
        MarcRecord::with_capacity(&ascii(&record[..LEADER_LENGTH]), text.len(), pieces.len());
    for (entry, piece) in directory.chunks(ENTRY_LENGTH).zip(order) {
        let data = pieces.get(piece).copied().unwrap_or_default();
        match str::from_utf8(&entry[..3]) {
            Ok(tag) => marc.push(tag, data),
            Err(_) => marc.push(&ascii(&entry[..3]), data),
        }
    }
    Item::marc(marc, charset, options)
}

/// For each entry of the directory, which of the data's terminated pieces is its field.
fn order_of_fields(directory: &[u8], data: &[u8]) -> Result<Vec<usize>, Message> {
    if directory.is_empty() || !directory.len().is_multiple_of(ENTRY_LENGTH) {
        let length = directory.len();
        return Err(say!(
            "目次区长 {length} 字节，不是 12 的倍数",
            "its directory has {length} bytes, which is no multiple of 12"
        ));
    }
    let span = |entry: &[u8]| {
        number(&entry[7..])
            .zip(number(&entry[3..7]))
            .map(|(start, length)| start..start + length)
    };
    let spans: Vec<Option<Range<usize>>> = directory.chunks(ENTRY_LENGTH).map(span).collect();
    let ends: Vec<usize> = memchr::memchr_iter(FIELD_END, data)
        .map(|end| end + 1)
        .collect();
    let piece_at = |span: &Option<Range<usize>>| {
        let span = span.as_ref()?;
        let piece = ends.binary_search(&span.end).ok()?;
        (span.start == piece.checked_sub(1).map_or(0, |before| ends[before])).then_some(piece)
    };
    // More pieces than entries could be a second record, whose fields must not be lost in silence.
    let listed = spans.len();
    let found = ends.len();
    let spare = ends.get(listed - 1).map_or(&[][..], |&end| &data[end..]);
    if found < listed || spare.iter().any(|byte| !b"\x1e\r\n\0\x1a ".contains(byte)) {
        return Err(say!(
            "目次区列出 {listed} 个字段，实有 {found} 个；记录可能不完整",
            "its directory lists {listed} fields but {found} are there; it may be cut off"
        ));
    }
    if let Some(order) = spans.iter().map(piece_at).collect() {
        return Ok(order);
    }
    // Lengths are stale, but the offsets still tell the order, unless they have overflowed their five digits.
    let mut by_offset: Vec<usize> = (0..listed).collect();
    if data.len() <= 99_999 && spans.iter().all(Option::is_some) {
        by_offset.sort_by_key(|&entry| spans[entry].as_ref().map(|span| span.start));
    }
    let mut order = vec![0; listed];
    by_offset
        .into_iter()
        .enumerate()
        .for_each(|(piece, entry)| order[entry] = piece);
    Ok(order)
}
