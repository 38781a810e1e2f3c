//! Finding a pattern in a segment. The slots' lists are cut down to the documents that they share, the rarest first,
//! and only then are positions compared.

use std::io;
use std::ops::Range;

use super::filters::overlaps;
use super::pattern::{Pattern, Slot, WORD_BOUNDS};
use crate::segment::{Among, Doc, List, Position, Postings, Segment, Term};
use crate::text::{irregular_plural, singular};

/// A term that fills a slot.
struct Filler {
    term: Term,
    /// The flags that hold for the slot's text: a word that is only part of the term does not start or end with it.
    kept: u32,
    /// A position with one of these flags does not count.
    refused: u32,
}

/// A slot's place in the pattern, its list, and which of a word's bounds it can tell for the whole pattern.
struct Filled {
    at: u32,
    list: List,
    bounds: u32,
}

/// The documents that have every slot's text somewhere.
#[derive(Default)]
pub(super) struct Candidates {
    /// Their lists have the same documents.
    slots: Vec<Filled>,
    /// A bit for each value of a position's flags that the pattern accepts.
    allowed: u32,
}

impl Candidates {
    /// `days` only saves work: records outside them may be left out.
    pub fn find(
        pattern: &Pattern,
        segment: &Segment,
        among: Option<&[Doc]>,
        days: Option<[i32; 2]>,
    ) -> io::Result<Self> {
        let Some(mut unread) = parts(pattern, &segment.postings)? else {
            return Ok(Candidates::default());
        };
        unread.sort_by_cached_key(|(_, fillers)| {
            fillers
                .iter()
                .map(|filler| filler.term.docs())
                .sum::<usize>()
        });
        let (mut slots, mut shared) = (Vec::<Filled>::new(), Vec::new());
        for (range, fillers) in &unread {
            let among = if slots.is_empty() {
                among
            } else {
                Some(&shared[..])
            };
            let mut list = list_of(fillers, &segment.postings, among.map(Among::new).as_ref())?;
            if slots.is_empty() {
                days.into_iter()
                    .for_each(|days| list.retain(overlaps(segment, days)));
                segment
                    .records
                    .has_deletions()
                    .then(|| list.retain(|doc| segment.records.is_live(doc)));
            }
            if list.postings.is_empty() {
                return Ok(Candidates::default());
            }
            shared = if unread.len() > 1 {
                list.docs()
            } else {
                Vec::new()
            };
            let bounds = u32::from(range.start == 0) * Position::START
                + u32::from(range.end == pattern.slots.len()) * Position::END;
            slots.push(Filled {
                at: range.start as u32,
                list,
                bounds,
            });
        }
        if let [earlier @ .., _] = &mut slots[..]
            && !earlier.is_empty()
        {
            let shared = Among::new(&shared);
            earlier
                .iter_mut()
                .for_each(|slot| slot.list.retain_among(&shared));
        }
        let accepts = |position: Position| {
            pattern.allows(position.zone())
                && (!pattern.is_anchored || position.has(Position::START))
        };
        Ok(Candidates {
            slots,
            allowed: (0..=Position::FLAGS).fold(0, |bits, flags| {
                bits | u32::from(accepts(Position(flags))) << flags
            }),
        })
    }

    /// The list, if it is the only one and each of its documents is a match, whatever its positions are.
    pub fn sure_list(&mut self) -> Option<&mut List> {
        match &mut self.slots[..] {
            [
                Filled {
                    at: 0,
                    list,
                    bounds: WORD_BOUNDS,
                },
            ] if self.allowed == u32::MAX => Some(list),
            _ => None,
        }
    }

    /// Folds each document's matches, in order, and maps the outcome. A match has the offset of its first token, and
    /// the start and end of a word as its first and last have them.
    #[inline]
    pub fn fold<T: Default, R>(
        mut self,
        add: impl Fn(T, Position) -> T,
        finish: impl Fn(Doc, T) -> R,
    ) -> (Vec<Doc>, Vec<R>) {
        self.slots
            .iter_mut()
            .for_each(|slot| slot.list.read_positions());
        let Some((first, others)) = self.slots.split_first() else {
            return Default::default();
        };
        let is_allowed =
            |position: &Position| self.allowed >> (position.0 & Position::FLAGS) & 1 == 1;
        let postings = first.list.postings.iter();
        let outcomes = match others {
            [] if first.at == 0 && first.bounds == WORD_BOUNDS => postings
                .map(|&own| {
                    finish(
                        own.doc,
                        first
                            .list
                            .positions(own)
                            .iter()
                            .filter(is_allowed)
                            .fold(T::default(), &add),
                    )
                })
                .collect(),
            _ => {
                let matched = |place: usize, position: Position| {
                    let start = position.0.checked_sub(first.at << Position::FLAG_BITS)?
                        & (!WORD_BOUNDS | first.bounds);
                    others.iter().try_fold(Position(start), |whole, slot| {
                        let found = slot
                            .list
                            .positions(slot.list.postings[place])
                            .at(whole.offset() + slot.at)?;
                        Some(Position(whole.0 | found.0 & slot.bounds))
                    })
                };
                let outcome = |(place, &own)| {
                    let matches = first
                        .list
                        .positions(own)
                        .iter()
                        .filter_map(|position| matched(place, position));
                    finish(own.doc, matches.filter(is_allowed).fold(T::default(), &add))
                };
                postings.enumerate().map(outcome).collect()
            }
        };
        (first.list.docs(), outcomes)
    }
}

