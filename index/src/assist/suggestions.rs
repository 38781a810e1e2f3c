//! Completing what a reader is typing.

use std::cmp::Reverse;
use std::time::Instant;

use lantai_schema::text::subdivisions;
use rustc_hash::FxHashMap;

use super::highlight::Highlighter;
use crate::analysis::{SearchField, Tokens, compact, heading_key, split_syllables};
use crate::error::Result;
use crate::facet::Facet;
use crate::query::{Executor, Page, Pattern, Plan, Planner, Query, Scoring};

/// How many of the hits' commonest subjects and creators are looked through.
const HEADINGS: usize = 200;
const HITS_PER_SUGGESTION: usize = 4;

/// The fields stand in the order in which they rank it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Suggestion {
    is_by_pinyin: bool,
    is_inside: bool,
    records: Reverse<u64>,
    length: usize,
    text: String,
}

const FACETS: [(Facet, SearchField); 2] = [
    (Facet::Creator, SearchField::Creator),
    (Facet::Subject, SearchField::Subject),
];

/// By the key of each.
struct Suggestions<'a> {
    highlighter: Highlighter<'a>,
    found: FxHashMap<String, Suggestion>,
}

impl Suggestions<'_> {
    /// Takes a text if it holds what was typed.
    fn offer(&mut self, search_field: SearchField, text: &str, records: u64) {
        let matches = self.highlighter.matches(search_field, text);
        let Some(best) = matches
            .iter()
            .min_by_key(|found| (found.pattern, found.span))
        else {
            return;
        };
        let suggestion = self
            .found
            .entry(heading_key(text))
            .or_insert_with(|| Suggestion {
                is_by_pinyin: best.pattern > 0,
                is_inside: best.span[0] > 0,
                records: Reverse(0),
                length: text.chars().count(),
                text: text.into(),
            });
        suggestion.records = Reverse(suggestion.records.0 + records);
    }

    fn offer_page(&mut self, page: &Page) {
        for (facet, search_field) in FACETS {
            for value in page.facets.get(facet.name()).into_iter().flatten() {
                self.offer(search_field, &value.value, value.count);
            }
        }
        // The facets have counted these records' headings already.
        for entry in page.hits.iter().map(|hit| &hit.description.entry) {
            for term in entry
                .subjects
                .iter()
                .flat_map(|heading| subdivisions(heading))
            {
                self.offer(SearchField::Subject, term, 0);
            }
            for name in &entry.creators {
                self.offer(SearchField::Creator, name, 0);
            }
            self.offer(SearchField::Title, &entry.title, 1);
        }
    }
}

/// Titles, subjects and creators that hold the text, by characters or pinyin: first those that start with it.
pub(crate) fn suggest(
    executor: &dyn Executor,
    text: &str,
    most: usize,
    deadline: Option<Instant>,
) -> Result<Vec<String>> {
    let tokens = Tokens::of(text);
    if tokens.is_empty() {
        return Ok(Vec::new());
    }
    let patterns = patterns(executor, &tokens)?;
    let mut suggestions = Suggestions {
        highlighter: Highlighter::new(patterns.iter().collect()),
        found: FxHashMap::default(),
    };
    // The first keys match most records, and those are the searches that the dictionary of headings spares.
    let start = compact(text);
    for (facet, search_field) in FACETS {
        for (heading, records) in executor.headings_starting_with(facet, &start, most)? {
            suggestions.offer(search_field, &heading, records);
        }
    }
    let shared = suggestions
        .found
        .values()
        .filter(|found| found.records.0 > 1);
    let as_typed = shared.clone().filter(|found| !found.is_by_pinyin);
    let searched = if as_typed.count() >= most {
        &[][..]
    } else if shared.count() >= most {
        // Whatever holds the letters themselves still comes first.
        suggestions.found.retain(|_, found| found.is_by_pinyin);
        &patterns[..1]
    } else {
        suggestions.found.clear();
        &patterns[..]
    };
    if !searched.is_empty() {
        let query = Query {
            facets: FACETS.map(|(facet, _)| facet).into(),
            facet_size: HEADINGS,
            size: HITS_PER_SUGGESTION * most,
            ..Query::bare(deadline)
        };
        let texts = searched
            .iter()
            .map(|pattern| Plan::Text(pattern.clone(), Scoring::Tiers));
        suggestions.offer_page(&executor.execute(&query, &Plan::Best(texts.collect()))?);
    }
    let mut suggestions: Vec<Suggestion> = suggestions.found.into_values().collect();
    suggestions.sort();
    Ok(suggestions
        .into_iter()
        .take(most)
        .map(|suggestion| suggestion.text)
        .collect())
}

/// The text as it stands, and then each way to read its letters as pinyin.
fn patterns(executor: &dyn Executor, tokens: &Tokens) -> Result<Vec<Pattern>> {
    // While a word is being typed, characters are followed by pinyin: 神经wang.
    let characters = tokens
        .list
        .iter()
        .take_while(|token| token.single.is_some())
        .count();
    let letters: Vec<&str> = tokens.texts().skip(characters).collect();
    let ways = match letters[..] {
        [word] if characters > 0 => split_syllables(word, true),
        _ => Planner(executor).as_pinyin(&letters, true)?,
    };
    let mut patterns = vec![
        Planner(executor)
            .pattern(tokens, 0..tokens.len(), &SearchField::HEADINGS)
            .open_after(),
    ];
    for mut pattern in ways
        .into_iter()
        .filter_map(|sounds| Pattern::of_sounds(sounds, &[]))
    {
        pattern
            .slots
            .splice(..0, Pattern::literal(tokens, 0..characters, &[]).slots);
        patterns.push(pattern);
    }
    Ok(patterns)
}
