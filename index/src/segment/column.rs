//! A facet's values in a segment. Each document has the number of its *set* of values, so that counting a facet is one
//! increment a document however many values each has.

use std::io;
use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::Doc;
use super::file::{FileWriter, Section, SegmentFile};
use super::packed_set::PackedSet;
use crate::error::Result;
use crate::facet::Facet;

/// A value as records give it.
struct Given {
    /// Its part of `implied`.
    implied: Range<u32>,
    uses: u32,
}

#[derive(Default)]
struct Spellings {
    numbers: FxHashMap<String, u32>,
    /// For each key, its first spelling, which stands for all that fold alike so that a document counts once.
    first_by_key: FxHashMap<String, u32>,
}

/// Values and sets are looked up by their 64-bit hashes, which spares a cache miss for each.
pub(super) struct ColumnWriter {
    facet: Facet,
    given: FxHashMap<u64, Given>,
    /// The number of each implied spelling, and of the first that folds like it.
    implied: Vec<[u32; 2]>,
    spellings: Spellings,
    sets: FxHashMap<u64, u16>,
    set_ends: Vec<u32>,
    set_values: Vec<u32>,
    docs: Vec<u16>,
    /// The values of the document being added, and of the one before.
    current: Vec<u32>,
    last: Vec<u32>,
}

impl Spellings {
    fn numbers(&mut self, spelling: String, facet: Facet) -> [u32; 2] {
        let (key, next) = (facet.key(&spelling).into_owned(), self.numbers.len() as u32);
        let number = *self.numbers.entry(spelling).or_insert(next);
        [number, *self.first_by_key.entry(key).or_insert(number)]
    }
}

impl ColumnWriter {
    pub fn new(facet: Facet) -> Self {
        let (given, implied, spellings, sets, set_values, docs, current, last) = Default::default();
        ColumnWriter {
            facet,
            given,
            implied,
            spellings,
            sets,
            set_ends: vec![0],
            set_values,
            docs,
            current,
            last,
        }
    }

    pub fn facet(&self) -> Facet {
        self.facet
    }

    pub fn add_value(&mut self, value: &str) {
        let given = self
            .given
            .entry(xxh3_64(value.as_bytes()))
            .or_insert_with(|| {
                let (start, spellings) = (
                    self.implied.len() as u32,
                    self.facet.implied(value).into_iter(),
                );
                self.implied
                    .extend(spellings.map(|spelling| self.spellings.numbers(spelling, self.facet)));
                Given {
                    implied: start..self.implied.len() as u32,
                    uses: 0,
                }
            });
        given.uses += 1;
        self.current
            .extend(given.implied.clone().map(|at| self.implied[at as usize][1]));
    }

    pub fn end_document(&mut self) {
        if self.current.len() > 1 {
            self.current.sort_unstable();
            self.current.dedup();
        }
        let set = self
            .docs
            .last()
            .copied()
            .filter(|_| self.current.iter().eq(&self.last))
            .unwrap_or_else(|| {
                *self
                    .sets
                    .entry(xxh3_64(bytemuck::cast_slice(&self.current)))
                    .or_insert_with(|| {
                        self.set_values.extend(&self.current);
                        self.set_ends.push(self.set_values.len() as u32);
                        (self.set_ends.len() - 2) as u16
                    })
            });
        self.docs.push(set);
        std::mem::swap(&mut self.current, &mut self.last);
        self.current.clear();
    }

    pub fn write(self, file: &mut FileWriter) -> io::Result<()> {
        let (name, mut spellings) = (
            self.facet.name(),
            vec![("", 0u32); self.spellings.numbers.len()],
        );
        self.spellings
            .numbers
            .iter()
            .for_each(|(spelling, &number)| spellings[number as usize].0 = spelling);
        for given in self.given.values() {
            given
                .implied
                .clone()
                .for_each(|at| spellings[self.implied[at as usize][0] as usize].1 += given.uses);
        }
        file.add(
            &format!("{name}.spellings"),
            &postcard::to_stdvec(&spellings).map_err(io::Error::other)?,
        )?;
        file.add(&format!("{name}.set_ends"), &self.set_ends)?;
        file.add(&format!("{name}.set_values"), &self.set_values)?;
        file.add(
            &format!("{name}.sets"),
            if self.sets.len() > 1 {
                &self.docs[..]
            } else {
                &[]
            },
        )
    }
}

pub(crate) struct Column {
    spellings: Section<u8>,
    set_ends: Section<u32>,
    set_values: Section<u32>,
    /// By document. Empty if all have the same set.
    sets: Section<u16>,
    of_all_records: OnceLock<Vec<u32>>,
    packed: OnceLock<Vec<PackedSet>>,
}

