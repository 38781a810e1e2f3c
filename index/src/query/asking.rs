//! Tells the topic of a query from the manner of asking for it.
//!
//! In 请问有没有茶叶出口的资料 ("may I ask if there is material on tea exports"), only 茶叶 and 出口 are the topic. The
//! other words are rare in a catalogue, so rarity alone would take them for the most telling. Whether a word is the
//! topic depends on its place as well as on the word: 材料 is "material" to read in 茶叶的材料, but not in 建筑材料
//! ("building materials"). Where that is in doubt, the word is kept, to rank the hits without limiting them.

use std::sync::LazyLock;

use lantai_schema::codes::data_rows;
use rustc_hash::FxHashMap;

use crate::analysis::{PartOfSpeech, Segmenter, compact, singular};

/// What a word does in a query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    /// A record must have it.
    #[default]
    Topic,
    /// A record must have it, but in a partial match it counts for less: 小说 ("novels") in 有没有鲁迅的小说.
    Genre,
    /// A record ranks higher for having it.
    Context,
    /// It is not searched for.
    Asking,
}

impl Role {
    pub fn is_required(self) -> bool {
        matches!(self, Role::Topic | Role::Genre)
    }
}

/// The uses that `index/data/asking.tsv` gives to words. Of two uses, the later is the stronger sign of a question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    /// Joins other words in any query: 的 ("of"), 关于 ("about").
    Link,
    /// Is no topic in a question, but may be one elsewhere: 老师 ("teacher", also "sir"), 推荐 ("recommend").
    Aside,
    /// Names what is wanted, whatever it is about: 资料 ("material"), 书 ("books").
    Document,
    /// Makes the query a question: 谢谢 ("thanks").
    Courtesy,
    /// Makes the query a question, and marks the clause that has the topic: 有没有 ("is there"), 找 ("look for").
    Request,
}

/// After these, the next word is the topic, whatever its usual use. They mean "about".
const BEFORE_TOPIC: [&str; 3] = ["关于", "有关", "about"];
/// These mean "this" and "that".
const DEMONSTRATIVES: [&str; 5] = ["这个", "那个", "这所", "这位", "该"];
/// These mean "old".
const EPITHETS: [&str; 2] = ["老", "旧"];

static USES: LazyLock<FxHashMap<String, Use>> = LazyLock::new(|| {
    let mut uses = FxHashMap::default();
    for [name, words] in data_rows(include_str!("../../data/asking.tsv")) {
        let usage = match name {
            "link" => Use::Link,
            "document" => Use::Document,
            "courtesy" => Use::Courtesy,
            "request" => Use::Request,
            _ => Use::Aside,
        };
        uses.extend(words.split(' ').map(|word| (compact(word), usage)));
    }
    uses
});

pub(super) struct Word<'a> {
    pub folded: &'a str,
    /// Whether this is a name, a value or part of a title in 《》, and so never a manner of asking.
    pub is_named: bool,
    /// Which clause it is in, counted from 0. Commas and stops divide clauses.
    pub clause: usize,
}

/// Whether a folded word only names what is wanted, as 资料 ("material") does.
pub(super) fn names_a_document(word: &str) -> bool {
    listed_use(word) == Some(Use::Document)
}

fn listed_use(word: &str) -> Option<Use> {
    USES.get(word)
        .or_else(|| USES.get(&*singular(word)))
        .copied()
}

/// The strongest use among the listed words that together make up `word`. jieba often joins them, as in 想查 ("want to
/// look up").
fn combined_use(word: &str) -> Option<Use> {
    listed_use(word).or_else(|| {
        let mut longest_first = (1..word.len())
            .rev()
            .filter(|&at| word.is_char_boundary(at));
        let (first, rest) =
            longest_first.find_map(|at| Some((USES.get(&word[..at])?, &word[at..])))?;
        Some(combined_use(rest)?.max(*first))
    })
}

fn use_of(segmenter: &Segmenter, word: &Word) -> Option<Use> {
    let text = word.folded;
    let length = text.chars().count();
    if word.is_named {
        return None;
    }
    // 要求 ("requirement") is a word of its own, and not 要 ("want") and 求 ("seek").
    let may_be_combined = !text.is_ascii() && (length > 2 || !segmenter.is_established(text));
    let listed = if may_be_combined {
        combined_use(text)
    } else {
        listed_use(text)
    };
    listed.or_else(|| match segmenter.part_of_speech(text) {
        PartOfSpeech::FunctionWord => Some(Use::Aside),
        PartOfSpeech::Predicate if length == 1 => Some(Use::Aside),
        _ => None,
    })
}

