//! Cuts Chinese text into words, with the jieba segmenter and the catalogue's own vocabulary.
//!
//! Words rank the matches, and divide a query into the parts that must all occur. The *fixed* words, which are the
//! operator's and Lantai's built-in terms, are found first and kept whole. jieba cuts the text between them.

use std::ops::Range;
use std::sync::LazyLock;

use jieba_rs::Jieba;
use lantai_schema::codes::data_rows;
use lantai_schema::formats::Authority;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::tokens::Tokens;

/// The operator's own words, synonyms and names. An index stores them, so that queries are cut as its records were, and
/// so that a server needs no other file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Vocabulary {
    words: Vec<String>,
    synonyms: Vec<Vec<String>>,
    /// Unlike synonyms, these are not kept whole when records are cut into words, so they change no document.
    #[serde(default)]
    pub(crate) authorities: Vec<Authority>,
    #[serde(default)]
    pub(crate) omits_builtin_names: bool,
}

/// Returns the lines of a dictionary or synonym file that are neither blank nor comments.
fn entries(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(|line| line.trim_start_matches('\u{feff}').trim())
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
}

impl Vocabulary {
    pub(crate) fn has_synonyms(&self) -> bool {
        !self.synonyms.is_empty()
    }

    /// The keeper's groups of names, each of which finds the others in its group.
    pub(crate) fn groups_of_names(&self) -> impl Iterator<Item = &Vec<String>> {
        self.authorities.iter().chain(&self.synonyms)
    }

    /// Adds the first word of each line. A frequency and a tag may follow it, as in jieba's dictionaries, and are
    /// ignored.
    pub fn add_words(&mut self, text: &str) {
        self.words.extend(
            entries(text)
                .filter_map(|line| line.split_whitespace().next())
                .map(String::from),
        );
    }

    /// Adds a group of synonyms from each line. The terms are separated by commas or similar marks, or by spaces if the
    /// line has no such mark.
    pub fn add_synonyms(&mut self, text: &str) {
        for line in entries(text) {
            let separators = [',', '，', '、', '\t', '=', '>', ';', '；', '|', '／'];
            // A slash separates terms if it has spaces around it, or if the line has no Latin letters. In GB/T it is
            // part of the term.
            let has_latin = line.contains(|c: char| c.is_ascii_alphabetic());
            let line = line.replace(if has_latin { " / " } else { "/" }, ",");
            let is_spaced = !line.contains(separators);
            let terms = line.split(|c| separators.contains(&c) || (c == ' ' && is_spaced));
            let terms = terms.map(str::trim).filter(|term| !term.is_empty());
            self.synonyms.push(terms.map(String::from).collect());
        }
    }
}

/// jieba with its own dictionary only. Adding a word would make jieba replace its compact dictionary with a slow one,
/// so [`Segmenter`] finds the further words itself.
pub(super) static JIEBA: LazyLock<Jieba> = LazyLock::new(Jieba::new);

/// A fixed word that is longer than this is not looked for.
const MAX_WORD_CHARACTERS: usize = 16;

