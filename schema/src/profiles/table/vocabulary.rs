//! Understands the words that people put in cells for a record's change, status, level and kind, and splits a cell that
//! lists several values.

use crate::description::Change;
use crate::entry::{Kind, Level, Status};
use crate::profile::Profile;
use crate::table::{Cell, Role, column};
use crate::text::{is_han, split_outside_brackets};

/// The first meaning that has one of its comma-separated words in the text. The order of `meanings` therefore matters.
fn meaning<T: Copy>(text: &str, meanings: &[(T, &str)]) -> Option<T> {
    let text = text.to_lowercase();
    meanings
        .iter()
        .find(|(_, words)| words.split(',').any(|word| text.contains(word)))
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

/// A standard's status. Phrases such as 即将废止 ("about to be withdrawn") and 非现行 ("not current") are tried before
/// the words that they contain, which is why `Current` is listed twice.
pub(crate) fn status_of(text: &str) -> Status {
    let meanings = [
        (
            Status::Current,
            // These are still in force: has a newer version, for limited use, about to be withdrawn, not withdrawn, and
            // partly withdrawn.
            "有更新版,限用,即将废止,即将作废,未废止,部分废止,部分作废",
        ),
        (
            Status::Withdrawn,
            // The Chinese words mean not current, withdrawn, cancelled, replaced, expired and invalid.
            "非现行,废止,作废,廢止,作廢,被代替,被替代,失效,无效,withdrawn,superseded,replaced,obsolete,cancel,abolish",
        ),
        (
            Status::Upcoming,
            // The Chinese words mean "about to" and "not yet in effect".
            "即将,即將,未实施,待实施,未生效,upcoming,not yet",
        ),
        // The Chinese words mean draft, out for comment, sent for approval and sent for review.
        (Status::Draft, "草案,征求意见,报批,送审,draft"),
        (
            Status::Trial,
            // The Chinese words mean "on trial" and "provisional".
            "试行,暂行,試行,暫行,trial,provisional,interim",
        ),
        (
            Status::Current,
            // The Chinese words mean current, valid, recommended and mandatory.
            "现行,現行,有效,推荐,强制,current,active,in force,published",
        ),
    ];
    meaning(text, &meanings).unwrap_or(Status::Other)
}

/// The archival level that a cell names. The order matters where one name contains another: 附件 ("attachment") and
/// 文件分析 ("part of an item") contain 件 ("item"), and 分全宗 ("subfonds") contains 全宗 ("fonds"). 类, 系列 and 目录
/// mean class, series and inventory, and 卷 is a file.
pub(crate) fn level_of(text: &str) -> Option<Level> {
    let meanings = [
        (Level::Part, "分析,附件,part"),
        (Level::Item, "件,item"),
        (
            Level::Series,
            "副全宗,分全宗,subfonds,sub-fonds,sous-fonds,subgrp,subgroup,class",
        ),
        (Level::Fonds, "全宗,fonds,collection,record group,recordgrp"),
        (Level::Series, "类,類,系列,目录,series"),
        (Level::File, "卷,file,folder"),
    ];
    meaning(text, &meanings)
}

/// The kind that a cell names, by Lantai's own code or label, or by another name such as `JOUR` in the citation format
/// RIS. The Chinese names for a book are monograph, ordinary book, rare book and old book. Those for a thesis are the
/// master's and the doctor's degree. The others mean journal article, conference and map.
pub(super) fn kind_of(text: &str) -> Option<Kind> {
    let is_named = |kind: &Kind| {
        [kind.code(), kind.label().zh, kind.label().en]
            .iter()
            .any(|n| n.eq_ignore_ascii_case(text))
    };
    Kind::ALL.iter().copied().find(is_named).or_else(|| {
        let names = [
            (Kind::Book, "book,ebook,book; whole,专著,普通图书,善本,古籍"),
            (
                Kind::Article,
                "jour,ejour,mgzn,news,journal article,newspaper article,magazine article,期刊文章",
            ),
            (
                Kind::ConferencePaper,
                "conf,cpaper,conference proceedings,conference paper,会议",
            ),
            (
                Kind::Thesis,
                "thes,dissertation/thesis,dissertation,硕士,博士,硕士论文,博士论文",
            ),
            (Kind::Map, "地图,cartographic"),
            (Kind::Standard, "stand"),
            (Kind::Journal, "jfull"),
        ];
        // Commas separate the names above, so `Book, Whole` is listed with a semicolon.
        let text = crate::text::plain(text).replace(", ", "; ");
        names
            .into_iter()
            .find(|(_, names)| names.split(',').any(|name| name == text))
            .map(|(kind, _)| kind)
    })
}

/// The names, terms or codes that a cell lists.
pub(crate) fn split_list(cell: &Cell) -> Vec<&str> {
    let text = cell.value.as_str();
    let is_subject = cell.role() == Role::Subject;
    let is_chinese = text.chars().any(is_han);
    let is_dd = cell
        .column
        .is_some_and(|column| column.table.profile() == Profile::Geoscience);
    // Outside DD 2019-13, a comma in a Western name or descriptor is no separator: it inverts the words, as in "Tapes,
    // magnetic".
    let is_inverted =
        matches!(cell.role(), Role::Creator | Role::Credit) || cell.is(column::ENGLISH_SUBJECTS);
    let commas_split = is_chinese || (!text.contains(';') && (is_dd || !is_inverted));
    let pieces = split_outside_brackets(text, |c| match c {
        ';' | '；' | '|' | '\n' | '、' | '，' => true,
        ',' => commas_split,
        '_' => is_subject && is_chinese,
        _ => false,
    });
    // Chinese has no spaces between words, so in a cell of Chinese subjects with no other separator, spaces separate
    // the subjects.
    let is_spaced_terms =
        |piece: &str| is_subject && piece.chars().all(|c| is_han(c) || c.is_whitespace());
    match pieces[..] {
        [only] if is_spaced_terms(only) => only.split_whitespace().collect(),
        _ => pieces,
    }
}
