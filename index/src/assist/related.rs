//! Finding records like one.

use std::time::Instant;

use lantai_schema::Entry;

use crate::analysis::{SearchField, Tokens};
use crate::error::Result;
use crate::query::{
    Executor, Pattern, Plan, Planner, Query, RecordSummary, Scoring, rarity_of_text, rarity_of_word,
};

const MOST_SUBJECTS: usize = 8;
const MOST_CREATORS: usize = 2;
const MOST_WORDS: usize = 8;
/// Of all those, only the rarest are searched for.
const SEARCHED: usize = 6;
/// A title's words are as often about its form, such as 布告, as about its matter, so a subject counts for more.
const SUBJECT_WEIGHT: f32 = 4.0;
/// Some hits will be the record's own family.
const HITS_PER_RECORD: usize = 4;

/// Records that share an entry's rarest subjects, creators and title words.
pub(crate) fn related(
    executor: &dyn Executor,
    entry: &Entry,
    most: usize,
    deadline: Option<Instant>,
) -> Result<Vec<RecordSummary>> {
    let planner = Planner(executor);
    let mut clues = Vec::new();
    let subjects = entry
        .subject_heads()
        .take(MOST_SUBJECTS)
        .map(|head| (head, SearchField::Subject, SUBJECT_WEIGHT));
    let creators = entry
        .creators
        .iter()
        .take(MOST_CREATORS)
        .map(|name| (name.as_str(), SearchField::Creator, 1.0));
    for (heading, search_field, weight) in subjects.chain(creators) {
        let tokens = Tokens::of(heading);
        clues.push((
            rarity_of_text(executor, &tokens)?,
            weight,
            Pattern::whole(&tokens, &[search_field]),
        ));
    }
    let title = Tokens::of(&entry.title);
    let words = executor.segmenter().query_words(&title).into_iter();
    for word in words
        .filter(|word| word.len() > 1 && title.list[word.start].single.is_some())
        .take(MOST_WORDS)
    {
        let pattern = planner.pattern(
            &title,
            word.clone(),
            &[SearchField::Title, SearchField::Subject],
        );
        clues.push((rarity_of_word(executor, &title, word)?, 1.0, pattern));
    }
    clues.sort_by(|(a, ..), (b, ..)| b.total_cmp(a));
    let rarest = clues.into_iter().take(SEARCHED);
    let plan = Plan::Any(
        rarest
            .map(|(rarity, weight, pattern)| {
                Plan::Text(pattern, Scoring::Tiers).weighted(rarity * weight)
            })
            .collect(),
    );
    let hits = executor
        .execute(&Query::bare(deadline).first(HITS_PER_RECORD * most), &plan)?
        .hits;
    let others = hits
        .into_iter()
        .map(|hit| hit.description.entry)
        .filter(|other| !is_shown_beside(entry, other));
    let brief = |other: Entry| RecordSummary {
        code: other.code().map(String::from),
        id: other.id,
        title: other.title,
        level: other.level,
    };
    Ok(others.take(most).map(brief).collect())
}

/// Whether a record's page shows the other anyway: as itself, its parent, a child or a link.
fn is_shown_beside(entry: &Entry, other: &Entry) -> bool {
    other.id == entry.id
        || entry.parent.as_ref() == Some(&other.id)
        || other.parent.as_ref() == Some(&entry.id)
        || entry
            .links
            .iter()
            .any(|link| link.id.as_ref() == Some(&other.id))
}
