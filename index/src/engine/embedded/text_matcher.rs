//! The matcher for a pattern of text: it finds the pattern in all its search fields, and scores each record.
//!
//! Each search field gives up to two lists of occurrences: those where jieba cut the record's text into the very word
//! that is sought, and all others, which weigh less. The lists are then added up by document, and scored with the
//! constants in `query/scoring.rs`.

use std::sync::Arc;
use std::time::Instant;

use tantivy::fieldnorm::FieldNormReader;
use tantivy::query::Bm25StatisticsProvider;
use tantivy::{DocId, Result, SegmentReader, TantivyError};

use super::candidates::{Candidates, Occurrences};
use super::list_query::{Matcher, Matches};
use super::phrase::PhraseFinder;
use super::syllables::SyllableTables;
use crate::analysis::SearchField;
use crate::collect::{Columns, count_below};
use crate::document::FIELDS;
use crate::generations::GenerationReader;
use crate::query::scoring::{
    BREVITY_SHARE, LENGTH_EFFECT, MATCH_SHARE, MAX_REPETITIONS, REPETITION_SHARE, SATURATION,
    UNBROKEN_RUN_BONUS, field_weight,
};
use crate::query::{PART_OF_WORD_WEIGHT, Pattern, Scoring, Slot};

/// How many consecutive documents are added up at a time. Their evidence fits the processor's fastest cache.
const WINDOW: usize = 2048;

/// One of the two lists of occurrences of a search field, with what each occurrence is worth.
struct Source {
    occurrences: Occurrences,
    weight: f32,
    /// How many of the documents have been added to a window so far.
    done: usize,
}

impl Source {
    fn new(occurrences: Occurrences, weight: f32) -> Self {
        Source {
            occurrences,
            weight,
            done: 0,
        }
    }

    fn next_doc(&self) -> Option<DocId> {
        self.occurrences.docs.get(self.done).copied()
    }

    /// Adds the occurrences in the window that begins at document `start`, and sets each document's bit in `filled`.
    #[inline]
    fn add_to_window(
        &mut self,
        start: DocId,
        window: &mut [Evidence; WINDOW],
        filled: &mut [u64; WINDOW / 64],
    ) {
        let Occurrences { docs, counts } = &self.occurrences;
        let (done, weight) = (self.done, self.weight);
        let end = done + count_below(&docs[done..], start + WINDOW as DocId);
        for (&doc, &count) in docs[done..end].iter().zip(&counts[done..end]) {
            // The remainder changes nothing, but shows the compiler that the index is in bounds.
            let at = (doc - start) as usize % WINDOW;
            let evidence = &mut window[at];
            let best = evidence.best_weight;
            evidence.best_weight = if weight > best { weight } else { best };
            evidence.frequency += count as f32 * weight;
            filled[at / 64] |= 1 << (at % 64);
        }
        self.done = end;
    }
}

/// What all the occurrences in one record add up to.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// The highest weight of any occurrence.
    best_weight: f32,
    /// The sum of the weights of all occurrences.
    frequency: f32,
}

pub(super) struct TextMatcher {
    pattern: Pattern,
    scoring: Scoring,
    /// The part that a title's length plays in the score. The index is tantivy's one-byte code for the number of words
    /// in the title.
    by_length: [f32; 256],
    reader: Arc<GenerationReader>,
    columns: Arc<Columns>,
    syllables: Arc<SyllableTables>,
    deadline: Option<Instant>,
}

impl TextMatcher {
    pub fn new(
        pattern: &Pattern,
        scoring: Scoring,
        reader: &Arc<GenerationReader>,
        columns: &Arc<Columns>,
        syllables: &Arc<SyllableTables>,
        deadline: Option<Instant>,
    ) -> Result<Self> {
        let title_words = reader.searcher.total_num_tokens(FIELDS.title_words())?;
        let average = (title_words as f32 / reader.manifest.records.max(1) as f32).max(1.0);
        let own_words = pattern.words();
        let by_length = std::array::from_fn(|code| {
            let words = FieldNormReader::id_to_fieldnorm(code as u8) as f32;
            match scoring {
                // This is the length term in the denominator of BM25, so a higher value lowers the score.
                Scoring::Bm25 => {
                    SATURATION * (1.0 - LENGTH_EFFECT + LENGTH_EFFECT * words / average)
                }
                // A title that is no longer than the pattern earns the whole share for brevity.
                _ => MATCH_SHARE + BREVITY_SHARE * own_words / words.max(own_words),
            }
        });
        Ok(TextMatcher {
            pattern: pattern.clone(),
            scoring,
            by_length,
            reader: reader.clone(),
            columns: columns.clone(),
            syllables: syllables.clone(),
            deadline,
        })
    }

