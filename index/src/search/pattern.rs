//! A run of tokens to look for, and where it occurs in a text that is at hand.

use std::ops::Range;

use crate::segment::{Position, Zone};
use crate::text::{Syllable, Tokens, singular};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Slot {
    Character(char),
    /// A word or number, in either number. An open side may lie inside a longer one.
    Word {
        text: String,
        is_open_before: bool,
        is_open_after: bool,
    },
    /// A character that is read as one of these.
    Sound(Vec<Syllable>),
    Any,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Pattern {
    pub slots: Vec<Slot>,
    /// Empty for all.
    pub zones: Vec<Zone>,
    /// Whether it has to start its value, which only identifiers can tell.
    pub is_anchored: bool,
}

pub(super) const WORD_BOUNDS: u32 = Position::START | Position::END;

impl Pattern {
    /// The tokens as they stand. With `is_open`, its first and last may be parts of longer words.
    pub fn literal(tokens: &Tokens, range: Range<usize>, zones: &[Zone], is_open: bool) -> Self {
        let slot = |at: usize| match tokens.list[at].single {
            Some(c) => Slot::Character(c),
            None => Slot::Word {
                text: tokens.text(&tokens.list[at]).into(),
                is_open_before: is_open && at == range.start,
                is_open_after: is_open && at + 1 == range.end,
            },
        };
        Pattern {
            slots: range.clone().map(slot).collect(),
            zones: zones.into(),
            is_anchored: false,
        }
    }

    /// None if no zone among `zones` is read aloud.
    pub fn of_sounds(syllables: Vec<Vec<Syllable>>, zones: &[Zone]) -> Option<Self> {
        let aloud = [Zone::Title, Zone::Subject, Zone::Creator]
            .into_iter()
            .filter(|zone| zones.is_empty() || zones.contains(zone));
        let pattern = Pattern {
            slots: syllables.into_iter().map(Slot::Sound).collect(),
            zones: aloud.collect(),
            is_anchored: false,
        };
        (!pattern.zones.is_empty()).then_some(pattern)
    }

    pub fn has_sounds(&self) -> bool {
        self.slots.iter().any(|slot| matches!(slot, Slot::Sound(_)))
    }

    pub fn allows(&self, zone: Zone) -> bool {
        self.zones.is_empty() || self.zones.contains(&zone)
    }

    /// Where it occurs in a text, by token. `readings` are needed only if it has sounds.
    pub fn find_in<'a>(
        &'a self,
        tokens: &'a Tokens,
        readings: &'a [Option<Syllable>],
    ) -> impl Iterator<Item = Range<usize>> + 'a {
        let fits = move |at: usize, slot: &Slot| match slot {
            Slot::Character(c) => tokens.list[at].single == Some(*c),
            Slot::Word { .. } => slot.fit(tokens.text(&tokens.list[at])).is_some(),
            Slot::Sound(syllables) => readings
                .get(at)
                .copied()
                .flatten()
                .is_some_and(|reading| syllables.contains(&reading)),
            Slot::Any => true,
        };
        let starts = 0..(tokens.len() + 1).saturating_sub(self.slots.len().max(1));
        starts
            .filter(move |&start| (start..).zip(&self.slots).all(|(at, slot)| fits(at, slot)))
            .map(|start| start..start + self.slots.len())
    }
}

impl Slot {
    /// For a word that fills this slot, which of its bounds are those of the slot's text.
    pub fn fit(&self, word: &str) -> Option<u32> {
        let Slot::Word {
            text,
            is_open_before,
            is_open_after,
        } = self
        else {
            return None;
        };
        match (*is_open_before, *is_open_after) {
            _ if word == text || singular(word) == singular(text) => Some(WORD_BOUNDS),
            (_, true) if word.starts_with(text) => Some(Position::START),
            (true, _) if word.ends_with(text) => Some(Position::END),
            (true, true) if word.contains(text) => Some(0),
            _ => None,
        }
    }
}
