//! Understands the words that people put in cells for a record's change, status, level, degree and kind.

use std::sync::LazyLock;

use crate::codes::data_rows;
use crate::description::Change;
use crate::entry::{Kind, Level};
use crate::status::Status;
use crate::table::{Role, Row, Table};
use crate::text::{is_han, latin_words, plain, squeeze};

/// The first meaning that has one of its comma-separated words in the text. The order of `meanings` therefore matters.
fn meaning<T: Copy>(text: &str, meanings: &[(T, &str)]) -> Option<T> {
    let text = plain(text);
    // An English word must start a word of the text, so that "active" is not found in "inactive".
    let has = |word: &str| {
        let starts_a_word = |at: usize| !text[..at].ends_with(|c: char| c.is_ascii_alphabetic());
        let mut found = text.match_indices(word);
        found.any(|(at, _)| !word.is_ascii() || starts_a_word(at))
    };
    meanings
        .iter()
        .find(|(_, words)| words.split(',').any(has))
        .map(|&(meaning, _)| meaning)
}

/// The change that a record's status cell asks for. The Chinese words mean "added", "modified" and "deleted".
pub(crate) fn change_of(text: &str) -> Option<Change> {
    match text.to_lowercase().as_str() {
        "新增" | "new" | "n" | "a" => Some(Change::New),
        "修改" | "modified" | "amended" | "changed" | "m" | "c" => Some(Change::Corrected),
        "删除" | "刪除" | "delete" | "deleted" | "d" => Some(Change::Deleted),
        _ => None,
    }
}

/// The change that a row asks for. In table A.1 of GB/T 22373-2021, `A` is "amended", but elsewhere it is "add".
pub(crate) fn change_in(row: &Row) -> Option<Change> {
    match row.value(Role::RecordStatus)? {
        "A" | "a" if row.table == Table::Standards => Some(Change::Corrected),
        text => change_of(text),
    }
}

/// A standard's status. Phrases such as 即将废止 ("about to be withdrawn") and 非现行 ("not current") are tried before
/// the words that they contain, which is why `Current` is listed twice.
pub(crate) fn status_of(text: &str) -> Status {
    let text = if text.contains(is_han) {
        &squeeze(text)
    } else {
        text
    };
    // What follows 现行 ("current") is a remark, such as 现行（原标准废止）, "current (the earlier one is withdrawn)".
    if text
        .strip_prefix("现行")
        .is_some_and(|remark| remark.starts_with(['(', ',', ';']))
        && !text.contains("试行")
    {
        return Status::Current;
    }
    // 被GB 1-2020代替 is "replaced by GB 1-2020".
    let is_replaced =
        text.starts_with(['被', '由']) && (text.ends_with("代替") || text.ends_with("替代"));
    if is_replaced && !text.contains("部分") {
        return Status::Withdrawn;
    }
    let meanings = [
        (
            Status::Current,
            // These are still in force: has a newer version, for limited use, about to be withdrawn or replaced, not
            // withdrawn, and withdrawn only in part or in some clauses (条).
            "有更新版,限用,将废止,将作废,将被,拟废止,拟作废,待废止,待作废,未废止,未作废,未失效,部分,条文,条款",
        ),
        (
            Status::Withdrawn,
            // The Chinese words mean not current, no longer, stopped, revoked, withdrawn, cancelled, replaced, expired
            // and invalid.
            "非现行,不现行,不再,停用,停止,撤销,过期,废弃,废止,作废,废除,被代替,被替代,已代替,已替代,已被,取代,失效,无效,withdrawn,superseded,replaced,obsolete,cancel,abolish,\
             repealed,expired,inactive,invalid,not in force,no longer",
        ),
        (
            Status::Upcoming,
            // The Chinese words mean "about to" and "not yet in effect".
            "即将,未实施,待实施,未生效,upcoming,not yet",
        ),
        // The Chinese words mean draft, out for comment, sent for approval and sent for review.
        (Status::Draft, "草案,征求意见,报批,送审,draft"),
        (
            Status::Trial,
            // The Chinese words mean "on trial" and "provisional".
            "试行,暂行,trial,provisional,interim",
        ),
        (
            Status::Current,
            // The Chinese words mean current, valid, in use, in effect, under revision, recommended and mandatory.
            "现行,有效,在用,已实施,执行中,生效,修订中,推荐,强制,current,active,in force,valid,published",
        ),
    ];
    meaning(text, &meanings).unwrap_or(Status::Other)
}

/// The status in a cell, whose header may be a question such as 是否有效 ("is it in force?") or 是否废止 ("is it
/// withdrawn?"), to be answered by 是 ("yes") or 否 ("no").
pub(crate) fn status_under(header: &str, text: &str) -> Status {
    let asked = header.strip_prefix("是否").map(status_of);
    match (asked, text.trim()) {
        (Some(status), "是") => status,
        (Some(Status::Current), "否") => Status::Withdrawn,
        (Some(Status::Withdrawn), "否") => Status::Current,
        _ => status_of(text),
    }
}

/// The archival level that a cell names. The order matters where one name contains another: 附件 ("attachment") and
/// 文件分析 ("part of an item") contain 件 ("item"), and 分全宗 ("subfonds") contains 全宗 ("fonds"). 类, 系列 and 目录
/// mean class, series and inventory. 卷 is a file, which Taiwan also calls 案 or 宗.
pub(crate) fn level_of(text: &str) -> Option<Level> {
    let meanings = [
        (Level::Part, "分析,附件,part"),
        (Level::Item, "件,item"),
        (
            Level::Series,
            "副全宗,分全宗,subfonds,subseries,subcollection,sub-fonds,sous-fonds,subgrp,subgroup,class",
        ),
        (Level::Fonds, "全宗,fonds,collection,record group,recordgrp"),
        (Level::Series, "类,系列,目录,series"),
        (Level::File, "卷,案,宗,file,folder"),
    ];
    // 档案 ("archives") names no level, although it ends in 案.
    meaning(&plain(text).replace("档案", ""), &meanings)
}