    /// The lists of occurrences in a segment, leaving out empty lists.
    fn sources(&self, segment: &SegmentReader, candidates: &Candidates<'_>) -> Result<Vec<Source>> {
        let common = &self.reader.manifest.common_pairs;
        let mut sources = Vec::new();
        let is_allowed = |search_field: &SearchField| self.pattern.allows(*search_field);
        for search_field in SearchField::ALL.into_iter().filter(is_allowed) {
            if self.deadline.is_some_and(|end| Instant::now() > end) {
                return Err(TantivyError::SystemError("the deadline has passed".into()));
            }
            let finder = PhraseFinder {
                segment,
                search_field,
                columns: &self.columns,
                common,
                table: self.syllables.get(segment, search_field),
            };
            let mut weight = field_weight(search_field);
            let mut as_word = Source::new(Occurrences::default(), weight);
            if let (Some(word), Some(field)) = (&self.pattern.word, FIELDS.words(search_field)) {
                let words = segment.inverted_index(field)?;
                let term = words.terms().get(word)?;
                as_word.occurrences = candidates.occurrences(&words, term.as_slice())?;
                if self.pattern.is_whole_word {
                    sources.push(as_word);
                    continue;
                }
                weight *= PART_OF_WORD_WEIGHT;
            }
            let elsewhere = finder.find(&self.pattern, candidates, &as_word.occurrences.docs)?;
            sources.extend([as_word, Source::new(elsewhere, weight)]);
        }
        sources.retain(|source| !source.occurrences.docs.is_empty());
        Ok(sources)
    }

    /// Scores one record. The weight of its best occurrence sets its *tier*, such as a word of the title. The title's
    /// length and any repetitions only order the records within a tier. BM25 has no tiers.
    #[inline]
    fn score(&self, evidence: Evidence, length_code: u8) -> f32 {
        let (best_weight, frequency) = (evidence.best_weight, evidence.frequency);
        let by_length = self.by_length[usize::from(length_code)];
        let in_tier = best_weight * (by_length + REPETITION_SHARE * frequency.min(MAX_REPETITIONS));
        match self.scoring {
            Scoring::Tiers => in_tier,
            Scoring::Run => UNBROKEN_RUN_BONUS + in_tier,
            Scoring::Bm25 => frequency * (SATURATION + 1.0) / (frequency + by_length),
        }
    }
}

impl Matcher for TextMatcher {
    /// Estimates from the pattern's rarest character or syllable in the titles of the first segment, which is rough but
    /// cheap.
    fn cost(&self) -> u64 {
        let segment = self.reader.searcher.segment_readers().first();
        let table = segment.and_then(|segment| self.syllables.get(segment, SearchField::Title));
        if let Some((table, syllables)) = table.zip(self.pattern.syllables()) {
            return table.max_occurrences(&syllables).into();
        }
        let field = FIELDS.characters(SearchField::Title);
        let Some(Ok(titles)) = segment.map(|segment| segment.inverted_index(field)) else {
            return 0;
        };
        let documents = self.pattern.slots.iter().filter_map(|slot| {
            let Slot::Character(character) = slot else {
                return None;
            };
            let term = titles.terms().get(character.to_string()).ok()?;
            Some(term.map_or(0, |term| term.doc_freq))
        });
        // A pattern without characters has no estimate, and runs last.
        documents.min().map_or(u64::MAX, u64::from)
    }

    /// Adds the sources up one window at a time, and then scores the documents of that window that have any evidence.
    fn matches(&self, segment: &SegmentReader, candidates: &Candidates<'_>) -> Result<Matches> {
        let mut sources = self.sources(segment, candidates)?;
        if sources.is_empty() {
            return Ok(Matches::default());
        }
        let lengths = sources.iter().map(|source| source.occurrences.docs.len());
        let capacity = lengths.sum();
        let mut matches = Matches {
            docs: Vec::with_capacity(capacity),
            scores: Vec::with_capacity(capacity),
        };
        let title_lengths = segment.get_fieldnorms_reader(FIELDS.title_words())?;
        let mut window = [Evidence::default(); WINDOW];
        let mut filled = [0u64; WINDOW / 64];
        while let Some(start) = sources.iter().filter_map(Source::next_doc).min() {
            for source in &mut sources {
                source.add_to_window(start, &mut window, &mut filled);
            }
            // Visit the set bits from the lowest up, which leaves both arrays cleared for the next window.
            for (group, bits) in filled.iter_mut().enumerate() {
                while *bits != 0 {
                    let at = group * 64 + bits.trailing_zeros() as usize;
                    *bits &= *bits - 1;
                    let doc = start + at as DocId;
                    let evidence = std::mem::take(&mut window[at]);
                    let score = self.score(evidence, title_lengths.fieldnorm_id(doc));
                    matches.docs.push(doc);
                    matches.scores.push(score);
                }
            }
        }
        Ok(matches)
    }
}