/// Some of a pattern's slots, and the terms that fill them.
type Part = (Range<usize>, Vec<Filler>);

/// The pattern in parts, with two characters as one where the segment has their pair. None if a part is not there.
fn parts(pattern: &Pattern, postings: &Postings) -> io::Result<Option<Vec<Part>>> {
    let pair = |start: usize| match pattern.slots.get(start..start + 2) {
        Some(&[Slot::Character(first), Slot::Character(second)]) => {
            postings.term(&String::from_iter([first, second]))
        }
        _ => Ok(None),
    };
    let (mut parts, mut at) = (Vec::new(), 0);
    while let Some(slot) = pattern.slots.get(at) {
        // A pair that overlaps the last one is still far rarer than its second character alone.
        let mut starts = [Some(at), at.checked_sub(1)].into_iter().flatten();
        let paired = starts
            .find_map(|start| {
                pair(start)
                    .transpose()
                    .map(|term| term.map(|term| (start, term)))
            })
            .transpose()?;
        let (range, fillers) = match paired {
            Some((start, term)) => (
                start..start + 2,
                vec![Filler {
                    term,
                    kept: WORD_BOUNDS,
                    refused: 0,
                }],
            ),
            None => (at..at + 1, fillers(slot, postings)?),
        };
        at = range.end;
        match slot {
            Slot::Any => {}
            _ if fillers.is_empty() => return Ok(None),
            _ => parts.push((range, fillers)),
        }
    }
    Ok(Some(parts))
}

fn list_of(fillers: &[Filler], postings: &Postings, among: Option<&Among<'_>>) -> io::Result<List> {
    if let [
        Filler {
            term,
            kept: WORD_BOUNDS,
            refused: 0,
        },
    ] = fillers
    {
        return List::of(term, postings, among);
    }
    let mut found = Vec::new();
    for filler in fillers {
        let mut list = List::of(&filler.term, postings, among)?;
        list.read_positions();
        for &posting in &list.postings {
            let positions = list
                .positions(posting)
                .iter()
                .filter(|position| position.0 & filler.refused == 0);
            found.extend(positions.map(|position| {
                (
                    posting.doc,
                    Position(position.0 & (!WORD_BOUNDS | filler.kept)),
                )
            }));
        }
    }
    found.sort_unstable_by_key(|&(doc, position)| u64::from(doc) << 32 | u64::from(position.0));
    found.dedup_by_key(|(doc, position)| (*doc, position.offset()));
    Ok(List::of_sorted(&found))
}

fn fillers(slot: &Slot, postings: &Postings) -> io::Result<Vec<Filler>> {
    let mut fillers = Vec::new();
    let mut add = |term: Option<Term>, kept, refused| {
        fillers.extend(term.map(|term| Filler {
            term,
            kept,
            refused,
        }))
    };
    match slot {
        Slot::Character(c) => add(postings.term(c.encode_utf8(&mut [0; 4]))?, WORD_BOUNDS, 0),
        Slot::Word {
            text,
            is_open_before,
            is_open_after,
        } => {
            let stem = singular(text);
            let stem = stem
                .strip_suffix('y')
                .filter(|stem| stem.len() > 1)
                .unwrap_or(&stem);
            let plurals =
                ["", "s", "e", "es", "y", "ie", "ies"].map(|ending| [stem, ending].concat());
            let part = [
                if *is_open_before { "" } else { "\n" },
                text,
                if *is_open_after { "" } else { "\n" },
            ]
            .concat();
            let mut words = if *is_open_before || *is_open_after {
                postings.words_holding(&part)
            } else {
                vec![text.as_str()]
            };
            words.extend(
                plurals
                    .iter()
                    .map(String::as_str)
                    .filter(|_| text.starts_with(|c: char| c.is_ascii_alphabetic())),
            );
            words.extend(irregular_plural(stem));
            words.sort_unstable();
            words.dedup();
            for (word, kept) in words
                .into_iter()
                .filter_map(|word| Some((word, slot.fit(word)?)))
            {
                add(postings.term(word)?, kept, 0);
            }
        }
        Slot::Sound(syllables) => {
            for &syllable in syllables {
                add(postings.unusual_reading(syllable)?, WORD_BOUNDS, 0);
                for c in syllable.characters() {
                    add(
                        postings.term(c.encode_utf8(&mut [0; 4]))?,
                        WORD_BOUNDS,
                        Position::MARK,
                    );
                }
            }
        }
        Slot::Any => {}
    }
    Ok(fillers)
}
