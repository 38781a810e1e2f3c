//! Suggests meanings for an unlisted header by its words. The header may be bilingual (`书名 Title`), qualified
//! (典籍名稱, "name of the classic"), a programmer's name (`pub_year`) or the path of a nested member (`meta.书名`).
//!
//! The header is split into a Chinese and a Latin [`Name`], and each name is matched against the rules in
//! `data/headers.tsv`. A rule goes by the name's head word, which is the ending in Chinese and the last word in
//! English: 撰修时间 ("time of compilation") is a kind of 时间 ("time"). Other words can rule a meaning out: 录入时间
//! ("time of entry") is when the row was typed, and not the record's date.

use std::sync::LazyLock;

use super::value_type::ValueType;
use crate::codes::data_rows;
use crate::markings::{is_heading_column, speaks_of_access};
use crate::personal::is_personal_header;
use crate::table::{Column, Role, Table, column, header_key};
use crate::text::{is_han, latin_words, plain};

/// A Chinese name with more characters than this is taken for a record's value, and not for a header.
const MAX_CHARACTERS: usize = 12;
/// The same limit for the words of a Latin name.
const MAX_WORDS: usize = 6;

/// Words at the end of a name that say only in what form the value is given, so that the word before them is the head:
/// `author_name`, `Title_Eng`, or `subject_sm` from a search engine's export.
const TRAILING_WORDS: &str = "name names text value values display displayed label string str list main primary full \
    info statement term terms eng en us chi chn chinese cn zh s sm t txt tesim ssim ssi";
/// Programmers run other words together with these, as in `bookname` and `issuedate`.
const JOINED_HEADS: [&str; 7] = ["name", "title", "author", "date", "year", "time", "url"];
/// What follows the name of a list of nested objects in a path, as in `volumes*.toc`.
pub(crate) const LIST_MARK: &str = "*";

/// A meaning that a header may have.
#[derive(Clone, Copy)]
pub(crate) struct Suggestion {
    pub column: &'static Column,
    /// The type of value that must bear the meaning out. None if the header is evidence enough.
    pub needs: Option<ValueType>,
}

/// A row of `data/headers.tsv`. The text fields are lists of words, separated by spaces.
struct Rule {
    /// None for the row `*`, which only rules headers out.
    suggestion: Option<Suggestion>,
    /// One of these must be the name's head word.
    heads: &'static str,
    /// If any are listed, the header must contain one of these too.
    needed: &'static str,
    /// The header must contain none of these.
    ruled_out_by: &'static str,
}

const DATA: &str = include_str!("../../../data/headers.tsv");

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let rule = |[name, heads, needed, ruled_out_by, values]: [&'static str; 5]| Rule {
        suggestion: Table::column_in_any(&header_key(name)).map(|column| Suggestion {
            column,
            needs: ValueType::named(values),
        }),
        heads,
        needed,
        ruled_out_by,
    };
    data_rows(DATA).map(rule).collect()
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
            Name::Latin(own) => (1..=own.len()).any(|count| ends_with(&own[..count], word)),
        })
    }

    /// Whether the name's head is one of `heads`, which are separated by spaces.
    fn is_headed_by(&self, heads: &str) -> bool {
        let mut heads = heads.split_whitespace();
        let words = match self {
            Name::Chinese(text) if text.chars().count() > MAX_CHARACTERS => return false,
            Name::Chinese(text) => return heads.any(|head| text.ends_with(head)),
            Name::Latin(words) if words.len() > MAX_WORDS => return false,
            // The head of "Year of Publication" is the word before "of".
            Name::Latin(words) => words.split(|word| word == "of").next().unwrap_or_default(),
        };
        let is_trailing = |word: &&String| TRAILING_WORDS.split(' ').any(|known| known == *word);
        let trailing = words.iter().rev().take_while(is_trailing).count();
        heads.any(|head| {
            // English also puts "date" first, as in "Date Issued".
            let leads = head == "date" && words.iter().any(|word| word == head);
            leads || (0..=trailing).any(|cut| ends_with(&words[..words.len() - cut], head))
        })
    }

    fn key(&self) -> String {
        match self {
            Name::Chinese(text) => text.clone(),
            Name::Latin(words) => words.concat(),
        }
    }
}

/// Whether the last words are those of `head`, in which a point joins two words.
fn ends_with(words: &[String], head: &str) -> bool {
    let mut words = words.iter().rev();
    head.rsplit('.')
        .all(|wanted| words.next().is_some_and(|word| word == wanted))
}

/// Splits `bookname` into `book` and `name`, and `datefrom` into `date` and `from`. Any other word stays whole.
fn split_joined(word: &str) -> Vec<String> {
    let by_head = |head: &&str| Some(word.strip_suffix(head)?.len());
    let by_date = || (word.starts_with("date") && word != "dates").then_some("date".len());
    match JOINED_HEADS.iter().find_map(by_head).or_else(by_date) {
        Some(at) if at > 0 && at < word.len() && word != "update" => {
            vec![word[..at].into(), word[at..].into()]
        }
        _ => vec![word.into()],
    }
}

