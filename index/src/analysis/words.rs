//! Where words start and end, by jieba and the catalogue's own vocabulary.

use std::ops::Range;
use std::sync::LazyLock;

use jieba_rs::Jieba;
use lantai_schema::codes::data_rows;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::tokens::Tokens;

/// An operator's words and synonyms. An index stores them, so that queries are cut as its records were.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Vocabulary {
    words: Vec<String>,
    synonyms: Vec<Vec<String>>,
}

fn entries(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(|line| line.trim_start_matches('\u{feff}').trim())
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
}

impl Vocabulary {
    pub(crate) fn has_synonyms(&self) -> bool {
        !self.synonyms.is_empty()
    }

    /// Adds a word from each line. jieba's frequency and tag may follow it, and are ignored.
    pub fn add_words(&mut self, text: &str) {
        self.words.extend(
            entries(text)
                .filter_map(|line| line.split_whitespace().next())
                .map(String::from),
        );
    }

    /// Adds a group of synonyms from each line, with commas between them.
    pub fn add_synonyms(&mut self, text: &str) {
        for line in entries(text) {
            let separators = [',', '，', '、', '\t', '=', '>', ';', '；', '|', '／'];
            // In GB/T a slash is part of the term.
            let line = &line.replace(" / ", ",").replace(
                |c| c == '/' && !line.contains(|c: char| c.is_ascii_alphabetic()),
                ",",
            );
            let terms =
                line.split(|c| separators.contains(&c) || (c == ' ' && !line.contains(separators)));
            self.synonyms.push(
                terms
                    .map(str::trim)
                    .filter(|term| !term.is_empty())
                    .map(String::from)
                    .collect(),
            );
        }
    }
}

/// Adding a word to jieba would trade its compact dictionary for a slow one, so further words are laid over its cuts.
static JIEBA: LazyLock<Jieba> = LazyLock::new(Jieba::new);

/// In characters.
const LONGEST_WORD: usize = 16;

#[derive(Default)]
pub(crate) struct Segmenter {
    /// Words that are kept whole wherever they stand.
    fixed: FxHashSet<String>,
    /// The first two characters of each, to spare most text the look-ups.
    fixed_starts: FxHashSet<(char, char)>,
    /// Built-in terms too short to be sure of: 立档 is no word in 建立档案.
    short: FxHashSet<&'static str>,
    /// For each folded term, the others of its groups.
    synonyms: FxHashMap<String, Vec<String>>,
}

