//! Markings in cells whose columns are not known to be about access.

use super::{CLOSED, CLOSED_IN_CONTEXT, affirmed, clauses, holds_any, is_marking, word_of};
use crate::table::{Cell, Role};
use crate::text::squeeze;

/// Under a header with one of these words, a marking counts wherever it stands in the cell.
const PLAINLY_ABOUT_ACCESS: &str = "开放 開放 公开 公開 保密 涉密 机密 機密 密等 划控 利用限制 使用限制 secre security restrict access sfgk sfkf kzbz";
/// These words in a header may mean something else, so a marking counts only if it is the whole cell.
const ABOUT_SECRECY: &str = "密 秘级 控制 限制 划控 不开放 secre security restrict";
const ABOUT_OPENNESS: &str = "鉴定 利用 public kf classif";
/// Headers that only seem to be about access. Open access, for one, says that a paper is free to read.
const ABOUT_SOMETHING_ELSE: &str = "获取 存取 publicat accession openaccess";

/// In bytes. A longer cell is prose.
const LONGEST_REMARK: usize = 200;

/// Whether a cell's header, though of no known column, says that it is about who may see the record.
pub(crate) fn is_about_access(cell: &Cell) -> bool {
    let is_plain = |header: &str| {
        holds_any(header, PLAINLY_ABOUT_ACCESS) && !holds_any(header, ABOUT_SOMETHING_ELSE)
    };
    cell.column.is_none() && is_plain(&squeeze(&cell.header).to_lowercase())
}

/// The closing word in a cell.
pub(crate) fn stray_marking(cell: &Cell) -> Option<&'static str> {
    // A book may well be called 秘密, or be about secrets.
    let is_content = matches!(
        cell.role(),
        Role::Title | Role::OtherTitle | Role::Subject | Role::Summary
    );
    if is_content || cell.value.len() > LONGEST_REMARK {
        return None;
    }
    word_of(&cell.value, CLOSED).or_else(|| match (cell.column, cell.role()) {
        (None, _) => under_local_header(cell),
        (_, Role::Note) => in_note(&cell.value),
        (_, Role::Level) => word_of(&cell.value, CLOSED_IN_CONTEXT),
        _ => None,
    })
}

fn is_lifted(text: &str) -> bool {
    holds_any(text, "解密 解除 已开放 非密 不涉密")
}

fn in_note(note: &str) -> Option<&'static str> {
    let clauses =
        clauses(Some(note).filter(|note| holds_any(note, "密 开 開 用") && !is_lifted(note))?);
    clauses
        .iter()
        .find_map(|clause| word_of(clause.trim_matches(['此', '本', '件', '卷']), CLOSED))
}

fn under_local_header(cell: &Cell) -> Option<&'static str> {
    let header = squeeze(&cell.header).to_lowercase();
    let value = squeeze(&cell.value).to_lowercase();
    let is_plain = is_about_access(cell);
    let is_about_secrecy = holds_any(&header, ABOUT_SECRECY);
    if !is_plain && !is_about_secrecy && !holds_any(&header, ABOUT_OPENNESS) {
        return None;
    }
    let is_one_of = |answers: &str| answers.split(' ').any(|answer| answer == value);
    let is_flag = is_marking(header.trim_end_matches("标志"));
    let is_ticked = is_one_of("是 √ ✓ ✔ y yes true") || (value == "1" && is_flag);
    let says_secret =
        is_about_secrecy && !is_lifted(&header) && (is_ticked || (is_plain && value == "密"));
    let asks_if_open = holds_any(&header, "开放 開放 公开 公開 public kf gk")
        && !holds_any(&header, ABOUT_SOMETHING_ELSE);
    let is_denied = is_one_of("否 × ✗ n no false") || (value == "0" && holds_any(&header, "否 sf"));
    let says_not_open = asks_if_open && !is_about_secrecy && is_denied;
    let inside = || {
        affirmed(&value)
            .map(|(_, word, _)| word)
            .next()
            .filter(|_| is_plain && !is_lifted(&value))
    };
    word_of(&value, CLOSED_IN_CONTEXT)
        .or_else(inside)
        .or((says_secret || says_not_open).then_some("不公开"))
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::titles;

    #[test]
    fn a_marking_closes_its_row_under_any_header() {
        for (header, public, closed) in [
            ("开放情况", "开放", "控制"),
            ("KFZT", "开放", "不开放"),
            ("是否对外开放", "是", "否"),
            ("涉密", "否", "是"),
            ("机密", "", "√"),
            ("Classification", "Public", "Top Secret"),
            ("保密期限", "", "秘密★10年"),
            ("备注", "已解密", "机密"),
            ("备注", "原为机密，已解密", "涉及个人隐私，不予开放"),
            ("备注", "关于秘密会社", "密级：机密"),
            ("开放审核意见", "不限制", "继续控制"),
            ("機密等級", "非機密", "密"),
            ("开放与否", "1", "0"),
            ("开放类型", "全部开放", "部分开放"),
            ("控制使用标志", "0", "1"),
            ("SFGK", "是", "否"),
            ("Access conditions", "Unrestricted", "Closed until 2050"),
            ("Security", "Declassified", "Classified"),
            ("日期", "1955", "机密级"),
        ] {
            assert_eq!(
                titles(format!("题名,{header}\n秘密,{public}\n乙,{closed}\n").as_bytes()),
                ["秘密", "乙*"],
                "{header}"
            );
        }
        assert_eq!(
            titles(
                "题名,学科,是否解密,Open Access,开放获取,控制方式\n甲,控制,是,No,否,自动控制\n"
                    .as_bytes()
            ),
            ["甲"]
        );
    }
}
