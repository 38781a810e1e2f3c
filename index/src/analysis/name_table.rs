//! The lists of other names, looked up by any name's folded text.
//!
//! A row of a built-in list, in `index/data/names`, has one or two columns of names that are separated by `;`. The
//! names in the first column all find one another. Those in the second only lead to the first, because they also occur
//! in other senses: 北大 ("Beida") means Peking University, but is in 东北大学 ("Northeastern University") too.
//!
//! Rows are never chained. If one row joins A to B and another B to C, then A does not find C, since B may have two
//! meanings.

use std::borrow::Cow;
use std::sync::OnceLock;

use lantai_schema::codes::data_rows;
use rustc_hash::FxHashMap;

use super::pinyin::{Syllable, full_pronunciation};
use super::tokens::{Tokens, compact};
use super::words::Vocabulary;

const BUILT_IN: [&str; 6] = [
    include_str!("../../data/names/people.tsv"),
    include_str!("../../data/names/places.tsv"),
    include_str!("../../data/names/things.tsv"),
    include_str!("../../data/names/cedict.tsv"),
    include_str!("../../data/names/geonames.tsv"),
    include_str!("../../data/names/divisions.tsv"),
];

type Name = Cow<'static, str>;

#[derive(Default)]
pub(crate) struct NameTable {
    /// The names of each row that are searched for, as they are written.
    rows: Vec<Vec<Name>>,
    /// For the compact form of each name, the numbers of its rows. The keeper's rows come first.
    rows_by_name: FxHashMap<String, Vec<usize>>,
    /// The Chinese names by their joined pinyin. Only a query in Latin letters needs this.
    names_by_sound: OnceLock<FxHashMap<String, Vec<String>>>,
}

impl NameTable {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        let mut table = NameTable::default();
        for group in vocabulary.groups_of_names() {
            table.add_row(group.iter().cloned().map(Name::from).collect(), "");
        }
        if !vocabulary.omits_builtin_names {
            for [both_ways, one_way] in BUILT_IN.into_iter().flat_map(data_rows) {
                table.add_row(both_ways.split(';').map(Name::from).collect(), one_way);
            }
        }
        table
    }

    fn add_row(&mut self, both_ways: Vec<Name>, one_way: &str) {
        let names = both_ways
            .iter()
            .map(AsRef::as_ref)
            .chain(one_way.split(';'));
        // An authority file inverts a name, and a reader may not: `Doe, Jane` is also `Jane Doe`.
        let uninverted = both_ways
            .iter()
            .filter_map(|name| name.split_once(','))
            .map(|(last, first)| compact(first) + &compact(last));
        for key in names
            .map(compact)
            .chain(uninverted)
            .filter(|key| is_name(key))
        {
            self.rows_by_name
                .entry(key)
                .or_default()
                .push(self.rows.len());
        }
        self.rows.push(both_ways);
    }

    /// Whether a compact text is a name in the table.
    pub fn has(&self, key: &str) -> bool {
        self.rows_by_name.contains_key(key)
    }

    /// The names that a compact text leads to, which may include the text itself.
    pub fn names_for(&self, key: &str) -> impl Iterator<Item = &str> {
        let rows = self.rows_by_name.get(key).into_iter().flatten();
        rows.flat_map(|&row| &self.rows[row]).map(AsRef::as_ref)
    }

    /// The compact Chinese names that have this joined pinyin, such as `sunzhongshan`.
    pub fn pronounced(&self, pinyin: &str) -> &[String] {
        let names = self.names_by_sound.get_or_init(|| self.index_by_sound());
        names.get(pinyin).map_or(&[], Vec::as_slice)
    }

    fn index_by_sound(&self) -> FxHashMap<String, Vec<String>> {
        let mut names = FxHashMap::<String, Vec<String>>::default();
        for name in self.rows_by_name.keys().filter(|name| !name.is_ascii()) {
            if let Some(sounds) = full_pronunciation(&Tokens::of(name)) {
                let pinyin = sounds.into_iter().map(Syllable::spelling).collect();
                names.entry(pinyin).or_default().push(name.clone());
            }
        }
        names
    }
}

/// One character or letter is in too many records to stand for anything.
pub(crate) fn is_name(key: &str) -> bool {
    key.chars().nth(1).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_row_has_two_names_that_differ_when_folded() {
        for [both_ways, one_way, rest] in BUILT_IN.into_iter().flat_map(data_rows) {
            let names = both_ways.split(';').chain(one_way.split_terminator(';'));
            let keys = Vec::from_iter(names.map(compact));
            assert!(keys.len() > 1 && rest.is_empty(), "{both_ways}");
            assert!(keys.iter().all(|key| is_name(key)), "{both_ways}");
        }
    }

    #[test]
    fn a_name_in_the_second_column_is_never_searched_for_and_rows_do_not_chain() {
        let mut table = NameTable::default();
        table.add_row(vec!["某甲".into(), "某乙".into()], "老甲");
        table.add_row(vec!["某乙".into(), "某丙".into()], "");
        for key in ["老甲", "某甲"] {
            assert_eq!(Vec::from_iter(table.names_for(key)), ["某甲", "某乙"]);
        }
    }
}
