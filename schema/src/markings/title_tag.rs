//! A marking in brackets at the start or end of a title: 【内部】关于… or …的通知（不上网）.
//!
//! The words of a title describe its record and close nothing. But a list that has no column for markings puts them here.

use super::lexicon::{Part, parts_of};
use super::wording::{Context, is_all_known, read};

/// The header by which the settings name a tag. A message can then quote the tag without the closed title.
pub(crate) const TITLE_TAG_HEADER: &str = "题名标注";

const OPENING_BRACKETS: [char; 6] = ['(', '（', '[', '［', '【', '〔'];
const CLOSING_BRACKETS: [char; 6] = [')', '）', ']', '］', '】', '〕'];

/// The tags of a title that speak against showing its record.
pub(crate) fn closing_tags(title: &str) -> impl Iterator<Item = &str> {
    tags(title).into_iter().filter(|tag| is_closing(tag))
}

/// Whether a tag refuses opening, as 不上网 does. Any other is a grade, which may be a stamp copied from an old paper.
pub(crate) fn is_refusal(tag: &str) -> bool {
    let is_about_opening = |part: &Part| matches!(part, Part::Open | Part::Publish | Part::Use);
    parts_of(tag).iter().any(is_about_opening)
}

/// One clause must be a marking and nothing more, since brackets also hold glosses such as （附机密文件管理办法）.
fn is_closing(tag: &str) -> bool {
    let withholds = |text| read(text, Context::Prose).withholds();
    let mut clauses = tag.split(|c: char| !c.is_alphanumeric() && !c.is_whitespace());
    withholds(tag) && clauses.any(|clause| is_all_known(clause) && withholds(clause))
}

/// What stands in the brackets with which a title begins and ends.
fn tags(title: &str) -> Vec<&str> {
    let mut tags = Vec::new();
    let mut rest = title;
    while let Some((tag, after)) = leading_tag(rest) {
        tags.push(tag);
        rest = after;
    }
    while let Some((before, tag)) = trailing_tag(rest) {
        tags.push(tag);
        rest = before;
    }
    tags
}

fn leading_tag(text: &str) -> Option<(&str, &str)> {
    let inside = text.trim_start().strip_prefix(OPENING_BRACKETS)?;
    inside.split_once(CLOSING_BRACKETS)
}

fn trailing_tag(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_end_matches(|c: char| c.is_whitespace() || "。.".contains(c));
    let inside = text.strip_suffix(CLOSING_BRACKETS)?;
    inside.rsplit_once(OPENING_BRACKETS)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::formats::tests::titles;
    use crate::values::seeded;

    fn is_withheld(table: &str) -> bool {
        titles(table.as_bytes())[0].ends_with('*')
    }

    #[test]
    fn a_marking_in_brackets_at_either_end_withholds_an_archival_record() {
        let closing = "通知（机密）|【内部】通知|[秘密★10年] 通知|通知(不予公开)。|通知（密）（复印件）|\
                       （抄件）〔绝密〕通知|通知（草稿，暂不上网）|Minutes (Confidential)";
        for title in closing.split('|') {
            assert!(is_withheld(&format!("档号,题名\nQ-1,{title}")), "{title}");
        }
        let innocent = "机密文件管理办法|通知（附机密文件管理办法）|通知（机密，已解密）|通知（公开）|总结（质量控制）|\
                        关于（内部）刊物的通知|通知（部分）|（密云县）通知|转发《办法（机密）》";
        for title in innocent.split('|') {
            assert!(!is_withheld(&format!("档号,题名\nQ-1,{title}")), "{title}");
        }
    }

    #[test]
    fn a_mark_of_opening_outweighs_a_grade_and_not_a_refusal() {
        assert!(!is_withheld("档号,题名,开放标识\nQ-1,（密）电报,开放"));
        assert!(is_withheld("档号,题名,开放标识\nQ-1,电报（不上网）,开放"));
    }

    #[test]
    fn the_title_of_a_book_has_no_tags() {
        assert!(!is_withheld("书名,出版社\n县志（内部资料）,某出版社"));
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn a_tag_is_found_beside_any_title(title in "[通知机密（）【】()a ，。]{0,12}") {
            for tagged in [format!("【绝密】{title}"), format!("甲{title}（绝密）")] {
                prop_assert!(closing_tags(&tagged).any(|tag| tag == "绝密"));
            }
        }
    }
}
