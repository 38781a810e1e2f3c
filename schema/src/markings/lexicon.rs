//! Cuts a text into clauses, and each clause into words whose kind ([`Part`]) is listed in `data/access.tsv`.
//!
//! 暂不对外开放 ("for now not open to outsiders") becomes 暂 (`Glue`), 不 (`Ban`), 对外 (`Use`) and 开放 (`Open`). The
//! longest listed word wins, so an ordinary compound such as 改革开放 ("reform and opening up") is listed as `other` to
//! keep its 开放 from counting. `wording` interprets the resulting sequence.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::codes::data_rows;
use crate::text::{is_han, latin_words, plain};

/// The kind of a word. `data/access.tsv` lists the words of each kind under the variant's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// Means secrecy wherever it stands: 机密 ("classified as secret").
    Grade,
    /// Means secrecy unless it qualifies another noun: 秘密 ("secret"), but not 秘密花园 ("secret garden").
    Secret,
    /// Means closure only if it neither qualifies another noun nor is qualified by one: 控制 ("controlled"), but not
    /// 质量控制 ("quality control").
    Control,
    /// A reason to close a record: 隐私 ("privacy").
    Sensitive,
    /// Says that a record is open: 开放 ("open").
    Open,
    /// Says that a record is open only in a column about access: 发布 ("publish").
    Publish,
    /// A use of a record, which closes the record if it is forbidden or limited: 查阅 ("consult").
    Use,
    /// A vaguer use, which closes the record only if it is limited: the 使用 of 控制使用 ("controlled use").
    Handle,
    /// Ends a secrecy: 解密 ("declassify").
    Lift,
    /// A plain negation: 非 ("non-"), 未 ("not yet").
    Not,
    /// A negation that can also forbid: 不 ("not"), 不得 ("must not").
    Ban,
    /// Puts an opening off, or makes it depend on something: 暂缓 ("postponed"), 审批 ("approval").
    Later,
    /// Limits an opening or a lifting to a part: 部分 ("partly").
    Partly,
    /// Limits a use to the people who are named next: 仅限 ("only for").
    Only,
    /// Says that a status is an earlier one: 原为 ("formerly").
    Past,
    /// Says that something has happened, and is not merely planned: 已 ("already").
    Done,
    /// A connecting word that does not change the meaning: 为 ("is"), 均 ("all"), 继续 ("continues to be").
    Glue,
    /// 的, which works like the English "'s", and so makes a noun of what follows.
    Of,
    /// The unit of a closure's length: the "years" of "closed for 30 years".
    Term,
    /// A name for the grade of secrecy, and not one of the grades: 密级 ("grade of secrecy").
    Label,
    /// What a marking is put on: 档案 ("archives"), 文件 ("documents").
    Holdings,
    /// The papers themselves, as opposed to their description: 原件 ("originals").
    Originals,
    /// Turns a word into a header: the 状态 ("status") of 开放状态 ("status of opening").
    About,
    /// Asks for a yes or a no: 是否 ("whether").
    Question,
    Yes,
    /// Means open, but only in a column about access: 普通 ("ordinary").
    Plain,
    /// Says that the next marking is about records that the list leaves out: 不含 ("does not include").
    Without,
    /// Says that the previous marking is about records that the list leaves out: 除外 ("excepted").
    Absent,
    /// Heads a column that describes the record: 题名 ("title"), 摘要 ("abstract").
    Describes,
    /// A run of ASCII digits.
    Number,
    /// Any other word, with its last character, by which `wording` recognises the names of offices and places. A Latin
    /// word has a space there.
    Other(char),
}