impl Column {
    pub(super) fn open(file: &SegmentFile, facet: Facet) -> Result<Self> {
        let name = facet.name();
        Ok(Column {
            spellings: file.section(&format!("{name}.spellings"))?,
            set_ends: file.section(&format!("{name}.set_ends"))?,
            set_values: file.section(&format!("{name}.set_values"))?,
            sets: file.section(&format!("{name}.sets"))?,
            of_all_records: OnceLock::new(),
            packed: OnceLock::new(),
        })
    }

    /// The spellings in the order of their numbers, each with how many documents use it.
    pub fn spellings(&self) -> postcard::Result<Vec<(&str, u32)>> {
        postcard::from_bytes(&self.spellings)
    }

    fn all_sets(&self) -> impl Iterator<Item = &[u32]> {
        let values = &*self.set_values;
        self.set_ends
            .windows(2)
            .map(move |ends| &values[ends[0] as usize..ends[1] as usize])
    }

    fn count_sets(&self, docs: &[Doc]) -> Vec<u32> {
        const LANES: usize = 4;
        let (sets, length) = (&*self.sets, self.set_ends.len().saturating_sub(1));
        if sets.is_empty() {
            return vec![docs.len() as u32; length];
        }
        // Neighbours often have the same set, and one counter would make each wait for the one before.
        let (mut counts, (chunks, rest)) = (vec![[0u32; LANES]; length], docs.as_chunks::<LANES>());
        for chunk in chunks {
            let own = chunk.map(|doc| usize::from(sets[usize::from(doc)]));
            (0..LANES).for_each(|lane| counts[own[lane]][lane] += 1);
        }
        rest.iter()
            .for_each(|&doc| counts[usize::from(sets[usize::from(doc)])][0] += 1);
        counts
            .into_iter()
            .map(|lanes| lanes.into_iter().sum())
            .collect()
    }

    /// Adds to `counts` how many of `docs` have each value, under the value's place in `numbers`. `are_all` says that
    /// they are all the segment's records.
    pub fn count(&self, docs: &[Doc], are_all: bool, numbers: &[u32], counts: &mut [u32]) {
        if !self.sets.is_empty() && docs.len() < 2 * self.set_ends.len() && !are_all {
            return self.count_values(docs, numbers, counts);
        }
        let own = (!are_all).then(|| self.count_sets(docs));
        let by_set = own
            .as_ref()
            .unwrap_or_else(|| self.of_all_records.get_or_init(|| self.count_sets(docs)));
        for (values, &count) in self.all_sets().zip(by_set).filter(|(_, count)| **count > 0) {
            values
                .iter()
                .for_each(|&value| counts[numbers[value as usize] as usize] += count);
        }
    }

    /// A look-up at a time for a run of documents, so that their cache misses overlap.
    fn count_values(&self, docs: &[Doc], numbers: &[u32], counts: &mut [u32]) {
        const RUN: usize = 64;
        let (sets, packed) = (&*self.sets, self.packed(numbers));
        let (mut words, mut found) = (
            [PackedSet::default(); RUN],
            [0; (RUN + 1) * PackedSet::MOST],
        );
        for docs in docs.chunks(RUN) {
            words
                .iter_mut()
                .zip(docs)
                .for_each(|(word, &doc)| *word = packed[usize::from(sets[usize::from(doc)])]);
            let mut length = 0;
            for (word, &doc) in words.iter().zip(docs) {
                // Copying a few too many spares a loop whose length cannot be guessed.
                match word.unpack() {
                    Some((values, count)) => {
                        found[length..length + PackedSet::MOST].copy_from_slice(&values);
                        length += count;
                    }
                    None => {
                        let set = usize::from(sets[usize::from(doc)]);
                        let values = &self.set_values
                            [self.set_ends[set] as usize..self.set_ends[set + 1] as usize];
                        values
                            .iter()
                            .for_each(|&value| counts[numbers[value as usize] as usize] += 1);
                    }
                }
            }
            found[..length]
                .iter()
                .for_each(|&number| counts[number as usize] += 1);
        }
    }

    /// Each set under the index's own numbers, made when first needed.
    fn packed(&self, numbers: &[u32]) -> &[PackedSet] {
        let pack =
            |values: &[u32]| PackedSet::of(values.iter().map(|&value| numbers[value as usize]));
        self.packed
            .get_or_init(|| self.all_sets().map(pack).collect())
    }

    /// A test of whether a document has a value that `is_wanted`; none if no document has.
    pub fn having(&self, is_wanted: impl Fn(u32) -> bool) -> Option<impl Fn(Doc) -> bool> {
        let accepted: Vec<bool> = self
            .all_sets()
            .map(|values| values.iter().any(|&value| is_wanted(value)))
            .collect();
        let sets = &*self.sets;
        accepted.contains(&true).then_some(move |doc: Doc| {
            accepted[sets.get(usize::from(doc)).map_or(0, |&set| set.into())]
        })
    }
}
