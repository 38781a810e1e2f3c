//! Finds the records that are like a given one, for the list on its page.
//!
//! It searches for the record's rarest subjects, creators and title words. A record ranks higher the more of them it
//! shares, and the rarer they are. It is listed only if a reader would see why: it has one of the record's subjects or
//! creators, or much of its title. One shared word, such as 通知 ("notice"), is not enough.

use std::time::Instant;

use lantai_schema::Entry;

use crate::analysis::{PartOfSpeech, SearchField, Segmenter, Tokens, compact, heading_key};
use crate::error::Result;
use crate::query::{
    Executor, Pattern, Plan, Query, RecordSummary, Scoring, rarity_of_text, rarity_of_word,
    word_pattern,
};

const MAX_SUBJECTS: usize = 8;
const MAX_CREATORS: usize = 2;
const MAX_TITLE_WORDS: usize = 12;
/// Of a record's subjects, creators and title words together, only this many of the rarest are searched for.
const MAX_FEATURES: usize = 6;
/// A subject counts for more than a word of the title. Such a word is as likely to name the record's form, such as 布告
/// ("notice"), as its topic.
const SUBJECT_WEIGHT: f32 = 4.0;
/// How many hits are fetched for each related record that is wanted. Many are discarded, because the page shows them
/// anyway or because they share too little.
const HITS_PER_RECORD: usize = 4;
/// The rarity of something that one record in twenty has. Anything commoner, such as the subject 中国 ("China"), says
/// nothing about a record.
const MIN_RARITY: f32 = 3.0;
/// In a catalogue with fewer records, even one heading in twenty is a short list.
const MIN_RECORDS_FOR_RARITY: u64 = 1000;
/// How much of a title another must share, with each word counted by its rarity.
const MIN_SHARE_OF_TITLE: f32 = 0.6;
/// How much less a word counts for being one of the commonest in Chinese, as 中国 ("China") and 研究 ("study") are.
const COMMON_WORD_DISCOUNT: f32 = 0.95;
/// A name of this many characters makes a title related by itself, since it is what the record is about.
const MIN_CHARACTERS_OF_NAME: usize = 3;
/// What catalogues write for an unknown creator: "anonymous", "not known" and the like.
const NOBODY: [&str; 7] = [
    "佚名",
    "不详",
    "不着撰人",
    "阙名",
    "无名氏",
    "anonymous",
    "unknown",
];

/// A subject, creator or title word that another record may share. It may span several terms of the index.
struct Feature {
    /// [`SearchField::Title`] for a word of the title.
    source: SearchField,
    /// A heading's key, or a folded word.
    text: String,
    pattern: Pattern,
    rarity: f32,
}

/// Up to `limit` records that are like `entry`, the most alike first.
pub(crate) fn related(
    executor: &dyn Executor,
    entry: &Entry,
    limit: usize,
    deadline: Option<Instant>,
) -> Result<Vec<RecordSummary>> {
    let mut features = features_of(executor, entry)?;
    features.sort_by(|a, b| b.rarity.total_cmp(&a.rarity));
    let feature_plan = |feature: &Feature| {
        let weight = if feature.source == SearchField::Subject {
            SUBJECT_WEIGHT
        } else {
            1.0
        };
        Plan::Text(feature.pattern.clone(), Scoring::Tiers).weighted(feature.rarity * weight)
    };
    let plan = Plan::Any(
        features
            .iter()
            .take(MAX_FEATURES)
            .map(feature_plan)
            .collect(),
    );
    let query = Query {
        size: HITS_PER_RECORD * limit,
        deadline,
        ..Query::bare()
    };
    let hits = executor.execute(&query, &plan)?.hits;
    let others = hits
        .into_iter()
        .map(|hit| hit.description.entry)
        .filter(|other| !is_shown_beside(entry, other))
        .filter(|other| {
            shares_heading(executor, &features, other) || shares_title(executor, &features, other)
        });
    let summary = |other: Entry| RecordSummary {
        code: other.code().map(String::from),
        id: other.id,
        title: other.title,
        level: other.level,
    };
    Ok(others.take(limit).map(summary).collect())
}

