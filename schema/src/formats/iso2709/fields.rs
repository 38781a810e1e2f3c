//! Decodes one ISO 2709 record into a `MarcRecord`.
//!
//! The data is split at its field terminators, not at the offsets in the directory. Those offsets count bytes, so they
//! go stale when a file is converted to another encoding as if it were plain text. The directory gives only the tags,
//! and which tag belongs to which field.

use std::ops::Range;

use super::{ENTRY_LENGTH, FIELD_END, LEADER_LENGTH};
use crate::formats::{Charset, Item, MAX_RECORD_BYTES, ReadOptions};
use crate::marc::MarcRecord;
use crate::message::Message;
use crate::say;

/// Parses ASCII digits. Any other byte, even a blank, gives `None`.
pub(super) fn number(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |number, digit| {
        digit
            .is_ascii_digit()
            .then(|| number * 10 + usize::from(digit - b'0'))
    })
}

/// Splits what follows the leader at the first field terminator. The base address in the leader is not trusted.
fn directory_and_data(record: &[u8]) -> Option<(&[u8], &[u8])> {
    let rest = record.get(LEADER_LENGTH..)?;
    let end = memchr::memchr(FIELD_END, rest)?;
    Some((&rest[..end], &rest[end + 1..]))
}

/// Whether the record's directory lists a field with this tag.
pub(super) fn has_tag(record: &[u8], tag: &[u8; 3]) -> bool {
    directory_and_data(record).is_some_and(|(directory, _)| {
        directory
            .chunks(ENTRY_LENGTH)
            .any(|entry| entry.starts_with(tag))
    })
}

/// Decodes a record, which is given without its terminator. `charset` is `None` for plain ASCII.
pub(super) fn decode(record: &[u8], charset: Option<Charset>, options: &ReadOptions) -> Item {
    if record.len() > MAX_RECORD_BYTES {
        return Item::too_large();
    }
    let decoder = charset.unwrap_or(Charset::UTF8);
    let Some((directory, data)) = directory_and_data(record) else {
        return Item::broken(say!(
            "记录在头标或目次区内中断",
            "it ends inside its leader or directory"
        ));
    };
    // Decode all the fields in one call, and split them afterwards. That is safe because no decoder used here takes a
    // field terminator for part of a character.
    let text = decoder.decode(data);
    let mut start = 0;
    let field_up_to = |end| &text[std::mem::replace(&mut start, end + 1)..end];
    let fields: Vec<&str> = memchr::memchr_iter(FIELD_END, text.as_bytes())
        .map(field_up_to)
        .collect();
    let order = match order_of_fields(directory, data) {
        Ok(order) => order,
        Err(cause) => {
            let id = fields
                .first()
                .filter(|_| directory.starts_with(b"001"))
                .map(|id| id.trim().into());
            return Item::Broken { id, cause };
        }
    };
    let bytewise = |bytes: &[u8]| String::from_iter(bytes.iter().map(|&byte| char::from(byte)));
    let leader = bytewise(&record[..LEADER_LENGTH]);
    let mut marc = MarcRecord::with_capacity(&leader, text.len(), fields.len());
    for (entry, index) in directory.chunks(ENTRY_LENGTH).zip(order) {
        let data = fields.get(index).copied().unwrap_or_default();
        match str::from_utf8(&entry[..3]) {
            Ok(tag) => marc.push(tag, data),
            Err(_) => marc.push(&bytewise(&entry[..3]), data),
        }
    }
    Item::marc(marc, charset, options)
}

/// Returns, for each entry of the directory, the index of its field among the terminated fields of `data`. The two
/// orders are usually the same, but the standard does not require it.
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
    let listed = spans.len();
    let found = ends.len();
    // Data after the listed fields could be a second record, which must not be dropped without a report.
    let extra = ends.get(listed - 1).map_or(&[][..], |&end| &data[end..]);
    if found < listed || extra.iter().any(|byte| !b"\x1e\r\n\0\x1a ".contains(byte)) {
        return Err(say!(
            "目次区列出 {listed} 个字段，实有 {found} 个；记录可能不完整",
            "its directory lists {listed} fields but {found} are there; it may be cut off"
        ));
    }
    let field_matching = |span: &Option<Range<usize>>| {
        let span = span.as_ref()?;
        let index = ends.binary_search(&span.end).ok()?;
        let start = index.checked_sub(1).map_or(0, |before| ends[before]);
        (span.start == start).then_some(index)
    };
    if let Some(order) = spans.iter().map(field_matching).collect() {
        return Ok(order);
    }
    // Some entry matches no field exactly, so the numbers are stale. The offsets still give the order of the fields,
    // unless they have overflowed their five digits. In that case the directory's own order is assumed.
    let mut by_offset: Vec<usize> = (0..listed).collect();
    if data.len() <= 99_999 && spans.iter().all(Option::is_some) {
        by_offset.sort_by_key(|&entry| spans[entry].as_ref().map(|span| span.start));
    }
    let mut order = vec![0; listed];
    for (index, entry) in by_offset.into_iter().enumerate() {
        order[entry] = index;
    }
    Ok(order)
}
