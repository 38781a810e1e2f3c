//! Completes what a reader is typing with titles, subjects and creators, matched by characters or by pinyin.
//!
//! Suggestions come from two sources. The engine's dictionary of subjects and creators is fast, and is asked first. If
//! it has too few, a search is run, and the candidates are the titles and headings of its hits and its facet values.

use std::cmp::Reverse;
use std::time::Instant;

use lantai_schema::text::subdivisions;
use rustc_hash::FxHashMap;

use super::highlight::Highlighter;
use crate::analysis::{SearchField, Tokens, compact, heading_key, split_syllables};
use crate::error::Result;
use crate::facet::Facet;
use crate::query::{Executor, Page, Pattern, Plan, Query, Scoring, as_pinyin, word_pattern};

/// How many of the hits' commonest subjects and creators are looked through.
const MAX_HEADINGS: usize = 200;
/// How many hits are fetched for each suggestion that is wanted. Their titles and headings are the candidates.
const HITS_PER_SUGGESTION: usize = 4;

/// A text to offer. Suggestions are ranked by the derived ordering, so the order of the fields matters.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Suggestion {
    is_by_pinyin: bool,
    /// Whether the match is somewhere after the start of the text.
    is_inside: bool,
    /// How many records have the text.
    records: Reverse<u64>,
    length: usize,
    text: String,
}

/// The facets whose values are suggested, each with the search field that holds the same text.
const FACETS: [(Facet, SearchField); 2] = [
    (Facet::Creator, SearchField::Creator),
    (Facet::Subject, SearchField::Subject),
];

/// The suggestions that have been collected so far.
struct Suggestions<'a> {
    highlighter: Highlighter<'a>,
    /// The suggestions by their `heading_key`, so that texts that differ only in script or punctuation count as one.
    found: FxHashMap<String, Suggestion>,
}

impl Suggestions<'_> {
    /// Adds `text` as a suggestion if it contains what was typed, and adds `records` to its count.
    fn offer(&mut self, search_field: SearchField, text: &str, records: u64) {
        let matches = self.highlighter.matches(search_field, text);
        // Pattern 0 is the text as it was typed, so this prefers that to pinyin, and then the earliest match.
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

    /// Offers a search's facet values, and the titles and headings of its hits.
    fn offer_page(&mut self, page: &Page) {
        for (facet, search_field) in FACETS {
            for value in page.facets.get(facet.name()).into_iter().flatten() {
                self.offer(search_field, &value.value, value.count);
            }
        }
        // The facets have counted these records' headings already, so they are offered here with a count of zero.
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

/// Up to `limit` titles, subjects and creators that contain `text`. Matches of the text itself come before matches by
/// pinyin, and within each group those that start with the text come first.
pub(crate) fn suggest(
    executor: &dyn Executor,
    text: &str,
    limit: usize,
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
    // The first few keystrokes match most records, and so would be the slowest searches. They are also the ones for
    // which the dictionary of headings has enough to offer.
    let start = compact(text);
    for (facet, search_field) in FACETS {
        for (heading, records) in executor.headings_starting_with(facet, &start, limit)? {
            suggestions.offer(search_field, &heading, records);
        }
    }
    // Only a heading that several records share is good enough to be offered without searching the titles.
    let found = suggestions.found.values();
    let shared = found.filter(|found| found.records.0 > 1);
    let shared_as_typed = shared.clone().filter(|found| !found.is_by_pinyin);
    // Choose the patterns that still have to be searched for: none, only the text as it was typed, or all. The
    // suggestions that the search will find again are removed first, so that their records are not counted twice.
    let searched = if shared_as_typed.count() >= limit {
        &[][..]
    } else if shared.count() >= limit {
        // There are enough by pinyin, but text that has the very letters ranks higher, so search for that alone.
        suggestions.found.retain(|_, found| found.is_by_pinyin);
        &patterns[..1]
    } else {
        suggestions.found.clear();
        &patterns[..]
    };
    if !searched.is_empty() {
        let query = Query {
            facets: FACETS.map(|(facet, _)| facet).into(),
            facet_size: MAX_HEADINGS,
            size: HITS_PER_SUGGESTION * limit,
            deadline,
            ..Query::bare()
        };
        let texts = searched
            .iter()
            .map(|pattern| Plan::Text(pattern.clone(), Scoring::Tiers));
        suggestions.offer_page(&executor.execute(&query, &Plan::Best(texts.collect()))?);
    }
    let mut suggestions: Vec<Suggestion> = suggestions.found.into_values().collect();
    suggestions.sort();
    let texts = suggestions.into_iter().map(|suggestion| suggestion.text);
    Ok(texts.take(limit).collect())
}

/// The patterns to look for. The first is the text as it was typed, and the others take its letters as pinyin.
/// [`Suggestions::offer`] and [`suggest`] rely on that order.
fn patterns(executor: &dyn Executor, tokens: &Tokens) -> Result<Vec<Pattern>> {
    // While a word is being typed with an input method, its finished characters are followed by pinyin: 神经wang is on
    // its way to 神经网络 ("neural network").
    let list = tokens.list.iter();
    let characters = list.take_while(|token| token.single.is_some()).count();
    let letters: Vec<&str> = tokens.texts().skip(characters).collect();
    let pronunciations = match letters[..] {
        [word] if characters > 0 => split_syllables(word, /* is_unfinished */ true),
        _ => as_pinyin(executor, &letters, /* is_unfinished */ true)?,
    };
    let as_typed = word_pattern(executor, tokens, 0..tokens.len(), &SearchField::HEADINGS);
    let mut patterns = vec![as_typed.open_after()];
    for syllables in pronunciations {
        if let Some(mut pattern) = Pattern::of_sounds(syllables, &[]) {
            // The finished characters go in front of the syllables.
            let finished = Pattern::literal(tokens, 0..characters, &[]);
            pattern.slots.splice(..0, finished.slots);
            patterns.push(pattern);
        }
    }
    Ok(patterns)
}
