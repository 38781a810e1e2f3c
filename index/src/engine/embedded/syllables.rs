//! The pinyin syllable at every position of a search field, held in memory.
//!
//! A syllable such as `shi` has many homophones, which are the characters that are pronounced so, and reading the
//! positions of each from the postings is slow. So a server unpacks the postings once into a table of about a byte for
//! each character, and finds pinyin by scanning the table with SIMD instructions. A *position* here counts through all
//! the documents of a segment, one after another. A *code* is the number that stands for a syllable, and *silence* is a
//! position that has no syllable.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;
use tantivy::index::SegmentId;
use tantivy::postings::{Postings, TermInfo};
use tantivy::schema::IndexRecordOption::WithFreqsAndPositions;
use tantivy::{DocId, DocSet, InvertedIndexReader, Result, Searcher, SegmentReader, TERMINATED};
use wide::u8x16;

use super::candidates::{Candidates, Occurrences, retain_if};
use crate::analysis::tokenizers::PRONUNCIATION_MARK;
use crate::analysis::{SearchField, Syllable};
use crate::document::FIELDS;

/// A syllable's number in the table. There are over 256 syllables, so a code has nine bits. A scan compares the high
/// eight bits, and the last bit is checked afterwards.
type Code = u16;
const CODES: usize = 512;
/// The code of a position that has no syllable. Syllables start at code 2, so none has the same high eight bits.
const SILENCE: Code = 0;
/// A code is rare if at most one position in this many has it. Rare codes together fill a few per cent of all
/// positions.
const RARE_ONE_IN: usize = 1500;
/// How many positions a scan compares at a time.
const CHUNK: usize = 64;

/// The code of each syllable, by the syllable's number. Codes follow the alphabet, so the syllables that start with the
/// same letters have a range of codes.
static CODE_OF: LazyLock<Vec<Code>> = LazyLock::new(|| {
    let mut syllables = Syllable::starting_with("");
    syllables.sort_by_key(|syllable| syllable.spelling());
    let mut codes = vec![SILENCE; syllables.len()];
    for (code, syllable) in (2..).zip(syllables) {
        codes[syllable.number()] = code;
    }
    codes
});

/// The syllables of one search field in one segment.
pub(super) struct SyllableTable {
    /// The high eight bits of each position's code. Silence follows each document, and a chunk of silence ends the
    /// table.
    bytes: Vec<u8>,
    /// The last bit of each position's code, 64 to a word.
    last_bits: Vec<u64>,
    /// The position at which each document starts, and then the position at which the last document ends.
    starts: Vec<u32>,
    /// For each chunk, the document in which the chunk starts.
    first_docs: Vec<DocId>,
    /// For each code, the few positions at which it is a character's second possible pronunciation, in order.
    alternatives: Vec<Vec<u32>>,
    /// How many positions have each code.
    counts: Vec<u32>,
    /// For each code, all its positions if it is rare. Most ways to split a query's letters into syllables have a rare
    /// syllable, and so need no scan.
    rare: Vec<Option<Vec<u32>>>,
}

/// The codes that may stand at one offset in a pattern.
struct Wanted {
    codes: Vec<usize>,
    /// Indexed by code.
    is_wanted: [bool; CODES],
    /// Covers the high eight bits of all the codes, and perhaps those of other codes between them.
    bytes: ByteRange,
}

/// The bytes from `lowest` to `lowest + spread`.
#[derive(Clone, Copy)]
struct ByteRange {
    lowest: u8,
    spread: u8,
}

impl Wanted {
    fn new(syllables: &[Syllable]) -> Self {
        let codes: Vec<usize> = syllables
            .iter()
            .map(|syllable| CODE_OF[syllable.number()].into())
            .collect();
        let bytes = codes.iter().map(|code| (code / 2) as u8);
        let lowest = bytes.clone().min().unwrap_or_default();
        let spread = bytes.max().unwrap_or_default() - lowest;
        let mut is_wanted = [false; CODES];
        codes.iter().for_each(|&code| is_wanted[code] = true);
        Wanted {
            codes,
            is_wanted,
            bytes: ByteRange { lowest, spread },
        }
    }
}

impl ByteRange {
    /// A mask with a bit set for each byte of the chunk that is in the range.
    #[inline(always)]
    fn matches_in(self, chunk: &[u8; CHUNK]) -> u64 {
        let bits = |&bytes: &[u8; 16]| {
            // The subtraction wraps round, so a byte below the range becomes large. A byte is thus in the range if the
            // difference is at most `spread`, in which case `min` leaves it unchanged.
            let above_lowest = u8x16::new(bytes) - u8x16::splat(self.lowest);
            above_lowest
                .min(u8x16::splat(self.spread))
                .simd_eq(above_lowest)
                .to_bitmask()
        };
        let (vectors, _) = chunk.as_chunks();
        vectors
            .iter()
            .rev()
            .fold(0, |all, bytes| all << 16 | u64::from(bits(bytes)))
    }
}

