//! Decodes one ISO 2709 record into a `MarcRecord`.
//!
//! A record has three parts. The *leader* is its first 24 bytes. The *directory* follows, with a 12-byte entry for each
//! field, and ends in a field terminator (0x1E). The rest is the *data*: the fields, each ending in that terminator
//! too. An entry is three digits of tag, four of length and five of offset. So `200001500010` says that field 200 has
//! 15 bytes, counting its terminator, and starts 10 bytes into the data.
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

/// Splits what follows the leader at the first field terminator. The leader also says where the data starts (its *base
/// address*), but that number may be wrong and is not used.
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
    // Each field runs from just after the previous terminator up to its own.
    let mut start = 0;
    let next_field_ending_at = |end| &text[std::mem::replace(&mut start, end + 1)..end];
    let fields: Vec<&str> = memchr::memchr_iter(FIELD_END, text.as_bytes())
        .map(next_field_ending_at)
        .collect();
    let order = match order_of_fields(directory, data) {
        Ok(order) => order,
        Err(cause) => {
            // Field 001 is the record's id. If it comes first, the report can still say which record is broken.
            let id = fields
                .first()
                .filter(|_| directory.starts_with(b"001"))
                .map(|id| id.trim().into());
            return Item::Broken { id, cause };
        }
    };
    // A leader and a tag should be ASCII. Making one character of each byte cannot fail, even if they are damaged.
    let as_latin1 = |bytes: &[u8]| String::from_iter(bytes.iter().map(|&byte| char::from(byte)));
    let leader = as_latin1(&record[..LEADER_LENGTH]);
    let mut marc = MarcRecord::with_capacity(&leader, text.len(), fields.len());
    for (entry, index) in directory.chunks(ENTRY_LENGTH).zip(order) {
        let data = fields.get(index).copied().unwrap_or_default();
        match str::from_utf8(&entry[..3]) {
            Ok(tag) => marc.push(tag, data),
            Err(_) => marc.push(&as_latin1(&entry[..3]), data),
        }
    }
    Item::marc(marc, charset, options)
}

/// Returns, for each entry of the directory, which field of `data` it describes, counted from 0. That is usually
/// `[0, 1, 2, …]`, but the standard lets the fields be stored in another order than their entries. `data` is not
/// decoded yet, since the directory counts bytes.
fn order_of_fields(directory: &[u8], data: &[u8]) -> Result<Vec<usize>, Message> {
    if directory.is_empty() || !directory.len().is_multiple_of(ENTRY_LENGTH) {
        let length = directory.len();
        return Err(say!(
            "目次区长 {length} 字节，不是 12 的倍数",
            "its directory has {length} bytes, which is no multiple of 12"
        ));
    }
    // The bytes of `data` that an entry claims. Bytes 3..7 of the entry are the length, and 7..12 the offset.
    let span = |entry: &[u8]| {
        number(&entry[7..])
            .zip(number(&entry[3..7]))
            .map(|(start, length)| start..start + length)
    };
    let spans: Vec<Option<Range<usize>>> = directory.chunks(ENTRY_LENGTH).map(span).collect();
    // Where each field really ends, just after its terminator. The next field starts there.
    let ends: Vec<usize> = memchr::memchr_iter(FIELD_END, data)
        .map(|end| end + 1)
        .collect();
    let listed = spans.len();
    let found = ends.len();
    // Data after the listed fields could be a second record, which must not be dropped without a report. Only padding
    // may stand there: spare terminators, line ends, NUL, DOS's end-of-file byte (0x1A) and blanks.
    let extra = ends.get(listed - 1).map_or(&[][..], |&end| &data[end..]);
    if found < listed || extra.iter().any(|byte| !b"\x1e\r\n\0\x1a ".contains(byte)) {
        return Err(say!(
            "目次区列出 {listed} 个字段，实有 {found} 个；记录可能不完整",
            "its directory lists {listed} fields but {found} are there; it may be cut off"
        ));
    }
    // The index of the field that starts and ends exactly where an entry says.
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
    // `by_offset` gives the entry of each field. Invert it, to give the field of each entry.
    let mut order = vec![0; listed];
    for (index, entry) in by_offset.into_iter().enumerate() {
        order[entry] = index;
    }
    Ok(order)
}
