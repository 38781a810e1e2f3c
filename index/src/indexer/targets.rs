//! Looks keys up in the ledger's sorted table of targets, which has every key of every record.

use super::candidate::LinkTarget;
use crate::analysis::Key;

/// A lookup gives at most this many of the public records that share a key. The highest levels sort first, so an
/// archival file is still found among the many items that share its code.
const MAX_SHARING_KEY: usize = 16;

/// The records that have a key.
pub(super) struct Lookup<'a> {
    /// The public records, the highest level first.
    pub public: &'a [LinkTarget],
    /// Whether a withheld record has the key too.
    pub has_withheld: bool,
}

/// Looks a key up in the sorted targets.
pub(super) fn look_up(targets: &[LinkTarget], key: Key) -> Lookup<'_> {
    if key == Key::NONE {
        return Lookup {
            public: &[],
            has_withheld: false,
        };
    }
    let rest = &targets[targets.partition_point(|target| target.key < key)..];
    let is_public = |target: &LinkTarget| target.key == key && target.depth != LinkTarget::WITHHELD;
    let first_targets = rest.iter().take(MAX_SHARING_KEY);
    let listed = first_targets.take_while(|target| is_public(target)).count();
    let all_public = if listed < MAX_SHARING_KEY {
        listed
    } else {
        rest.partition_point(is_public)
    };
    Lookup {
        public: &rest[..listed],
        // The withheld records of a key sort directly after its public ones.
        has_withheld: rest.get(all_public).is_some_and(|target| target.key == key),
    }
}

/// The candidate to which all the targets lead. None if there are no targets, or if they lead to several candidates.
pub(super) fn only_candidate<'a>(mut targets: impl Iterator<Item = &'a LinkTarget>) -> Option<u32> {
    let first = targets.next()?.candidate;
    targets
        .all(|target| target.candidate == first)
        .then_some(first)
}

/// Every target that has a key: the public ones, and the withheld ones.
pub(super) fn all_with_key(targets: &[LinkTarget], key: Key) -> (&[LinkTarget], &[LinkTarget]) {
    let rest = &targets[targets.partition_point(|target| target.key < key)..];
    let found = &rest[..rest.partition_point(|target| target.key == key)];
    found.split_at(found.partition_point(|target| target.depth != LinkTarget::WITHHELD))
}