const PART_NAMES: [(&str, Part); 30] = [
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

/// The length of the longest Chinese word that is looked up.
const MAX_WORD_CHARS: usize = 4;

/// The kind of each listed word.
static PARTS: LazyLock<FxHashMap<&str, Part>> = LazyLock::new(|| {
    let rows = data_rows(include_str!("../../data/access.tsv"));
    let named = rows.filter_map(|[name, words]| {
        let &(_, part) = PART_NAMES.iter().find(|(known, _)| *known == name)?;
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
    /// A single Chinese character is weak evidence, since it may be the end of an unlisted word, as 为 ("is") is the
    /// end of 行为 ("behaviour").
    pub is_one_character: bool,
}

/// The words of each clause of a text. Whatever stands in 《》 is the title of a work, and is left out.
pub(super) fn clauses(text: &str) -> Vec<Vec<Word>> {
    cut(text, Compounds::Whole)
}

/// Like [`clauses`], but a compound such as 信息公开 ("information disclosure") is split if its parts and its
/// neighbours may form a refusal.
pub(super) fn clauses_with_compounds_split(text: &str) -> Vec<Vec<Word>> {
    cut(text, Compounds::SplitAtRefusals)
}

/// The kinds of all the words of a text, regardless of clauses.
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
    // Every piece but the first starts inside a title, and keeps only what follows the title's end.
    let outside_titles = text.split('《').enumerate().map(|(at, piece)| {
        piece
            .split_once('》')
            .filter(|_| at > 0)
            .map_or(piece, |(_, after)| after)
    });
    // Punctuation ends a clause. A tick does not, because it is a word for yes.
    let is_break = |c: char| !c.is_alphanumeric() && !" √✓✔☑".contains(c);
    outside_titles
        .flat_map(|piece| piece.split(is_break))
        .flat_map(split_at_spaces)
        .map(|clause| words(&clause, compounds))
        .filter(|clause| !clause.is_empty())
        .collect()
}

/// Splits Chinese text into clauses at its spaces, unless they only spread out one word, as in 机 密.
fn split_at_spaces(text: &str) -> Vec<String> {
    let pieces = || text.split(' ').filter(|piece| !piece.is_empty());
    if !text.contains(is_han) {
        vec![text.into()]
    } else if pieces().all(|piece| piece.chars().count() == 1) {
        vec![pieces().collect()]
    } else {
        // English after Chinese is a translation, as in 内部出版 Internal ("published internally"), so it stays in the
        // same clause. Alone, "Internal" would be a marking.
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

/// Cuts one clause into words, from left to right.
fn words(clause: &str, compounds: Compounds) -> Vec<Word> {
    let mut words = Vec::new();
    let mut rest = clause.trim_start();
    while let Some(first) = rest.chars().next() {
        let (length, part) = if first.is_ascii_alphanumeric() {
            latin_word(rest)
        } else {
            chinese_word(rest, first, MAX_WORD_CHARS)
        };
        // An unlisted Chinese word is cut into single characters, so a longer Chinese `Other` is a listed compound.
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
            is_one_character: length == first.len_utf8(),
        });
        rest = rest[length..].trim_start();
    }
    words
}

/// The words that replace the start of a compound, and how many of its bytes they cover.
struct InnerWords {
    words: Vec<Word>,
    length: usize,
}

/// Splits a compound if its parts may form a refusal with the words `before` it or the text `after` it. Returns `None`
/// if the compound should stay whole.
fn refusing_parts(before: &[Word], compound: &str, after: &str) -> Option<InnerWords> {
    // Cut the compound into shorter words. The limit keeps it from matching itself again.
    let mut pieces = Vec::new();
    let mut rest = compound;
    while let Some(first) = rest.chars().next() {
        let (length, part) = chinese_word(rest, first, compound.chars().count() - 1);
        let is_one_character = length == first.len_utf8();
        pieces.push((
            length,
            Word {
                part,
                is_one_character,
            },
        ));
        rest = &rest[length..];
    }
    let &(first_length, first) = pieces.first()?;
    let &(_, last) = pieces.last()?;
    let mut parts_before = before.iter().rev().map(|word| word.part);
    let governing = parts_before.find(|&part| part != Part::Glue);
    let is_negated = matches!(governing, Some(Part::Not | Part::Ban | Part::Later));
    let next = after.chars().next();
    let next = next.map(|first| chinese_word(after, first, MAX_WORD_CHARS).1);

    // In 不予信息公开 ("information disclosure is refused"), the negation 不予 applies to 公开 ("disclose"). The 信息
    // ("information") between them is dropped.
    if is_negated && last.part == Part::Open {
        let (words, length) = (vec![last], compound.len());
        return Some(InnerWords { words, length });
    }
    // Split off a leading 公开 ("public") in two cases. In 不得公开出版 ("must not be openly published") it is
    // forbidden. In 非公开信息 ("non-public information") the compound 公开信 ("open letter") has taken half of the
    // next word, 信息. But 未公开发表 ("unpublished") only describes a work, and stays whole.
    let rest = format!("{}{after}", &compound[first_length..]);
    let has_taken_half_a_word = rest.chars().next().is_some_and(|start| {
        let (length, part) = chinese_word(&rest, start, MAX_WORD_CHARS);
        part == Part::Holdings && length > compound.len() - first_length
    });
    let is_forbidden = governing == Some(Part::Ban);
    if first.part == Part::Open && is_negated && (is_forbidden || has_taken_half_a_word) {
        let (words, length) = (vec![first], first_length);
        return Some(InnerWords { words, length });
    }
    // In 内部控制使用 ("internal, controlled use") and 是非公开 ("is non-public"), the compounds 内部控制 ("internal
    // control") and 是非 ("right and wrong") arise by accident. Such a compound consists of listed words, and its last
    // word governs the word after the compound.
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

/// The length in bytes and the kind of the Latin word or the number that starts `text`.
fn latin_word(text: &str) -> (usize, Part) {
    if let digits @ 1.. = run_length(text, char::is_ascii_digit) {
        return (digits, Part::Number);
    }
    let length = run_length(text, char::is_ascii_alphabetic);
    let word = &text[..length];
    // Two words may be listed as one: "open access" is listed as `openaccess`.
    if let Some(next) = text[length..].strip_prefix(' ') {
        let next = &next[..run_length(next, char::is_ascii_alphabetic)];
        if let Some(&part) = PARTS.get(format!("{word}{next}").as_str()) {
            return (length + 1 + next.len(), part);
        }
    }
    if let Some(&part) = PARTS.get(word) {
        return (length, part);
    }
    // A known word may have a prefix, as in "nonpublic" and in SFGK, the pinyin initials of 是否公开 ("whether
    // public"). Return the prefix alone; the next call finds the rest.
    let prefixes = [
        ("non", Part::Not),
        ("un", Part::Not),
        ("sf", Part::Question),
    ];
    for (prefix, part) in prefixes {
        let rest = word.strip_prefix(prefix);
        if rest.is_some_and(|rest| PARTS.contains_key(rest)) {
            return (prefix.len(), part);
        }
    }
    (length, Part::Other(' '))
}

/// The length in bytes and the kind of the longest listed word that starts `text` and has at most `limit` characters.
/// If there is none, the word is the character `first`.
fn chinese_word(text: &str, first: char, limit: usize) -> (usize, Part) {
    let ends = text.char_indices().map(|(at, c)| at + c.len_utf8());
    let listed = ends
        .take(limit)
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