impl Segmenter {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        LazyLock::force(&JIEBA);
        let terms = data_rows(include_str!("../../data/terms.txt")).map(|[term]| term);
        let (short, long): (FxHashSet<_>, FxHashSet<_>) =
            terms.partition(|term| term.chars().count() == 2);
        let mut segmenter = Segmenter {
            short,
            ..Segmenter::default()
        };
        let own = vocabulary
            .words
            .iter()
            .chain(vocabulary.synonyms.iter().flatten())
            .map(String::as_str);
        for word in own.chain(long).map(Tokens::of) {
            if let [first, second, ..] = word.list[..] {
                segmenter
                    .fixed_starts
                    .extend(first.single.zip(second.single));
                segmenter.fixed.insert(word.folded);
            }
        }
        for group in &vocabulary.synonyms {
            for term in group {
                let others = group.iter().filter(|other| *other != term).cloned();
                segmenter
                    .synonyms
                    .entry(Tokens::of(term).folded)
                    .or_default()
                    .extend(others);
            }
        }
        segmenter
    }

    /// Whether records are cut so that this folded text can be one word.
    pub fn is_word(&self, folded: &str) -> bool {
        JIEBA.has_word(folded) || self.fixed.contains(folded)
    }

    pub fn synonyms(&self, folded: &str) -> &[String] {
        self.synonyms.get(folded).map_or(&[], Vec::as_slice)
    }

    /// Each run of tokens of one kind: characters, or Latin words and numbers. Punctuation ends a run of characters.
    fn runs(tokens: &Tokens) -> impl Iterator<Item = Range<usize>> {
        let mut start = 0;
        let runs = tokens.list.chunk_by(|a, b| {
            a.single.is_some() == b.single.is_some() && (a.single.is_none() || a.end == b.start)
        });
        runs.map(move |run| {
            start += run.len();
            start - run.len()..start
        })
    }

    /// The longest fixed word that starts at a token and ends by `end`.
    #[inline]
    fn fixed_word(&self, tokens: &Tokens, at: usize, end: usize) -> Option<Range<usize>> {
        let start = tokens.list[at]
            .single
            .zip(tokens.list[..end].get(at + 1)?.single)?;
        let ends = (at + 2..=end.min(at + LONGEST_WORD)).rev();
        self.fixed_starts
            .contains(&start)
            .then_some(ends)?
            .map(|end| at..end)
            .find(|word| self.fixed.contains(tokens.span(word.clone())))
    }

    fn cut(
        &self,
        tokens: &Tokens,
        run: Range<usize>,
        guesses_words: bool,
        mut word: impl FnMut(Range<usize>),
    ) {
        if run.len() <= 2 || tokens.list[run.start].single.is_none() {
            return word(run);
        }
        let mut start = run.start;
        while start < run.end {
            let fixed = (start..run.end)
                .find_map(|at| self.fixed_word(tokens, at, run.end))
                .unwrap_or(run.end..run.end);
            if start < fixed.start {
                let cuts = JIEBA.cut(tokens.span(start..fixed.start), guesses_words);
                cuts.iter()
                    .for_each(|cut| word(start + cut.start..start + cut.end));
            }
            start = fixed.end;
            if !fixed.is_empty() {
                word(fixed);
            }
        }
    }

    /// The words of a query. Latin words and numbers that are not spaced, as in `34-2804`, stay together.
    pub fn query_words(&self, tokens: &Tokens) -> Vec<Range<usize>> {
        let mut words: Vec<Range<usize>> = Vec::new();
        for run in Self::runs(tokens) {
            self.cut(tokens, run, true, |word| match words.last_mut() {
                Some(last) if self.short.contains(tokens.span(last.start..word.end)) => {
                    last.end = word.end
                }
                _ => words.push(word),
            });
        }
        words
    }

    /// Calls `word` for each word of a record's text that is more than a character.
    pub fn record_words(
        &self,
        tokens: &Tokens,
        known: &mut KnownRuns,
        mut word: impl FnMut(Range<usize>),
    ) {
        for run in Self::runs(tokens) {
            if tokens.list[run.start].single.is_none() {
                run.for_each(|at| word(at..at + 1));
            } else if !KnownRuns::LENGTHS.contains(&run.len()) {
                self.words_of_run(tokens, run, &mut word);
            } else {
                let words = known.words_of(tokens.span(run.clone()), |starts_and_ends| {
                    let offset = |at: usize| (at - run.start) as u8;
                    self.words_of_run(tokens, run.clone(), |word| {
                        starts_and_ends.push([word.start, word.end].map(offset))
                    });
                });
                for &[start, end] in words {
                    word(run.start + usize::from(start)..run.start + usize::from(end));
                }
            }
        }
    }

    /// With the words inside a compound such as 中国地质大学.
    fn words_of_run(&self, tokens: &Tokens, run: Range<usize>, mut word: impl FnMut(Range<usize>)) {
        // Guessing at unknown words is slow, and a search takes an unknown word as whole wherever it stands.
        self.cut(tokens, run, false, |found| {
            let mut at = found.start;
            while found.len() >= 4 && at + 2 <= found.end {
                let is_word = JIEBA.has_word(tokens.span(at..at + 2));
                if is_word {
                    word(at..at + 2);
                }
                at += 1 + usize::from(is_word);
            }
            if found.len() > 1 {
                word(found);
            }
        });
    }
}

/// The words of short runs of characters. Headings and names repeat, and cutting them is slow.
#[derive(Clone, Default)]
pub(crate) struct KnownRuns {
    /// By a run's hash, its part of `words`.
    runs: FxHashMap<u64, Range<u32>>,
    /// Where each starts and ends in its run.
    words: Vec<[u8; 2]>,
}

impl KnownRuns {
    const LENGTHS: Range<usize> = 3..13;
    const MOST: usize = 100_000;

    fn words_of(&mut self, run: &str, cut: impl FnOnce(&mut Vec<[u8; 2]>)) -> &[[u8; 2]] {
        if self.runs.len() == Self::MOST {
            *self = Self::default();
        }
        let range = self
            .runs
            .entry(xxhash_rust::xxh3::xxh3_64(run.as_bytes()))
            .or_insert_with(|| {
                let start = self.words.len() as u32;
                cut(&mut self.words);
                start..self.words.len() as u32
            });
        &self.words[range.start as usize..range.end as usize]
    }
}
