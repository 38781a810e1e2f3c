//! Matching a pattern in all its fields at once, and what its occurrences in a record are worth.

use std::sync::Arc;
use std::time::Instant;

use tantivy::fieldnorm::FieldNormReader;
use tantivy::query::Bm25StatisticsProvider;
use tantivy::{DocId, Result, SegmentReader, TantivyError};

use super::among::{Among, Occurrences};
use super::list_query::{Matcher, Matches};
use super::phrase::PhraseFinder;
use super::sounds::AllSounds;
use crate::analysis::SearchField;
use crate::collect::{Columns, count_below};
use crate::document::FIELDS;
use crate::generations::GenerationReader;
use crate::query::scoring::{
    FOR_BREVITY, FOR_MATCH, FOR_REPETITION, LENGTH_EFFECT, MOST_REPETITIONS, SATURATION,
    UNBROKEN_RUN, field_weight,
};
use crate::query::{PART_OF_WORD, Pattern, Scoring, Slot};

/// Occurrences in one field.
struct Source {
    occurrences: Occurrences,
    weight: f32,
    /// How many of the documents have been added up.
    done: usize,
}

/// What a record's occurrences come to.
#[derive(Clone, Copy, Default)]
struct Evidence {
    best_weight: f32,
    /// The sum of their weights.
    frequency: f32,
}

pub(super) struct TextMatcher {
    pattern: Pattern,
    scoring: Scoring,
    /// The part that a title's length plays in the score, by the code of its number of words.
    by_length: [f32; 256],
    reader: Arc<GenerationReader>,
    columns: Arc<Columns>,
    sounds: Arc<AllSounds>,
    deadline: Option<Instant>,
}

impl TextMatcher {
    pub fn new(
        pattern: &Pattern,
        scoring: Scoring,
        reader: &Arc<GenerationReader>,
        columns: &Arc<Columns>,
        sounds: &Arc<AllSounds>,
        deadline: Option<Instant>,
    ) -> Result<Self> {
        let title_words = reader.searcher.total_num_tokens(FIELDS.title_words())?;
        let average = (title_words as f32 / reader.manifest.records.max(1) as f32).max(1.0);
        let own_words = pattern.words();
        let by_length = std::array::from_fn(|code| {
            let words = FieldNormReader::id_to_fieldnorm(code as u8) as f32;
            match scoring {
                Scoring::Bm25 => {
                    SATURATION * (1.0 - LENGTH_EFFECT + LENGTH_EFFECT * words / average)
                }
                _ => FOR_MATCH + FOR_BREVITY * own_words / words.max(own_words),
            }
        });
        Ok(TextMatcher {
            pattern: pattern.clone(),
            scoring,
            by_length,
            reader: reader.clone(),
            columns: columns.clone(),
            sounds: sounds.clone(),
            deadline,
        })
    }

    fn sources(&self, segment: &SegmentReader, among: &Among<'_>) -> Result<Vec<Source>> {
        let common = &self.reader.manifest.common_pairs;
        let mut sources = Vec::new();
        for search_field in SearchField::ALL
            .into_iter()
            .filter(|&search_field| self.pattern.allows(search_field))
        {
            if self
                .deadline
                .is_some_and(|deadline| Instant::now() > deadline)
            {
                return Err(TantivyError::SystemError("the deadline has passed".into()));
            }
            let finder = PhraseFinder {
                segment,
                search_field,
                columns: &self.columns,
                common,
                sounds: self.sounds.get(segment, search_field),
            };
            let mut weight = field_weight(search_field);
            let mut whole = Source {
                occurrences: Occurrences::default(),
                weight,
                done: 0,
            };
            if let Some((word, field)) = self.pattern.word.as_ref().zip(FIELDS.words(search_field))
            {
                let words = segment.inverted_index(field)?;
                whole.occurrences =
                    among.occurrences(&words, words.terms().get(word)?.as_slice())?;
                weight *= PART_OF_WORD;
            }
            let occurrences = finder.find(&self.pattern, among, &whole.occurrences.docs)?;
            sources.extend([
                whole,
                Source {
                    occurrences,
                    weight,
                    done: 0,
                },
            ]);
        }
        sources.retain(|source| !source.occurrences.docs.is_empty());
        Ok(sources)
    }

