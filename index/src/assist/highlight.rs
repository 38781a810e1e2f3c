//! Shows why a record matched, by marking the matches in its title and, if needed, in a snippet of its other text.
//!
//! The plan's patterns are matched again here against the text of each hit, so highlighting needs nothing from an
//! engine. Offsets count the characters of the text as it was written, not as it was folded.

use std::collections::BTreeMap;

use lantai_schema::description::Description;

use crate::analysis::{SearchField, Tokens, pronunciations, searched_values};
use crate::query::{Found, Hit, Pattern};

/// The length of a snippet in characters, not counting its ellipses.
const MAX_SNIPPET_LENGTH: usize = 110;
/// How many characters a snippet shows before the match that it was chosen for.
const CONTEXT_BEFORE_MATCH: usize = 25;

/// The start and the exclusive end of a match, in the form that [`Hit::highlights`] has.
type Span = [usize; 2];

pub(super) struct Match {
    /// The index of the pattern that matched, among the highlighter's patterns.
    pub pattern: usize,
    pub span: Span,
}

/// An excerpt from one value of a record, and the matches in the excerpt.
struct Snippet {
    search_field: SearchField,
    text: String,
    spans: Vec<Span>,
}

/// Finds the matches of some patterns in the text of records.
pub(super) struct Highlighter<'a> {
    patterns: Vec<&'a Pattern>,
    /// Whether any pattern matches by pinyin, so that each text's pronunciation has to be looked up.
    needs_pronunciations: bool,
}

impl<'a> Highlighter<'a> {
    pub fn new(patterns: Vec<&'a Pattern>) -> Self {
        Highlighter {
            needs_pronunciations: patterns.iter().any(|pattern| pattern.has_sounds()),
            patterns,
        }
    }

    /// Every match of every pattern in one value of a search field.
    pub fn matches(&self, search_field: SearchField, text: &str) -> Vec<Match> {
        if self.patterns.is_empty() {
            return Vec::new();
        }
        let tokens = Tokens::of(text);
        let mut sounds = Vec::new();
        if self.needs_pronunciations && search_field.is_heading() {
            pronunciations(&tokens, search_field == SearchField::Creator, &mut sounds);
        }
        let mut matches = Vec::new();
        for (index, pattern) in self.patterns.iter().enumerate() {
            if !pattern.allows(search_field) {
                continue;
            }
            for range in pattern.find_in(&tokens, &sounds) {
                let start = tokens.list[range.start].written_start as usize;
                let end = tokens.list[range.end - 1].written_end as usize;
                matches.push(Match {
                    pattern: index,
                    span: [start, end],
                });
            }
        }
        matches
    }

    /// Makes a hit from what an engine found, with the matches in its title marked and a snippet if it needs one.
    pub fn hit(&self, found: Found) -> Hit {
        let in_title = self.matches(SearchField::Title, &found.description.entry.title);
        let snippet = self.snippet(&found.description, &in_title);
        let mut hit = Hit {
            entry: found.description.entry,
            score: found.score,
            highlights: BTreeMap::new(),
            snippet: None,
            snippet_label: None,
            ancestor_ids: found.ancestor_ids,
        };
        if !in_title.is_empty() {
            hit.highlights.insert("title", merged_spans(in_title));
        }
        if let Some(snippet) = snippet {
            hit.highlights.insert("snippet", snippet.spans);
            hit.snippet = Some(snippet.text);
            hit.snippet_label = snippet.search_field.label();
        }
        hit
    }

    /// An excerpt that shows what the title does not. Some patterns may be missing from the title, and the excerpt is
    /// from the value that matches most of them. Returns `None` if no value matches any of them.
    fn snippet(&self, description: &Description, in_title: &[Match]) -> Option<Snippet> {
        let lacks =
            |matches: &[Match], pattern| matches.iter().all(|found| found.pattern != pattern);
        let missing: Vec<usize> = (0..self.patterns.len())
            .filter(|&pattern| lacks(in_title, pattern))
            .collect();
        if missing.is_empty() {
            return None;
        }
        let still_missing = |matches: &[Match]| {
            missing
                .iter()
                .filter(|&&pattern| lacks(matches, pattern))
                .count()
        };
        // The first searched value is the title.
        let (search_field, text, matches) = searched_values(description)
            .skip(1)
            .map(|(search_field, text)| (search_field, text, self.matches(search_field, text)))
            .min_by_key(|(.., matches)| still_missing(matches))?;
        let not_in_title = matches
            .iter()
            .filter(|found| missing.contains(&found.pattern));
        let [focus, _] = not_in_title.map(|found| found.span).min()?;
        Some(excerpt(search_field, text, focus, merged_spans(matches)))
    }
}

/// The spans of the matches in order, with any that touch or overlap merged into one.
fn merged_spans(matches: Vec<Match>) -> Vec<Span> {
    let mut spans: Vec<Span> = matches.into_iter().map(|found| found.span).collect();
    spans.sort_unstable();
    spans.dedup_by(|[next_start, next_end], [_, end]| {
        let touches = next_start <= end;
        if touches {
            *end = (*end).max(*next_end);
        }
        touches
    });
    spans
}

/// Cuts `text` down to the part around the character at offset `focus`, with an ellipsis where anything was cut off.
/// The spans that fall in that part are kept, and are shifted to count from the start of the snippet.
fn excerpt(search_field: SearchField, text: &str, focus: usize, mut spans: Vec<Span>) -> Snippet {
    let length = text.chars().count();
    let latest_start = length.saturating_sub(MAX_SNIPPET_LENGTH);
    let start = focus.saturating_sub(CONTEXT_BEFORE_MATCH).min(latest_start);
    let end = length.min(start + MAX_SNIPPET_LENGTH);
    let mut shown = String::from_iter((start > 0).then_some('…'));
    shown.extend(text.chars().take(end).skip(start));
    shown.extend((end < length).then_some('…'));
    spans.retain(|&[span_start, span_end]| span_end > start && span_start < end);
    // A leading ellipsis moves everything on by one character.
    let shift = |at: usize| at.clamp(start, end) - start + usize::from(start > 0);
    Snippet {
        search_field,
        text: shown,
        spans: spans.into_iter().map(|span| span.map(shift)).collect(),
    }
}
