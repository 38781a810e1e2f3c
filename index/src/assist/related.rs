//! Finds the records that are like a given one, for the list on its page.
//!
//! It searches for the record's rarest subjects, creators and title words. A record ranks higher the more of them it
//! shares, and the rarer they are.

use std::time::Instant;

use lantai_schema::Entry;

use crate::analysis::{SearchField, Tokens};
use crate::error::Result;
use crate::query::{
    Executor, Pattern, Plan, Query, RecordSummary, Scoring, rarity_of_text, rarity_of_word,
    word_pattern,
};

const MAX_SUBJECTS: usize = 8;
const MAX_CREATORS: usize = 2;
const MAX_TITLE_WORDS: usize = 8;
/// Of a record's subjects, creators and title words together, only this many of the rarest are searched for.
const MAX_TERMS: usize = 6;
/// A subject counts for more than a word of the title. Such a word is as likely to name the record's form, such as 布告
/// ("notice"), as its topic.
const SUBJECT_WEIGHT: f32 = 4.0;
/// How many hits are fetched for each related record that is wanted. Some hits are discarded, because they are the
/// record itself, its parent, its children or the targets of its links.
const HITS_PER_RECORD: usize = 4;

/// A subject, creator or title word that another record may share. It may span several terms of the index.
struct Term {
    pattern: Pattern,
    rarity: f32,
    weight: f32,
}

/// Up to `limit` records that are like `entry`, the most alike first.
pub(crate) fn related(
    executor: &dyn Executor,
    entry: &Entry,
    limit: usize,
    deadline: Option<Instant>,
) -> Result<Vec<RecordSummary>> {
    let mut terms = terms_of(executor, entry)?;
    terms.sort_by(|a, b| b.rarity.total_cmp(&a.rarity));
    let term_plan =
        |term: Term| Plan::Text(term.pattern, Scoring::Tiers).weighted(term.rarity * term.weight);
    let plan = Plan::Any(terms.into_iter().take(MAX_TERMS).map(term_plan).collect());
    let query = Query {
        size: HITS_PER_RECORD * limit,
        deadline,
        ..Query::bare()
    };
    let hits = executor.execute(&query, &plan)?.hits;
    let others = hits
        .into_iter()
        .map(|hit| hit.description.entry)
        .filter(|other| !is_shown_beside(entry, other));
    let summary = |other: Entry| RecordSummary {
        code: other.code().map(String::from),
        id: other.id,
        title: other.title,
        level: other.level,
    };
    Ok(others.take(limit).map(summary).collect())
}

/// An entry's first few subjects and creators, and the first few Chinese words of its title.
fn terms_of(executor: &dyn Executor, entry: &Entry) -> Result<Vec<Term>> {
    let heading_term = |heading: &str, search_field, weight| -> Result<Term> {
        let tokens = Tokens::of(heading);
        Ok(Term {
            pattern: Pattern::whole(&tokens, &[search_field]),
            rarity: rarity_of_text(executor, &tokens)?,
            weight,
        })
    };
    let mut terms = Vec::new();
    for subject in entry.subject_heads().take(MAX_SUBJECTS) {
        terms.push(heading_term(subject, SearchField::Subject, SUBJECT_WEIGHT)?);
    }
    for creator in entry.creators.iter().take(MAX_CREATORS) {
        terms.push(heading_term(creator, SearchField::Creator, 1.0)?);
    }
    let title = Tokens::of(&entry.title);
    let mut words = executor.segmenter().query_words(&title);
    words.retain(|word| word.len() > 1 && title.list[word.start].single.is_some());
    let search_fields = [SearchField::Title, SearchField::Subject];
    for word in words.into_iter().take(MAX_TITLE_WORDS) {
        terms.push(Term {
            pattern: word_pattern(executor, &title, word.clone(), &search_fields),
            rarity: rarity_of_word(executor, &title, word)?,
            weight: 1.0,
        });
    }
    Ok(terms)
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