/// What a term of the search field says about the syllable at its positions. The variants are applied in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    /// The term is a character, and this is its usual pronunciation.
    Usual(Code),
    /// The character here does not have its usual pronunciation.
    NotUsual,
    /// The character here has this pronunciation. If the position already has a code, this one is an alternative.
    Marked(Code),
}

/// Interprets a term. 重 gives its usual syllable, `zhong`. In 重庆 (Chongqing) it is pronounced `chong`, so the same
/// position also has the terms `/`, which cancels the usual syllable, and `/chong`.
fn effect_of(term: &str) -> Option<Effect> {
    let code = |syllable: Syllable| CODE_OF[syllable.number()];
    match term.strip_prefix(PRONUNCIATION_MARK) {
        Some("") => Some(Effect::NotUsual),
        Some(spelling) => Syllable::named(spelling).map(code).map(Effect::Marked),
        None => Syllable::usual(term.parse().ok()?)
            .map(code)
            .map(Effect::Usual),
    }
}

/// The terms that bear on pronunciation, in the order in which their effects apply.
fn pronounced_terms(field: &InvertedIndexReader) -> Result<Vec<(Effect, TermInfo)>> {
    let mut terms = Vec::new();
    let mut stream = field.terms().stream()?;
    while stream.advance() {
        let effect = str::from_utf8(stream.key()).ok().and_then(effect_of);
        terms.extend(effect.map(|effect| (effect, stream.value().clone())));
    }
    terms.sort_by_key(|&(effect, _)| effect);
    Ok(terms)
}

impl SyllableTable {
    /// Builds the table from the postings.
    pub fn unpack(segment: &SegmentReader, search_field: SearchField) -> Result<Self> {
        let field = segment.inverted_index(FIELDS.characters(search_field))?;
        let terms = pronounced_terms(&field)?;

        // A document's start is known only when the length of every earlier document is. So first gather all tokens,
        // term by term; `ends` has the index in `tokens` at which each term's tokens end.
        let mut lengths = vec![0; segment.max_doc() as usize];
        let mut tokens: Vec<(DocId, u32)> = Vec::new();
        let mut ends = Vec::new();
        let mut positions = Vec::new();
        for (_, term) in &terms {
            let mut postings = field.read_postings_from_terminfo(term, WithFreqsAndPositions)?;
            while postings.doc() != TERMINATED {
                let doc = postings.doc();
                postings.positions(&mut positions);
                let length = &mut lengths[doc as usize];
                // A document needs `last + 1` positions, and one of silence so that no match runs into the next.
                *length = positions.last().map_or(0, |last| last + 2).max(*length);
                tokens.extend(positions.iter().map(|&position| (doc, position)));
                postings.advance();
            }
            ends.push(tokens.len());
        }
        let mut starts = vec![0];
        starts.extend(lengths.iter().scan(0, |end, length| {
            *end += length;
            Some(*end)
        }));

        let mut codes = vec![SILENCE; starts[lengths.len()] as usize + CHUNK];
        let mut alternatives = vec![Vec::new(); CODES];
        let mut done = 0;
        for (&(effect, _), end) in terms.iter().zip(ends) {
            for &(doc, position) in &tokens[done..end] {
                let at = starts[doc as usize] + position;
                let own = &mut codes[at as usize];
                match effect {
                    Effect::NotUsual => *own = SILENCE,
                    Effect::Marked(code) if *own != SILENCE => {
                        alternatives[usize::from(code)].push(at)
                    }
                    Effect::Usual(code) | Effect::Marked(code) => *own = code,
                }
            }
            done = end;
        }
        Ok(SyllableTable::from_codes(&codes, starts, alternatives))
    }

