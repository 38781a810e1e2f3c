//! Splits a statement of responsibility, which says who made a work, into names, each with its dynasty or nationality
//! and its role: `（宋）某甲撰` is 某甲 ("so-and-so"), of the Song dynasty (宋), who wrote (撰) the work.
//!
//! Chinese has no space between a name and its role, and many role words can also end a name. So the roles are in four
//! lists, by how much other evidence they need.

use super::{is_dynasty, is_placeholder};
use crate::text::is_han;

/// Roles of several characters, such as 主编 (chief editor) and 翻译 (translator). No name ends in one of these, so
/// they always count.
const LONG_ROLES: &str = "副主编 总主编 主编 编著 编纂 编辑 编译 编绘 编制 编写 编撰 编选 编校 编注 选编 选注 改编 译注 译著 校注 校点 点校 校订 \
    校勘 标点 注释 辑注 辑校 笺注 评注 整理 口述 执笔 撰写 撰文 著译 原著 会译 翻译 纂修 纂辑 主修 总纂 绘制 绘图 摄影 合著 合编 合译 \
    批点 评点 评选 批注 点评 续修 续纂 增修 增订 增补 增辑 重修 重订 重辑 原修 原纂 同修 同纂 监修 分纂 辑录 补注 集注 集解 校正 校刊 参订 编次 \
    撰述 译述 著述 编述 编订 编印 注疏 校阅 审定 审校 主审 主笔 编剧 插图 供稿 起草 签发";
/// The tasks of the clerks of an office, who are not the authors of its documents: copying, sealing, proof-reading and
/// checking a draft. They always count as roles too.
const CLERICAL_ROLES: &str = "缮写 抄写 誊写 誊录 监印 校对 核稿";
/// Roles of one character that few names end in: wrote, edited, translated, compiled and drew. They always count too.
const SHORT_ROLES: &str = "著撰编译辑纂绘";
/// Roles that also end names: 述 ("narrated") ends the person 崔述, and 校 ("collated") ends 学校 ("school"). They
/// count only if the name has a dynasty or nationality before it, or has 等 ("and others"), a bracket or a space after
/// it.
const AMBIGUOUS_ROLES: &str = "注校述疏笺订评录集";
/// Roles that count only after a space or a bracket. A dynasty is not evidence enough: （宋）欧阳修 is just the name of
/// the Song writer Ouyang Xiu, although 修 also means "revised".
const SPACED_ROLES: &str = "修文图摄书画";
/// The other origins that may stand before a name: dynasties whose name several states had, and the countries next to
/// China.
const OTHER_ORIGINS: &str = "魏 吴 蜀 齐 南朝 北朝 民国 日本 新罗 高丽 朝鲜 越南 印度";
const OPENING: [char; 6] = ['(', '（', '[', '［', '〔', '【'];
const CLOSING: [char; 6] = [')', '）', ']', '］', '〕', '】'];

/// A name with the origin and role that were written around it. A part that was not given is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CreditedName<'a> {
    /// A dynasty or a nationality.
    pub origin: &'a str,
    pub name: &'a str,
    pub role: &'a str,
}

fn char_count(text: &str) -> usize {
    text.chars().count()
}

/// Whether the text, in simplified or traditional characters, is one of the words in a list that is separated by
/// spaces.
fn is_listed(text: &str, list: &str) -> bool {
    let text = crate::text::plain(text);
    list.split_whitespace().any(|listed| listed == text)
}

/// Whether the text, in simplified or traditional characters, is a single one of these characters.
fn is_one_of(text: &str, characters: &str) -> bool {
    char_count(text) == 1 && characters.contains(&crate::text::plain(text))
}

/// Whether a word that stands before a name and a space, without brackets, is a dynasty or a country.
fn is_origin(word: &str) -> bool {
    is_dynasty(word) || is_listed(word, OTHER_ORIGINS)
}

/// Whether a word is only a role, or 等 (“and others”), or both.
fn is_role(text: &str) -> bool {
    let role = text.strip_prefix('等').unwrap_or(text);
    role.is_empty()
        || is_listed(role, LONG_ROLES)
        || is_clerical_role(role)
        || [SHORT_ROLES, AMBIGUOUS_ROLES, SPACED_ROLES]
            .iter()
            .any(|roles| is_one_of(role, roles))
}

