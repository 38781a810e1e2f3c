//! Guesses the meaning of an unlisted header from its parts. The header may be bilingual (`书名 Title`), qualified
//! (典籍名稱, "name of the classic") or a programmer's name (`pub_year`).
//!
//! The header is split into a Chinese and a Latin [`Name`], and each name is matched against the rules in
//! `data/headers.tsv`. A rule goes by the name's head word, which is the ending in Chinese and the last word in
//! English: 撰修时间 ("time of compilation") is a kind of 时间 ("time"). Other words can rule a guess out: 录入时间
//! ("time of entry") is when the row was typed, and not the record's date.

use std::sync::LazyLock;

use crate::codes::data_rows;
use crate::markings::speaks_of_access;
use crate::personal::is_personal_header;
use crate::table::{Role, Table, column, header_key};
use crate::text::{is_han, latin_words, plain};

/// A Chinese name with more characters than this is taken for a record's value, and not for a header.
const MAX_CHARACTERS: usize = 10;
/// The same limit for the words of a Latin name.
const MAX_WORDS: usize = 4;

/// A row of `data/headers.tsv`. Each field but the first is a list of words, separated by spaces.
struct Rule {
    /// The name of the column that the rule gives. The rule for `*` only rules headers out, for every column.
    column: &'static str,
    /// One of these must be the name's head word.
    heads: &'static str,
    /// If any are listed, the name must contain one of these too.
    needed: &'static str,
    /// The header must contain none of these, in either language.
    ruled_out_by: &'static str,
}

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let rule = |[column, heads, needed, ruled_out_by]: [&'static str; 4]| Rule {
        column,
        heads,
        needed,
        ruled_out_by,
    };
    data_rows(include_str!("../../../data/headers.tsv"))
        .map(rule)
        .collect()
});

/// A header's text in one language.
enum Name {
    Chinese(String),
    Latin(Vec<String>),
}

impl Name {
    /// Whether the name contains one of `words`, which are separated by spaces.
    fn has_any(&self, words: &str) -> bool {
        words.split_whitespace().any(|word| match self {
            Name::Chinese(text) => text.contains(word),
            Name::Latin(own) => own.iter().any(|own| own == word),
        })
    }

    /// Whether the name's head word is one of `heads`, which are separated by spaces.
    fn is_headed_by(&self, heads: &str) -> bool {
        heads.split_whitespace().any(|head| match self {
            Name::Chinese(text) => text.ends_with(head) && text.chars().count() <= MAX_CHARACTERS,
            Name::Latin(words) if words.len() > MAX_WORDS => false,
            // The head of "Year of Publication" is the word before "of".
            Name::Latin(words) => match words.split(|word| word == "of").next() {
                Some([.., last]) if last == head => true,
                // A language may follow the head, as in Title_Eng.
                Some([.., word, last]) => {
                    word == head && ["eng", "en", "chi", "cn", "zh"].contains(&last.as_str())
                }
                _ => false,
            },
        })
    }

    fn key(&self) -> String {
        match self {
            Name::Chinese(text) => text.clone(),
            Name::Latin(words) => words.concat(),
        }
    }
}

/// The Chinese and the Latin name in a header, in the header's order. A remark in brackets is dropped, unless it names
/// an end of a range: 成书年代(起始), "date of writing (start)", becomes 起始成书年代, which a rule can match as a
/// start date.
fn names(header: &str) -> Vec<Name> {
    let header = plain(&latin_words(header));
    let (name, remark) = header.split_once(['(', '[', '【']).unwrap_or((&header, ""));
    let remark = remark.trim_end_matches([')', ']', '】']);
    let is_range_end = ["起始", "开始", "结束", "终止"].contains(&remark);
    let mut chinese = String::from(if is_range_end { remark } else { "" });
    chinese.extend(name.chars().filter(|&c| is_han(c)));
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let words: Vec<String> = words.map(String::from).collect();
    let mut names = Vec::new();
    names.extend((!chinese.is_empty()).then_some(Name::Chinese(chinese)));
    names.extend((!words.is_empty()).then_some(Name::Latin(words)));
    if !name.trim_start().starts_with(is_han) {
        names.reverse();
    }
    names
}