/// Whether a text is the name of a level and nothing more, perhaps with 级 or 层 ("level") after it.
pub(crate) fn is_name_of_level(text: &str) -> bool {
    const NAMES: &str = "全宗 分全宗 副全宗 类别 系列 副系列 案卷 案 卷 宗 件 文件 单件 \
        fonds subfonds sub-fonds collection series subseries sub-series file folder item";
    let text = plain(text);
    let name = text.trim_end_matches(['级', '层', '次']);
    NAMES.split(' ').any(|known| known == name)
}

/// The code in DD 2019-13's table A.5 for a degree such as 工学博士 ("doctor of engineering").
pub(crate) fn degree_of(text: &str) -> Option<&'static str> {
    let degrees = [("1", "博士,doctor,phd,ph.d"), ("2", "硕士,master")];
    meaning(text, &degrees)
}

/// The rows of `data/kinds.tsv`: a kind, the words that state it, and the words in the header of such a record's title.
static KINDS: LazyLock<Vec<(Kind, [&str; 2])>> = LazyLock::new(|| {
    let row = |[code, values, headers]: [&'static str; 3]| {
        Some((Kind::from_code(code)?, [values, headers]))
    };
    data_rows(include_str!("../data/kinds.tsv"))
        .filter_map(row)
        .collect()
});

/// A text in the form of the words in `data/kinds.tsv`, with a point before and between its English words.
fn as_listed(text: &str) -> String {
    let text = plain(&latin_words(text));
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.flat_map(|word| [".", word]).collect()
}

/// The kind with the longest word that passes a test, among the words of one of the two lists.
fn kind_with_word(list: usize, test: impl Fn(&str) -> bool) -> Option<Kind> {
    let words = KINDS
        .iter()
        .flat_map(|(kind, lists)| lists[list].split_whitespace().map(|word| (*kind, word)));
    let fitting = words.filter(|(_, word)| test(word));
    fitting
        .max_by_key(|(_, word)| word.len())
        .map(|(kind, _)| kind)
}

/// The kind that a cell names, by Lantai's own code or label, or by another name such as `JOUR` in the citation format
/// RIS or 民国图书 ("book of the Republic"). In a list such as `Text; Book`, a particular kind wins over `other`.
pub(crate) fn kind_of(text: &str) -> Option<Kind> {
    /// A longer text is a remark, which may end in any word.
    const MAX_BYTES: usize = 80;
    let is_named = |kind: &Kind| {
        [kind.code(), kind.label().zh, kind.label().en]
            .iter()
            .any(|name| name.eq_ignore_ascii_case(text))
    };
    let by_ending = |piece: &str| {
        let piece = as_listed(piece.split(['(', '（']).next().unwrap_or(piece));
        let is_whole = |before: &str, word: &str| word.starts_with(is_han) || before.ends_with('.');
        kind_with_word(0, |word| {
            piece
                .strip_suffix(word)
                .is_some_and(|before| is_whole(before, word))
        })
    };
    let pieces = text
        .split([';', '；', '|'])
        .filter(|piece| piece.len() <= MAX_BYTES);
    Kind::ALL
        .iter()
        .copied()
        .find(is_named)
        .or_else(|| pieces.filter_map(by_ending).min())
}

/// The kind that the header of a title implies, as 书名 ("title of the book") does.
pub(crate) fn kind_by_title_header(header: &str) -> Option<Kind> {
    // This is asked for every row, and most titles are simply headed "title".
    if ["题名", "題名", "title", "Title"].contains(&header) {
        return None;
    }
    let header = as_listed(header);
    kind_with_word(1, |word| {
        header.contains(word) && !header.contains("文书") && !header.contains("丛书")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_status_is_not_taken_from_a_piece_of_its_opposite() {
        // The Chinese words mean "already replaced" and "not cancelled".
        for text in ["inactive", "Not in force", "invalid", "已替代"] {
            assert_eq!(status_of(text), Status::Withdrawn, "{text}");
        }
        assert_eq!(status_of("未作废"), Status::Current);
        // These mean "no longer valid", "withdrawn" and "replaced by".
        for text in ["不再有效", "废 止", "被GB 9-2020代替"] {
            assert_eq!(status_of(text), Status::Withdrawn, "{text}");
        }
        // In these, the withdrawal is planned, or is of some clauses or of an earlier standard.
        for text in [
            "拟废止",
            "即将被代替",
            "强制性条文废止",
            "现行（原标准废止）",
        ] {
            assert_eq!(status_of(text), Status::Current, "{text}");
        }
    }

    #[test]
    fn a_kind_is_known_by_its_last_words() {
        for (text, kind) in [
            ("民國圖書", Some(Kind::Book)),
            ("journalArticle", Some(Kind::Article)),
            ("Book, Whole", Some(Kind::Book)),
            ("Book Section", Some(Kind::Article)),
            ("Text; Newspapers", Some(Kind::Journal)),
            ("StillImage", Some(Kind::Other)),
            ("notebook", None),
        ] {
            assert_eq!(kind_of(text), kind, "{text}");
        }
    }
}