/// The words of a header.
pub(crate) struct HeaderWords {
    /// The Chinese and the Latin name, in the header's order. Numbers are left out, so 作者2 is 作者 ("author").
    names: Vec<Name>,
    /// The names in a remark in brackets. They can rule a meaning out, but never head the header.
    remark: Vec<Name>,
}

fn names_in(text: &str) -> Vec<Name> {
    let words = text.split(|c: char| !c.is_ascii_alphabetic());
    let words: Vec<String> = words
        .filter(|word| !word.is_empty())
        .flat_map(split_joined)
        .collect();
    let mut names = Vec::new();
    // A slash or a dot separates two names for the column's values, as in 朝代/国别 ("dynasty or country").
    let chinese = text
        .split(['/', '・', '·'])
        .map(|name| String::from_iter(name.chars().filter(|&c| is_han(c))));
    names.extend(chinese.filter(|name| !name.is_empty()).map(Name::Chinese));
    names.extend((!words.is_empty()).then_some(Name::Latin(words)));
    if !text.trim_start().starts_with(is_han) {
        names.reverse();
    }
    names
}

impl HeaderWords {
    pub fn of(header: &str) -> Self {
        /// A longer remark tells how to fill in the column, and says nothing of its meaning.
        const MAX_REMARK_CHARACTERS: usize = 8;
        let header = plain(&latin_words(header));
        // Brackets that open the header enclose its name, as in 【来源篇名】 ("title of the article").
        let header = header.trim_start_matches(['[', '【']);
        let (name, remark) = header.split_once(['(', '[', '【']).unwrap_or((header, ""));
        let remark = remark.trim_end_matches([')', ']', '】']);
        // 成书年代(起始), "date of writing (start)", is read as 成书年代起始, which a rule can match as a start date.
        // The Chinese words mean start and end, in several ways, and the upper and lower limit.
        let range_ends = "起 止 迄 讫 起始 开始 结束 终止 上限 下限 start begin from end to";
        let is_range_end = range_ends.split(' ').any(|end| end == remark);
        let is_short = remark.chars().count() <= MAX_REMARK_CHARACTERS;
        HeaderWords {
            names: names_in(&if is_range_end {
                format!("{name} {remark}")
            } else {
                name.into()
            }),
            remark: names_in(if is_short { remark } else { "" }),
        }
    }

    /// Whether the header contains one of `words`, in either language.
    pub fn has_any(&self, words: &str) -> bool {
        let mut names = self.names.iter().chain(&self.remark);
        names.any(|name| name.has_any(words))
    }

    /// Whether one of `heads` is the header's head word, in either language.
    pub fn is_headed_by(&self, heads: &str) -> bool {
        self.names.iter().any(|name| name.is_headed_by(heads))
    }

    fn speaks_of_upkeep(&self) -> bool {
        let mut general_rules = RULES.iter().filter(|rule| rule.suggestion.is_none());
        general_rules.any(|rule| self.has_any(rule.ruled_out_by))
    }

    fn by_rules(&self) -> impl Iterator<Item = Suggestion> {
        let fits = |rule: &&Rule| {
            self.is_headed_by(rule.heads)
                && (rule.needed.is_empty() || self.has_any(rule.needed))
                && !self.has_any(rule.ruled_out_by)
        };
        RULES.iter().filter(fits).filter_map(|rule| rule.suggestion)
    }
}

/// Whether no meaning may be guessed for a header's column, either by words or by values. That holds for a header about
/// access, about personal data, or about the upkeep of the list, such as 录入时间 ("time of entry").
pub(crate) fn is_ruled_out(header: &str) -> bool {
    speaks_of_access(header)
        || is_personal_header(header)
        || HeaderWords::of(header).speaks_of_upkeep()
}

/// Whether a header is the path of a member of the objects in a nested list. Such a member describes its own object,
/// which need not be the record.
pub(crate) fn is_in_list(header: &str) -> bool {
    header
        .split('.')
        .rev()
        .skip(1)
        .any(|step| step.ends_with(LIST_MARK))
}

/// Splits a path such as `meta.书名` into what comes before its last step, and that step. A step has at least two
/// characters and no leading space, so the point in `No. of pages` makes no path.
pub(super) fn split_path(header: &str) -> Option<(&str, &str)> {
    let is_step = |step: &str| step.chars().count() > 1 && !step.starts_with(' ');
    header
        .rsplit_once('.')
        .filter(|_| header.split('.').all(is_step))
}

