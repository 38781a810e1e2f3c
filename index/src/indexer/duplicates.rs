//! Merging each cluster of duplicates into its first record.

use std::io;

use rayon::prelude::*;

use super::candidate::{Member, State};
use super::ledger::Ledger;

pub(super) fn merge_duplicates(ledger: &mut Ledger) -> io::Result<()> {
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
        // A record without an ISBN could be any of several editions, so it joins only where there is one.
        let editions = public
            .chunk_by(|a, b| a.number == b.number)
            .filter(|edition| edition[0].number != 0)
            .count();
        for cluster in public.chunk_by(|a, b| editions <= 1 || a.number == b.number) {
            let numbers = cluster.iter().map(|key| key.candidate as u32);
            let first = numbers.clone().min().unwrap_or_default();
            for number in numbers.filter(|&number| number != first) {
                let candidate = &mut candidates[number as usize];
                // A suffixed id is not the keeper's, so it must not become another name for a record.
                if candidate.suffix == 0 {
                    candidate.state = State::MERGED;
                    candidate.successor = first;
                    duplicates.append(&[Member {
                        owner: first,
                        number,
                    }])?;
                }
            }
        }
    }
    duplicates.settle()?;
    duplicates.par_sort_unstable();
    Ok(())
}