/// Whether no meaning may be guessed for a header's column, either by parts or by values. That holds for a header about
/// access, about personal data, or about the upkeep of the list, such as 录入时间 ("time of entry").
pub(super) fn is_ruled_out(header: &str) -> bool {
    let mut general_rules = RULES.iter().filter(|rule| rule.column == "*");
    let names = names(header);
    speaks_of_access(header)
        || is_personal_header(header)
        || general_rules.any(|rule| rule.is_ruled_out_by(&names))
}

impl Rule {
    fn is_ruled_out_by(&self, names: &[Name]) -> bool {
        names.iter().any(|name| name.has_any(self.ruled_out_by))
    }
}

/// The key of the column that a header seems to name.
pub(super) fn key_by_parts(header: &str) -> Option<String> {
    // A member of a nested JSON object is named by its path, such as `meta.书名`. Only the last step counts.
    // A step has at least two characters and no leading space, so the point in `No. of pages` makes no path.
    let is_step = |step: &str| step.chars().count() > 1 && !step.starts_with(' ');
    let header = match header.rsplit_once('.') {
        Some((_, last_step)) if header.split('.').all(is_step) => last_step,
        _ => header,
    };
    // Such punctuation belongs to a sentence, a book's title or a label with its value, and not to a header.
    if is_ruled_out(header) || header.contains(['，', '。', '《', '：', ':']) {
        return None;
    }
    let names = names(header);
    names.iter().find_map(|name| key_of_name(name, &names))
}

/// The key that one name of a header suggests: by a rule, or else because the name alone is a listed header. A listed
/// header for the code of an archival file is tried before the rules. `names` are all of the header's names.
fn key_of_name(name: &Name, names: &[Name]) -> Option<String> {
    let key = name.key();
    let archival = Table::ArchiveList.own_column(&key);
    if archival.is_some_and(|column| column.role == Role::FileCode) {
        return Some(key);
    }
    let fits = |rule: &&Rule| {
        name.is_headed_by(rule.heads)
            && (rule.needed.is_empty() || name.has_any(rule.needed))
            && !rule.is_ruled_out_by(names)
    };
    if let Some(rule) = RULES.iter().find(fits) {
        return Some(header_key(rule.column));
    }
    let tables = [Table::ArchiveList, Table::Standards];
    let column = tables.iter().find_map(|table| table.column(&key))?;
    // An id is never guessed, because a wrong id would merge different records into one. Nor is a key of one or two
    // Latin letters, or the bare word 名称 ("name"), which could be the name of anything.
    (key.len() > 2 && column.role != Role::Id && !column.is(column::NAME)).then_some(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_is_read_by_its_parts() {
        // The columns are, in order: title, other title, date, start date, creator and reference code. The last group
        // must give none: "time of entry", "author's institution", "date of declassification", "title in pinyin", "name
        // of the institution", "year of the Republic", "former reference code", "author's telephone" and an id.
        for (headers, column) in [
            (
                "村志书名 Gazetteer Title|Title-题名|book_name|典籍名稱|題名摘要|meta.书名",
                Some("题名"),
            ),
            ("Title_Eng|英文篇名|alternateTitle", Some("其他题名")),
            (
                "Year of Publication|pub_year|撰修时间|出版西元年|PubTime-发表时间",
                Some("日期"),
            ),
            (
                "卷件開始日期|成書年代(起始)|eventStartDates",
                Some("起始日期"),
            ),
            ("author_name|作譯者（多人請用頓號）", Some("责任者")),
            ("數位典藏號|referenceCode", Some("档号")),
            (
                "录入时间|作者单位|解密日期|书名 - 汉语拼音|单位名称|出版民國年|舊檔號|作者电话|book_id",
                None,
            ),
        ] {
            for header in headers.split('|') {
                assert_eq!(key_by_parts(header).as_deref(), column, "{header}");
            }
        }
    }
}