/// The meanings that a header may have, the likeliest first.
pub(crate) fn suggestions(header: &str) -> Vec<Suggestion> {
    // Such punctuation belongs to a sentence, a book's title or a label with its value. A colon after a prefix, as in
    // `dc:title`, does not.
    let (name, _) = header.split_once(['(', '（']).unwrap_or((header, ""));
    let has_label = name.contains(':') && (!name.is_ascii() || name.contains(": "));
    if is_ruled_out(header) || has_label || name.contains(['，', '。', '《', '：']) {
        return Vec::new();
    }
    let Some((above, last_step)) = split_path(header) else {
        return suggestions_by_words(header, header);
    };
    let parent = above
        .rsplit('.')
        .next()
        .unwrap_or(above)
        .trim_end_matches(LIST_MARK);
    let mut found = suggestions_by_words(&format!("{parent} {last_step}"), last_step);
    let parent_role = role_of_step(parent);
    found.retain(|suggestion| match (parent_role, suggestion.column.role) {
        (_, Role::Contents) => true,
        // The members of an author or a publisher describe that person or body, and not the record.
        (Some(Role::Credit), Role::Creator) => true,
        (Some(own @ (Role::Creator | Role::Credit | Role::Subject | Role::Source)), role) => {
            role == own
        }
        // The objects in a list, such as a book's volumes, have titles and dates of their own.
        (None | Some(Role::Contents), _) => !is_in_list(header),
        _ => true,
    });
    found
}

/// The role that one step of a path would have as a header.
pub(in crate::formats) fn role_of_step(step: &str) -> Option<Role> {
    let listed = Table::General.own_column(&header_key(step));
    let suggested = || Some(HeaderWords::of(step).by_rules().next()?.column);
    listed.or_else(suggested).map(|column| column.role)
}

/// The meanings that the rules give to `header`, and those of the listed headers that `name` contains. `name` is the
/// header or its last step. What rules a meaning out holds for a listed header too, as in `series.title`.
fn suggestions_by_words(header: &str, name: &str) -> Vec<Suggestion> {
    let words = HeaderWords::of(header);
    let by_rules: Vec<Suggestion> = words.by_rules().collect();
    let is_excluded = |column: &Column| {
        let is_for_it = |rule: &&Rule| {
            rule.suggestion
                .is_some_and(|s| s.column.role == column.role)
        };
        let mut rules = RULES.iter().filter(is_for_it);
        rules.any(|rule| words.has_any(rule.ruled_out_by))
    };
    let names = HeaderWords::of(name).names;
    let listed = names.iter().filter_map(listed_column);
    let listed = listed.filter(|column| !is_excluded(column));
    let listed = listed.map(|column| Suggestion {
        column,
        needs: None,
    });
    by_rules.into_iter().chain(listed).collect()
}

/// The column that a name alone is a listed header of. A short prefix does not count, so `F_QZH` is `QZH`.
fn listed_column(name: &Name) -> Option<&'static Column> {
    const MAX_PREFIX_LETTERS: usize = 1;
    let key = match name {
        Name::Latin(words) if words.len() == 2 && words[0].len() <= MAX_PREFIX_LETTERS => {
            words[1].clone()
        }
        _ => name.key(),
    };
    let column = Table::ArchiveList.column(&key)?;
    // An id is never guessed, because a wrong id would merge different records into one, and a wrong status of the
    // record would delete it. Nor is the bare word 名称 ("name"), which could be the name of anything.
    let is_never_guessed = matches!(
        column.role,
        Role::Id | Role::RecordStatus | Role::RecordDate
    ) || column.is(column::NAME)
        || column.is(column::ROW_NUMBER)
        || is_heading_column(column);
    (!is_never_guessed).then_some(column)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_names_a_column_and_a_type_of_value() {
        for ([name, _, _, _, values], rule) in data_rows::<5>(DATA).zip(RULES.iter()) {
            assert_eq!(rule.suggestion.is_some(), name != "*", "{name}");
            assert_eq!(ValueType::named(values).is_some(), !values.is_empty());
        }
    }

    #[test]
    fn a_header_is_read_by_its_words() {
        // The columns are, in order: title, other title, date, start date, end date, creator and reference code. The
        // last group must give none: "time of entry", "author's institution", "date of declassification", "title in
        // pinyin", "name of the institution", "former reference code", "number of the electronic document", "author's
        // telephone", an id, and the members of an author and of a volume.
        for (headers, column) in [
            (
                "村志书名 Gazetteer Title|Title-题名|book_name|bookname|典籍名稱|題名摘要|meta.书名|dc:title|F_TM|【正文篇名】|典籍名稱・卷數",
                Some("题名"),
            ),
            ("Title_Eng|英文篇名|alternateTitle", Some("其他题名")),
            (
                "Year of Publication|pub_year|撰修时间|出版西元年|PubTime-发表时间|dc.date.issued|發文日期(民國)",
                Some("日期"),
            ),
            (
                "卷件開始日期|成書年代(起始)|eventStartDates|起年月|dateFrom",
                Some("起始日期"),
            ),
            ("止年月|日期迄|dateStop|Date (end)", Some("终止日期")),
            (
                "author_name|作譯者（多人請用頓號）|作者2|Artist Display Name|dc.contributor.author",
                Some("责任者"),
            ),
            ("數位典藏號|referenceCode", Some("档号")),
            (
                "录入时间|作者单位|解密日期|书名 - 汉语拼音|单位名称|舊檔號|电子文档号|作者电话|book_id|author.url|\
                 volumes*.title",
                None,
            ),
        ] {
            for header in headers.split('|') {
                let mut certain = suggestions(header)
                    .into_iter()
                    .filter(|s| s.needs.is_none());
                let first = certain.next().map(|s| s.column.label.zh);
                assert_eq!(first, column, "{header}");
            }
        }
    }
}
