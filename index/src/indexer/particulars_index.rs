//! Finds, among many records that share a code or a title, those whose particulars do not contradict a given record's.
//!
//! Particulars are small hashes of a record's fonds, year, creator and the like. A particular that either record lacks
//! agrees with anything, so a single hash table cannot answer this. Instead the records are grouped by which
//! particulars they have, and each group gets a table for each set of particulars on which it is compared. A real list
//! has only a few such sets, so a search takes about constant time, whereas comparing every pair of records would take
//! quadratic time.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::identity::PARTICULARS;

/// A record's particulars, as `Identity::particulars` gives them. A 0 stands for one that is not known.
pub(super) type Particulars = [u16; PARTICULARS];
/// For each particular, whether it is known.
type Known = [bool; PARTICULARS];

/// Numbered records, searchable by their particulars.
#[derive(Default)]
pub(super) struct ParticularsIndex(BTreeMap<Known, Group>);

/// The records that have the same particulars known.
#[derive(Default)]
struct Group {
    members: Vec<(Particulars, u32)>,
    /// For each set of particulars that a search has compared, the members' numbers by their values for that set.
    tables: FxHashMap<Known, FxHashMap<Particulars, Vec<u32>>>,
}

/// Blanks the particulars that are not compared.
fn only(compared: Known, particulars: Particulars) -> Particulars {
    std::array::from_fn(|at| if compared[at] { particulars[at] } else { 0 })
}

impl ParticularsIndex {
    /// All records must be added before the first search, since a search builds tables that are never updated.
    pub fn add(&mut self, particulars: Particulars, number: u32) {
        let group = self
            .0
            .entry(particulars.map(|value| value != 0))
            .or_default();
        group.members.push((particulars, number));
    }

    /// The numbers of the records that do not contradict `particulars`. They come in several lists, each in the order
    /// in which its records were added. The caller may remove from a list the records that it will never want again.
    pub fn agreeing_with(
        &mut self,
        particulars: Particulars,
    ) -> impl Iterator<Item = &mut Vec<u32>> {
        self.0
            .iter_mut()
            .filter_map(move |(known, Group { members, tables })| {
                let compared = std::array::from_fn(|at| known[at] && particulars[at] != 0);
                let table = tables.entry(compared).or_insert_with(|| {
                    let mut table = FxHashMap::<_, Vec<u32>>::default();
                    for &(theirs, number) in &*members {
                        table
                            .entry(only(compared, theirs))
                            .or_default()
                            .push(number);
                    }
                    table
                });
                table.get_mut(&only(compared, particulars))
            })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tests::seeded;

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn it_finds_what_comparing_each_pair_finds(
            records in prop::collection::vec(prop::array::uniform10(0..3u16), 1..40)
        ) {
            let mut index = ParticularsIndex::default();
            (0..).zip(&records).for_each(|(number, &record)| index.add(record, number));
            for &wanted in &records {
                let agrees = |record: &Particulars| record.iter().zip(wanted).all(|(&a, b)| a == 0 || b == 0 || a == b);
                let agreeing = (0..).zip(&records).filter(|(_, record)| agrees(record));
                let expected: Vec<u32> = agreeing.map(|(number, _)| number).collect();
                let mut found: Vec<u32> = index.agreeing_with(wanted).flat_map(|list| list.clone()).collect();
                found.sort_unstable();
                prop_assert_eq!(found, expected);
            }
        }
    }
}