pub(crate) fn is_clerical_role(role: &str) -> bool {
    is_listed(role, CLERICAL_ROLES)
}

/// Whether a name is the `full` one or short for it, as 市人委 is for 上海市人民委员会: all its characters occur there in
/// the same order. A name of up to four characters is a person's, which has no short form, so 李明 is not 李小明.
/// A short form reaches the last word of the name, so 市政府 ("city government") is not 市政府办公厅, its general office.
pub(crate) fn is_short_form(name: &str, full: &str) -> bool {
    const MAX_PERSONAL_CHARACTERS: usize = 4;
    const LAST_WORD_CHARACTERS: usize = 3;
    let mut rest = full.chars();
    let mut letters = name.chars().filter(|c| c.is_alphanumeric());
    let without_qualifiers = full.split(OPENING).next().unwrap_or(full).trim_end();
    let mut last_word = without_qualifiers.chars().rev().take(LAST_WORD_CHARACTERS);
    let reaches_last_word = !full.contains(is_han) || last_word.any(|c| name.ends_with(c));
    name == full
        || (char_count(full) > MAX_PERSONAL_CHARACTERS
            && reaches_last_word
            && letters.all(|wanted| rest.any(|c| c == wanted)))
}

/// Whether what is left of a credit names somebody, and is not a placeholder or a role that has come loose.
fn is_name(text: &str) -> bool {
    const LOOSE_WORDS: [&str; 8] = [
        "et al",
        "and others",
        "ed",
        "eds",
        "editor",
        "editors",
        "author",
        "trans",
    ];
    let word = text.trim_matches(|c: char| !c.is_alphanumeric());
    !is_placeholder(text)
        && !is_role(word)
        && !LOOSE_WORDS
            .iter()
            .any(|loose| loose.eq_ignore_ascii_case(word))
}

/// Splits a role off a credit that puts it in brackets or before a colon: `某甲(主编)` or `主编：某甲` ("chief editor").
fn split_marked_role(credit: &str) -> Option<(&str, &str)> {
    let bracketed = || credit.strip_suffix(CLOSING)?.rsplit_once(OPENING);
    let labelled = || {
        credit
            .split_once([':', '：'])
            .map(|(role, name)| (name, role))
    };
    // 作者 and 著者 mean "author".
    let is_label = |role: &str| {
        role != "等" && !role.is_empty() && (is_role(role) || ["作者", "著者"].contains(&role))
    };
    let mut splits = bracketed().into_iter().chain(labelled());
    splits.find(|(name, role)| is_label(role) && !name.trim().is_empty())
}

/// Splits a dynasty or nationality in brackets, such as `（宋）`, off the start of the text. No list is consulted: up
/// to five Chinese (Han) characters of any kind will do, except 等 ("and others").
fn split_origin(text: &str) -> Option<(&str, &str)> {
    let (origin, rest) = text.strip_prefix(OPENING)?.split_once(CLOSING)?;
    (char_count(origin) <= 5
        && origin.chars().all(is_han)
        && origin != "等"
        && !rest.trim().is_empty())
    .then(|| (origin, rest.trim_start()))
}

/// Drops a label that came with the names from a web page, as in `作者/译者：某甲` ("author/translator").
fn without_label(text: &str) -> &str {
    let is_label = |label: &str| {
        label
            .split('/')
            .all(|word| char_count(word) == 2 && word.ends_with('者'))
    };
    match text.split_once([':', '：']) {
        Some((label, names)) if label.contains('/') && is_label(label) => names.trim(),
        _ => text,
    }
}

