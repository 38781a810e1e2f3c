//! Merges each cluster of duplicates into the record that was read first.
//!
//! Sorting the keys from `duplicate_key` brings each cluster together. The other records of a cluster are not written
//! as documents. Their ids and holdings are stored with the record that is kept.

use rayon::prelude::*;

use super::candidate::{Edge, State};
use super::ledger::Ledger;
use crate::error::Result;

/// Marks the duplicates as merged, and fills the ledger's table of them. Only public records are merged. The ledger has
/// no keys, and nothing happens, unless the run looks for duplicates.
pub(super) fn merge_duplicates(ledger: &mut Ledger) -> Result<()> {
    let Ledger {
        duplicate_keys,
        candidates,
        duplicates,
        ..
    } = ledger;
    duplicate_keys.par_sort_unstable();
    for same_work in duplicate_keys
        .chunk_by(|a, b| a.work == b.work)
        .filter(|keys| keys.len() > 1)
    {
        let public: Vec<_> = same_work
            .iter()
            .filter(|key| candidates[key.candidate as usize].state == State::PUBLIC)
            .collect();
        // A key's `number` is a hash of the ISBN or ISSN, or 0. A record without an ISBN could be any of several
        // editions. So it joins a record with an ISBN only if the work has just one edition.
        let editions = public
            .chunk_by(|a, b| a.number == b.number)
            .filter(|edition| edition[0].number != 0)
            .count();
        for cluster in public.chunk_by(|a, b| editions <= 1 || a.number == b.number) {
            let numbers = cluster.iter().map(|key| key.candidate as u32);
            let first = numbers.clone().min().unwrap_or_default();
            for number in numbers.filter(|&number| number != first) {
                let candidate = &mut candidates[number as usize];
                // An id such as `ID~2` is not the keeper's, so it must not become another name for the kept record.
                if candidate.suffix == 0 {
                    candidate.state = State::MERGED;
                    candidate.successor = first;
                    duplicates.append(&[Edge {
                        owner: first,
                        number,
                    }])?;
                }
            }
        }
    }
    duplicates.flush()?;
    duplicates.par_sort_unstable();
    Ok(())
}
