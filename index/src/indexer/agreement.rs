//! Finding, among many records of one code or title, those whose particulars do not contradict another's.
//!
//! A particular that either record lacks agrees with anything, so one hash table cannot answer. Records are grouped by
//! which particulars they have, and a group gets a table for each set of particulars that it is compared on. A list has
//! only a few such sets, so a search takes about constant time, where comparing each pair would be quadratic.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::identity::PARTICULARS;

pub(super) type Particulars = [u16; PARTICULARS];
/// Which particulars are known.
type Known = [bool; PARTICULARS];

#[derive(Default)]
pub(super) struct Agreement(BTreeMap<Known, Group>);

#[derive(Default)]
struct Group {
    members: Vec<(Particulars, u32)>,
    tables: FxHashMap<Known, FxHashMap<Particulars, Vec<u32>>>,
}

fn only(compared: Known, particulars: Particulars) -> Particulars {
    std::array::from_fn(|at| if compared[at] { particulars[at] } else { 0 })
}

impl Agreement {
    /// All records must be added before the first search.
    pub fn add(&mut self, particulars: Particulars, number: u32) {
        let group = self
            .0
            .entry(particulars.map(|value| value != 0))
            .or_default();
        group.members.push((particulars, number));
    }

    /// The numbers of the records that agree, in several lists, each in the order in which they were added. The caller
    /// may take out of a list those that it will never want again.
    pub fn with(&mut self, particulars: Particulars) -> impl Iterator<Item = &mut Vec<u32>> {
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
        fn it_finds_what_comparing_each_pair_finds(records in prop::collection::vec(prop::array::uniform10(0..3u16), 1..40)) {
            let mut agreement = Agreement::default();
            (0..).zip(&records).for_each(|(number, &record)| agreement.add(record, number));
            for &wanted in &records {
                let agrees = |record: &Particulars| record.iter().zip(wanted).all(|(&a, b)| a == 0 || b == 0 || a == b);
                let expected: Vec<u32> = (0..).zip(&records).filter(|(_, record)| agrees(record)).map(|(number, _)| number).collect();
                let mut found: Vec<u32> = agreement.with(wanted).flat_map(|list| list.clone()).collect();
                found.sort_unstable();
                prop_assert_eq!(found, expected);
            }
        }
    }
}