/// Parses one item of a list of creators, which may still name several people, separated by slashes or spaces. A
/// Western name is kept whole, with no origin or role.
pub(crate) fn credited_names(text: &str) -> Vec<CreditedName<'_>> {
    let text = without_label(text.trim());
    if !text.contains(is_han) {
        return text
            .split(" / ")
            .map(|name| CreditedName {
                name: name.trim(),
                ..CreditedName::default()
            })
            .filter(|credited| is_name(credited.name))
            .collect();
    }
    // Square brackets around the whole text mean that the cataloguer supplied it: `[某甲等编]` ("edited by so-and-so
    // and others").
    let supplied = text
        .strip_prefix(['[', '［'])
        .and_then(|rest| rest.strip_suffix([']', '］']))
        .filter(|inner| !inner.contains(CLOSING) || inner.starts_with(OPENING));
    let mut names = Vec::new();
    for credit in supplied
        .unwrap_or(text)
        .split(['/', '／'])
        .flat_map(split_credits)
    {
        names.extend(Some(parse_credit(credit)).filter(|credited| is_name(credited.name)));
    }
    names
}

/// Cuts the text at each space that separates two people, but not at a space between a dynasty, a name and its role.
fn split_credits(text: &str) -> Vec<&str> {
    let text = text.trim();
    // A Chinese personal name nearly always has two or three characters.
    let is_personal_name = |word: &str| {
        (2..=3).contains(&char_count(parse_credit(word).name))
            && parse_credit(word).name.chars().all(is_han)
    };
    let mut credits = Vec::new();
    let mut start = 0;
    let gaps = text
        .char_indices()
        .filter(|&(at, c)| c.is_whitespace() && !text[..at].ends_with(char::is_whitespace));
    for (at, _) in gaps {
        let before = text[start..at].trim();
        let after = text[at..].trim_start();
        let next_word = after.split_whitespace().next().unwrap_or_default();
        let is_origin_alone =
            is_origin(before) || (before.starts_with(OPENING) && split_origin(before).is_none());
        let starts_another = split_origin(after).is_some()
            || !parse_credit(before).role.is_empty()
            || (is_personal_name(before) && is_personal_name(next_word));
        if starts_another && !is_origin_alone && !is_role(next_word) {
            credits.push(before);
            start = at;
        }
    }
    credits.push(text[start..].trim());
    credits
}

/// Where a role of several words starts, which no list could hold: after 等 ("and others"), before 并 ("and") as in
/// 某甲撰并书 ("wrote and calligraphed"), or at 撰 as in 某甲撰墓铭 ("wrote the epitaph").
fn start_of_phrase(credit: &str) -> Option<usize> {
    const MAX_PHRASE_CHARACTERS: usize = 4;
    let after_others = credit.rfind('等').map(|at| at + '等'.len_utf8());
    // 高等学校 ("higher school") has 等 too, so the phrase must hold some role.
    let after_others = after_others.filter(|&at| {
        credit[at..]
            .chars()
            .any(|c| is_one_of(&c.to_string(), SHORT_ROLES))
    });
    let before_and = credit
        .rfind(['并', '並'])
        .and_then(|at| Some(credit[..at].char_indices().last()?.0));
    let at_wrote = credit
        .find('撰')
        .filter(|&at| char_count(&credit[at..]) > 2);
    let is_phrase = |&at: &usize| {
        (2..=MAX_PHRASE_CHARACTERS).contains(&char_count(&credit[at..]))
            && char_count(&credit[..at]) > 1
            && credit[at..].chars().all(is_han)
    };
    let ends_in_role = |_: &usize| {
        credit.ends_with(['书', '書', '篆', '注'])
            || credit
                .chars()
                .last()
                .is_some_and(|c| is_role(&c.to_string()))
    };
    [after_others, before_and.filter(ends_in_role), at_wrote]
        .into_iter()
        .flatten()
        .find(is_phrase)
}

