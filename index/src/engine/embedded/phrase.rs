//! Finds a pattern in one search field of one segment, from the positions of its terms.
//!
//! tantivy's phrase queries will not do. They cannot accept any of several terms at one position, which a pinyin
//! syllable or a part of a Latin word needs, and they cannot be limited to the matches of another clause.
//!
//! A pattern has one *slot* for each token, which says what that token must be. Each slot is looked up as a [`Part`].
//! The rarest part gives the first list of documents, and the other parts narrow it. A pattern that is all pinyin takes
//! a shortcut where it can, through a [`SyllableTable`] in memory.

use std::slice::from_ref;

use tantivy::postings::{Postings, TermInfo};
use tantivy::schema::IndexRecordOption::WithFreqsAndPositions;
use tantivy::{DocId, DocSet, InvertedIndexReader, Result, SegmentReader, TERMINATED};

use super::candidates::{Candidates, Occurrences};
use super::syllables::SyllableTable;
use crate::analysis::tokenizers::{PRONUNCIATION_MARK, VALUE_START};
use crate::analysis::{CommonPairs, MAX_SHORT_FORM_SPAN, SearchField};
use crate::collect::{Columns, count_below};
use crate::document::FIELDS;
use crate::query::{Gaps, Pattern, Slot, word_forms};

/// Where a token stands. These sort by document, and then by position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TokenAt {
    doc: DocId,
    position: u32,
}

/// The terms that may stand at one offset in a pattern.
#[derive(Default)]
struct Part {
    offset: u32,
    terms: Vec<TermInfo>,
    /// How many of the terms, from the first, are characters whose usual pronunciation is the wanted syllable. Such a
    /// character does not match where the index marks it as pronounced otherwise. For example, 重 is usually `zhong`,
    /// but is `chong` in 重庆 (Chongqing). There the index has two further terms at its position: the bare mark `/`,
    /// which rules out `zhong`, and `/chong`.
    homophones: usize,
}

pub(super) struct PhraseFinder<'a> {
    pub segment: &'a SegmentReader,
    pub search_field: SearchField,
    pub columns: &'a Columns,
    /// The pairs of characters that are indexed as one term.
    pub common: &'a CommonPairs,
    /// The syllable at every position of the search field, if a server has unpacked that table. A command that runs a
    /// single search has none, since reading the postings is quicker than unpacking it.
    pub table: Option<&'a SyllableTable>,
}

