//! Cutting a text into clauses, and those into the parts that `data/access.tsv` lists.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::codes::data_rows;
use crate::text::{is_han, latin_words, plain};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// Means secrecy wherever it stands: 机密.
    Grade,
    /// Means secrecy unless it qualifies another noun: 秘密, but not 秘密花园.
    Secret,
    /// The same, and only if no other noun qualifies it: 控制, but not 质量控制.
    Control,
    /// A reason to close a record: 隐私.
    Sensitive,
    Open,
    /// Says that a record is open only in a column about access: 发布.
    Publish,
    /// Closes a record where it is forbidden or limited: 不得查阅.
    Use,
    /// Closes a record only where it is limited: 控制使用.
    Handle,
    /// Ends a secrecy: 解密.
    Lift,
    Not,
    /// A negation that can also forbid: 不得.
    Ban,
    /// Puts an opening off, or makes it depend on something: 暂缓.
    Later,
    Partly,
    /// Limits a use to those whom it goes on to name: 仅限.
    Only,
    Past,
    Done,
    /// Changes nothing.
    Glue,
    /// 的, which makes a noun of what follows.
    Of,
    /// Ends the length of a closure, as in "closed for 30 years".
    Term,
    /// The name of a grade's column: 密级.
    Label,
    /// What a marking is put on: 档案.
    Holdings,
    /// The papers themselves, as against their description: 原件.
    Originals,
    /// Makes a header of a word: the 状态 of 开放状态.
    About,
    Question,
    Yes,
    /// Open, in a column about access: 普通.
    Plain,
    /// The marking after it is on records that are not here: 不含.
    Without,
    /// The marking before it is: 除外.
    Absent,
    /// Heads a column that describes the record.
    Describes,
    Number,
    /// Any other word. This is its last character.
    Other(char),
}

const NAMES: [(&str, Part); 30] = [
    ("grade", Part::Grade),
    ("secret", Part::Secret),
    ("control", Part::Control),
    ("sensitive", Part::Sensitive),
    ("open", Part::Open),
    ("publish", Part::Publish),
    ("use", Part::Use),
    ("handle", Part::Handle),
    ("lift", Part::Lift),
    ("not", Part::Not),
    ("ban", Part::Ban),
    ("later", Part::Later),
    ("partly", Part::Partly),
    ("only", Part::Only),
    ("past", Part::Past),
    ("done", Part::Done),
    ("glue", Part::Glue),
    ("of", Part::Of),
    ("term", Part::Term),
    ("label", Part::Label),
    ("holdings", Part::Holdings),
    ("originals", Part::Originals),
    ("about", Part::About),
    ("question", Part::Question),
    ("yes", Part::Yes),
    ("plain", Part::Plain),
    ("without", Part::Without),
    ("absent", Part::Absent),
    ("describes", Part::Describes),
    ("other", Part::Other(' ')),
];

/// In characters, for Chinese.
const LONGEST_WORD: usize = 4;

static PARTS: LazyLock<FxHashMap<&str, Part>> = LazyLock::new(|| {
    let rows = data_rows(include_str!("../../data/access.tsv"));
    let named = rows.filter_map(|[name, words]| {
        let &(_, part) = NAMES.iter().find(|(known, _)| *known == name)?;
        Some(words.split(' ').map(move |word| {
            match (part, word.chars().last().filter(|&last| is_han(last))) {
                (Part::Other(_), Some(last)) => (word, Part::Other(last)),
                _ => (word, part),
            }
        }))
    });
    named.flatten().collect()
});

#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub part: Part,
    /// A single Chinese character may be the end of a word that is not listed, as 为 is of 行为.
    pub is_short: bool,
}

/// The clauses of a text. What stands in 《》 is a title, and says nothing.
pub(super) fn clauses(text: &str) -> Vec<Vec<Word>> {
    cut(text, Compounds::Whole)
}

/// The same, except that a compound such as 信息公开 is split where its neighbours make a refusal of its parts.
pub(super) fn clauses_with_compounds_split(text: &str) -> Vec<Vec<Word>> {
    cut(text, Compounds::SplitAtRefusals)
}

