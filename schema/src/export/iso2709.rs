//! Writing ISO 2709, with lengths in bytes and the character set declared.

use std::borrow::Cow;

use crate::formats::Charset;
use crate::marc::MarcRecord;
use crate::message::Message;
use crate::profile::Profile;
use crate::say;

const LONGEST_FIELD: usize = 9_999;
const LONGEST_RECORD: usize = 99_999;

pub(crate) fn encode(record: &MarcRecord, charset: Charset) -> Result<Vec<u8>, Message> {
    let mut directory = String::new();
    let mut data = Vec::new();
    for field in record.fields() {
        let start = data.len();
        let tag = field.tag;
        data.extend_from_slice(&charset.encode(field.data)?);
        data.push(0x1e);
        let length = data.len() - start;
        if length > LONGEST_FIELD {
            return Err(say!(
                "字段 {tag} 长 {length} 字节，超过 ISO 2709 的 9999 字节上限；MARCXML 没有此限制",
                "field {tag} has {length} bytes and ISO 2709 holds 9,999; MARCXML has no such limit"
            ));
        }
        directory += &format!("{tag}{length:04}{start:05}");
    }
    let base = record.leader().len() + directory.len() + 1;
    let length = base + data.len() + 1;
    if length > LONGEST_RECORD {
        return Err(say!(
            "记录长 {length} 字节，超过 ISO 2709 的 99999 字节上限；MARCXML 没有此限制",
            "it has {length} bytes and ISO 2709 holds 99,999; MARCXML has no such limit"
        ));
    }
    let leader = record.leader();
    let head = format!(
        "{length:05}{}22{base:05}{}45{}{directory}\x1e",
        &leader[5..10],
        &leader[17..20],
        &leader[22..]
    );
    Ok([head.as_bytes(), &data, b"\x1d"].concat())
}

/// As much of a record as ISO 2709 holds, with a note that says so.
pub(super) fn shortened(record: &MarcRecord, profile: Profile, charset: Charset) -> MarcRecord {
    let mut room = LONGEST_RECORD - 300;
    let mut kept = record.rewritten(|_, field| {
        let length = charset.encode(field.data).ok()?.len() + 1;
        room = room
            .checked_sub(length + 12)
            .filter(|_| length <= LONGEST_FIELD)?;
        Some(field.data.to_owned())
    });
    let note = "Fields too long for ISO 2709 are left out; the MARCXML export has them. 过长的字段已略去，请改用 MARCXML 导出。";
    kept.push_subfields(
        if profile == Profile::Marc21 {
            "500"
        } else {
            "300"
        },
        "  ",
        [('a', note)],
    );
    kept
}

/// The record, declaring `target` if it was transcoded or declares a Chinese set or Unicode in error. Any other
/// declaration is the keeper's and stays, so that a round trip changes no byte.
pub(super) fn declared(
    profile: Profile,
    record: &MarcRecord,
    source: Option<Charset>,
    target: Charset,
) -> Cow<'_, MarcRecord> {
    let is_transcoded = source.unwrap_or(Charset::UTF8) != target;
    let is_utf8 = target == Charset::UTF8;
    if profile == Profile::Marc21 {
        let code = if is_utf8 { "a" } else { " " };
        let is_ascii = record.fields().all(|field| field.data.is_ascii());
        if is_ascii || &record.leader()[9..10] == code || !is_transcoded {
            return Cow::Borrowed(record);
        }
        let mut copy = record.clone();
        copy.set_leader(&[&record.leader()[..9], code, &record.leader()[10..]].concat());
        return Cow::Owned(copy);
    }
    let general = record.first("100", 'a').filter(|data| data.is_ascii());
    let Some((general, sets)) = general.and_then(|data| Some((data, data.get(26..30)?))) else {
        return Cow::Borrowed(record);
    };
    let names = |codes: [&str; 2]| codes.contains(&&sets[..2]) || codes.contains(&&sets[2..]);
    let says_unicode = names(["50"; 2]);
    let says_chinese = names(["10", "91"]);
    let (is_right, is_wrong) = if is_utf8 {
        (says_unicode, says_chinese)
    } else {
        (says_chinese, says_unicode)
    };
    if is_right || !(is_wrong || is_transcoded) {
        return Cow::Borrowed(record);
    }
    let mended = [
        &general[..26],
        if is_utf8 { "50  " } else { "0191" },
        &general[30..],
    ]
    .concat();
    Cow::Owned(record.rewritten(|_, field| {
        Some(if field.tag == "100" {
            field.data.replacen(general, &mended, 1)
        } else {
            field.data.into()
        })
    }))
}
