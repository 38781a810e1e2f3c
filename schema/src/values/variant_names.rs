//! Finds the other names that a cataloguer's note gives a person: `某甲（1901-1980），字子茶，号云溪居士` ("So-and-so
//! (1901-1980), courtesy name Zicha, literary name Yunxi jushi").
//!
//! Only the clauses that follow the name directly are read. A later one may be about somebody else.

use crate::script::simplified;
use crate::text::is_han;

/// The words that introduce another whole name: "original name", "real name", "also named", "pen name" and the like.
const BEFORE_WHOLE_NAME: &str =
    "原名 本名 又名 一名 别名 笔名 曾用名 化名 学名 谱名 法名 艺名 简称 又称 旧称 原称 又译 一译";
/// The words that introduce a courtesy name (字) or a literary name (号), which is used with or without the surname.
const BEFORE_GIVEN_NAME: &str = "一字 又字 别号 自号 晚号 又号 法号 字 号";
/// Words that only start as those do, such as 号召 ("call on") and 字迹 ("handwriting").
const OTHER_WORDS: &str = "号召 号称 号码 号外 号令 字迹 字体 字数 字典 字画 字号 字形";
const CLAUSE_ENDS: [char; 10] = ['，', ',', '；', ';', '（', '(', '）', ')', '：', ':'];
const MAX_NAME_CHARACTERS: usize = 12;
/// No list of names is longer than this, so the rest of a long note need not be read.
const MAX_CHARACTERS_READ: usize = 80;

/// Whether a text has the last character of any word that introduces a name. Few texts do, and this is far quicker than
/// looking for each of a record's headings in them.
pub(crate) fn may_give_names(text: &str) -> bool {
    text.chars()
        .any(|c| matches!(c, '名' | '字' | '号' | '號' | '称' | '稱' | '译' | '譯'))
}

/// The other names of `name` in `rest`, which is the text that follows it.
pub(crate) fn names_after(name: &str, rest: &str) -> Vec<String> {
    // Without a mark between them, the name is only the start of a longer one, or of a sentence.
    if !rest.starts_with(CLAUSE_ENDS) {
        return Vec::new();
    }
    let sentence = rest
        .chars()
        .take_while(|&c| c != '。')
        .take(MAX_CHARACTERS_READ);
    let sentence = String::from_iter(sentence);
    let mut names = Vec::new();
    for clause in sentence.split(CLAUSE_ENDS).map(str::trim) {
        if let Some(list) = after_any(clause, BEFORE_WHOLE_NAME) {
            names.extend(listed(list).map(String::from));
        } else if let Some(list) = after_any(clause, BEFORE_GIVEN_NAME)
            .filter(|_| after_any(clause, OTHER_WORDS).is_none())
        {
            for given in listed(list) {
                names.push(given.into());
                names.extend(with_surname(name, given));
            }
        } else if !is_aside(clause) {
            break;
        }
    }
    names
}

/// The rest of a clause, as it is written, if it starts with one of the words in any script.
fn after_any<'a>(clause: &'a str, words: &str) -> Option<&'a str> {
    words.split(' ').find_map(|word| {
        let mut rest = clause.chars();
        let has_word = word.chars().all(|c| rest.next().map(simplified) == Some(c));
        has_word.then_some(rest.as_str())
    })
}

/// Whether a clause may stand between a name and its other names. It is then empty, the person's dates or sex, or a
/// dynasty.
fn is_aside(clause: &str) -> bool {
    clause.chars().count() <= 1 || clause.contains(|c: char| c.is_ascii_digit())
}

/// The names in a list such as 甲乙、丙丁等 ("A, B and others").
fn listed(list: &str) -> impl Iterator<Item = &str> {
    let names = list
        .trim_start_matches(['有', '为', '為', ' '])
        .trim_end_matches(['等', '.'])
        .split('、');
    names.filter(|name| {
        name.chars().all(is_han) && (2..=MAX_NAME_CHARACTERS).contains(&name.chars().count())
    })
}

/// A given name of two characters after the surname. A name of four characters has a surname of two.
fn with_surname(name: &str, given: &str) -> Option<String> {
    let surname_length = match name.chars().count() {
        2 | 3 => 1,
        4 => 2,
        _ => return None,
    };
    let surname = name.chars().take(surname_length);
    (given.chars().count() == 2).then(|| surname.chain(given.chars()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_that_follow_directly_are_read() {
        for (rest, expected) in [
            (
                "（1901-1980），字子茶，號雲溪居士，瀾江人",
                "子茶 某子茶 雲溪居士",
            ),
            (
                "，女，原名某乙，笔名茶客、山人等。其父字伯茶",
                "某乙 茶客 山人",
            ),
            // The second clause is about his son.
            ("，其子某丙，字少茶", ""),
            // 某甲号召 is "So-and-so calls on".
            ("号召种茶", ""),
            ("，号召种茶", ""),
            ("，即将出版", ""),
        ] {
            assert_eq!(names_after("某甲", rest).join(" "), expected);
        }
    }
}
