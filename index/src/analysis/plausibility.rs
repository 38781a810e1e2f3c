//! What jieba's dictionary says about a word: how common it is, and what part of speech.
//!
//! The dictionary was counted from ordinary Chinese prose. So it tells what a reader may have meant to type, which the
//! catalogue cannot: a name is no less real for being missing from it. All texts here are folded.

use super::words::{JIEBA, Segmenter};

/// A word that the dictionary counted less often than this may be a common misprint, as 鲁讯 is for 鲁迅 (Lu Xun).
const MIN_ESTABLISHED_COUNT: usize = 10;
/// The sum of the counts in the dictionary, roughly.
const ALL_COUNTS: f32 = 6e7;
/// The sixty or so surnames that most Chinese people have.
const COMMON_SURNAMES: &str = "王李张刘陈杨黄赵吴周徐孙马朱胡郭何林高罗郑梁谢宋唐许韩邓冯曹彭曾肖田董潘袁蔡蒋余于杜叶程魏苏吕丁任卢姚沈钟姜崔谭陆范汪廖";
/// The characters that are commonest in given names. The dictionary knows few living people, and cannot tell these.
const COMMON_IN_GIVEN_NAMES: &str = "\
    伟国建文华明志德永玉秀英芳兰桂春红丽敏静强军平刚勇杰涛斌辉鹏飞超浩宇俊峰磊波海金成光民生林小晓云凤梅萍玲霞燕艳\
    娟婷雪慧惠淑美珍琴荣福祥宝贵兴家世学立正庆振忠义仁良才新东中天宏洪鸿龙安康健宁卫维威亚亮清青松山江元子少继绍";

/// A part of speech, in only as much detail as a search needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PartOfSpeech {
    PersonalName,
    /// The name of a place, a body or a work.
    OtherName,
    Abbreviation,
    /// A verb or an adjective.
    Predicate,
    /// A pronoun, particle, preposition, conjunction, adverb, measure word, interjection or word for "where".
    FunctionWord,
    /// Mostly a noun. A text of several words is this too.
    Other,
}

pub(crate) fn is_common_surname(token: &str) -> bool {
    // 于 is far more often "at" or "in".
    token != "于" && COMMON_SURNAMES.contains(token)
}

impl Segmenter {
    /// How often the dictionary counted a word.
    fn count(&self, word: &str) -> usize {
        // jieba has no way to ask for a count. What it suggests for a word that it knows is that count plus one.
        if JIEBA.has_word(word) {
            JIEBA.suggest_freq(word).saturating_sub(1)
        } else {
            0
        }
    }

    /// Whether a word is surely one that people write on purpose.
    pub fn is_established(&self, word: &str) -> bool {
        self.count(word) >= MIN_ESTABLISHED_COUNT || self.is_fixed(word)
    }

    /// How common a word is in prose, from 0 for a specialist's word to 1 for one that is on every page.
    pub fn commonness(&self, word: &str) -> f32 {
        const RARE: f32 = 300.0;
        const COMMON: f32 = 30_000.0;
        ((self.count(word) as f32).clamp(RARE, COMMON) / RARE).log(COMMON / RARE)
    }

    /// Whether a word is the name of a person, a place, a body or a work.
    pub fn is_proper_name(&self, word: &str) -> bool {
        use PartOfSpeech::{OtherName, PersonalName};
        matches!(self.part_of_speech(word), PersonalName | OtherName)
    }

    /// Whether a word is established, and is not a name.
    pub fn is_everyday_word(&self, word: &str) -> bool {
        self.is_established(word) && !self.is_proper_name(word)
    }

    /// The logarithm of the chance of meeting this text in prose. A misprint breaks a word into rarer pieces.
    pub fn likelihood(&self, text: &str) -> f32 {
        let words = JIEBA.cut(text, /* hmm */ false).into_iter();
        words
            .map(|cut| (self.count(cut.word).max(1) as f32 / ALL_COUNTS).ln())
            .sum()
    }

    /// For a word that the dictionary lacks, jieba guesses from the characters.
    pub fn part_of_speech(&self, word: &str) -> PartOfSpeech {
        let [only] = &JIEBA.tag(word, /* hmm */ true)[..] else {
            return PartOfSpeech::Other;
        };
        match only.tag {
            "nr" | "nrt" | "nrfg" => PartOfSpeech::PersonalName,
            "ns" | "nt" | "nz" => PartOfSpeech::OtherName,
            "j" => PartOfSpeech::Abbreviation,
            "v" | "vd" | "a" | "ad" => PartOfSpeech::Predicate,
            "r" | "s" | "p" | "c" | "d" | "df" | "q" | "y" | "e" => PartOfSpeech::FunctionWord,
            tag if tag.starts_with('u') => PartOfSpeech::FunctionWord,
            _ => PartOfSpeech::Other,
        }
    }

    /// Whether a name is one that many people are likely to have. It has a common surname, and either one further
    /// character, or two that are both common in given names.
    pub fn is_ordinary_name(&self, name: &str) -> bool {
        let Some(given) = name.strip_prefix(|c| COMMON_SURNAMES.contains(c)) else {
            return false;
        };
        given.chars().count() == 1 || given.chars().all(|c| COMMON_IN_GIVEN_NAMES.contains(c))
    }

    /// Whether a text could be somebody's name, known or not.
    pub fn could_be_person(&self, text: &str) -> bool {
        let tags = JIEBA.tag(text, /* hmm */ true);
        // An unknown name is often cut in two, as 欧阳某 is into the surname Ouyang and the rest.
        let starts_with_name = tags
            .first()
            .is_some_and(|first| first.tag.starts_with("nr"));
        let has_other_word = tags
            .iter()
            .skip(1)
            .any(|tag| tag.end - tag.start > 1 && self.is_everyday_word(tag.word));
        match text.chars().count() {
            // jieba cuts 王国伟 into 王国 ("kingdom") and a leftover.
            3 if self.is_ordinary_name(text) => true,
            2..=4 => starts_with_name && !has_other_word,
            _ => false,
        }
    }
}
