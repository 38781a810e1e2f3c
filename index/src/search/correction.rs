//! "Did you mean": what the catalogue has that sounds like a query, or differs from it by one character.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::highlight::Highlighter;
use super::node::Node;
use super::pattern::{Pattern, Slot};
use super::scoring::Scoring;
use super::{Query, parse_query};
use crate::error::Result;
use crate::index::Index;
use crate::segment::searched_values;
use crate::text::{Tokens, readings};

const MOST_WORDS: usize = 6;
const LONGEST_WORD: usize = 20;
/// How many records are read to see what stands where the pattern matched.
const READ: usize = 20;

impl Index {
    /// `found` is how many records have all the query's words. A correction has to find clearly more.
    pub(super) fn correct(&self, query: &Query, found: u64) -> Result<Option<String>> {
        let (expr, query) = (
            parse_query(&query.text),
            Query {
                facets: Vec::new(),
                grid: None,
                ..query.clone()
            },
        );
        let Some(words) = expr
            .plain_words()
            .filter(|words| (1..=MOST_WORDS).contains(&words.len()))
        else {
            return Ok(None);
        };
        let total = |text: &str| {
            let plan = self.planner(&query).plan(&parse_query(text), text, false)?;
            self.gather(&query, &plan, 0).map(|gathered| gathered.total)
        };
        let mut corrected = Vec::new();
        for word in &words {
            corrected.push(if total(&format!("\"{word}\""))? > 0 {
                word.to_string()
            } else {
                self.nearest(word, &query)?.unwrap_or(word.to_string())
            });
        }
        let corrected = corrected.join(" ");
        Ok((corrected != words.join(" ") && total(&corrected)? > 2 * found).then_some(corrected))
    }

    fn nearest(&self, word: &str, query: &Query) -> Result<Option<String>> {
        let (tokens, mut sounds) = (Tokens::of(word), Vec::new());
        match tokens.list[..] {
            [only] if only.single.is_none() => return Ok(self.nearest_latin(&tokens.folded)),
            _ if !(2..=LONGEST_WORD).contains(&tokens.len()) => return Ok(None),
            _ => readings(&tokens, false, &mut sounds),
        }
        let literal = Pattern::literal(&tokens, 0..tokens.len(), &[], false);
        let sounds = sounds
            .into_iter()
            .map(|sound| Some(vec![sound?]))
            .collect::<Option<Vec<_>>>();
        let with_slip = |at: usize| {
            let mut pattern = literal.clone();
            pattern.slots[at] = Slot::Any;
            pattern
        };
        let homophone: Vec<Pattern> = sounds
            .and_then(|sounds| Pattern::of_sounds(sounds, &[]))
            .into_iter()
            .collect();
        let slips = (0..tokens.len())
            .filter(|&at| tokens.len() > 2 && tokens.list[at].single.is_some())
            .map(with_slip)
            .collect();
        for patterns in [homophone, slips] {
            let plan = Node::Best(
                patterns
                    .into_iter()
                    .map(|pattern| {
                        Node::Text(
                            pattern,
                            Scoring::Tiers {
                                is_whole_query: true,
                            },
                        )
                    })
                    .collect(),
            );
            let (highlighter, mut seen) = (
                Highlighter::new(plan.patterns()),
                FxHashMap::<String, usize>::default(),
            );
            for description in self.best_for(query, &plan, READ)? {
                for (zone, text) in searched_values(&description) {
                    for (_, [start, end]) in highlighter.matches(zone, text) {
                        *seen
                            .entry(text.chars().take(end).skip(start).collect())
                            .or_default() += 1;
                    }
                }
            }
            let unbroken = seen
                .into_iter()
                .filter(|(text, _)| text.chars().all(char::is_alphanumeric));
            if let Some((text, _)) =
                unbroken.min_by_key(|(text, count)| (Reverse(*count), text.clone()))
            {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    fn nearest_latin(&self, word: &str) -> Option<String> {
        if word.len() < 4 || !word.bytes().all(|byte| byte.is_ascii_lowercase()) {
            return None;
        }
        // One slip leaves the start or the end whole.
        let parts = [
            format!("\n{}", &word[..word.len() / 2]),
            format!("{}\n", &word[word.len() / 2 + 1..]),
        ];
        let mut uses = FxHashMap::<&str, usize>::default();
        for postings in self.segments.iter().map(|segment| &segment.postings) {
            for other in parts
                .iter()
                .flat_map(|part| postings.words_holding(part))
                .filter(|other| is_one_slip(word.as_bytes(), other.as_bytes()))
            {
                *uses.entry(other).or_default() += postings
                    .term(other)
                    .ok()
                    .flatten()
                    .map_or(0, |term| term.docs());
            }
        }
        uses.into_iter()
            .max_by_key(|&(other, count)| (count, other))
            .map(|(other, _)| other.into())
    }
}

/// Whether one letter is wrong, missing or extra, or two have changed places.
fn is_one_slip(a: &[u8], b: &[u8]) -> bool {
    let same = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    match (&a[same..], &b[same..]) {
        ([first, second, a @ ..], [other_first, other_second, b @ ..])
            if first == other_second && second == other_first && a == b =>
        {
            true
        }
        (a, b) => {
            a != b && (a.get(1..) == b.get(1..) || a.get(1..) == Some(b) || b.get(1..) == Some(a))
        }
    }
}