    #[inline]
    fn score(
        &self,
        Evidence {
            best_weight,
            frequency,
        }: Evidence,
        length_code: u8,
    ) -> f32 {
        let by_length = self.by_length[usize::from(length_code)];
        let in_tier = best_weight * (by_length + FOR_REPETITION * frequency.min(MOST_REPETITIONS));
        match self.scoring {
            Scoring::Tiers => in_tier,
            Scoring::Run => UNBROKEN_RUN + in_tier,
            Scoring::Bm25 => frequency * (SATURATION + 1.0) / (frequency + by_length),
        }
    }
}

impl Matcher for TextMatcher {
    /// By its rarest character in the titles of one segment, which is rough but cheap.
    fn cost(&self) -> u64 {
        let segment = self.reader.searcher.segment_readers().first();
        let sounds = segment.and_then(|segment| self.sounds.get(segment, SearchField::Title));
        if let Some((sounds, syllables)) = sounds.zip(self.pattern.syllables()) {
            return sounds.most(&syllables).into();
        }
        let Some(Ok(titles)) =
            segment.map(|segment| segment.inverted_index(FIELDS.characters(SearchField::Title)))
        else {
            return 0;
        };
        let documents = |slot: &Slot| match slot {
            Slot::Character(character) => Some(
                titles
                    .terms()
                    .get(character.to_string())
                    .ok()?
                    .map_or(0, |term| term.doc_freq),
            ),
            _ => None,
        };
        self.pattern
            .slots
            .iter()
            .filter_map(documents)
            .min()
            .map_or(u64::MAX, u64::from)
    }

    /// Adds the sources up in windows of documents that fit the processor's fastest cache.
    fn matches(&self, segment: &SegmentReader, among: &Among<'_>) -> Result<Matches> {
        const WINDOW: usize = 2048;
        let mut sources = self.sources(segment, among)?;
        if sources.is_empty() {
            return Ok(Matches::default());
        }
        let most = sources
            .iter()
            .map(|source| source.occurrences.docs.len())
            .sum();
        let mut matches = Matches {
            docs: Vec::with_capacity(most),
            scores: Vec::with_capacity(most),
        };
        let title_lengths = segment.get_fieldnorms_reader(FIELDS.title_words())?;
        let mut window = [Evidence::default(); WINDOW];
        let mut filled = [0u64; WINDOW / 64];
        while let Some(&start) = sources
            .iter()
            .filter_map(|source| source.occurrences.docs.get(source.done))
            .min()
        {
            for source in &mut sources {
                let Source {
                    occurrences: Occurrences { docs, counts },
                    weight,
                    done,
                } = source;
                let end = *done + count_below(&docs[*done..], start + WINDOW as DocId);
                for (&doc, &count) in docs[*done..end].iter().zip(&counts[*done..end]) {
                    let at = (doc - start) as usize % WINDOW;
                    let evidence = &mut window[at];
                    evidence.best_weight = if *weight > evidence.best_weight {
                        *weight
                    } else {
                        evidence.best_weight
                    };
                    evidence.frequency += count as f32 * *weight;
                    filled[at / 64] |= 1 << (at % 64);
                }
                *done = end;
            }
            for (word, bits) in filled.iter_mut().enumerate() {
                while *bits != 0 {
                    let at = word * 64 + bits.trailing_zeros() as usize;
                    *bits &= *bits - 1;
                    let doc = start + at as DocId;
                    matches.docs.push(doc);
                    matches.scores.push(self.score(
                        std::mem::take(&mut window[at]),
                        title_lengths.fieldnorm_id(doc),
                    ));
                }
            }
        }
        Ok(matches)
    }
}
