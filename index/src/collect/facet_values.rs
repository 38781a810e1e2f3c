//! The distinct values of one facet, numbered so that their counts can be added up in one array.
//!
//! A value may have several spellings, such as 中華書局 and 中华书局 (a publisher's name, in traditional and simplified
//! characters). They fold to one text, which is the value's *key*. A value is shown in its commonest spelling. The
//! lists for browsing, for suggestions and for the tree of classes are built on first use. Nothing here uses tantivy,
//! so a cluster's facets go through the same type.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use lantai_schema::ClassNumber;

use crate::analysis::{Syllable, Tokens, pinyin_order, pronunciations};
use crate::facet::Facet;

pub(crate) struct FacetValues {
    pub facet: Facet,
    /// The values, sorted by key. A value's index in this list is its number.
    values: Vec<Value>,
    /// How many records have each value.
    pub totals: Vec<u32>,
    /// Each value's first letter and its number, in pinyin order.
    alphabet: OnceLock<Vec<(char, u32)>>,
    /// Each value's pinyin without spaces, and its number, sorted by the pinyin.
    by_sound: OnceLock<Vec<(Box<str>, u32)>>,
    /// For classes, the number of each value's parent class.
    parents: OnceLock<Vec<Option<u32>>>,
}

struct Value {
    /// What the spellings have in common: see [`Facet::key`].
    key: Box<str>,
    /// The spellings, the commonest first.
    spellings: Vec<Box<str>>,
}

impl FacetValues {
    /// Groups spellings into values. `uses` gives each spelling with the number of records that use it. The caller has
    /// to fill in `totals`, which start at 0.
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

    /// Returns the number and the count of each value whose count is not zero.
    pub fn counted<'a>(&self, counts: &'a [u32]) -> impl Iterator<Item = (u32, u32)> + 'a {
        (0..self.values.len() as u32)
            .zip(counts.iter().copied())
            .filter(|&(_, count)| count > 0)
    }

    /// Returns the number of a value, which may be given in any spelling.
    pub fn number(&self, value: &str) -> Option<u32> {
        self.number_of_key(&self.facet.key(value))
    }

    pub fn number_of_key(&self, key: &str) -> Option<u32> {
        let index = self.values.binary_search_by(|value| (*value.key).cmp(key));
        index.ok().map(|number| number as u32)
    }

    pub fn spellings(&self, number: u32) -> &[Box<str>] {
        &self.values[number as usize].spellings
    }

    /// Returns the commonest spelling of a value.
    pub fn spelling(&self, number: u32) -> &str {
        &self.spellings(number)[0]
    }

    /// Returns the first letter and the number of each value that some record has, in pinyin order. A value that does
    /// not start with a letter is listed under `#`.
    pub fn alphabet(&self) -> &[(char, u32)] {
        self.alphabet.get_or_init(|| {
            let keyed = self.counted(&self.totals).map(|(number, _)| {
                // A creator is read as a name, because some characters are pronounced differently as a surname.
                let order = pinyin_order(self.spelling(number), self.facet == Facet::Creator);
                let letter = order.first().copied().filter(u8::is_ascii_lowercase);
                (char::from(letter.unwrap_or(b'#')), order, number)
            });
            let mut keyed: Vec<_> = keyed.collect();
            keyed.sort_unstable();
            keyed
                .into_iter()
                .map(|(letter, _, number)| (letter, number))
                .collect()
        })
    }

    /// Returns the numbers of the values whose key or whose pinyin starts with `start`, which is already folded. A
    /// value that matches in both ways is returned twice.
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

    /// Returns the pinyin and the number of each value that some record has, sorted by the pinyin. The pinyin stops at
    /// the first token that has no pronunciation, such as a digit.
    pub fn by_sound(&self) -> &[(Box<str>, u32)] {
        self.by_sound.get_or_init(|| {
            let mut syllables = Vec::new();
            let sounds = self.counted(&self.totals).map(|(number, _)| {
                let tokens = Tokens::of(self.spelling(number));
                pronunciations(&tokens, self.facet == Facet::Creator, &mut syllables);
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

    /// For the facet of classes, returns the number of each class's parent class.
    pub fn parents(&self) -> &[Option<u32>] {
        let parent = |value: &Value| {
            self.number(&value.key.parse::<ClassNumber>().ok()?.parent()?.to_string())
        };
        self.parents
            .get_or_init(|| self.values.iter().map(parent).collect())
    }
}