/// Cuts folded text into words, and knows the synonyms of a term.
#[derive(Default)]
pub(crate) struct Segmenter {
    /// The folded words that are kept whole wherever they occur.
    fixed: FxHashSet<String>,
    /// The first two characters of each fixed word. Most text matches none of these, and needs no look-up in `fixed`.
    fixed_word_starts: FxHashSet<(char, char)>,
    /// The built-in terms of two characters. They are too short to be kept whole everywhere: 立档 ("to file") is not a
    /// word in 建立档案, which is 建立 ("set up") and 档案 ("archives"). They only join adjacent words of a query that
    /// jieba has cut apart.
    short: FxHashSet<&'static str>,
    /// For each folded term, the other terms of the groups that it is in.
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
        let synonyms = vocabulary.synonyms.iter().flatten();
        let operator_words = vocabulary.words.iter().chain(synonyms).map(String::as_str);
        for word in operator_words.chain(long).map(Tokens::of) {
            if let [first, second, ..] = word.list[..] {
                segmenter
                    .fixed_word_starts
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

    /// Whether this folded text is a known word, and so can have been indexed as one word.
    pub fn is_word(&self, folded: &str) -> bool {
        JIEBA.has_word(folded) || self.is_fixed(folded)
    }

    pub(super) fn is_fixed(&self, folded: &str) -> bool {
        self.fixed.contains(folded)
    }

    pub fn synonyms(&self, folded: &str) -> &[String] {
        self.synonyms.get(folded).map_or(&[], Vec::as_slice)
    }

    /// Divides tokens into runs, each either of Chinese characters or of Latin words and numbers. A space or a
    /// punctuation mark also ends a run of characters.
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

    /// Returns the longest fixed word that starts at token `at` and does not reach past `end`.
    #[inline]
    fn fixed_word(&self, tokens: &Tokens, at: usize, end: usize) -> Option<Range<usize>> {
        let second = tokens.list[..end].get(at + 1)?;
        let pair = tokens.list[at].single.zip(second.single)?;
        if !self.fixed_word_starts.contains(&pair) {
            return None;
        }
        (at + 2..=end.min(at + MAX_WORD_CHARACTERS))
            .rev()
            .map(|end| at..end)
            .find(|word| self.fixed.contains(tokens.span(word.clone())))
    }

    /// Cuts a run into words, and calls `emit` with the range of tokens of each. A Latin run, or a run of one or two
    /// characters, stays whole. With `guesses_words`, jieba also guesses at words that its dictionary lacks.
    fn cut(
        &self,
        tokens: &Tokens,
        run: Range<usize>,
        guesses_words: bool,
        mut emit: impl FnMut(Range<usize>),
    ) {
        if run.len() <= 2 || tokens.list[run.start].single.is_none() {
            return emit(run);
        }
        let mut start = run.start;
        while start < run.end {
            // Find the next fixed word, and let jieba cut the text before it. If there is none, an empty range at the
            // end stands in for it.
            let fixed = (start..run.end)
                .find_map(|at| self.fixed_word(tokens, at, run.end))
                .unwrap_or(run.end..run.end);
            if start < fixed.start {
                let cuts = JIEBA.cut(tokens.span(start..fixed.start), guesses_words);
                cuts.iter()
                    .for_each(|cut| emit(start + cut.start..start + cut.end));
            }
            start = fixed.end;
            if !fixed.is_empty() {
                emit(fixed);
            }
        }
    }

    /// Returns the words of a query as ranges of tokens. Adjacent Latin words and numbers, as in `34-2804`, stay
    /// together.
    pub fn query_words(&self, tokens: &Tokens) -> Vec<Range<usize>> {
        self.query_words_in(tokens, 0..tokens.len())
    }

    /// As [`Segmenter::query_words`], as if the text had only the tokens in `range`.
    pub fn query_words_in(&self, tokens: &Tokens, range: Range<usize>) -> Vec<Range<usize>> {
        let mut words: Vec<Range<usize>> = Vec::new();
        let runs = Self::runs(tokens).map(|run| run.start.max(range.start)..run.end.min(range.end));
        for run in runs.filter(|run| !run.is_empty()) {
            self.cut(
                tokens,
                run,
                /* guesses_words */ true,
                |word| match words.last_mut() {
                    Some(last) if self.short.contains(tokens.span(last.start..word.end)) => {
                        last.end = word.end
                    }
                    _ => words.push(word),
                },
            );
        }
        words
    }

    /// Returns the words of two characters or more that the dictionary finds in a text, without guessing at any.
    pub fn known_words(&self, tokens: &Tokens) -> Vec<Range<usize>> {
        let mut words = Vec::new();
        for run in Self::runs(tokens).filter(|run| tokens.list[run.start].single.is_some()) {
            self.cut(
                tokens,
                run,
                /* guesses_words */ false,
                |word| words.push(word),
            );
        }
        words.retain(|word| word.len() > 1 && self.is_word(tokens.span(word.clone())));
        words
    }

    /// Calls `emit` for each word of a record's text: each Latin word, each number, and each Chinese word of two
    /// characters or more.
    pub fn record_words(
        &self,
        tokens: &Tokens,
        cache: &mut RunCache,
        mut emit: impl FnMut(Range<usize>),
    ) {
        for run in Self::runs(tokens) {
            if tokens.list[run.start].single.is_none() {
                run.for_each(|at| emit(at..at + 1));
            } else if !RunCache::LENGTHS.contains(&run.len()) {
                self.words_of_run(tokens, run, &mut emit);
            } else {
                let words = cache.words_of(tokens.span(run.clone()), |cached| {
                    let offset = |at: usize| (at - run.start) as u8;
                    self.words_of_run(tokens, run.clone(), |word| {
                        cached.push(offset(word.start)..offset(word.end))
                    });
                });
                for word in words {
                    emit(run.start + usize::from(word.start)..run.start + usize::from(word.end));
                }
            }
        }
    }

    /// Cuts a run of characters, and calls `emit` for each word that has two characters or more. For a compound of four
    /// or more, such as 中国地质大学 ("China University of Geosciences"), it also gives the two-character words inside:
    /// 中国, 地质 and 大学.
    fn words_of_run(&self, tokens: &Tokens, run: Range<usize>, mut emit: impl FnMut(Range<usize>)) {
        // jieba does not guess at unknown words here. Guessing is slow, and a search counts an unknown word as a whole
        // word wherever it occurs.
        self.cut(tokens, run, /* guesses_words */ false, |found| {
            let mut at = found.start;
            while found.len() >= 4 && at + 2 <= found.end {
                let is_word = JIEBA.has_word(tokens.span(at..at + 2));
                if is_word {
                    emit(at..at + 2);
                }
                // Step over the whole of a word that was found, so that the inner words do not overlap.
                at += 1 + usize::from(is_word);
            }
            if found.len() > 1 {
                emit(found);
            }
        });
    }
}

/// Remembers how short runs of characters were cut. Headings and names recur in many records, and cutting is slow.
#[derive(Clone, Default)]
pub(crate) struct RunCache {
    /// For the hash of each run, the range of `words` that belongs to it.
    runs: FxHashMap<u64, Range<u32>>,
    /// The range of each word within its run, in characters.
    words: Vec<Range<u8>>,
}

impl RunCache {
    /// The lengths, in characters, of the runs that are cached.
    const LENGTHS: Range<usize> = 3..13;
    /// The cache is emptied when it holds this many runs.
    const MAX_RUNS: usize = 100_000;

    /// Returns the words of `run`. If they are not cached yet, `cut` is called to append them to the list that it is
    /// given.
    fn words_of(&mut self, run: &str, cut: impl FnOnce(&mut Vec<Range<u8>>)) -> &[Range<u8>] {
        if self.runs.len() == Self::MAX_RUNS {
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
