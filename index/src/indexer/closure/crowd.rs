//! The records that share a key, where they are too many to compare each with every closed one.

use std::collections::BTreeMap;

use lantai_schema::profiles::IdSource;

use super::directory::Entry;
use crate::identity::{Identity, PARTICULARS, Shared};
use crate::indexer::agreement::Agreement;
use crate::indexer::candidate::{Candidate, State};
use crate::indexer::ledger::Ledger;

/// By file, since a record is compared in one way with the rest of its own list, and in another with other lists.
pub(super) struct Crowd(BTreeMap<u32, InFile>);

#[derive(Default)]
struct InFile {
    all: Agreement,
    /// Those that are not withheld yet.
    open: Agreement,
    open_and_nameless: Agreement,
}

fn is_open(candidate: &Candidate) -> bool {
    matches!(candidate.state, State::PUBLIC | State::OPENING)
}

impl Crowd {
    pub fn of(entries: &[Entry], ledger: &Ledger) -> Self {
        let mut files = BTreeMap::<u32, InFile>::new();
        for entry in entries {
            let candidate = ledger.candidate(entry.candidate);
            let particulars = candidate.identity.particulars();
            let file = files.entry(candidate.file).or_default();
            file.all.add(particulars, entry.candidate);
            if is_open(candidate) {
                file.open.add(particulars, entry.candidate);
            }
            if is_open(candidate) && candidate.identity.is_nameless() {
                file.open_and_nameless.add(particulars, entry.candidate);
            }
        }
        Crowd(files)
    }

    /// The files that have a record for which `is_itself` holds. It must hold only for twins of the closed record.
    pub fn files_with(&mut self, closed: &Identity, is_itself: impl Fn(u32) -> bool) -> Vec<u32> {
        let has_it = |file: &mut InFile| {
            let mut agreeing = file.all.with(closed.particulars());
            agreeing.any(|numbers| numbers.iter().any(|&number| is_itself(number)))
        };
        let files = self.0.iter_mut();
        files
            .filter_map(|(&number, file)| has_it(file).then_some(number))
            .collect()
    }

    /// The open records that could be copies of a closed one. For all the rest, [`Identity::is_copy_of`] is false.
    pub fn possible_copies(
        &mut self,
        closed: &Identity,
        shared: Shared,
        files_with_it: &[u32],
        ledger: &Ledger,
    ) -> Vec<u32> {
        let has_own_id = closed.has_id_from(IdSource::Own);
        let mut numbers = Vec::new();
        for (file_number, file) in &mut self.0 {
            let is_own_list = files_with_it.contains(file_number);
            let (records, particulars) = match shared {
                // In its own list, a title alone makes no copy. The record itself is found there by its id.
                Shared::Title if is_own_list => continue,
                Shared::Title if closed.is_nameless() => (&mut file.open, closed.particulars()),
                Shared::Title => (&mut file.open_and_nameless, closed.particulars()),
                _ if is_own_list => (&mut file.open, closed.particulars()),
                // A system's own id holds wherever the record is moved.
                _ if has_own_id => (&mut file.open, [0; PARTICULARS]),
                Shared::Id => (&mut file.open, closed.particulars()),
                Shared::Code => (&mut file.open, closed.place_alone()),
            };
            for agreeing in records.with(particulars) {
                agreeing.retain(|&number| is_open(ledger.candidate(number)));
                numbers.extend(&*agreeing);
            }
        }
        numbers
    }
}
