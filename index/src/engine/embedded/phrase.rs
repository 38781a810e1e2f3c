//! Finding a pattern in one search field of one segment. tantivy's phrase queries cannot take several terms at one position,
//! as a sound or an open word needs, and cannot start from the hits of another clause.

use tantivy::postings::{Postings, TermInfo};
use tantivy::schema::IndexRecordOption::WithFreqsAndPositions;
use tantivy::{DocId, DocSet, InvertedIndexReader, Result, SegmentReader, TERMINATED};

use super::among::{Among, Occurrences};
use super::sounds::Sounds;
use crate::analysis::tokenizers::{READING, VALUE_START};
use crate::analysis::{CommonPairs, LONGEST_SHORTENED, SearchField};
use crate::collect::{Columns, count_below};
use crate::document::FIELDS;
use crate::query::{Gaps, Pattern, Slot, word_forms};

/// A document and a position in it.
type Place = (DocId, u32);

/// The terms that may stand at one place in a pattern.
#[derive(Default)]
struct Part {
    offset: u32,
    terms: Vec<TermInfo>,
    /// How many of the terms, from the first, are characters that only usually have the wanted sound. They do not
    /// count where they are marked as read otherwise.
    homophones: usize,
}

pub(super) struct PhraseFinder<'a> {
    pub segment: &'a SegmentReader,
    pub search_field: SearchField,
    pub columns: &'a Columns,
    pub common: &'a CommonPairs,
    /// None until a server has unpacked them. One search alone is quicker without.
    pub sounds: Option<&'a Sounds>,
}

impl PhraseFinder<'_> {
    /// Leaves out the documents in `known`, whose positions then need not be read. A pattern of several slots counts
    /// once in a document, so that the choice of pairs cannot change a score.
    pub fn find(
        &self,
        pattern: &Pattern,
        among: &Among<'_>,
        known: &[DocId],
    ) -> Result<Occurrences> {
        if let Some((sounds, syllables)) = self.sounds.zip(pattern.syllables()) {
            return Ok(sounds.find(&syllables, among));
        }
        let field = self
            .segment
            .inverted_index(FIELDS.characters(self.search_field))?;
        if pattern.gaps != Gaps::None {
            return find_with_gaps(&field, pattern, among);
        }
        let mut parts = self.parts(pattern, &field)?;
        parts.sort_by_key(|part| {
            part.terms
                .iter()
                .map(|term| u64::from(term.doc_freq))
                .sum::<u64>()
        });
        let Some((rarest, others)) = parts.split_first() else {
            return Ok(Occurrences::default());
        };
        let mut found = among.occurrences(&field, &rarest.terms)?;
        found.remove(known);
        if pattern.slots.len() > 1 || pattern.has_sounds() {
            found.counts.fill(1);
        }
        if others.is_empty() && rarest.homophones == 0 {
            return Ok(found);
        }
        // First the documents that have every part somewhere, since positions are dearer.
        let mut docs = found.docs;
        for part in others {
            let fewer = Among::docs(&docs).occurrences(&field, &part.terms)?;
            docs = fewer.docs;
        }
        let mut starts = Vec::new();
        for (number, part) in parts.iter().enumerate() {
            let own = part_starts(&field, part, &docs)?;
            starts = if number == 0 {
                own
            } else {
                retain_sorted(starts, &own, true)
            };
            docs = starts.iter().map(|&(doc, _)| doc).collect();
            docs.dedup();
        }
        Ok(Occurrences {
            counts: vec![1; docs.len()],
            docs,
        })
    }

    /// The common pair that starts at a slot, if there is one.
    fn pair_at(&self, pattern: &Pattern, start: usize) -> Option<String> {
        let &[Slot::Character(first), Slot::Character(second)] =
            pattern.slots.get(start..start + 2)?
        else {
            return None;
        };
        self.common
            .contains([first, second])
            .then(|| String::from_iter([first, second]))
    }

    /// Empty if the search field lacks any of them.
    fn parts(&self, pattern: &Pattern, field: &InvertedIndexReader) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for (at, slot) in pattern.slots.iter().enumerate() {
            let mut part = Part {
                offset: at as u32,
                ..Part::default()
            };
            let pair = self.pair_at(pattern, at);
            let ends_pair = at > 0 && self.pair_at(pattern, at - 1).is_some();
            match slot {
                _ if pair.is_some() => part.terms = look_up(field, pair)?,
                _ if ends_pair => continue,
                Slot::Any => continue,
                Slot::Character(character) => part
                    .terms
                    .extend(field.terms().get(character.encode_utf8(&mut [0; 4]))?),
                Slot::Word { .. } => part.terms = look_up(field, self.words_for(slot)?)?,
                Slot::Sound(syllables) => {
                    let characters = syllables.iter().flat_map(|syllable| syllable.characters());
                    part.terms = look_up(field, characters.map(char::to_string))?;
                    part.homophones = part.terms.len();
                    let readings = syllables
                        .iter()
                        .map(|syllable| [READING, syllable.spelling()].concat());
                    part.terms.extend(look_up(field, readings)?);
                }
            }
            if part.terms.is_empty() {
                return Ok(Vec::new());
            }
            parts.push(part);
        }
        if pattern.is_anchored {
            parts.push(Part {
                terms: look_up(field, [VALUE_START.into()])?,
                ..Part::default()
            });
        }
        Ok(parts)
    }

    /// The words that may fill a slot: its singular and plurals, and the longer words that its open sides allow.
    fn words_for(&self, slot: &Slot) -> Result<Vec<String>> {
        let Slot::Word {
            text,
            is_open_before,
            is_open_after,
        } = slot
        else {
            return Ok(Vec::new());
        };
        let mut words = word_forms(text);
        if *is_open_before || *is_open_after {
            let bound = |is_open: bool| if is_open { "" } else { "\n" };
            let part = [bound(*is_open_before), text, bound(*is_open_after)].concat();
            words.extend(
                self.columns
                    .words_holding(self.segment, self.search_field, &part)?,
            );
        }
        words.sort_unstable();
        words.dedup();
        Ok(words)
    }
}