/// Splits one person's credit into origin, name and role. The longest role wins, and 等 (“and others”) is dropped.
fn parse_credit(credit: &str) -> CreditedName<'_> {
    const MAX_ROLE_CHARACTERS: usize = 3;
    let (credit, marked_role) = split_marked_role(credit).unwrap_or((credit, ""));
    let credit = credit.trim();
    let spaced_dynasty = credit
        .split_once(char::is_whitespace)
        .filter(|(dynasty, rest)| is_origin(dynasty) && char_count(rest.trim()) > 1);
    // A monk's name starts with 释, so the dynasty before it needs no space.
    let monk = credit.find(['释', '釋']).map(|at| credit.split_at(at));
    let (origin, rest) = split_origin(credit)
        .or(spaced_dynasty)
        .or(monk.filter(|(origin, _)| is_origin(origin)))
        .unwrap_or(("", credit));
    let rest = rest.trim();
    let ends_in_role = |&at: &usize| {
        let (name, role) = rest.split_at(at);
        let is_set_apart = name.ends_with(char::is_whitespace) || name.ends_with([')', '）']);
        let is_marked = is_set_apart || !origin.is_empty() || name.ends_with('等');
        // Few names have four characters, so after three, or after 等, 修 ("directed") is a role.
        let is_whole_name = name.ends_with('等') || (!origin.is_empty() && char_count(name) >= 3);
        // At least two characters must be left for the name: 王著 is a person, and not "written by 王".
        char_count(name.trim()) > 1
            && (is_listed(role, LONG_ROLES)
                || is_clerical_role(role)
                || is_one_of(role, SHORT_ROLES)
                || (is_marked && is_one_of(role, AMBIGUOUS_ROLES))
                || (is_set_apart && is_one_of(role, SPACED_ROLES))
                || (is_whole_name && role == "修"))
    };
    let starts = rest
        .char_indices()
        .rev()
        .take(MAX_ROLE_CHARACTERS)
        .map(|(at, _)| at);
    let role_start = start_of_phrase(rest).or_else(|| starts.filter(ends_in_role).last());
    let (name, role) = rest.split_at(role_start.unwrap_or(rest.len()));
    let name = name.trim_end();
    let without_others = ["[等]", "［等］", "(等)", "（等）", "等"]
        .into_iter()
        .find_map(|others| name.strip_suffix(others));
    CreditedName {
        origin,
        name: without_others
            .map(str::trim_end)
            .filter(|name| char_count(name) > 1)
            .unwrap_or(name),
        role: if role.is_empty() { marked_role } else { role },
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::values::seeded;

    #[test]
    fn a_name_is_separated_from_its_dynasty_and_role() {
        for (text, expected) in [
            // Each expected name is written `origin:name:role`. The names that start with 某 are placeholders.
            ("（宋）某甲撰", "宋:某甲:撰"),
            ("[某甲等编]", ":某甲:编"),
            ("[清] 某甲 著", "清:某甲:著"),
            ("清 某甲會譯", "清:某甲:會譯"),
            ("(明)某乙  (清)某丙編輯", "明:某乙: 清:某丙:編輯"),
            ("(美)某丁 著 某戊 译", "美:某丁:著 :某戊:译"),
            ("某一一 某二", ":某一一: :某二:"),
            // These two people and this school only seem to end in a role.
            ("（宋）欧阳修", "宋:欧阳修:"),
            ("王著", ":王著:"),
            ("澜江学校", ":澜江学校:"),
            // "And others" is dropped from a city government's name, but 筹 ("being set up") is part of it.
            ("澜江市政府[等]", ":澜江市政府:"),
            ("澜江市人民政府(筹)", ":澜江市人民政府(筹):"),
            ("Doe, Jane", ":Doe, Jane:"),
            ("[清]某甲等修", "清:某甲:修"),
            ("(明)王某甲  李某乙批點", "明:王某甲: :李某乙:批點"),
            ("某甲等编录", ":某甲:编录"),
            ("某某印社藏并編", ":某某印社:藏并編"),
            ("某甲撰墓銘", ":某甲:撰墓銘"),
            ("作者/译者： [美] 某甲 / 某乙", "美:某甲: :某乙:"),
            ("唐釋某甲譯", "唐:釋某甲:譯"),
            ("某甲(主编)", ":某甲:主编"),
            // A role alone, "not known" and "anonymous" name nobody.
            ("主编", ""),
            ("（清）佚名撰", ""),
            ("不詳", ""),
        ] {
            let names = credited_names(text)
                .into_iter()
                .map(|name| [name.origin, name.name, name.role].join(":"));
            assert_eq!(names.collect::<Vec<_>>().join(" "), expected);
        }
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn a_bare_name_is_a_piece_of_what_was_written(text in "[某甲宋等著编修（）\\[\\] /a]{0,12}") {
            prop_assert!(credited_names(&text).iter().all(|credited| text.contains(credited.name)));
        }
    }
}
