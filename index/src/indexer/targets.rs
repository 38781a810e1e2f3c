//! Looks keys up in the ledger's sorted table of targets, which has every key of every record.

use super::candidate::LinkTarget;
use crate::analysis::Key;

/// How many of the records that share a key are enough to resolve a link by hashes.
const FIRST_FEW: usize = 16;

/// The records that have a key.
#[derive(Default)]
pub(super) struct Lookup<'a> {
    /// The public records, the highest level first.
    pub all_public: &'a [LinkTarget],
    /// Whether a withheld record has the key too.
    pub has_withheld: bool,
}

impl<'a> Lookup<'a> {
    /// The first few of the public records. The highest levels sort first, so an archival file is still found among the
    /// many items that share its code.
    pub fn public(&self) -> &'a [LinkTarget] {
        &self.all_public[..self.all_public.len().min(FIRST_FEW)]
    }
}

/// Looks a key up in the sorted targets.
pub(super) fn look_up(targets: &[LinkTarget], key: Key) -> Lookup<'_> {
    if key == Key::NONE {
        return Lookup::default();
    }
    let rest = &targets[targets.partition_point(|target| target.key < key)..];
    let is_public = |target: &LinkTarget| target.key == key && target.depth != LinkTarget::WITHHELD;
    // Few records share most keys, and those are counted faster than they are searched for.
    let first_few = rest.iter().take(FIRST_FEW);
    let count = match first_few.take_while(|target| is_public(target)).count() {
        FIRST_FEW => rest.partition_point(is_public),
        count => count,
    };
    Lookup {
        all_public: &rest[..count],
        // The withheld records of a key sort directly after its public ones.
        has_withheld: rest.get(count).is_some_and(|target| target.key == key),
    }
}

/// The candidate to which all the targets lead. None if there are no targets, or if they lead to several candidates.
pub(super) fn only_candidate<'a>(mut targets: impl Iterator<Item = &'a LinkTarget>) -> Option<u32> {
    let first = targets.next()?.candidate;
    targets
        .all(|target| target.candidate == first)
        .then_some(first)
}
