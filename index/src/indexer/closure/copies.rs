//! A closed record against its other copies.

use std::io;

use lantai_schema::profiles::IdSource;
use lantai_schema::rules::Rules;
use rustc_hash::FxHashSet;

use super::directory::{Directory, equal_range, keys_of};
use crate::identity::{Circumstances, Shared};
use crate::indexer::candidate::{Candidate, Cause, Flag, Origin, State};
use crate::indexer::ledger::Ledger;

/// A key that leads to more records is no record's own, and only those with the closed one's title are compared.
const MOST_NAMESAKES: usize = 256;

pub(super) fn close_copies(
    ledger: &mut Ledger,
    directory: &Directory,
    rules: &Rules,
) -> io::Result<()> {
    for number in 0..ledger.candidates.len() as u32 {
        let closed = *ledger.candidate(number);
        // What a closed record has closed closes nothing more, or one title could lead from list to list.
        if !closed.is_closed() || closed.cause == Cause::COPY {
            continue;
        }
        for copy in public_copies(&closed, ledger, directory) {
            let candidate = &mut ledger.candidates[copy as usize];
            if closed.cause == Cause::EARLIER && candidate.is_in_index.is_set() {
                continue;
            }
            if !is_reopened_by(&closed, candidate) {
                ledger.withhold(copy, &closed, Cause::COPY, rules)?;
            } else if closed.cause == Cause::EARLIER {
                candidate.is_reopened = Flag::YES;
                ledger.candidates[number as usize].state = State::REOPENED;
            }
        }
    }
    Ok(())
}

/// Only a later version reopens a record, or a later run where dates cannot tell.
fn is_reopened_by(closed: &Candidate, copy: &Candidate) -> bool {
    let is_undated = closed.identity.version == 0 || copy.identity.version == 0;
    match closed.cause {
        Cause::WITHDRAWAL => false,
        // The copy is from the index, and what closes it has only just come.
        _ if copy.origin != Origin::NEW => false,
        Cause::EARLIER if is_undated => true,
        _ => copy.identity.is_later_than(&closed.identity),
    }
}

fn public_copies(closed: &Candidate, ledger: &Ledger, directory: &Directory) -> Vec<u32> {
    let mut copies = Vec::new();
    for (shared, key, subkey) in keys_of(&closed.identity) {
        let all = directory.with_key(key);
        let is_too_common = all.len() > MOST_NAMESAKES && closed.cause != Cause::WITHDRAWAL;
        let namesakes = match shared {
            Shared::Title if is_too_common && subkey != 0 => {
                [subkey, 0].map(|year| equal_range(all, year, |entry| entry.subkey))
            }
            Shared::Id | Shared::Code if is_too_common => {
                [equal_range(all, subkey, |entry| entry.subkey), &[]]
            }
            _ => [all, &[]],
        };
        let namesakes = || {
            namesakes
                .into_iter()
                .flatten()
                .map(|entry| (entry.candidate, ledger.candidate(entry.candidate)))
        };
        let is_itself = |other: &Candidate| {
            let has_its_key = shared != Shared::Title || other.identity.id == closed.identity.id;
            // Without an id or a code, only its content tells a row from the next.
            let is_other_row = closed.identity.has_id_from(IdSource::Content)
                && other.identity.has_other_content(&closed.identity);
            has_its_key && other.identity.is_twin_of(&closed.identity) && !is_other_row
        };
        let twins = namesakes().filter(|(_, other)| is_itself(other));
        let files_with_it: FxHashSet<u32> = twins
            .map(|(_, twin)| twin.file)
            .chain([closed.file])
            .collect();
        let public = || namesakes().filter(|(_, other)| other.state == State::PUBLIC);
        let is_key_common = is_too_common || public().nth(1).is_some();
        for (number, other) in public() {
            let circumstances = Circumstances {
                are_listed_together: files_with_it.contains(&other.file) && !is_itself(other),
                is_marked_open: other.is_marked_open.is_set(),
                is_key_common,
            };
            if other
                .identity
                .is_copy_of(&closed.identity, shared, circumstances)
            {
                copies.push(number);
            }
        }
    }
    copies.sort_unstable();
    copies.dedup();
    copies
}
