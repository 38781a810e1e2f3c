//! A facet's values, numbered so that counts add up in one array.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use lantai_schema::ClassNumber;

use crate::analysis::{Syllable, Tokens, pinyin_order, readings};
use crate::facet::Facet;

pub(crate) struct FacetValues {
    pub facet: Facet,
    /// In the order of their keys. A value's place here is its number.
    values: Vec<Value>,
    /// How many records have each value.
    pub totals: Vec<u32>,
    alphabet: OnceLock<Vec<(char, u32)>>,
    /// Each value's syllables without spaces, in order.
    by_sound: OnceLock<Vec<(Box<str>, u32)>>,
    parents: OnceLock<Vec<Option<u32>>>,
}

struct Value {
    key: Box<str>,
    /// The commonest first.
    spellings: Vec<Box<str>>,
}

impl FacetValues {
    /// From each spelling, and how many records use it. The totals are left at 0.
    pub fn new<'a>(facet: Facet, uses: impl IntoIterator<Item = (&'a str, u64)>) -> Self {
        let mut by_key = BTreeMap::<_, Vec<_>>::new();
        for (spelling, uses) in uses {
            let spellings = by_key.entry(facet.key(spelling)).or_default();
            spellings.push(Reverse((uses, spelling)));
        }
        let mut values = Vec::new();
        for (key, mut spellings) in by_key {
            spellings.sort();
            let spellings = spellings
                .iter()
                .map(|Reverse((_, spelling))| Box::from(*spelling));
            values.push(Value {
                key: key.into(),
                spellings: spellings.collect(),
            });
        }
        FacetValues {
            facet,
            totals: vec![0; values.len()],
            values,
            alphabet: OnceLock::new(),
            by_sound: OnceLock::new(),
            parents: OnceLock::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The numbers of the values that have a count, with it.
    pub fn counted<'a>(&self, counts: &'a [u32]) -> impl Iterator<Item = (u32, u32)> + 'a {
        (0..self.values.len() as u32)
            .zip(counts.iter().copied())
            .filter(|&(_, count)| count > 0)
    }

    /// Of a value in any spelling.
    pub fn number(&self, value: &str) -> Option<u32> {
        self.number_of_key(&self.facet.key(value))
    }

    pub fn number_of_key(&self, key: &str) -> Option<u32> {
        let place = self.values.binary_search_by(|value| (*value.key).cmp(key));
        place.ok().map(|number| number as u32)
    }

    pub fn spellings(&self, number: u32) -> &[Box<str>] {
        &self.values[number as usize].spellings
    }

    /// The commonest.
    pub fn spelling(&self, number: u32) -> &str {
        &self.spellings(number)[0]
    }

    /// The values in use in pinyin order, each with its first letter, or `#`.
    pub fn alphabet(&self) -> &[(char, u32)] {
        self.alphabet.get_or_init(|| {
            let keyed = self.counted(&self.totals).map(|(number, _)| {
                let key = pinyin_order(self.spelling(number), self.facet == Facet::Creator);
                let letter = key
                    .first()
                    .copied()
                    .filter(u8::is_ascii_lowercase)
                    .unwrap_or(b'#');
                (char::from(letter), key, number)
            });
            let mut keyed: Vec<_> = keyed.collect();
            keyed.sort_unstable();
            keyed
                .into_iter()
                .map(|(letter, _, number)| (letter, number))
                .collect()
        })
    }

    /// The values whose keys, or whose syllables, start with a folded text.
    pub fn starting_with(&self, start: &str) -> impl Iterator<Item = u32> {
        let first = self.values.partition_point(|value| *value.key < *start);
        let by_key = (first..self.values.len())
            .take_while(move |&number| self.values[number].key.starts_with(start));
        let sounds = if start.is_ascii() {
            self.by_sound()
        } else {
            &[]
        };
        let first = sounds.partition_point(|(sound, _)| **sound < *start);
        let by_sound = sounds[first..]
            .iter()
            .take_while(move |(sound, _)| sound.starts_with(start));
        by_key
            .map(|number| number as u32)
            .chain(by_sound.map(|&(_, number)| number))
    }

    pub fn by_sound(&self) -> &[(Box<str>, u32)] {
        self.by_sound.get_or_init(|| {
            let mut syllables = Vec::new();
            let sounds = self.counted(&self.totals).map(|(number, _)| {
                readings(
                    &Tokens::of(self.spelling(number)),
                    self.facet == Facet::Creator,
                    &mut syllables,
                );
                let sound: String = syllables
                    .iter()
                    .map_while(|syllable| syllable.map(Syllable::spelling))
                    .collect();
                (sound.into(), number)
            });
            let mut sounds: Vec<_> = sounds.collect();
            sounds.sort_unstable();
            sounds
        })
    }

    /// Of each class, the number of the one above.
    pub fn parents(&self) -> &[Option<u32>] {
        let parent = |value: &Value| {
            self.number(&value.key.parse::<ClassNumber>().ok()?.parent()?.to_string())
        };
        self.parents
            .get_or_init(|| self.values.iter().map(parent).collect())
    }
}