/// An entry's first few subjects and creators, and the first few words of its title.
fn features_of(executor: &dyn Executor, entry: &Entry) -> Result<Vec<Feature>> {
    let heading_feature = |heading: &str, source| -> Result<Feature> {
        let tokens = Tokens::of(heading);
        Ok(Feature {
            source,
            text: heading_key(heading),
            pattern: Pattern::whole(&tokens, &[source]),
            rarity: rarity_of_text(executor, &tokens)?,
        })
    };
    let mut features = Vec::new();
    for subject in entry.subject_heads().take(MAX_SUBJECTS) {
        features.push(heading_feature(subject, SearchField::Subject)?);
    }
    let named = entry
        .creators
        .iter()
        .filter(|name| !NOBODY.contains(&&*compact(name)));
    for creator in named.take(MAX_CREATORS) {
        features.push(heading_feature(creator, SearchField::Creator)?);
    }
    let title = Tokens::of(&entry.title);
    let mut words = executor.segmenter().query_words(&title);
    words.retain(|word| word.len() > 1 && title.list[word.start].single.is_some());
    let search_fields = [SearchField::Title, SearchField::Subject];
    for word in words.into_iter().take(MAX_TITLE_WORDS) {
        features.push(Feature {
            source: SearchField::Title,
            text: title.span(word.clone()).into(),
            pattern: word_pattern(executor, &title, word.clone(), &search_fields),
            rarity: rarity_of_word(executor, &title, word)?,
        });
    }
    Ok(features)
}

fn is_telling(executor: &dyn Executor, feature: &Feature) -> bool {
    feature.rarity >= MIN_RARITY || executor.records() < MIN_RECORDS_FOR_RARITY
}

/// Whether `other` has the whole of a subject or creator. The search also finds 王明德 for 王明, who is somebody else.
fn shares_heading(executor: &dyn Executor, features: &[Feature], other: &Entry) -> bool {
    features
        .iter()
        .filter(|feature| is_telling(executor, feature))
        .any(|feature| match feature.source {
            SearchField::Subject => other
                .subject_heads()
                .any(|subject| heading_key(subject) == feature.text),
            SearchField::Creator => other
                .creators
                .iter()
                .any(|name| heading_key(name) == feature.text),
            _ => false,
        })
}

/// Whether the title of `other` has a person's name from the title, or most of what the title says.
fn shares_title(executor: &dyn Executor, features: &[Feature], other: &Entry) -> bool {
    let segmenter = executor.segmenter();
    let title = Tokens::of(&other.title).folded;
    let (mut shared, mut whole, mut has_telling_word) = (0.0, 0.0, false);
    for word in features
        .iter()
        .filter(|feature| feature.source == SearchField::Title)
    {
        let weight =
            word.rarity * (1.0 - COMMON_WORD_DISCOUNT * commonness_in_parts(segmenter, &word.text));
        whole += weight;
        if !title.contains(&word.text) {
            continue;
        }
        shared += weight;
        if is_telling(executor, word) {
            has_telling_word = true;
            let is_long = word.text.chars().count() >= MIN_CHARACTERS_OF_NAME;
            if is_long && segmenter.part_of_speech(&word.text) == PartOfSpeech::PersonalName {
                return true;
            }
        }
    }
    has_telling_word && shared >= MIN_SHARE_OF_TITLE * whole
}

/// How common a word is in Chinese. A compound such as 工作总结 ("work summary") is as common as its rarer half.
fn commonness_in_parts(segmenter: &Segmenter, word: &str) -> f32 {
    let middle = word.char_indices().nth(2).map_or(0, |(at, _)| at);
    let (first, rest) = word.split_at(middle);
    let of_halves = segmenter.commonness(first).min(segmenter.commonness(rest));
    segmenter.commonness(word).max(of_halves)
}

/// Whether the page of `entry` shows `other` anyway: as the record itself, its parent, a child or the target of a link.
fn is_shown_beside(entry: &Entry, other: &Entry) -> bool {
    other.id == entry.id
        || entry.parent.as_ref() == Some(&other.id)
        || other.parent.as_ref() == Some(&entry.id)
        || entry
            .links
            .iter()
            .any(|link| link.id.as_ref() == Some(&other.id))
}