pub(super) fn parts_of(text: &str) -> Vec<Part> {
    let words = clauses(text).into_iter().flatten();
    words.map(|word| word.part).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Compounds {
    Whole,
    SplitAtRefusals,
}

fn cut(text: &str, compounds: Compounds) -> Vec<Vec<Word>> {
    let text = plain(&latin_words(text));
    let outside_titles = text.split('《').enumerate().map(|(at, piece)| {
        piece
            .split_once('》')
            .filter(|_| at > 0)
            .map_or(piece, |(_, after)| after)
    });
    let is_break = |c: char| !c.is_alphanumeric() && !" √✓✔☑".contains(c);
    outside_titles
        .flat_map(|piece| piece.split(is_break))
        .flat_map(between_spaces)
        .map(|clause| words(&clause, compounds))
        .filter(|clause| !clause.is_empty())
        .collect()
}

/// Spaces part Chinese clauses, unless they only spread a word out, as in 机 密.
fn between_spaces(text: &str) -> Vec<String> {
    let pieces = || text.split(' ').filter(|piece| !piece.is_empty());
    if !text.contains(is_han) {
        vec![text.into()]
    } else if pieces().all(|piece| piece.chars().count() == 1) {
        vec![pieces().collect()]
    } else {
        // English after Chinese translates it, as in 内部出版 Internal, and is no clause of its own.
        let mut clauses = Vec::<String>::new();
        for piece in pieces() {
            match clauses
                .last_mut()
                .filter(|_| piece.bytes().all(|byte| byte.is_ascii_alphabetic()))
            {
                Some(clause) => clause.extend([" ", piece]),
                None => clauses.push(piece.into()),
            }
        }
        clauses
    }
}

fn words(clause: &str, compounds: Compounds) -> Vec<Word> {
    let mut words = Vec::new();
    let mut rest = clause.trim_start();
    while let Some(first) = rest.chars().next() {
        let (length, part) = if first.is_ascii_alphanumeric() {
            latin_word(rest)
        } else {
            chinese_word(rest, first, LONGEST_WORD)
        };
        let is_compound = matches!(part, Part::Other(_)) && length > first.len_utf8();
        if compounds == Compounds::SplitAtRefusals
            && is_compound
            && let Some(inner) = refusing_parts(&words, &rest[..length], &rest[length..])
        {
            words.extend(inner.words);
            rest = rest[inner.length..].trim_start();
            continue;
        }
        words.push(Word {
            part,
            is_short: length == first.len_utf8(),
        });
        rest = rest[length..].trim_start();
    }
    words
}

/// The words at the start of a compound, and how many bytes of it they take.
struct InnerWords {
    words: Vec<Word>,
    length: usize,
}

/// The words inside a compound, if with what stands before or after it they may be a refusal.
fn refusing_parts(before: &[Word], compound: &str, after: &str) -> Option<InnerWords> {
    let mut pieces = Vec::new();
    let mut rest = compound;
    while let Some(first) = rest.chars().next() {
        let (length, part) = chinese_word(rest, first, compound.chars().count() - 1);
        let is_short = length == first.len_utf8();
        pieces.push((length, Word { part, is_short }));
        rest = &rest[length..];
    }
    let &(first_length, first) = pieces.first()?;
    let &(_, last) = pieces.last()?;
    let mut parts_before = before.iter().rev().map(|word| word.part);
    let governing = parts_before.find(|&part| part != Part::Glue);
    let is_negated = matches!(governing, Some(Part::Not | Part::Ban | Part::Later));
    let next = after.chars().next();
    let next = next.map(|first| chinese_word(after, first, LONGEST_WORD).1);

    // 不予信息公开: the refusal reaches past what only qualifies the last word.
    if is_negated && last.part == Part::Open {
        let (words, length) = (vec![last], compound.len());
        return Some(InnerWords { words, length });
    }
    // 不得公开出版 forbids. In 非公开信息 the compound 公开信 has taken half of the next word. But 未公开发表 only describes.
    let rest = format!("{}{after}", &compound[first_length..]);
    let has_taken_half_a_word = rest.chars().next().is_some_and(|start| {
        let (length, part) = chinese_word(&rest, start, LONGEST_WORD);
        part == Part::Holdings && length > compound.len() - first_length
    });
    let is_forbidden = governing == Some(Part::Ban);
    if first.part == Part::Open && is_negated && (is_forbidden || has_taken_half_a_word) {
        let (words, length) = (vec![first], first_length);
        return Some(InnerWords { words, length });
    }
    // 内部控制使用 and 是非公开: every piece is a marking's word, and the last governs what follows.
    let is_all_known = pieces
        .iter()
        .all(|(_, word)| !matches!(word.part, Part::Other(_)));
    let governs_next = matches!(last.part, Part::Control | Part::Not)
        && matches!(next, Some(Part::Open | Part::Use | Part::Handle));
    (is_all_known && governs_next).then(|| InnerWords {
        words: pieces.into_iter().map(|(_, word)| word).collect(),
        length: compound.len(),
    })
}

fn run_length(text: &str, is_in_run: fn(&char) -> bool) -> usize {
    text.chars().take_while(is_in_run).count()
}

fn latin_word(text: &str) -> (usize, Part) {
    if let digits @ 1.. = run_length(text, char::is_ascii_digit) {
        return (digits, Part::Number);
    }
    let length = run_length(text, char::is_ascii_alphabetic);
    let word = &text[..length];
    // Two words may be one, as in "open access".
    if let Some(next) = text[length..].strip_prefix(' ') {
        let next = &next[..run_length(next, char::is_ascii_alphabetic)];
        if let Some(&part) = PARTS.get(format!("{word}{next}").as_str()) {
            return (length + 1 + next.len(), part);
        }
    }
    if let Some(&part) = PARTS.get(word) {
        return (length, part);
    }
    // Or one may be two, as in "nonpublic", and in the initials SFGK for 是否公开.
    let as_two = [
        ("non", Part::Not),
        ("un", Part::Not),
        ("sf", Part::Question),
    ]
    .into_iter()
    .find(|(start, _)| {
        word.strip_prefix(start)
            .is_some_and(|rest| PARTS.contains_key(rest))
    });
    as_two.map_or((length, Part::Other(' ')), |(start, part)| {
        (start.len(), part)
    })
}

/// The longest listed word of at most so many characters, or else the first character.
fn chinese_word(text: &str, first: char, longest: usize) -> (usize, Part) {
    let ends = text.char_indices().map(|(at, c)| at + c.len_utf8());
    let listed = ends
        .take(longest)
        .filter_map(|end| Some((end, *PARTS.get(&text[..end])?)));
    listed
        .last()
        .unwrap_or((first.len_utf8(), Part::Other(first)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_word_is_listed_once_under_a_known_name_and_can_be_found() {
        let rows: Vec<[&str; 2]> = data_rows(include_str!("../../data/access.tsv")).collect();
        let listed = rows.iter().flat_map(|[_, words]| words.split(' '));
        assert_eq!(listed.clone().count(), PARTS.len());
        for word in listed {
            assert_eq!(clauses(word).concat().len(), 1, "{word}");
        }
    }
}
