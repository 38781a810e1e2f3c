//! A pattern is a sequence of tokens to look for, and is the leaf of a plan that matches text.
//!
//! A token is one folded character of a script without spaces, or one Latin word or number. Each [`Slot`] of a pattern
//! says what one token must be. The engines match patterns against the index. [`Pattern::find_in`] matches them against
//! a single text, for highlighting.

use std::ops::Range;

use crate::analysis::{SHORT_FORM_MARK, SearchField, Syllable, Tokens, irregular_plural, singular};

/// What one token must be for a pattern to match.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Slot {
    Character(char),
    /// A number, or a Latin word in the singular or the plural.
    Word {
        text: String,
        /// Whether it also matches the end of a longer word.
        is_open_before: bool,
        /// Whether it also matches the start of a longer word.
        is_open_after: bool,
    },
    /// A character that is pronounced as one of these syllables.
    Sound(Vec<Syllable>),
    /// Any one token. Spelling correction puts this where it suspects a wrong character.
    Any,
}

/// The tokens to look for, and the conditions on where they may occur.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pattern {
    pub slots: Vec<Slot>,
    /// Where to look. An empty list means every search field.
    pub search_fields: Vec<SearchField>,
    /// Whether a match must be at the start of its value. Only identifiers are indexed so that this can be checked.
    pub is_anchored: bool,
    /// The dictionary word that the characters spell, if any. A match then counts for more in a record in which the
    /// segmenter jieba found that word.
    pub word: Option<String>,
    /// Whether a title, subject or creator must have `word` as a word. Other text is not cut into words, and matches
    /// anyway.
    pub is_whole_word: bool,
    pub gaps: Gaps,
}

/// Whether other tokens may stand between those of a pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Gaps {
    /// The tokens must be next to one another.
    #[default]
    None,
    /// The tokens must be in order within one value, but others may stand between them. The engines limit how far such
    /// a match may stretch.
    Between,
    /// As `Between`, and the value must also start with the first token and end with the last.
    Framed,
}

impl Pattern {
    /// The pattern that matches a range of the tokens exactly.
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

    /// The pattern that matches all of the tokens exactly.
    pub fn whole(tokens: &Tokens, search_fields: &[SearchField]) -> Self {
        Pattern::literal(tokens, 0..tokens.len(), search_fields)
    }

    /// The pattern that takes the tokens as a short form, which is an abbreviation whose characters occur in order in
    /// the full text. It is `None` unless the tokens are two to eight characters.
    pub fn with_gaps(tokens: &Tokens, search_field: SearchField, gaps: Gaps) -> Option<Self> {
        const MAX_CHARACTERS: usize = 8;
        let is_short_form = (2..=MAX_CHARACTERS).contains(&tokens.len())
            && tokens.list.iter().all(|token| token.single.is_some());
        is_short_form.then(|| Pattern {
            gaps,
            ..Pattern::whole(tokens, &[search_field])
        })
    }

    /// The term under which a title is indexed if it has the same first and last character as this pattern, such as
    /// `$金经` for 金刚经 ("Diamond Sutra").
    pub fn short_form_term(&self) -> Option<String> {
        match self.slots[..] {
            [Slot::Character(first), .., Slot::Character(last)] => {
                Some(format!("{SHORT_FORM_MARK}{first}{last}"))
            }
            _ => None,
        }
    }

    /// The pattern that matches characters by their pinyin, with a list of possible syllables for each character.
    /// Only titles, subjects and creators are found by pinyin, so this is `None` if `search_fields` has none of them.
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

    /// Lets a Latin word at the end of the pattern match the start of a longer word.
    pub fn open_after(mut self) -> Self {
        if let Some(Slot::Word { is_open_after, .. }) = self.slots.last_mut() {
            *is_open_after = true;
        }
        self
    }

    /// Lets the Latin words at both ends of the pattern match inside longer words.
    pub fn open(mut self) -> Self {
        if let Some(Slot::Word { is_open_before, .. }) = self.slots.first_mut() {
            *is_open_before = true;
        }
        self.open_after()
    }

    /// Roughly how many words the pattern has, given that a Chinese word has about two characters.
    pub fn words(&self) -> f32 {
        self.slots.len().div_ceil(2).max(1) as f32
    }

    /// The possible syllables of each slot, or `None` unless every slot is a [`Slot::Sound`].
    pub fn syllables(&self) -> Option<Vec<&[Syllable]>> {
        let slots = self.slots.iter().map(|slot| match slot {
            Slot::Sound(syllables) => Some(&syllables[..]),
            _ => None,
        });
        slots.collect()
    }

    /// Whether the other pattern's slots are among this one's, together and in order.
    pub fn includes(&self, other: &Pattern) -> bool {
        let mut stretches = self.slots.windows(other.slots.len().max(1));
        stretches.any(|stretch| stretch == other.slots)
    }

    pub fn has_sounds(&self) -> bool {
        self.slots.iter().any(|slot| matches!(slot, Slot::Sound(_)))
    }

    /// Whether the pattern is looked for in this search field.
    pub fn allows(&self, search_field: SearchField) -> bool {
        self.search_fields.is_empty() || self.search_fields.contains(&search_field)
    }

    /// The ranges of tokens at which the pattern occurs in a text. A pattern with gaps gives one range for each slot,
    /// at its first occurrence. `pronunciations` has one item for each token, and is needed only for a pinyin pattern.
    pub fn find_in(
        &self,
        tokens: &Tokens,
        pronunciations: &[Option<Syllable>],
    ) -> Vec<Range<usize>> {
        let fits = |at: usize, slot: &Slot| match slot {
            Slot::Character(character) => tokens.list[at].single == Some(*character),
            Slot::Word { .. } => slot.matches_word(tokens.text(&tokens.list[at])),
            Slot::Sound(syllables) => {
                matches!(pronunciations.get(at), Some(Some(own)) if syllables.contains(own))
            }
            Slot::Any => true,
        };
        if self.gaps == Gaps::None {
            let length = self.slots.len();
            // These are all the positions from which the whole pattern still fits in the text.
            let starts = 0..(tokens.len() + 1).saturating_sub(length.max(1));
            return starts
                .filter(|&start| (start..).zip(&self.slots).all(|(at, slot)| fits(at, slot)))
                .map(|start| start..start + length)
                .collect();
        }
        // Each slot is looked for after the token that the slot before it matched.
        let mut remaining = 0..tokens.len();
        let find_next = |slot| remaining.find(|&at| fits(at, slot)).map(|at| at..at + 1);
        let found: Option<Vec<_>> = self.slots.iter().map(find_next).collect();
        found.unwrap_or_default()
    }
}

/// The singular and plural spellings of a Latin word, such as map and maps. A number has only itself.
pub(crate) fn word_forms(text: &str) -> Vec<String> {
    let mut forms = vec![text.to_owned()];
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        let base = singular(text);
        // A final y is taken off, so that the endings below give both city and cities.
        let stem = base
            .strip_suffix('y')
            .filter(|stem| stem.len() > 1)
            .unwrap_or(&base);
        // Make every form that might be right, and keep those that have the same singular.
        forms.extend(["", "s", "e", "es", "y", "ie", "ies"].map(|ending| [stem, ending].concat()));
        forms.extend(irregular_plural(stem).map(String::from));
        forms.retain(|form| singular(form) == base);
        forms.sort_unstable();
        forms.dedup();
    }
    forms
}

impl Slot {
    /// Whether this is a [`Slot::Word`] that accepts a folded word of a record.
    fn matches_word(&self, word: &str) -> bool {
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
