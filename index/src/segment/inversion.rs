//! From tokens in the order of the text to tokens in the order of their terms, by one counting sort.
//!
//! Two of the segment's commonest characters side by side become a term too. Their own lists are the longest there
//! are, and a search for the pair would otherwise compare both.

use super::{Doc, Position};

pub(super) type TermId = u32;

/// At most this many characters make pairs, and no more than make pairs of this share of the tokens.
const MOST_COMMON: usize = 400;
const PAIRS_PER_TOKEN: f32 = 0.36;
/// A rarer pair is not worth its place in the dictionary.
const FEWEST_OF_PAIR: u32 = 3;
const UNCOMMON: u16 = u16::MAX;

#[derive(Default)]
pub(super) struct Log {
    /// A term and its position.
    tokens: Vec<[u32; 2]>,
    /// Each document that has tokens, and where they start.
    docs: Vec<(Doc, usize)>,
}

/// A document, and a position in two halves: six bytes.
pub(super) type Entry = [u16; 3];

pub(super) fn doc_and_position([doc, high, low]: Entry) -> (Doc, u32) {
    (doc, u32::from(high) << 16 | u32::from(low))
}

pub(super) struct Inverted {
    entries: Vec<Entry>,
    /// Where each term's entries end. Those of the pairs follow those of the logged terms.
    ends: Vec<u32>,
    pub pairs: Vec<([char; 2], TermId)>,
}

impl Inverted {
    pub fn entries(&self, term: TermId) -> &[Entry] {
        let start = term
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        &self.entries[start as usize..self.ends[term as usize] as usize]
    }
}

impl Log {
    pub fn with_capacity(tokens: usize) -> Self {
        Log {
            tokens: Vec::with_capacity(tokens),
            docs: Vec::new(),
        }
    }

    /// Documents and their positions must come in order.
    #[inline]
    pub fn add(&mut self, doc: Doc, tokens: impl Iterator<Item = [u32; 2]>) {
        if self.docs.last().is_none_or(|&(last, _)| last != doc) {
            self.docs.push((doc, self.tokens.len()));
        }
        self.tokens.extend(tokens);
    }

    fn by_doc(&self) -> impl Iterator<Item = (Doc, &[[u32; 2]])> {
        let ends = self
            .docs
            .iter()
            .skip(1)
            .map(|&(_, start)| start)
            .chain([self.tokens.len()]);
        self.docs
            .iter()
            .zip(ends)
            .map(|(&(doc, start), end)| (doc, &self.tokens[start..end]))
    }

    /// Calls `pair` with the ranks of each two common characters that stand together, and with the pair's position.
    #[inline]
    fn pairs(tokens: &[[u32; 2]], ranks: &[u16], mut pair: impl FnMut(usize, usize, u32)) {
        let (mut first_rank, mut first) = (UNCOMMON, Position(0));
        for &[term, position] in tokens {
            let (rank, second) = (ranks[term as usize], Position(position));
            if (first_rank.max(rank) != UNCOMMON) & (second.offset() == first.offset() + 1) {
                pair(
                    first_rank.into(),
                    rank.into(),
                    first.0 & !Position::END | second.0 & Position::END,
                );
            }
            // An unusual reading stands at its character's offset, and does not part it from the next.
            if rank != UNCOMMON || second.offset() != first.offset() {
                (first_rank, first) = (rank, second);
            }
        }
    }

    /// `characters` are those of the `terms` terms that are one character.
    pub fn invert(self, terms: usize, mut characters: Vec<(char, TermId)>) -> Inverted {
        let mut counts = vec![0u32; terms];
        self.tokens
            .iter()
            .for_each(|&[term, _]| counts[term as usize] += 1);
        characters.sort_by_key(|&(_, term)| std::cmp::Reverse(counts[term as usize]));
        let (mut ranks, side) = (vec![UNCOMMON; terms], characters.len().min(MOST_COMMON));
        (0..)
            .zip(&characters[..side])
            .for_each(|(rank, &(_, term))| ranks[term as usize] = rank);
        let mut pair_counts = vec![0u32; side * side];
        self.by_doc().for_each(|(_, tokens)| {
            Self::pairs(tokens, &ranks, |first, second, _| {
                pair_counts[first * side + second] += 1
            })
        });

        let (mut pairs, mut pair_terms, mut room) = (
            Vec::new(),
            vec![None; side * side],
            (self.tokens.len() as f32 * PAIRS_PER_TOKEN) as u32,
        );
        let with_commoner = |rank: usize| {
            (0..rank)
                .flat_map(move |other| [(rank, other), (other, rank)])
                .chain([(rank, rank)])
        };
        for (first, second) in (0..side).flat_map(with_commoner) {
            let count = pair_counts[first * side + second];
            if (FEWEST_OF_PAIR..=room).contains(&count) {
                pair_terms[first * side + second] = std::num::NonZero::new(counts.len() as TermId);
                pairs.push((
                    [characters[first].0, characters[second].0],
                    counts.len() as TermId,
                ));
                counts.push(count);
                room -= count;
            }
        }

        let mut total = 0;
        let mut next: Vec<u32> = counts
            .into_iter()
            .map(|count| {
                total += count;
                total - count
            })
            .collect();
        let mut entries = vec![[0; 3]; total as usize];
        for (doc, tokens) in self.by_doc() {
            let mut place = |term: TermId, position: u32| {
                entries[next[term as usize] as usize] =
                    [doc, (position >> 16) as u16, position as u16];
                next[term as usize] += 1;
            };
            tokens
                .iter()
                .for_each(|&[term, position]| place(term, position));
            Self::pairs(tokens, &ranks, |first, second, position| {
                pair_terms[first * side + second]
                    .into_iter()
                    .for_each(|term| place(term.get(), position))
            });
        }
        Inverted {
            entries,
            ends: next,
            pairs,
        }
    }
}
