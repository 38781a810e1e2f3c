//! The syllable at every position of a search field, in memory, so that pinyin is found by scanning and not by reading the
//! positions of every homophone. It is made from the postings, and costs about a byte for each character.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;
use tantivy::index::SegmentId;
use tantivy::postings::Postings;
use tantivy::schema::IndexRecordOption::WithFreqsAndPositions;
use tantivy::{DocId, DocSet, Result, Searcher, SegmentReader, TERMINATED};
use wide::u8x16;

use super::among::{Among, Occurrences, retain_if};
use crate::analysis::tokenizers::READING;
use crate::analysis::{SearchField, Syllable};
use crate::document::FIELDS;

/// There are over 256 syllables, so a code has nine bits. The first eight are scanned, and the last is then checked.
type Code = u16;
const CODES: usize = 512;
/// No syllable shares its byte.
const SILENCE: Code = 0;
/// A code is rare if it has fewer than one position in so many. Such codes have a few per cent of all.
const RARE: usize = 1500;
/// So many positions are compared at a time.
const CHUNK: usize = 64;

/// By syllable. They go by the alphabet, so those that start alike are a range.
static CODE_OF: LazyLock<Vec<Code>> = LazyLock::new(|| {
    let mut syllables = Syllable::starting_with("");
    syllables.sort_by_key(|syllable| syllable.spelling());
    let mut codes = vec![SILENCE; syllables.len()];
    for (code, syllable) in (2..).zip(syllables) {
        codes[syllable.number()] = code;
    }
    codes
});

pub(super) struct Sounds {
    /// Each position's code without its last bit, one document after another, with silence after each and a
    /// chunk of it at the end.
    bytes: Vec<u8>,
    last_bits: Vec<u64>,
    /// Where each document starts, and where the last one ends.
    starts: Vec<u32>,
    /// For each chunk, the document in which it starts.
    first_docs: Vec<DocId>,
    /// By code, the few positions that may be read so too, in order.
    second_readings: Vec<Vec<u32>>,
    /// How many positions have each code.
    counts: Vec<u32>,
    /// By code, its positions if it is rare. Most ways to split letters into syllables have one, and need no scan.
    rare: Vec<Option<Vec<u32>>>,
}