impl PhraseFinder<'_> {
    /// The candidates in which the pattern occurs.
    ///
    /// The index also has the words into which jieba divides a text, and the caller looks there first. `known` has the
    /// documents that it found that way. An ordinary phrase leaves them out, to save reading their positions. A short
    /// form or a table's match may return them again, which does little harm: the best occurrence sets a record's rank.
    ///
    /// A pattern of several slots counts only once in a document. A common pair is one term, whose postings say how
    /// often it occurs, whereas a match by positions is not counted. A score must not depend on which way was taken.
    pub fn find(
        &self,
        pattern: &Pattern,
        candidates: &Candidates<'_>,
        known: &[DocId],
    ) -> Result<Occurrences> {
        if let Some((table, syllables)) = self.table.zip(pattern.syllables()) {
            return Ok(table.find(&syllables, candidates));
        }
        let field = self
            .segment
            .inverted_index(FIELDS.characters(self.search_field))?;
        if pattern.gaps != Gaps::None {
            return find_with_gaps(&field, pattern, candidates);
        }
        let mut parts = self.parts(pattern, &field)?;
        parts.sort_by_key(|part| {
            let frequencies = part.terms.iter().map(|term| u64::from(term.doc_freq));
            frequencies.sum::<u64>()
        });
        let Some((rarest, others)) = parts.split_first() else {
            return Ok(Occurrences::default());
        };
        let mut found = candidates.occurrences(&field, &rarest.terms)?;
        found.remove(known);
        if pattern.slots.len() > 1 || pattern.has_sounds() {
            found.counts.fill(1);
        }
        // A single part needs no positions, unless its pronunciation has to be checked.
        if others.is_empty() && rarest.homophones == 0 {
            return Ok(found);
        }
        let docs = docs_with_phrase(&field, &parts, found.docs)?;
        Ok(Occurrences::once_each(docs))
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

    /// The terms to look for at each offset. A common pair stands in for both of its characters. The result is empty if
    /// the search field has no term for one of the offsets, since nothing can then match.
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
                // The pair before this slot covers its character already.
                _ if ends_pair => continue,
                // A wildcard needs no term. It only leaves a gap in the offsets.
                Slot::Any => continue,
                Slot::Character(character) => part
                    .terms
                    .extend(field.terms().get(character.encode_utf8(&mut [0; 4]))?),
                Slot::Word { .. } => part.terms = look_up(field, self.words_for(slot)?)?,
                Slot::Sound(syllables) => {
                    let characters = syllables.iter().flat_map(|syllable| syllable.characters());
                    part.terms = look_up(field, characters.map(char::to_string))?;
                    part.homophones = part.terms.len();
                    let marked = syllables
                        .iter()
                        .map(|syllable| [PRONUNCIATION_MARK, syllable.spelling()].concat());
                    part.terms.extend(look_up(field, marked)?);
                }
            }
            if part.terms.is_empty() {
                return Ok(Vec::new());
            }
            parts.push(part);
        }
        // The pattern must start an identifier, whose first position also has the term `VALUE_START`.
        if pattern.is_anchored {
            parts.push(Part {
                terms: look_up(field, [VALUE_START.into()])?,
                ..Part::default()
            });
        }
        Ok(parts)
    }

    /// The Latin words that may fill a slot: the singular and the plurals, and any longer words that its open sides
    /// allow. If `geo` is open after its end, for example, `geology` fills the slot too.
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
            // `words_holding` searches a list with one word a line, so a line feed stands for a word's start or end.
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

/// Narrows `docs`, which have the first of the parts, to those in which all parts stand at their offsets.
fn docs_with_phrase(
    field: &InvertedIndexReader,
    parts: &[Part],
    mut docs: Vec<DocId>,
) -> Result<Vec<DocId>> {
    // Positions cost more to read than postings, so first keep only the documents that have every part somewhere.
    for part in &parts[1..] {
        docs = Candidates::docs(&docs)
            .occurrences(field, &part.terms)?
            .docs;
    }
    // Each part says where the pattern could start. A match is a start on which all the parts agree.
    let mut starts = Vec::new();
    for (number, part) in parts.iter().enumerate() {
        let own = part_starts(field, part, &docs)?;
        starts = match number {
            0 => own,
            _ => retain_sorted(starts, &own, /* must_be_in_others */ true),
        };
        docs = starts.iter().map(|start| start.doc).collect();
        docs.dedup();
    }
    Ok(docs)
}