    fn from_codes(codes: &[Code], starts: Vec<u32>, alternatives: Vec<Vec<u32>>) -> Self {
        let last_bits = |chunk: &[Code]| {
            chunk
                .iter()
                .rev()
                .fold(0, |bits, code| bits << 1 | u64::from(code & 1))
        };
        let mut counts = vec![0; CODES];
        for &code in codes {
            counts[usize::from(code)] += 1;
        }
        let is_rare = |&count: &u32| (count as usize) * RARE_ONE_IN <= codes.len();
        let mut rare: Vec<_> = counts
            .iter()
            .map(|count| is_rare(count).then(|| Vec::with_capacity(*count as usize)))
            .collect();
        for (at, &code) in (0..).zip(codes) {
            if let Some(positions) = &mut rare[usize::from(code)] {
                positions.push(at);
            }
        }
        // Each document takes the chunks that start before its end, and that no earlier document has taken.
        let mut first_docs = Vec::new();
        for (doc, &end) in (0..).zip(&starts[1..]) {
            first_docs.resize((end as usize).div_ceil(CHUNK), doc);
        }
        SyllableTable {
            rare,
            first_docs,
            bytes: codes.iter().map(|code| (code / 2) as u8).collect(),
            last_bits: codes.chunks(64).map(last_bits).collect(),
            starts,
            alternatives,
            counts,
        }
    }

    /// Whether the position has one of the wanted codes. Alternatives do not count.
    #[inline]
    fn has(&self, at: usize, wanted: &Wanted) -> bool {
        self.bytes.get(at).is_some_and(|&byte| {
            let last_bit = self.last_bits[at / 64] >> (at % 64) & 1;
            wanted.is_wanted[usize::from(byte) * 2 + last_bit as usize]
        })
    }

    /// The document to which a position belongs.
    #[inline]
    fn doc_at(&self, position: u32) -> DocId {
        /// How many of the next documents are compared at once, without a branch. A chunk seldom holds more.
        const LOOKAHEAD: usize = 8;
        let mut doc = self.first_docs[position as usize / CHUNK];
        while let Some(next) = self.starts[doc as usize + 1..].first_chunk::<LOOKAHEAD>() {
            let passed: u32 = next.iter().map(|&start| u32::from(start <= position)).sum();
            doc += passed;
            if (passed as usize) < LOOKAHEAD {
                return doc;
            }
        }
        doc + self.starts[doc as usize + 1..].partition_point(|&start| start <= position) as DocId
    }

    /// The candidates in which the syllables stand in a row. Each item of `syllables` lists the choices at one offset.
    /// A document counts once, however often it has them.
    pub fn find(&self, syllables: &[&[Syllable]], candidates: &Candidates<'_>) -> Occurrences {
        let pattern: Vec<Wanted> = syllables
            .iter()
            .map(|syllables| Wanted::new(syllables))
            .collect();
        let mut found = self.pattern_starts(&pattern, candidates);
        let by_alternative = self.starts_with_alternatives(&pattern);
        if !by_alternative.is_empty() {
            found.extend(by_alternative);
            found.sort();
        }

        let mut docs: Vec<DocId> = found.into_iter().map(|start| self.doc_at(start)).collect();
        docs.dedup();
        candidates.retain(&mut docs, &mut Vec::<()>::new());
        Occurrences::once_each(docs)
    }

    /// How many positions have a wanted code.
    fn count(&self, wanted: &Wanted) -> u32 {
        wanted.codes.iter().map(|&code| self.counts[code]).sum()
    }

    /// An upper bound on how often the syllables stand in a row.
    pub fn max_occurrences(&self, syllables: &[&[Syllable]]) -> u32 {
        let counts = syllables
            .iter()
            .map(|syllables| self.count(&Wanted::new(syllables)));
        counts.min().unwrap_or_default()
    }

    /// The positions at which the pattern starts, in order. The list has every start that lies in a candidate, and may
    /// have starts in other documents too.
    ///
    /// It takes the cheapest of three ways to find possible starts: scanning only the candidates, listing the positions
    /// of a rare syllable, or scanning the whole table. Each possible start is then checked in full.
    fn pattern_starts(&self, pattern: &[Wanted], candidates: &Candidates<'_>) -> Vec<u32> {
        /// Scanning one document by itself costs about as much as passing over this many in a scan of the whole table.
        const SINGLE_DOC_COST: usize = 3;
        let mut by_rarity: Vec<usize> = (0..pattern.len()).collect();
        by_rarity.sort_by_cached_key(|&offset| self.count(&pattern[offset]));
        let Some(&rarest) = by_rarity.first() else {
            return Vec::new();
        };
        // A scan compares only the two rarest offsets of the pattern, which rule out the most starts.
        let offsets = [rarest, by_rarity.get(1).copied().unwrap_or(rarest)];
        // This is `None` unless every code that may stand at the rarest offset is rare.
        let rare_positions: Option<Vec<_>> = pattern[rarest]
            .codes
            .iter()
            .map(|&code| self.rare[code].as_ref())
            .collect();
        let documents = self.starts.len() - 1;
        // With this many candidates or more, one of the other two ways is cheaper than scanning each.
        let max_candidates = match rare_positions {
            Some(_) => self.count(&pattern[rarest]) as usize,
            None => documents / SINGLE_DOC_COST,
        };
        let mut found = match (candidates, rare_positions) {
            (Candidates::Docs { sorted, .. }, _) if sorted.len() < max_candidates => {
                let spans = sorted
                    .iter()
                    .map(|&doc| self.starts[doc as usize]..self.starts[doc as usize + 1]);
                self.scan(spans, pattern, offsets)
            }
            (_, Some(rare_positions)) => {
                let starts = rare_positions
                    .into_iter()
                    .flatten()
                    .filter_map(|at| at.checked_sub(rarest as u32));
                let mut starts = Vec::from_iter(starts);
                starts.sort();
                starts
            }
            _ => self.scan(std::iter::once(0..self.starts[documents]), pattern, offsets),
        };
        for (offset, wanted) in pattern.iter().enumerate() {
            retain_if(0, &mut found, &mut Vec::<()>::new(), |start| {
                self.has(start as usize + offset, wanted)
            });
        }
        found
    }

