//! Searches a group of records that share a key, where they are too many to compare each with every closed record.
//!
//! Thousands of rows may have one code or one title, such as 通知 ("Notice"). Indexing the group by particulars leaves
//! only the few rows that could be copies. This is purely for speed: it must never leave out a row that
//! [`Identity::is_copy_of`] would accept.

use std::collections::BTreeMap;

use lantai_schema::profiles::IdSource;

use super::directory::Entry;
use crate::identity::{Identity, PARTICULARS, SharedKey};
use crate::indexer::ledger::Ledger;
use crate::indexer::particulars_index::ParticularsIndex;

/// The records are kept by the number of their file, since a closed record is compared in one way with the rest of its
/// own list, and in another way with other lists.
pub(super) struct LargeGroup(BTreeMap<u32, InFile>);

/// The group's records in one file.
#[derive(Default)]
struct InFile {
    /// All of them, withheld or not. Each index finds the records whose particulars do not contradict given ones.
    all: ParticularsIndex,
    /// The records that were not withheld when the group was indexed.
    open: ParticularsIndex,
    /// The open records that have neither a code nor an id of their own.
    open_without_id_or_code: ParticularsIndex,
}

impl LargeGroup {
    pub fn of(entries: &[Entry], ledger: &Ledger) -> Self {
        let mut files = BTreeMap::<u32, InFile>::new();
        for entry in entries {
            let candidate = ledger.candidate(entry.candidate);
            let particulars = candidate.identity.particulars();
            let file = files.entry(candidate.file).or_default();
            file.all.add(particulars, entry.candidate);
            if candidate.is_open() {
                file.open.add(particulars, entry.candidate);
            }
            if candidate.is_open() && candidate.identity.lacks_id_and_code() {
                file.open_without_id_or_code
                    .add(particulars, entry.candidate);
            }
        }
        LargeGroup(files)
    }

    /// The files that have a record for which `is_itself` holds. It must hold only for exact matches of the closed
    /// record.
    pub fn files_with(&mut self, closed: &Identity, is_itself: impl Fn(u32) -> bool) -> Vec<u32> {
        let has_it = |file: &mut InFile| {
            let mut agreeing = file.all.agreeing_with(closed.particulars());
            agreeing.any(|numbers| numbers.iter().any(|&number| is_itself(number)))
        };
        let files = self.0.iter_mut();
        files
            .filter_map(|(&number, file)| has_it(file).then_some(number))
            .collect()
    }

    /// The open records that could be copies of a closed one. For all the rest, [`Identity::is_copy_of`] is false.
    /// `shared` is the kind of key that the group shares, and `files_with_closed` are the files that list the closed
    /// record itself.
    pub fn possible_copies(
        &mut self,
        closed: &Identity,
        shared: SharedKey,
        files_with_closed: &[u32],
        ledger: &Ledger,
    ) -> Vec<u32> {
        let has_own_id = closed.has_id_from(IdSource::Own);
        let mut numbers = Vec::new();
        for (file_number, file) in &mut self.0 {
            let is_own_list = files_with_closed.contains(file_number);
            let (records, particulars) = match shared {
                // Within the closed record's own list, a title alone makes no copy. The record itself is found by its
                // id.
                SharedKey::Title if is_own_list => continue,
                SharedKey::Title if closed.lacks_id_and_code() => {
                    (&mut file.open, closed.particulars())
                }
                // Two records that both have an id or a code are matched by those, and never by their title.
                SharedKey::Title => (&mut file.open_without_id_or_code, closed.particulars()),
                _ if is_own_list => (&mut file.open, closed.particulars()),
                // A system keeps its own id wherever a record is moved, so no particular rules a record out.
                _ if has_own_id => (&mut file.open, [0; PARTICULARS]),
                SharedKey::Id => (&mut file.open, closed.particulars()),
                // A copy with the same code may differ in its details, but not in its fonds, filing year or item
                // number.
                SharedKey::Code => (&mut file.open, closed.position_alone()),
            };
            for agreeing in records.agreeing_with(particulars) {
                // A record that has been withheld since is removed for good, so no later search passes over it again.
                agreeing.retain(|&number| ledger.candidate(number).is_open());
                numbers.extend(&*agreeing);
            }
        }
        numbers
    }
}
