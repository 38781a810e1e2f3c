//! Showing why a record matched. Spans count characters of the text as it was written, not as it was folded.

use std::collections::BTreeMap;

use lantai_schema::description::Description;

use crate::analysis::{SearchField, Tokens, readings, searched_values};
use crate::query::{Found, Hit, Pattern};

const SNIPPET_LENGTH: usize = 110;
const SNIPPET_LEAD: usize = 25;

type Span = [usize; 2];

pub(super) struct Match {
    /// The pattern's place in the plan.
    pub pattern: usize,
    pub span: Span,
}

/// Part of a value, and the matches in it.
struct Snippet {
    search_field: SearchField,
    text: String,
    spans: Vec<Span>,
}

pub(super) struct Highlighter<'a> {
    patterns: Vec<&'a Pattern>,
    needs_readings: bool,
}

impl<'a> Highlighter<'a> {
    pub fn new(patterns: Vec<&'a Pattern>) -> Self {
        Highlighter {
            needs_readings: patterns.iter().any(|pattern| pattern.has_sounds()),
            patterns,
        }
    }

    pub fn matches(&self, search_field: SearchField, text: &str) -> Vec<Match> {
        if self.patterns.is_empty() {
            return Vec::new();
        }
        let tokens = Tokens::of(text);
        let mut sounds = Vec::new();
        if self.needs_readings && search_field.is_heading() {
            readings(&tokens, search_field == SearchField::Creator, &mut sounds);
        }
        let span = |range: std::ops::Range<usize>| {
            [
                tokens.list[range.start].written_start as usize,
                tokens.list[range.end - 1].written_end as usize,
            ]
        };
        let patterns = self
            .patterns
            .iter()
            .enumerate()
            .filter(|(_, pattern)| pattern.allows(search_field));
        patterns
            .flat_map(|(number, pattern)| {
                pattern.find_in(&tokens, &sounds).map(move |range| Match {
                    pattern: number,
                    span: span(range),
                })
            })
            .collect()
    }

    /// A hit with its title's matches marked, and a snippet of the value that shows most of what the title does not.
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
            hit.highlights.insert("title", joined(in_title));
        }
        if let Some(Snippet {
            search_field,
            text,
            spans,
        }) = snippet
        {
            hit.highlights.insert("snippet", spans);
            hit.snippet = Some(text);
            hit.snippet_label = search_field.label();
        }
        hit
    }

    fn snippet(&self, description: &Description, in_title: &[Match]) -> Option<Snippet> {
        let has = |matches: &[Match], pattern: usize| {
            matches.iter().any(|found| found.pattern == pattern)
        };
        let missing: Vec<usize> = (0..self.patterns.len())
            .filter(|&pattern| !has(in_title, pattern))
            .collect();
        if missing.is_empty() {
            return None;
        }
        let others = searched_values(description)
            .skip(1)
            .map(|(search_field, text)| (search_field, text, self.matches(search_field, text)));
        let (search_field, text, matches) = others.min_by_key(|(.., matches)| {
            missing
                .iter()
                .filter(|&&pattern| !has(matches, pattern))
                .count()
        })?;
        let new = matches
            .iter()
            .filter(|found| missing.contains(&found.pattern));
        let focus = new.map(|found| found.span[0]).min()?;
        let (text, spans) = window(text, focus, joined(matches));
        Some(Snippet {
            search_field,
            text,
            spans,
        })
    }
}

/// Spans in order, with those that touch or overlap as one.
fn joined(matches: Vec<Match>) -> Vec<Span> {
    let mut spans: Vec<Span> = matches.into_iter().map(|found| found.span).collect();
    spans.sort_unstable();
    spans.dedup_by(|next, last| {
        let touches = next[0] <= last[1];
        last[1] = if touches {
            last[1].max(next[1])
        } else {
            last[1]
        };
        touches
    });
    spans
}

/// The text around character `focus`, and the spans that fall inside it.
fn window(text: &str, focus: usize, spans: Vec<Span>) -> (String, Vec<Span>) {
    let length = text.chars().count();
    let start = focus
        .saturating_sub(SNIPPET_LEAD)
        .min(length.saturating_sub(SNIPPET_LENGTH));
    let end = length.min(start + SNIPPET_LENGTH);
    let lead = (start > 0).then_some('…');
    let trail = (end < length).then_some('…');
    let snippet = lead
        .into_iter()
        .chain(text.chars().take(end).skip(start))
        .chain(trail)
        .collect();
    let inside = spans
        .into_iter()
        .filter(|span| span[1] > start && span[0] < end);
    (
        snippet,
        inside
            .map(|span| span.map(|at| at.clamp(start, end) - start + usize::from(start > 0)))
            .collect(),
    )
}