    /// The starts within `spans` at which the bytes may fit the pattern at two of its offsets.
    fn scan(
        &self,
        spans: impl Iterator<Item = Range<u32>>,
        pattern: &[Wanted],
        offsets: [usize; 2],
    ) -> Vec<u32> {
        let [one, other] = offsets.map(|offset| pattern[offset].bytes);
        let mut found = Vec::new();
        for Range { start, end } in spans {
            for start in (start as usize..end as usize).step_by(CHUNK) {
                let chunk = |offset: usize| self.bytes.get(start + offset..)?.first_chunk();
                let (Some(ones), Some(others)) = (chunk(offsets[0]), chunk(offsets[1])) else {
                    break;
                };
                // The last chunk of a span may reach past its end, so those bits are masked off.
                let in_span = u64::MAX >> CHUNK.saturating_sub(end as usize - start);
                let mut passed = in_span & one.matches_in(ones);
                if offsets[0] != offsets[1] {
                    passed &= other.matches_in(others);
                }
                while passed != 0 {
                    found.push(start as u32 + passed.trailing_zeros());
                    passed &= passed - 1;
                }
            }
        }
        found
    }

    /// The positions at which the pattern starts if a character is given its alternative pronunciation.
    fn starts_with_alternatives(&self, pattern: &[Wanted]) -> Vec<u32> {
        // Such a match has an alternative at one offset at least. So each alternative position of a wanted code gives a
        // possible start, which is then checked with both kinds of pronunciation.
        let has = |at: u32, wanted: &Wanted| {
            self.has(at as usize, wanted)
                || wanted
                    .codes
                    .iter()
                    .any(|&code| self.alternatives[code].binary_search(&at).is_ok())
        };
        let mut found = Vec::new();
        for (offset, wanted) in (0..).zip(pattern) {
            let positions = wanted
                .codes
                .iter()
                .flat_map(|&code| &self.alternatives[code]);
            let starts = positions.filter_map(|at| at.checked_sub(offset));
            found.extend(
                starts.filter(|&start| (start..).zip(pattern).all(|(at, wanted)| has(at, wanted))),
            );
        }
        found
    }
}

/// The table of every segment and search field, as far as they have been unpacked.
pub(super) struct SyllableTables(FxHashMap<(SegmentId, SearchField), OnceLock<SyllableTable>>);

impl SyllableTables {
    pub fn new(searcher: &Searcher) -> Self {
        let segments = searcher.segment_readers().iter();
        let keys = segments.flat_map(|segment| {
            SearchField::HEADINGS.map(|search_field| (segment.segment_id(), search_field))
        });
        SyllableTables(keys.map(|key| (key, OnceLock::new())).collect())
    }

    /// Unpacks every table. It starts threads of its own, because searches would have to wait if it took the pool's. A
    /// table that cannot be read is left out, and the search that then reads those postings reports the fault.
    pub fn unpack(&self, searcher: &Searcher) {
        let segments = searcher.segment_readers();
        let share = segments.len().div_ceil(rayon::current_num_threads()).max(1);
        let unpack = |segment: &SegmentReader| {
            for search_field in SearchField::HEADINGS {
                if let Ok(table) = SyllableTable::unpack(segment, search_field) {
                    let _ = self.0[&(segment.segment_id(), search_field)].set(table);
                }
            }
        };
        std::thread::scope(|scope| {
            for segments in segments.chunks(share) {
                scope.spawn(move || segments.iter().for_each(unpack));
            }
        });
    }

    pub fn get(
        &self,
        segment: &SegmentReader,
        search_field: SearchField,
    ) -> Option<&SyllableTable> {
        self.0.get(&(segment.segment_id(), search_field))?.get()
    }
}
