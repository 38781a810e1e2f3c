//! Writes a MARC record in ISO 2709, the binary exchange format, and keeps the record's declaration of its character
//! set true.
//!
//! A record there is a leader of 24 bytes, a directory with each field's tag, length and offset, and then the fields'
//! data. The byte 0x1e ends the directory and each field, and 0x1d ends the record.
//!
//! Lengths and offsets count the bytes of the output encoding. The format has four digits for a field's length and five
//! for a record's, so a longer record either fails or has to be [`shortened`].

use std::borrow::Cow;

use crate::formats::Charset;
use crate::marc::MarcRecord;
use crate::message::Message;
use crate::profile::Profile;
use crate::say;

const MAX_FIELD_BYTES: usize = 9_999;
const MAX_RECORD_BYTES: usize = 99_999;

/// The record's bytes. This fails if the record is too long, or has a character that `charset` lacks.
pub(crate) fn encode(record: &MarcRecord, charset: Charset) -> Result<Vec<u8>, Message> {
    let mut directory = String::new();
    let mut data = Vec::new();
    for field in record.fields() {
        let start = data.len();
        let tag = field.tag;
        data.extend_from_slice(&charset.encode(field.data)?);
        data.push(0x1e);
        let length = data.len() - start;
        if length > MAX_FIELD_BYTES {
            return Err(say!(
                "字段 {tag} 长 {length} 字节，超过 ISO 2709 的 9999 字节上限；MARCXML 没有此限制",
                "field {tag} has {length} bytes and ISO 2709 holds 9,999; MARCXML has no such limit"
            ));
        }
        directory += &format!("{tag}{length:04}{start:05}");
    }
    // `base` is where the data starts. Each 1 is a closing byte: the directory's, and then the record's.
    let base = record.leader().len() + directory.len() + 1;
    let length = base + data.len() + 1;
    if length > MAX_RECORD_BYTES {
        return Err(say!(
            "记录长 {length} 字节，超过 ISO 2709 的 99999 字节上限；MARCXML 没有此限制",
            "it has {length} bytes and ISO 2709 holds 99,999; MARCXML has no such limit"
        ));
    }
    let leader = record.leader();
    // Of the leader, the positions that describe the layout are written anew, and the others are kept. `22` says that a
    // field has two indicators, and that a subfield's mark and code take two bytes. `45` gives the digits of a length
    // and of an offset in the directory.
    let head = format!(
        "{length:05}{}22{base:05}{}45{}{directory}\x1e",
        &leader[5..10],
        &leader[17..20],
        &leader[22..]
    );
    Ok([head.as_bytes(), &data, b"\x1d"].concat())
}

/// A copy without the fields that are too long, do not fit or cannot be encoded, and with a note that says so.
pub(super) fn shortened(record: &MarcRecord, profile: Profile, charset: Charset) -> MarcRecord {
    // 300 bytes are kept for the leader and the note. Each field also takes 12 bytes of the directory.
    let mut room = MAX_RECORD_BYTES - 300;
    let mut kept = record.rewritten(|_, field| {
        let length = charset.encode(field.data).ok()?.len() + 1;
        room = room
            .checked_sub(length + 12)
            .filter(|_| length <= MAX_FIELD_BYTES)?;
        Some(field.data.to_owned())
    });
    let note = "Fields too long for ISO 2709 are left out; the MARCXML export has them. 过长的字段已略去，请改用 MARCXML 导出。";
    // Either tag is the general note.
    let tag = if profile == Profile::Marc21 {
        "500"
    } else {
        "300"
    };
    kept.push_subfields(tag, "  ", [('a', note)]);
    kept
}

/// The record as it should be written in `target`, when it was read in `source`. An unknown `source` counts as UTF-8.
///
/// The record's declaration of its character set is changed only if the record is being transcoded, or if the
/// declaration in 100 $a plainly contradicts `target`. Any other declaration stays as the keeper wrote it, so that
/// reading and writing a record in its own encoding changes no byte.
pub(super) fn with_charset_declared(
    profile: Profile,
    record: &MarcRecord,
    source: Option<Charset>,
    target: Charset,
) -> Cow<'_, MarcRecord> {
    let is_transcoded = source.unwrap_or(Charset::UTF8) != target;
    let is_utf8 = target == Charset::UTF8;
    let changed = match profile {
        Profile::Marc21 if is_transcoded => declared_in_leader(record, is_utf8),
        Profile::Marc21 => None,
        _ => declared_in_field_100(record, is_utf8, is_transcoded),
    };
    changed.map_or(Cow::Borrowed(record), Cow::Owned)
}

/// MARC 21 declares Unicode by an `a` in leader/9. Returns `None` if the record needs no change, as when it is all
/// ASCII and so reads the same either way.
fn declared_in_leader(record: &MarcRecord, is_utf8: bool) -> Option<MarcRecord> {
    let leader = record.leader();
    let code = if is_utf8 { "a" } else { " " };
    if &leader[9..10] == code || record.fields().all(|field| field.data.is_ascii()) {
        return None;
    }
    let mut copy = record.clone();
    copy.set_leader(&[&leader[..9], code, &leader[10..]].concat());
    Some(copy)
}

/// UNIMARC, CNMARC and GB/T 20163 declare two sets in 100 $a/26-29, where `01` is ASCII, `10` GB 2312, `50` Unicode and
/// `91` GBK. GB 2312 and GBK are the Chinese sets that GB 18030 extends. Returns `None` if the record needs no change,
/// or lacks those positions.
fn declared_in_field_100(
    record: &MarcRecord,
    is_utf8: bool,
    is_transcoded: bool,
) -> Option<MarcRecord> {
    let general = record.first("100", 'a').filter(|data| data.is_ascii())?;
    let (first_set, second_set) = general.get(26..30)?.split_at(2);
    let declares = |code: &str| first_set == code || second_set == code;
    let says_unicode = declares("50");
    let says_chinese = declares("10") || declares("91");
    let (is_right, is_wrong, sets) = if is_utf8 {
        (says_unicode, says_chinese, "50  ")
    } else {
        (says_chinese, says_unicode, "0191")
    };
    if is_right || !(is_wrong || is_transcoded) {
        return None;
    }
    let corrected = [&general[..26], sets, &general[30..]].concat();
    Some(record.rewritten(|_, field| match field.tag {
        "100" => Some(field.data.replacen(general, &corrected, 1)),
        _ => Some(field.data.into()),
    }))
}
