//! A run of tokens to look for, and where it occurs in a text that is at hand.

use std::ops::Range;

use crate::analysis::{FRAME, SearchField, Syllable, Tokens, irregular_plural, singular};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Slot {
    Character(char),
    /// A Latin word, singular or plural, or a number. An open side may lie inside a longer one.
    Word {
        text: String,
        is_open_before: bool,
        is_open_after: bool,
    },
    /// A character that is read as one of these.
    Sound(Vec<Syllable>),
    Any,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pattern {
    pub slots: Vec<Slot>,
    /// Empty for all.
    pub search_fields: Vec<SearchField>,
    /// Whether it has to start its value, which only identifiers can tell.
    pub is_anchored: bool,
    /// The word that its characters spell, if a match counts for more where a record is cut into that word.
    pub word: Option<String>,
    pub gaps: Gaps,
}

/// Whether other tokens may stand between those of a pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Gaps {
    #[default]
    None,
    Between,
    /// The same, in a value that starts and ends as the pattern does.
    Framed,
}

impl Pattern {
    /// The tokens as they stand.
    pub fn literal(tokens: &Tokens, range: Range<usize>, search_fields: &[SearchField]) -> Self {
        let slots = tokens.list[range].iter().map(|token| match token.single {
            Some(character) => Slot::Character(character),
            None => Slot::Word {
                text: tokens.text(token).into(),
                is_open_before: false,
                is_open_after: false,
            },
        });
        Pattern {
            slots: slots.collect(),
            search_fields: search_fields.into(),
            ..Pattern::default()
        }
    }

    pub fn whole(tokens: &Tokens, search_fields: &[SearchField]) -> Self {
        Pattern::literal(tokens, 0..tokens.len(), search_fields)
    }

    /// None unless the tokens are a few characters, as a short form is.
    pub fn with_gaps(tokens: &Tokens, search_field: SearchField, gaps: Gaps) -> Option<Self> {
        const LONGEST: usize = 8;
        let is_short_form = (2..=LONGEST).contains(&tokens.len())
            && tokens.list.iter().all(|token| token.single.is_some());
        is_short_form.then(|| Pattern {
            gaps,
            ..Pattern::whole(tokens, &[search_field])
        })
    }

    /// The term that a title has if it starts and ends as the pattern does.
    pub fn frame(&self) -> Option<String> {
        match self.slots[..] {
            [Slot::Character(first), .., Slot::Character(last)] => {
                Some(format!("{FRAME}{first}{last}"))
            }
            _ => None,
        }
    }

    /// None if no search field among `search fields` can be found by pinyin.
    pub fn of_sounds(syllables: Vec<Vec<Syllable>>, search_fields: &[SearchField]) -> Option<Self> {
        let allowed = SearchField::HEADINGS.into_iter().filter(|search_field| {
            search_fields.is_empty() || search_fields.contains(search_field)
        });
        let slots = syllables.into_iter().map(Slot::Sound).collect();
        Some(Pattern {
            slots,
            search_fields: allowed.collect(),
            ..Pattern::default()
        })
        .filter(|pattern| !pattern.search_fields.is_empty())
    }

    /// Lets a Latin word at its end be the start of a longer one.
    pub fn open_after(mut self) -> Self {
        if let Some(Slot::Word { is_open_after, .. }) = self.slots.last_mut() {
            *is_open_after = true;
        }
        self
    }

    /// Lets Latin words at both its ends be parts of longer ones.
    pub fn open(mut self) -> Self {
        if let Some(Slot::Word { is_open_before, .. }) = self.slots.first_mut() {
            *is_open_before = true;
        }
        self.open_after()
    }

    /// About how many words it has. A Chinese word has about two characters.
    pub fn words(&self) -> f32 {
        self.slots.len().div_ceil(2).max(1) as f32
    }

    /// The syllables of each slot, if it has nothing but sounds.
    pub fn syllables(&self) -> Option<Vec<&[Syllable]>> {
        let slots = self.slots.iter().map(|slot| match slot {
            Slot::Sound(syllables) => Some(&syllables[..]),
            _ => None,
        });
        slots.collect()
    }

    pub fn has_sounds(&self) -> bool {
        self.slots.iter().any(|slot| matches!(slot, Slot::Sound(_)))
    }

    pub fn allows(&self, search_field: SearchField) -> bool {
        self.search_fields.is_empty() || self.search_fields.contains(&search_field)
    }

    /// Where it occurs in a text, by token. `readings` are needed only if it has sounds.
    pub fn find_in<'a>(
        &'a self,
        tokens: &'a Tokens,
        readings: &'a [Option<Syllable>],
    ) -> impl Iterator<Item = Range<usize>> + 'a {
        let fits = move |at: usize, slot: &Slot| match slot {
            Slot::Character(character) => tokens.list[at].single == Some(*character),
            Slot::Word { .. } => slot.takes_word(tokens.text(&tokens.list[at])),
            Slot::Sound(syllables) => readings
                .get(at)
                .copied()
                .flatten()
                .is_some_and(|own| syllables.contains(&own)),
            Slot::Any => true,
        };
        let starts = 0..(tokens.len() + 1).saturating_sub(self.slots.len().max(1));
        let unbroken = starts.filter(move |&start| {
            self.gaps == Gaps::None && (start..).zip(&self.slots).all(|(at, slot)| fits(at, slot))
        });
        let mut places = 0..tokens.len();
        let scattered = self
            .slots
            .iter()
            .filter(|_| self.gaps != Gaps::None)
            .map(|slot| places.find(|&at| fits(at, slot)));
        let scattered: Vec<usize> = scattered.collect::<Option<_>>().unwrap_or_default();
        unbroken
            .map(|start| start..start + self.slots.len())
            .chain(scattered.into_iter().map(|at| at..at + 1))
    }
}

/// A Latin word in the singular and the plural.
pub(crate) fn word_forms(text: &str) -> Vec<String> {
    let mut forms = vec![text.to_owned()];
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        let one = singular(text);
        let stem = one
            .strip_suffix('y')
            .filter(|stem| stem.len() > 1)
            .unwrap_or(&one);
        forms.extend(["", "s", "e", "es", "y", "ie", "ies"].map(|ending| [stem, ending].concat()));
        forms.extend(irregular_plural(stem).map(String::from));
        forms.retain(|form| singular(form) == one);
        forms.sort_unstable();
        forms.dedup();
    }
    forms
}

impl Slot {
    pub fn takes_word(&self, word: &str) -> bool {
        let Slot::Word {
            text,
            is_open_before,
            is_open_after,
        } = self
        else {
            return false;
        };
        match (is_open_before, is_open_after) {
            _ if singular(word) == singular(text) => true,
            (true, true) => word.contains(text),
            (true, false) => word.ends_with(text),
            (false, true) => word.starts_with(text),
            (false, false) => false,
        }
    }
}