/// Finds a short form, whose characters stand in order but with others between them, as 北大 ("Beida") does in 北京大学
/// ("Peking University").
///
/// It walks back from each occurrence of the last character to the nearest occurrence of the character before, and so
/// on. A walk fails if it leaves the document or grows too long.
fn find_with_gaps(
    field: &InvertedIndexReader,
    pattern: &Pattern,
    candidates: &Candidates<'_>,
) -> Result<Occurrences> {
    let characters = pattern.slots.iter().rev().filter_map(|slot| match slot {
        Slot::Character(character) => Some(character.to_string()),
        _ => None,
    });
    let mut texts: Vec<String> = characters.collect();
    // `texts` runs backwards, so its first item is the last character. With `Gaps::Framed`, the short form must start
    // and end as the title does. The index has a term for that: the title 金刚般若波罗蜜经 has `$金经` at its
    // last position, which the short form 金刚经 looks for in place of its last character.
    if let (Gaps::Framed, Some(short_form_term), Some(last)) =
        (pattern.gaps, pattern.short_form_term(), texts.first_mut())
    {
        *last = short_form_term;
    }
    let terms = look_up(field, texts.iter().cloned())?;
    // If the field lacks any of the terms, nothing can match.
    let Some((last, earlier)) = terms.split_first().filter(|_| terms.len() == texts.len()) else {
        return Ok(Occurrences::default());
    };
    let mut docs = candidates.occurrences(field, from_ref(last))?.docs;
    for term in earlier {
        docs = Candidates::docs(&docs)
            .occurrences(field, from_ref(term))?
            .docs;
    }
    let ends = tokens_of(field, from_ref(last), 0, &docs)?.into_iter();
    // Each walk has the token that it has reached, and the position of the last character, where it began.
    let mut walks: Vec<(TokenAt, u32)> = ends.map(|end| (end, end.position)).collect();
    for term in earlier {
        let own = tokens_of(field, from_ref(term), 0, &docs)?;
        walks.retain_mut(|(reached, end)| {
            let nearest = own[..own.partition_point(|other| other < reached)].last();
            let is_near = |at: &&TokenAt| {
                at.doc == reached.doc && ((*end - at.position) as usize) < MAX_SHORT_FORM_SPAN
            };
            let nearest = nearest.filter(is_near);
            nearest.map(|&nearest| *reached = nearest).is_some()
        });
    }
    let mut docs: Vec<DocId> = walks.iter().map(|(reached, _)| reached.doc).collect();
    docs.dedup();
    Ok(Occurrences::once_each(docs))
}

/// The terms that the field has for these texts. A text that the field lacks is passed over.
fn look_up(
    field: &InvertedIndexReader,
    texts: impl IntoIterator<Item = String>,
) -> std::io::Result<Vec<TermInfo>> {
    texts
        .into_iter()
        .filter_map(|text| field.terms().get(text).transpose())
        .collect()
}

/// Where in `docs` the whole pattern would have to start, for this part to stand at its offset.
fn part_starts(field: &InvertedIndexReader, part: &Part, docs: &[DocId]) -> Result<Vec<TokenAt>> {
    let (homophones, certain) = part.terms.split_at(part.homophones);
    let mut starts = tokens_of(field, certain, part.offset, docs)?;
    if !homophones.is_empty() {
        // A character counts only where the bare mark does not say that it is pronounced otherwise.
        let mark = field.terms().get(PRONUNCIATION_MARK)?;
        let unusual = tokens_of(field, mark.as_slice(), part.offset, docs)?;
        let homophones = tokens_of(field, homophones, part.offset, docs)?;
        starts.extend(retain_sorted(
            homophones, &unusual, /* must_be_in_others */ false,
        ));
        starts.sort();
        starts.dedup();
    }
    Ok(starts)
}

/// Where the terms stand in `docs`, in order, with `offset` taken from each position.
fn tokens_of(
    field: &InvertedIndexReader,
    terms: &[TermInfo],
    offset: u32,
    docs: &[DocId],
) -> Result<Vec<TokenAt>> {
    let mut tokens = Vec::new();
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
                let shifted = positions.iter().filter_map(|at| at.checked_sub(offset));
                tokens.extend(shifted.map(|position| TokenAt { doc, position }));
            }
            rest = after;
        }
    }
    if terms.len() > 1 {
        // This is the order of `TokenAt`, as one comparison.
        tokens.sort_unstable_by_key(|at| u64::from(at.doc) << 32 | u64::from(at.position));
    }
    Ok(tokens)
}

/// Keeps the tokens that are in `others`, or else those that are not. Both lists are sorted.
fn retain_sorted(
    mut tokens: Vec<TokenAt>,
    others: &[TokenAt],
    must_be_in_others: bool,
) -> Vec<TokenAt> {
    let mut others = others.iter().peekable();
    tokens.retain(|token| {
        while others.next_if(|&other| other < token).is_some() {}
        (others.peek() == Some(&token)) == must_be_in_others
    });
    tokens
}
