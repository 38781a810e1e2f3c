//! Completing what a reader is typing, and finding records like one.

use std::cmp::Reverse;
use std::time::Instant;

use lantai_schema::Entry;
use lantai_schema::internal::Description;
use rustc_hash::FxHashMap;

use super::highlight::Highlighter;
use super::node::Node;
use super::order::Merge;
use super::pattern::Pattern;
use super::plan::open_ended;
use super::scoring::Scoring;
use super::{Ancestor, Query};
use crate::error::Result;
use crate::facet::Facet;
use crate::index::Index;
use crate::segment::Zone;
use crate::text::{Tokens, heading_key, split_syllables};

const PLAIN: Scoring = Scoring::Tiers {
    is_whole_query: true,
};

impl Index {
    /// The descriptions of the best few records for a plan.
    pub(super) fn best_for(
        &self,
        query: &Query,
        plan: &Node,
        most: usize,
    ) -> Result<Vec<Description>> {
        let lists = self.gather(query, plan, most)?.take_lists();
        Merge::new(self, query.sort, lists)?
            .take(most)
            .map(|found| Ok(self.describe(&self.kept(found?.0)?)))
            .collect()
    }
}

#[doc(hidden)]
impl Index {
    /// Titles, subjects and creators that hold the text, by characters or pinyin: first those that start with it.
    pub fn suggest(
        &self,
        text: &str,
        most: usize,
        deadline: Option<Instant>,
    ) -> Result<Vec<String>> {
        let (tokens, query) = (
            Tokens::of(text),
            Query {
                facets: vec![Facet::Subject, Facet::Creator],
                facet_size: 200,
                ..Query::bare(deadline)
            },
        );
        if tokens.is_empty() {
            return Ok(Vec::new());
        }
        // While a word is being typed, characters are followed by pinyin: 神经wang.
        let typed = tokens
            .list
            .iter()
            .take_while(|token| token.single.is_some())
            .count();
        let letters: Vec<&str> = tokens.texts().skip(typed).collect();
        let sounds = match letters[..] {
            [word] if typed > 0 => split_syllables(word, true),
            _ => self.planner(&query).as_pinyin(&letters, true),
        };
        let sounds = sounds
            .into_iter()
            .filter_map(|sounds| Pattern::of_sounds(sounds, &[]))
            .map(|mut pattern| {
                pattern
                    .slots
                    .splice(..0, Pattern::literal(&tokens, 0..typed, &[], false).slots);
                pattern
            });
        let patterns = [open_ended(
            &tokens,
            &[Zone::Title, Zone::Subject, Zone::Creator],
        )]
        .into_iter()
        .chain(sounds);
        let plan = Node::Best(patterns.map(|pattern| Node::Text(pattern, PLAIN)).collect());
        let mut gathered = self.gather(&query, &plan, 4 * most)?;
        let mut texts = Vec::new();
        for (name, values) in gathered.facets(self, &query) {
            let zone = if name == Facet::Creator.name() {
                Zone::Creator
            } else {
                Zone::Subject
            };
            texts.extend(
                values
                    .into_iter()
                    .map(|value| (zone, value.value, value.count)),
            );
        }
        for found in Merge::new(self, query.sort, gathered.take_lists())?.take(4 * most) {
            let entry = self.describe(&self.kept(found?.0)?).entry;
            texts.extend(
                entry
                    .subjects
                    .iter()
                    .flat_map(|heading| heading.split("--"))
                    .map(|term| (Zone::Subject, term.into(), 0)),
            );
            texts.extend(
                entry
                    .creators
                    .into_iter()
                    .map(|name| (Zone::Creator, name, 0))
                    .chain([(Zone::Title, entry.title, 1)]),
            );
        }
        let (highlighter, mut ranked) = (Highlighter::new(plan.patterns()), FxHashMap::default());
        for (zone, text, count) in texts {
            if let Some((pattern, is_inside)) = highlighter
                .matches(zone, &text)
                .into_iter()
                .map(|(pattern, [start, _])| (pattern, start > 0))
                .min()
            {
                ranked
                    .entry(heading_key(&text))
                    .or_insert((
                        pattern > 0,
                        is_inside,
                        Reverse(0),
                        text.chars().count(),
                        text,
                    ))
                    .2
                    .0 += count;
            }
        }
        let mut ranked: Vec<_> = ranked.into_values().collect();
        ranked.sort();
        Ok(ranked
            .into_iter()
            .take(most)
            .map(|(.., text)| text)
            .collect())
    }

    /// Records that share an entry's rarest subjects, creators and title words.
    pub fn related(
        &self,
        entry: &Entry,
        most: usize,
        deadline: Option<Instant>,
    ) -> Result<Vec<Ancestor>> {
        const TRIED: usize = 8;
        const USED: usize = 6;
        let (query, title) = (Query::bare(deadline), Tokens::of(&entry.title));
        let heading = |zone, text: &str| {
            let tokens = Tokens::of(text);
            Pattern::literal(&tokens, 0..tokens.len(), &[zone], false)
        };
        let words = self
            .segmenter()
            .query_words(&title)
            .into_iter()
            .filter(|word| word.len() > 1 && title.list[word.start].single.is_some());
        let patterns = (entry
            .subject_heads()
            .take(TRIED)
            .map(|head| heading(Zone::Subject, head)))
        .chain(
            entry
                .creators
                .iter()
                .take(2)
                .map(|name| heading(Zone::Creator, name)),
        )
        .chain(
            words
                .take(TRIED)
                .map(|word| Pattern::literal(&title, word, &[Zone::Title, Zone::Subject], false)),
        );
        // A title's words are as often about its form, such as 布告, as about its matter.
        let nodes = patterns.map(|pattern| {
            let weight = if pattern.zones == [Zone::Subject] {
                4.0
            } else {
                1.0
            };
            Node::Text(
                pattern,
                Scoring::Tiers {
                    is_whole_query: false,
                },
            )
            .weighted(weight)
        });
        let rarest = self
            .planner(&query)
            .weigh(nodes.collect(), true)?
            .0
            .into_iter()
            .take(USED);
        let found = self
            .best_for(&query, &Node::Any(rarest.collect()), 4 * most)?
            .into_iter()
            .map(|description| description.entry);
        let is_shown_already = |id: &String| {
            *id == entry.id
                || entry.parent.as_ref() == Some(id)
                || entry.links.iter().any(|link| link.id.as_ref() == Some(id))
        };
        let brief = |other: Entry| Ancestor {
            code: other.code().map(String::from),
            id: other.id,
            title: other.title,
            level: other.level,
        };
        Ok(found
            .filter(|other| {
                !is_shown_already(&other.id) && other.parent.as_ref() != Some(&entry.id)
            })
            .take(most)
            .map(brief)
            .collect())
    }
}
