//! The names in a CNMARC (UNIMARC) or MARC 21 authority record.
//!
//! CNMARC has the heading in 2XX, and MARC 21 in 1XX. In both, 4XX is a variant, 5XX a related heading and 7XX the same
//! heading in another language or script. MARC 21 also has other scripts in 880.

use crate::marc::{Field, MarcRecord};
use crate::message::Message;
use crate::say;
use crate::text::{is_han, push_text, without_isbd_punctuation};

/// The heading and its variants. There are none for a record that is deleted, or that only refers to other records.
pub(super) fn names_in(record: &MarcRecord) -> Result<Vec<String>, Message> {
    // Leader/6 is `x` in CNMARC's authority records, whose references are `y` and `z`, and `z` in MARC 21's.
    if !matches!(record.leader_code(6), 'x' | 'y' | 'z') {
        return Err(say!(
            "不是规范记录：头标区第 6 位应为 x（CNMARC）或 z（MARC 21）",
            "it is no authority record: leader/6 should be x (CNMARC) or z (MARC 21)"
        ));
    }
    let is_marc21 = record.leader_code(6) == 'z' && !record.has("200");
    let heading_block = if is_marc21 { '1' } else { '2' };
    // MARC 21 marks a deleted heading with `s` or `x` if others have taken its place.
    let is_deleted = matches!(record.leader_code(5), 'd' | 's' | 'x');
    let mut headings = record
        .fields()
        .filter(|field| field.tag.starts_with(heading_block));
    let mut names = Vec::from_iter(headings.find_map(name).filter(|_| !is_deleted));
    if names.is_empty() {
        return Ok(names);
    }
    for field in record.fields() {
        let linked_tag = field.first('6').filter(|_| field.tag == "880");
        let is_same = match linked_tag.unwrap_or(field.tag).chars().next() {
            Some('4' | '7') => true,
            Some('5') => is_other_identity(field),
            block => block == Some(heading_block),
        };
        if is_same && let Some(name) = name(field) {
            push_text(&mut names, name);
        }
    }
    Ok(names)
}

/// Whether a related heading is the same person's pen name or real name. Any other relation, such as a broader term or
/// a body's predecessor, leads to something else.
fn is_other_identity(field: Field<'_>) -> bool {
    let has_code = field
        .first('5')
        .is_some_and(|code| code.starts_with(['e', 'f']));
    let has_wording = field
        .values("i")
        .any(|wording| wording.to_lowercase().contains("identity"));
    has_code || has_wording
}

/// The name without its dates and qualifiers, which readers do not type. A field that goes on to a work's title ($t) or
/// to a subdivision ($x) names something narrower than its $a, and gives no name.
fn name(field: Field<'_>) -> Option<String> {
    if field.values("tx").next().is_some() {
        return None;
    }
    let parts = Vec::from_iter(field.values("ab").map(without_isbd_punctuation));
    let is_chinese = parts.first()?.contains(is_han);
    Some(parts.join(if is_chinese { "" } else { " " }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(leader: &str, fields: &[&str]) -> Result<String, Message> {
        let mut record = MarcRecord::new(&format!("00000{leader}  a2200000   450 "));
        for field in fields {
            record.push(
                &field[..3],
                &format!("  {}", field[3..].replace('$', "\x1f")),
            );
        }
        Ok(names_in(&record)?.join("|"))
    }

    #[test]
    fn variants_and_pen_names_are_read_and_related_headings_are_not() {
        let cnmarc = [
            "100$a19990101achiy50      ea",
            "200$a某$b甲$f1901-1980",
            "200$7ba$amou jia",
            "400$a云溪居士",
            "500$5e$a茶客",
            "500$5j$a某乙",
        ];
        assert_eq!(names("nx", &cnmarc).unwrap(), "某甲|mou jia|云溪居士|茶客");
        let marc21 = [
            "100$aMou, Jia,$d1901-1980",
            "400$aMou, Chia",
            "400$aMou, Jia.$tCha lu",
            "500$iAlternate identity:$aChake",
            "510$aLanjiang da xue",
            "670$aCha lu, 1935",
            "880$6100-01$a某甲",
            "880$6670-02$a茶录",
        ];
        assert_eq!(
            names("nz", &marc21).unwrap(),
            "Mou, Jia|Mou, Chia|Chake|某甲"
        );
    }

    #[test]
    fn a_deleted_record_has_no_names_and_a_book_is_refused() {
        assert_eq!(names("dx", &["200$a某甲", "400$a某乙"]).unwrap(), "");
        assert!(names("na", &["200$a茶录", "410$a丛书"]).is_err());
    }
}
