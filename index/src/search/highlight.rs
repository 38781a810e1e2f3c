//! Showing why a record matched. Spans count characters of the text as it was written, not as it was folded.

use std::collections::BTreeMap;

use lantai_schema::internal::Description;

use super::pattern::Pattern;
use crate::segment::{Zone, searched_values};
use crate::text::{Tokens, readings};

const SNIPPET_LENGTH: usize = 110;
const SNIPPET_LEAD: usize = 25;

type Span = [usize; 2];
/// Part of a value, and the kind of field that holds it.
type Snippet = (Zone, String);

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

    /// Each match in a value, with the number of its pattern.
    pub fn matches(&self, zone: Zone, text: &str) -> Vec<(usize, Span)> {
        let (tokens, mut sounds) = (Tokens::of(text), Vec::new());
        if self.needs_readings && zone.is_read_aloud() {
            readings(&tokens, zone == Zone::Creator, &mut sounds);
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
            .filter(|(_, pattern)| pattern.allows(zone));
        patterns
            .flat_map(|(number, pattern)| {
                pattern
                    .find_in(&tokens, &sounds)
                    .map(move |range| (number, span(range)))
            })
            .collect()
    }

    /// The highlights, and a snippet of the value that shows most of what the title does not.
    pub fn explain(
        &self,
        description: &Description,
    ) -> (BTreeMap<&'static str, Vec<Span>>, Option<Snippet>) {
        if self.patterns.is_empty() {
            return Default::default();
        }
        let (in_title, mut highlights) = (
            self.matches(Zone::Title, &description.entry.title),
            BTreeMap::new(),
        );
        let is_missing: Vec<bool> = (0..self.patterns.len())
            .map(|number| in_title.iter().all(|(found, _)| *found != number))
            .collect();
        highlights.extend((!in_title.is_empty()).then(|| ("title", joined(in_title))));
        let news = |matches: &[(usize, Span)]| {
            (0..is_missing.len())
                .filter(|&number| {
                    is_missing[number] && matches.iter().any(|(found, _)| *found == number)
                })
                .count()
        };
        let others = searched_values(description)
            .skip(1)
            .filter(|_| is_missing.contains(&true));
        let best = others
            .map(|(zone, text)| (self.matches(zone, text), (zone, text)))
            .min_by_key(|(matches, _)| std::cmp::Reverse(news(matches)));
        let Some((first, matches, (zone, text))) = best.and_then(|(matches, text)| {
            let first = matches
                .iter()
                .filter(|(number, _)| is_missing[*number])
                .map(|(_, [start, _])| *start)
                .min()?;
            Some((first, matches, text))
        }) else {
            return (highlights, None);
        };
        let (snippet, spans) = window(text, first, joined(matches));
        highlights.insert("snippet", spans);
        (highlights, Some((zone, snippet)))
    }
}

/// Spans in order, with those that touch or overlap as one.
fn joined(matches: Vec<(usize, Span)>) -> Vec<Span> {
    let mut spans: Vec<Span> = matches.into_iter().map(|(_, span)| span).collect();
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
    let (lead, trail) = ((start > 0).then_some('…'), (end < length).then_some('…'));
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
