//! Reading an unknown header by its parts: bilingual, qualified or a programmer's.

use std::sync::LazyLock;

use crate::codes::data_rows;
use crate::markings::speaks_of_access;
use crate::personal::is_personal_header;
use crate::table::{Role, Table, column, header_key};
use crate::text::{is_han, latin_words, plain};

/// A longer name is a sentence, and so some record's value.
const MOST_CHARACTERS: usize = 10;
const MOST_WORDS: usize = 4;

/// A row of `data/headers.tsv`.
struct Rule {
    column: &'static str,
    heads: &'static str,
    needed: &'static str,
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
    fn has_any(&self, words: &str) -> bool {
        words.split_whitespace().any(|word| match self {
            Name::Chinese(text) => text.contains(word),
            Name::Latin(own) => own.iter().any(|own| own == word),
        })
    }

    fn is_headed_by(&self, heads: &str) -> bool {
        heads.split_whitespace().any(|head| match self {
            Name::Chinese(text) => text.ends_with(head) && text.chars().count() <= MOST_CHARACTERS,
            Name::Latin(words) => {
                let before_of = words.split(|word| word == "of").next().unwrap_or_default();
                // A language may follow the head, as in Title_Eng.
                let mut from_end = before_of.iter().rev();
                let last = from_end.next().filter(|_| words.len() <= MOST_WORDS);
                let is_language = last
                    .is_some_and(|last| ["eng", "en", "chi", "cn", "zh"].contains(&last.as_str()));
                last.is_some_and(|last| last == head)
                    || (is_language && from_end.next().is_some_and(|word| word == head))
            }
        })
    }

    fn key(&self) -> String {
        match self {
            Name::Chinese(text) => text.clone(),
            Name::Latin(words) => words.concat(),
        }
    }
}

/// The names in a header, in their order. A remark in brackets counts only if it is short, as in 成书年代(起始).
fn names(header: &str) -> Vec<Name> {
    let header = plain(&latin_words(header));
    let (name, remark) = header.split_once(['(', '[', '【']).unwrap_or((&header, ""));
    let remark = remark.trim_end_matches([')', ']', '】']);
    let end_of_range =
        Some(remark).filter(|remark| ["起始", "开始", "结束", "终止"].contains(remark));
    let chinese: String = end_of_range
        .unwrap_or_default()
        .chars()
        .chain(name.chars().filter(|&c| is_han(c)))
        .collect();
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

/// Whether a header says that its column is about the keeping of the list, and so not to be taken for anything.
pub(super) fn is_ruled_out(header: &str) -> bool {
    let general = RULES.iter().filter(|rule| rule.column == "*");
    let names = names(header);
    speaks_of_access(header)
        || is_personal_header(header)
        || general
            .into_iter()
            .any(|rule| names.iter().any(|name| name.has_any(rule.ruled_out_by)))
}

/// The key of the column that a header seems to name.
pub(super) fn key_by_parts(header: &str) -> Option<String> {
    // The members of nested JSON objects are named by their paths.
    let is_path = header
        .split('.')
        .all(|step| step.chars().count() > 1 && !step.starts_with(' '));
    let header = header
        .rsplit('.')
        .next()
        .filter(|_| is_path)
        .unwrap_or(header);
    if is_ruled_out(header) || header.contains(['，', '。', '《', '：', ':']) {
        return None;
    }
    let names = names(header);
    let by_rule = |name: &Name| {
        let is_in_header = |words| names.iter().any(|name| name.has_any(words));
        let fits = |rule: &&Rule| {
            name.is_headed_by(rule.heads)
                && (rule.needed.is_empty() || name.has_any(rule.needed))
                && !is_in_header(rule.ruled_out_by)
        };
        RULES.iter().find(fits).map(|rule| header_key(rule.column))
    };
    // An id that was guessed wrongly would make two records one.
    let is_known = |key: &String| {
        let column = Table::ArchiveList
            .column(key)
            .or(Table::Standards.column(key));
        key.len() > 2
            && column.is_some_and(|column| column.role != Role::Id && !column.is(column::NAME))
    };
    names.iter().find_map(|name| {
        let is_code = |key: &String| {
            Table::ArchiveList
                .own_column(key)
                .is_some_and(|column| column.role == Role::FileCode)
        };
        Some(name.key())
            .filter(is_code)
            .or_else(|| by_rule(name))
            .or_else(|| Some(name.key()).filter(is_known))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_is_read_by_its_parts() {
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
