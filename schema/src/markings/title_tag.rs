//! Finds the *tags* of a title, which are the texts in its brackets: 内部 ("internal") in 【内部】关于…, or 不上网
//! ("not to go online") in …的通知（不上网）.
//!
//! The words of a title describe its record and close nothing. But a list that has no column for markings often puts
//! them in brackets in the title, so `access` judges the tags.

use super::lexicon::{Part, parts_of};
use crate::table::column;

/// The header under which settings and messages name a tag, as in `题名标注 = 机密` ("title tag = secret"). A message
/// can thus quote the tag without the withheld title.
pub(crate) const TITLE_TAG_HEADER: &str = column::TITLE_TAG.as_str();

/// Angle and corner brackets are left out, since they quote the names of other documents.
const OPENING_BRACKETS: &str = "(（[［【〔﹝〖{｛";
const CLOSING_BRACKETS: &str = ")）]］】〕﹞〗}｝";

/// The text in each outermost pair of brackets. If a bracket is never closed, its tag runs to the end of the title.
pub(crate) fn title_tags(title: &str) -> Vec<&str> {
    let mut tags = Vec::new();
    let mut start = 0;
    let mut depth = 0usize;
    for (at, c) in title.char_indices() {
        if OPENING_BRACKETS.contains(c) {
            if depth == 0 {
                start = at + c.len_utf8();
            }
            depth += 1;
        } else if CLOSING_BRACKETS.contains(c) && depth > 0 {
            depth -= 1;
            if depth == 0 {
                tags.push(title[start..at].trim());
            }
        }
    }
    if depth > 0 {
        tags.push(title[start..].trim());
    }
    tags
}

/// Whether a tag is a single word for "secret" or "controlled", such as 密 or 机密. It may be a stamp copied from a
/// paper that has since been opened.
pub(crate) fn is_secrecy_stamp(tag: &str) -> bool {
    matches!(
        parts_of(tag)[..],
        [Part::Grade | Part::Secret | Part::Control]
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::formats::tests::titles;
    use crate::markings::note_verdict;
    use crate::values::seeded;

    fn is_withheld(table: &str) -> bool {
        titles(table.as_bytes())[0].ends_with('*')
    }

    #[test]
    fn a_marking_in_brackets_withholds_an_archival_record() {
        // Each title is 通知 ("notice") with a marking in some kind of brackets, which may be nested or unclosed.
        let closing = "通知（机密）|【内部】通知|[秘密★10年] 通知|通知(不予公开).pdf|通知（密）（附名单（一））|\
                       （抄件）〖绝密〗通知|通知（草稿，暂不上网）|通知（因涉密不公开）|通知（机密|Minutes (Confidential)";
        for title in closing.split('|') {
            assert!(is_withheld(&format!("档号,题名\nQ-1,{title}")), "{title}");
        }
        // Here "secret" is outside brackets, in a quoted title or lifted, or the tag is harmless: "public", "quality
        // control", "part", or a county whose name starts with 密.
        let innocent = "机密文件管理办法|通知（附《机密文件管理办法》）|通知（机密，已解密）|通知（公开）|总结（质量控制）|\
                        通知（部分）|（密云县）通知|一）机密文件管理办法";
        for title in innocent.split('|') {
            assert!(!is_withheld(&format!("档号,题名\nQ-1,{title}")), "{title}");
        }
    }

    #[test]
    fn only_a_stamp_yields_and_only_to_an_outright_mark_of_opening() {
        // The stamp "secret" yields to the mark "open". The instruction "controlled use" does not, and the stamp
        // "internal" does not yield to "grade of secrecy = none".
        assert!(!is_withheld("档号,题名,开放标识\nQ-1,（密）电报,开放"));
        assert!(is_withheld("档号,题名,开放标识\nQ-1,电报（控制使用）,开放"));
        assert!(is_withheld("档号,题名,密级\nQ-1,【内部】电报,无"));
    }

    #[test]
    fn the_title_of_a_book_has_no_tags() {
        assert!(!is_withheld("书名,出版社\n县志（内部资料）,某出版社"));
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn no_brackets_around_it_hide_a_refusal(before in "[通知（）【】()a ，]{0,8}", after in "[通知（）【】()a ，]{0,8}") {
            let title = format!("{before}（不予开放）{after}");
            prop_assert!(title_tags(&title).into_iter().any(|tag| note_verdict(tag).withholds()));
        }
    }
}