/// The codes that may stand at one place in a pattern.
struct Wanted {
    codes: Vec<usize>,
    is_wanted: [bool; CODES],
    bytes: ByteRange,
}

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
    /// A bit for each byte of the chunk that is in the range.
    #[inline(always)]
    fn among(self, chunk: &[u8; CHUNK]) -> u64 {
        let bits = |&bytes: &[u8; 16]| {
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

/// What a term of the search field says of the sound at its positions. The variants stand in the order in which they apply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Says {
    Usual(Code),
    NotUsual,
    Reading(Code),
}

fn says(term: &str) -> Option<Says> {
    let code = |syllable: Syllable| CODE_OF[syllable.number()];
    match term.strip_prefix(READING) {
        Some("") => Some(Says::NotUsual),
        Some(spelling) => Syllable::named(spelling).map(code).map(Says::Reading),
        None => Syllable::usual(term.parse().ok()?)
            .map(code)
            .map(Says::Usual),
    }
}

impl Sounds {
    pub fn unpack(segment: &SegmentReader, search_field: SearchField) -> Result<Self> {
        let field = segment.inverted_index(FIELDS.characters(search_field))?;
        let mut terms = Vec::new();
        let mut stream = field.terms().stream()?;
        while stream.advance() {
            let says = str::from_utf8(stream.key()).ok().and_then(says);
            terms.extend(says.map(|says| (says, stream.value().clone())));
        }
        terms.sort_by_key(|&(says, _)| says);

        // Where a document starts is known only when every position has been seen.
        let mut lengths = vec![0; segment.max_doc() as usize];
        let mut places: Vec<(DocId, u32)> = Vec::new();
        let mut ends = Vec::new();
        let mut positions = Vec::new();
        for (_, term) in &terms {
            let mut postings = field.read_postings_from_terminfo(term, WithFreqsAndPositions)?;
            while postings.doc() != TERMINATED {
                let doc = postings.doc();
                postings.positions(&mut positions);
                let length = &mut lengths[doc as usize];
                *length = positions.last().map_or(0, |last| last + 2).max(*length);
                places.extend(positions.iter().map(|&position| (doc, position)));
                postings.advance();
            }
            ends.push(places.len());
        }
        let mut starts = vec![0];
        starts.extend(lengths.iter().scan(0, |end, length| {
            *end += length;
            Some(*end)
        }));

        let mut codes = vec![SILENCE; starts[lengths.len()] as usize + CHUNK];
        let mut second_readings = vec![Vec::new(); CODES];
        let mut done = 0;
        for (&(says, _), end) in terms.iter().zip(ends) {
            for &(doc, position) in &places[done..end] {
                let at = starts[doc as usize] + position;
                let own = &mut codes[at as usize];
                match says {
                    Says::NotUsual => *own = SILENCE,
                    Says::Reading(code) if *own != SILENCE => {
                        second_readings[usize::from(code)].push(at)
                    }
                    Says::Usual(code) | Says::Reading(code) => *own = code,
                }
            }
            done = end;
        }
        Ok(Sounds::of_codes(&codes, starts, second_readings))
    }

    fn of_codes(codes: &[Code], starts: Vec<u32>, second_readings: Vec<Vec<u32>>) -> Self {
        let last_bits = |chunk: &[Code]| {
            chunk
                .iter()
                .rev()
                .fold(0, |bits, code| bits << 1 | u64::from(code & 1))
        };
        let mut counts = vec![0; CODES];
        codes
            .iter()
            .for_each(|&code| counts[usize::from(code)] += 1);
        let is_rare = |&count: &u32| (count as usize) * RARE <= codes.len();
        let mut rare: Vec<_> = counts
            .iter()
            .map(|count| is_rare(count).then(|| Vec::with_capacity(*count as usize)))
            .collect();
        for (at, &code) in (0..).zip(codes) {
            if let Some(positions) = &mut rare[usize::from(code)] {
                positions.push(at);
            }
        }
        let mut first_docs = Vec::new();
        for (doc, &end) in (0..).zip(&starts[1..]) {
            first_docs.resize((end as usize).div_ceil(CHUNK), doc);
        }
        Sounds {
            rare,
            first_docs,
            bytes: codes.iter().map(|code| (code / 2) as u8).collect(),
            last_bits: codes.chunks(64).map(last_bits).collect(),
            starts,
            second_readings,
            counts,
        }
    }

    #[inline]
    fn has(&self, at: usize, wanted: &Wanted) -> bool {
        self.bytes.get(at).is_some_and(|&byte| {
            let last_bit = self.last_bits[at / 64] >> (at % 64) & 1;
            wanted.is_wanted[usize::from(byte) * 2 + last_bit as usize]
        })
    }

    #[inline]
    fn doc_at(&self, position: u32) -> DocId {
        /// So many of the next documents are compared without a branch. A chunk seldom holds more.
        const USUALLY: usize = 8;
        let mut doc = self.first_docs[position as usize / CHUNK];
        while let Some(next) = self.starts[doc as usize + 1..].first_chunk::<USUALLY>() {
            let passed: u32 = next.iter().map(|&start| u32::from(start <= position)).sum();
            doc += passed;
            if (passed as usize) < USUALLY {
                return doc;
            }
        }
        doc + self.starts[doc as usize + 1..].partition_point(|&start| start <= position) as DocId
    }

    /// The documents in which the syllables stand in a row. Each counts once.
    pub fn find(&self, syllables: &[&[Syllable]], among: &Among<'_>) -> Occurrences {
        let pattern: Vec<Wanted> = syllables
            .iter()
            .map(|syllables| Wanted::new(syllables))
            .collect();
        let mut found = self.starts_of(&pattern, among);
        let by_second_reading = self.with_second_readings(&pattern);
        if !by_second_reading.is_empty() {
            found.extend(by_second_reading);
            found.sort();
        }

        let mut docs: Vec<DocId> = found.into_iter().map(|start| self.doc_at(start)).collect();
        docs.dedup();
        among.retain(&mut docs, &mut Vec::<()>::new());
        Occurrences {
            counts: vec![1; docs.len()],
            docs,
        }
    }

    /// How many positions have a wanted code.
    fn count(&self, wanted: &Wanted) -> u32 {
        wanted.codes.iter().map(|&code| self.counts[code]).sum()
    }

    /// At most how often the syllables stand in a row.
    pub fn most(&self, syllables: &[&[Syllable]]) -> u32 {
        let counts = syllables
            .iter()
            .map(|syllables| self.count(&Wanted::new(syllables)));
        counts.min().unwrap_or_default()
    }

    /// Where the pattern starts, in order: everywhere, or at least in the given documents.
    fn starts_of(&self, pattern: &[Wanted], among: &Among<'_>) -> Vec<u32> {
        /// Looking at one document costs about as much as scanning past so many.
        const COST_OF_A_LOOK: usize = 3;
        let mut by_rarity: Vec<usize> = (0..pattern.len()).collect();
        by_rarity.sort_by_cached_key(|&place| self.count(&pattern[place]));
        let Some(&rarest) = by_rarity.first() else {
            return Vec::new();
        };
        let places = [rarest, by_rarity.get(1).copied().unwrap_or(rarest)];
        let listed: Option<Vec<_>> = pattern[rarest]
            .codes
            .iter()
            .map(|&code| self.rare[code].as_ref())
            .collect();
        let documents = self.starts.len() - 1;
        let worth_a_look = match listed {
            Some(_) => self.count(&pattern[rarest]) as usize,
            None => documents / COST_OF_A_LOOK,
        };
        let mut found = match (among, listed) {
            (Among::Docs { sorted, .. }, _) if sorted.len() < worth_a_look => {
                let spans = sorted
                    .iter()
                    .map(|&doc| self.starts[doc as usize]..self.starts[doc as usize + 1]);
                self.scan(spans, pattern, places)
            }
            (_, Some(listed)) => {
                let starts = listed
                    .into_iter()
                    .flatten()
                    .filter_map(|at| at.checked_sub(rarest as u32));
                let mut starts = Vec::from_iter(starts);
                starts.sort();
                starts
            }
            _ => self.scan(std::iter::once(0..self.starts[documents]), pattern, places),
        };
        for (place, wanted) in pattern.iter().enumerate() {
            retain_if(0, &mut found, &mut Vec::<()>::new(), |start| {
                self.has(start as usize + place, wanted)
            });
        }
        found
    }

    /// The starts at which the bytes may fit two places of the pattern.
    fn scan(
        &self,
        spans: impl Iterator<Item = Range<u32>>,
        pattern: &[Wanted],
        places: [usize; 2],
    ) -> Vec<u32> {
        let [one, other] = places.map(|place| pattern[place].bytes);
        let mut found = Vec::new();
        for Range { start, end } in spans {
            for start in (start as usize..end as usize).step_by(CHUNK) {
                let chunk = |place: usize| self.bytes.get(start + place..)?.first_chunk();
                let (Some(ones), Some(others)) = (chunk(places[0]), chunk(places[1])) else {
                    break;
                };
                let in_span = u64::MAX >> CHUNK.saturating_sub(end as usize - start);
                let mut passed = in_span & one.among(ones);
                if places[0] != places[1] {
                    passed &= other.among(others);
                }
                while passed != 0 {
                    found.push(start as u32 + passed.trailing_zeros());
                    passed &= passed - 1;
                }
            }
        }
        found
    }

    fn with_second_readings(&self, pattern: &[Wanted]) -> Vec<u32> {
        let has = |at: u32, wanted: &Wanted| {
            self.has(at as usize, wanted)
                || wanted
                    .codes
                    .iter()
                    .any(|&code| self.second_readings[code].binary_search(&at).is_ok())
        };
        let mut found = Vec::new();
        for (place, wanted) in (0..).zip(pattern) {
            let positions = wanted
                .codes
                .iter()
                .flat_map(|&code| &self.second_readings[code]);
            let starts = positions.filter_map(|at| at.checked_sub(place));
            found.extend(
                starts.filter(|&start| (start..).zip(pattern).all(|(at, wanted)| has(at, wanted))),
            );
        }
        found
    }
}

/// Those of every segment and search field, as far as they have been unpacked.
pub(super) struct AllSounds(FxHashMap<(SegmentId, SearchField), OnceLock<Sounds>>);

impl AllSounds {
    pub fn new(searcher: &Searcher) -> Self {
        let segments = searcher.segment_readers().iter();
        let keys = segments.flat_map(|segment| {
            SearchField::HEADINGS.map(|search_field| (segment.segment_id(), search_field))
        });
        AllSounds(keys.map(|key| (key, OnceLock::new())).collect())
    }

    /// On threads of its own, since searches would wait for the pool's. What cannot be read stays packed, and the
    /// search that needs it reports the fault.
    pub fn unpack(&self, searcher: &Searcher) {
        let segments = searcher.segment_readers();
        let share = segments.len().div_ceil(rayon::current_num_threads()).max(1);
        let unpack = |segment: &SegmentReader| {
            for search_field in SearchField::HEADINGS {
                if let Ok(sounds) = Sounds::unpack(segment, search_field) {
                    let _ = self.0[&(segment.segment_id(), search_field)].set(sounds);
                }
            }
        };
        std::thread::scope(|scope| {
            for segments in segments.chunks(share) {
                scope.spawn(move || segments.iter().for_each(unpack));
            }
        });
    }

    pub fn get(&self, segment: &SegmentReader, search_field: SearchField) -> Option<&Sounds> {
        self.0.get(&(segment.segment_id(), search_field))?.get()
    }
}
