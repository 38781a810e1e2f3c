//! A record's searched text as terms and positions.

use lantai_schema::internal::{Description, subdivisions};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::inversion::TermId;
use super::postings_writer::PostingsWriter;
use super::{Doc, Position, Zone};
use crate::text::{Segmenter, Syllable, Tokens, as_surname, given_readings, readings};

/// Every searched value of a record, its title first. Indexing and highlighting both follow this.
pub(crate) fn searched_values(description: &Description) -> impl Iterator<Item = (Zone, &str)> {
    fn zone<'a>(
        zone: Zone,
        values: impl IntoIterator<Item = &'a String>,
    ) -> impl Iterator<Item = (Zone, &'a str)> {
        values.into_iter().map(move |value| (zone, value.as_str()))
    }
    let entry = &description.entry;
    let credits = description
        .credits
        .iter()
        .filter(|credit| !entry.creators.iter().take(16).any(|name| name == *credit));
    let call_numbers = entry
        .holdings
        .iter()
        .flat_map(|holding| &holding.call_number);
    let is_listed = |number: &&String| {
        entry
            .identifiers
            .iter()
            .take(16)
            .any(|identifier| identifier.value == **number)
    };
    zone(
        Zone::Title,
        [&entry.title].into_iter().chain(&entry.other_titles),
    )
    .chain(zone(Zone::Subject, &entry.subjects))
    .chain(zone(Zone::Creator, entry.creators.iter().chain(credits)))
    .chain(zone(
        Zone::Identifier,
        entry.identifiers.iter().map(|identifier| &identifier.value),
    ))
    .chain(zone(
        Zone::Identifier,
        call_numbers.filter(move |number| !is_listed(number)),
    ))
    .chain(
        entry
            .classes
            .iter()
            .map(|class| (Zone::Note, class.number())),
    )
    .chain(zone(
        Zone::Note,
        entry
            .summary
            .iter()
            .chain(&entry.publisher)
            .chain(&entry.place)
            .chain(&description.notes),
    ))
    .chain(zone(
        Zone::Note,
        entry.holdings.iter().flat_map(|holding| &holding.name),
    ))
}

/// In bytes: a publisher, a place or a class number.
const SHORT_NOTE: usize = 24;

/// A term at a position that counts from the start of its value.
type Placed = (TermId, u32);

pub(super) struct Analyser<'a> {
    segmenter: &'a Segmenter,
    /// Those of the last value that was not a repeated heading.
    pub tokens: Tokens,
    pub readings: Vec<Option<Syllable>>,
    flags: Vec<u32>,
    placed: Vec<Placed>,
    /// Headings and short notes repeat, so each is analysed once a segment. By its hash: its part of `heading_terms`,
    /// and its length.
    headings: FxHashMap<u64, (u32, u32, u32)>,
    heading_terms: Vec<Placed>,
    doc: Doc,
    offset: u32,
}

impl<'a> Analyser<'a> {
    pub fn new(segmenter: &'a Segmenter) -> Self {
        let (tokens, readings, flags, placed, headings, heading_terms) = Default::default();
        Analyser {
            segmenter,
            tokens,
            readings,
            flags,
            placed,
            headings,
            heading_terms,
            doc: 0,
            offset: 0,
        }
    }

    pub fn start(&mut self, doc: Doc) {
        (self.doc, self.offset) = (doc, 0);
    }

    /// Indexes a value. `pinyin` is the cataloguer's, for its start.
    pub fn add(
        &mut self,
        zone: Zone,
        value: &str,
        pinyin: Option<&str>,
        postings: &mut PostingsWriter,
    ) {
        if let (Zone::Subject | Zone::Creator, None) = (zone, pinyin) {
            subdivisions(value).for_each(|part| self.add_heading(zone, part, postings));
        } else if zone == Zone::Note && value.len() <= SHORT_NOTE {
            self.add_heading(zone, value, postings);
        } else {
            self.analyse(zone, value, pinyin, postings);
            emit(
                &self.placed,
                self.tokens.len() as u32,
                self.doc,
                &mut self.offset,
                postings,
            );
        }
        // The gap keeps a phrase from running on into the next value. A slot that takes any token spans one, so two.
        self.offset += 2;
    }

    fn add_heading(&mut self, zone: Zone, heading: &str, postings: &mut PostingsWriter) {
        let hash = xxh3_64_with_seed(heading.as_bytes(), zone as u64);
        let (start, end, length) = self.headings.get(&hash).copied().unwrap_or_else(|| {
            self.analyse(zone, heading, None, postings);
            let start = self.heading_terms.len() as u32;
            self.heading_terms.extend(&self.placed);
            let found = (
                start,
                self.heading_terms.len() as u32,
                self.tokens.len() as u32,
            );
            self.headings.insert(hash, found);
            found
        });
        emit(
            &self.heading_terms[start as usize..end as usize],
            length,
            self.doc,
            &mut self.offset,
            postings,
        );
    }

    fn analyse(
        &mut self,
        zone: Zone,
        value: &str,
        pinyin: Option<&str>,
        postings: &mut PostingsWriter,
    ) {
        let Analyser {
            tokens,
            flags,
            placed,
            ..
        } = self;
        tokens.read(value);
        flags.clear();
        flags.resize(tokens.len(), 0);
        let mut mark_word = |word: std::ops::Range<usize>| {
            flags[word.start] |= Position::START;
            flags[word.end - 1] |= Position::END;
        };
        match zone {
            _ if tokens.is_empty() => {}
            Zone::Identifier => mark_word(0..tokens.len()),
            _ => self.segmenter.record_words(tokens, mark_word),
        }
        self.readings.clear();
        if zone.is_read_aloud() {
            readings(tokens, zone == Zone::Creator, &mut self.readings);
        }
        let given = pinyin
            .map(|pinyin| given_readings(tokens, pinyin))
            .unwrap_or_default();
        let surname = zone.is_read_aloud().then(|| as_surname(tokens)).flatten();
        placed.clear();
        for (at, token) in tokens.list.iter().enumerate() {
            let position =
                Position::new((at as u32).min(Position::LAST_OFFSET), zone).0 | flags[at];
            let Some(c) = token.single else {
                placed.push((postings.word(tokens.text(token)), position));
                continue;
            };
            let reading = self.readings.get(at).copied().flatten();
            let unusual = reading.filter(|_| reading != Syllable::usual(c));
            placed.push((
                postings.character(c),
                position | if unusual.is_some() { Position::MARK } else { 0 },
            ));
            let also = given
                .get(at)
                .copied()
                .flatten()
                .or(surname.filter(|_| at == 0))
                .filter(|&given| Some(given) != reading);
            placed.extend(
                unusual
                    .into_iter()
                    .chain(also)
                    .map(|syllable| (postings.reading(syllable), position)),
            );
        }
    }
}

fn emit(placed: &[Placed], length: u32, doc: Doc, offset: &mut u32, postings: &mut PostingsWriter) {
    // The limit on a record's size keeps real ones far below this.
    if offset.saturating_add(length) < Position::LAST_OFFSET {
        let shift = *offset << Position::FLAG_BITS;
        postings.log.add(
            doc,
            placed
                .iter()
                .map(|&(term, position)| [term, position + shift]),
        );
        *offset += length;
    }
}