/// The role of each word of a query.
pub(super) fn roles(segmenter: &Segmenter, words: &[Word]) -> Vec<Role> {
    let uses = Vec::from_iter(words.iter().map(|word| use_of(segmenter, word)));
    let is_question = uses.iter().any(|&usage| usage >= Some(Use::Courtesy));
    let mut roles = Vec::new();
    for (at, word) in words.iter().enumerate() {
        let previous = at.checked_sub(1);
        let follows_about = previous.is_some_and(|at| BEFORE_TOPIC.contains(&words[at].folded));
        let follows_asking = roles.last() == Some(&Role::Asking);
        let precedes_topic = uses.get(at + 1) == Some(&None) && words[at + 1].clause == word.clause;
        let is_long = word.folded.chars().count() > 1 && !word.folded.is_ascii();
        let follows_of = previous.is_some_and(|at| words[at].folded == "的");
        // In 这个学校 ("this school"), the name that matters came earlier.
        let refers_back = is_question
            && roles.contains(&Role::Topic)
            && previous.is_some_and(|at| DEMONSTRATIVES.contains(&words[at].folded));
        let next = words.get(at + 1);
        // In 初学者看的太极拳的书 ("books on taiji for beginners"), the genre is only the last word.
        let precedes_link = uses.get(at + 1) == Some(&Some(Use::Link));
        // Any verb before 一下 ("a bit") is a way to ask: 请教一下, 咨询一下.
        let is_manner = !word.is_named && next.is_some_and(|next| next.folded == "一下");
        // No record calls itself a 老地图 ("old map").
        let is_epithet = EPITHETS.contains(&word.folded) && next.is_some();
        roles.push(match uses[at] {
            None if refers_back => Role::Context,
            None if is_manner => Role::Asking,
            _ if is_epithet => Role::Context,
            None if is_question && follows_of && !precedes_link && roles.contains(&Role::Topic) => {
                Role::Genre
            }
            None => Role::Topic,
            Some(Use::Link | Use::Courtesy | Use::Request) => Role::Asking,
            Some(_) if follows_about && (is_long || uses[at] == Some(Use::Document)) => Role::Topic,
            Some(Use::Document)
                if follows_asking && !precedes_topic && roles.contains(&Role::Topic) =>
            {
                Role::Asking
            }
            Some(_) if !is_question => Role::Topic,
            Some(Use::Document) => Role::Context,
            Some(Use::Aside) if precedes_topic && is_long => Role::Context,
            Some(Use::Aside) => Role::Asking,
        });
    }
    set_background_aside(segmenter, words, &uses, &mut roles);
    if !roles.contains(&Role::Topic)
        && let Some(topic) = likeliest_topic(words, &uses, &roles)
    {
        roles[topic] = Role::Topic;
    }
    roles
}

/// For a question that has no other topic than a word that usually is none: 有没有图书馆的书 ("any books on libraries").
fn likeliest_topic(words: &[Word], uses: &[Option<Use>], roles: &[Role]) -> Option<usize> {
    let is_before_link = |&at: &usize| {
        let is_content = matches!(uses[at], Some(Use::Aside | Use::Document))
            && words[at].folded.chars().count() > 1;
        is_content && !words[at].folded.is_ascii() && uses.get(at + 1) == Some(&Some(Use::Link))
    };
    let first_context = roles.iter().position(|&role| role == Role::Context);
    (0..words.len()).rfind(is_before_link).or(first_context)
}

/// If a clause both requests and has a topic, the clauses without a request only say why the reader asks: 我在写论文，
/// 想找… ("I am writing a paper, and am looking for…"). A name in them is still likely to be what the request is
/// about.
fn set_background_aside(
    segmenter: &Segmenter,
    words: &[Word],
    uses: &[Option<Use>],
    roles: &mut [Role],
) {
    let requests = words
        .iter()
        .zip(uses)
        .filter(|(_, usage)| **usage == Some(Use::Request));
    let requesting = Vec::from_iter(requests.map(|(word, _)| word.clause));
    let is_requested = |word: &Word| requesting.contains(&word.clause);
    if words
        .iter()
        .zip(&*roles)
        .any(|(word, &role)| role == Role::Topic && is_requested(word))
    {
        for (word, role) in words.iter().zip(roles) {
            // jieba takes some everyday words, such as 爷爷 ("grandfather"), for personal names.
            let is_name = || match segmenter.part_of_speech(word.folded) {
                PartOfSpeech::PersonalName => segmenter.commonness(word.folded) == 0.0,
                other => other == PartOfSpeech::OtherName,
            };
            if role.is_required() && !is_requested(word) && !word.is_named && !is_name() {
                *role = Role::Context;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Vocabulary;

    /// The words that are searched for, with each one that is only context in brackets. `|` divides clauses.
    fn searched(text: &str) -> String {
        let mut words = Vec::new();
        for (clause, text) in text.split(" | ").enumerate() {
            words.extend(text.split(' ').map(|folded| Word {
                folded,
                is_named: false,
                clause,
            }));
        }
        let roles = roles(&Segmenter::new(&Vocabulary::default()), &words);
        let shown = words
            .iter()
            .zip(roles)
            .filter_map(|(word, role)| match role {
                Role::Topic | Role::Genre => Some(word.folded.to_owned()),
                Role::Context => Some(format!("({})", word.folded)),
                Role::Asking => None,
            });
        Vec::from_iter(shown).join(" ")
    }

    #[test]
    fn a_word_is_the_topic_or_not_by_its_place() {
        for (text, expected) in [
            ("请问 你们 那里 有没有 茶叶 的 材料", "茶叶"),
            // 著作 is folded to 着作.
            ("鲁迅 的 着作", "鲁迅"),
            ("咨询 一下 老 地图", "(老) 地图"),
            ("有没有 图书馆 的 书", "图书馆 (书)"),
            ("books about paper", "(books) paper"),
            ("建筑 材料", "建筑 材料"),
            ("有没有 建筑 材料 方面 的 书", "建筑 (材料)"),
            ("老师 培训", "老师 培训"),
            ("老师 您好 | 想查 关于 图书馆 的 论文", "图书馆"),
            ("有没有 历史 方面 的 书", "历史 (书)"),
            (
                "我 爷爷 是 矿工 | 想 找 煤矿 名册",
                "(爷爷) (矿工) 煤矿 名册",
            ),
            ("do you have any books about tea", "(books) tea"),
        ] {
            assert_eq!(searched(text), expected);
        }
    }
}