/// Goes back from each place of the last character to the nearest place of the one before, and so on.
fn find_with_gaps(
    field: &InvertedIndexReader,
    pattern: &Pattern,
    among: &Among<'_>,
) -> Result<Occurrences> {
    let characters = pattern.slots.iter().rev().filter_map(|slot| match slot {
        Slot::Character(character) => Some(character.to_string()),
        _ => None,
    });
    let mut texts: Vec<String> = characters.collect();
    if let (Gaps::Framed, Some(frame), Some(last)) =
        (pattern.gaps, pattern.frame(), texts.first_mut())
    {
        *last = frame;
    }
    let terms = look_up(field, texts.iter().cloned())?;
    let Some((last, earlier)) = terms.split_first().filter(|_| terms.len() == texts.len()) else {
        return Ok(Occurrences::default());
    };
    let mut docs = among.occurrences(field, std::slice::from_ref(last))?.docs;
    for term in earlier {
        docs = Among::docs(&docs)
            .occurrences(field, std::slice::from_ref(term))?
            .docs;
    }
    // Each with the position of its end.
    let mut reached: Vec<(Place, u32)> = places(field, std::slice::from_ref(last), 0, &docs)?
        .into_iter()
        .map(|place| (place, place.1))
        .collect();
    for term in earlier {
        let own = places(field, std::slice::from_ref(term), 0, &docs)?;
        reached.retain_mut(|(place, end)| {
            let nearest = own[..own.partition_point(|other| other < place)].last();
            let is_near = |&&(doc, position): &&Place| {
                doc == place.0 && ((*end - position) as usize) < LONGEST_SHORTENED
            };
            nearest
                .filter(is_near)
                .map(|&nearest| *place = nearest)
                .is_some()
        });
    }
    let mut docs: Vec<DocId> = reached.into_iter().map(|((doc, _), _)| doc).collect();
    docs.dedup();
    Ok(Occurrences {
        counts: vec![1; docs.len()],
        docs,
    })
}

fn look_up(
    field: &InvertedIndexReader,
    texts: impl IntoIterator<Item = String>,
) -> std::io::Result<Vec<TermInfo>> {
    texts
        .into_iter()
        .filter_map(|text| field.terms().get(text).transpose())
        .collect()
}

/// Where in `docs` the pattern would start for this part to be in its place.
fn part_starts(field: &InvertedIndexReader, part: &Part, docs: &[DocId]) -> Result<Vec<Place>> {
    let (homophones, certain) = part.terms.split_at(part.homophones);
    let mut starts = places(field, certain, part.offset, docs)?;
    if !homophones.is_empty() {
        let read_otherwise = places(
            field,
            field.terms().get(READING)?.as_slice(),
            part.offset,
            docs,
        )?;
        let homophones = places(field, homophones, part.offset, docs)?;
        starts.extend(retain_sorted(homophones, &read_otherwise, false));
        starts.sort();
        starts.dedup();
    }
    Ok(starts)
}

/// The places of the terms in `docs`, each less `offset`, in order.
fn places(
    field: &InvertedIndexReader,
    terms: &[TermInfo],
    offset: u32,
    docs: &[DocId],
) -> Result<Vec<Place>> {
    let mut places = Vec::new();
    let mut positions = Vec::new();
    for term in terms.iter().filter(|_| !docs.is_empty()) {
        let mut postings = field.read_postings_from_terminfo(term, WithFreqsAndPositions)?;
        let mut rest = docs;
        while postings.doc() != TERMINATED {
            rest = &rest[count_below(rest, postings.doc())..];
            let Some((&doc, after)) = rest.split_first() else {
                break;
            };
            if postings.seek(doc) == doc {
                postings.positions(&mut positions);
                places.extend(
                    positions
                        .iter()
                        .filter_map(|position| Some((doc, position.checked_sub(offset)?))),
                );
            }
            rest = after;
        }
    }
    if terms.len() > 1 {
        places.sort_unstable_by_key(|&(doc, position)| u64::from(doc) << 32 | u64::from(position));
    }
    Ok(places)
}

/// The places that are, or are not, among `others`. Both are in order.
fn retain_sorted(mut places: Vec<Place>, others: &[Place], is_among: bool) -> Vec<Place> {
    let mut others = others.iter().peekable();
    places.retain(|place| {
        while others.next_if(|&other| other < place).is_some() {}
        (others.peek() == Some(&place)) == is_among
    });
    places
}
