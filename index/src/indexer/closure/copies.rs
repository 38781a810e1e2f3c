//! Withholds the public copies of closed records.
//!
//! The same record may stand in several lists, with a marking in only one of them. For each closed record, this file
//! looks up the records that share its id, a code or its title, and [`Identity::is_copy_of`] judges each of them. A
//! closure from this run's files withholds the copies. A closure that the index remembers may instead be ended by one.
//!
//! `close_copies` decides what becomes of the copies, and `CopyFinder` finds them in the `Directory`, a sorted table of
//! keys. Each entry there also has a *subkey*, a hash of the title or the year, which narrows the search where many
//! records share a key.

use lantai_schema::profiles::IdSource;
use lantai_schema::rules::Rules;
use rustc_hash::{FxHashMap, FxHashSet};

use super::directory::{Directory, Entry, equal_range, keys_of};
use super::large_group::LargeGroup;
use super::reopening::EarlierIndex;
use crate::analysis::Key;
use crate::error::Result;
use crate::identity::{Identity, MatchContext, SharedKey};
use crate::indexer::candidate::{Candidate, Flag, Origin, State, WithheldBy};
use crate::indexer::ledger::Ledger;

/// A key that more records than this share does not identify a record. Then only those are compared that also have the
/// closed record's title or, if the key is itself a title, its year.
const MAX_SHARING_KEY: usize = 256;
/// Stands for a subkey where all the records that have a key are meant.
const WHOLE_GROUP: u32 = u32::MAX;

/// Applies the closures of the candidates from number `first` on. Closures from an earlier run are applied only if
/// `earlier`, the generation that remembers them, is given.
pub(super) fn close_copies(
    ledger: &mut Ledger,
    first: u32,
    directory: &Directory,
    rules: &Rules,
    earlier: Option<EarlierIndex<'_>>,
) -> Result<()> {
    let mut finder = CopyFinder {
        directory,
        large_groups: FxHashMap::default(),
    };
    // Thousands of remembered closures may be equal in all that is compared. Once one of them has ended, the others end
    // without a search.
    let mut ended = FxHashSet::default();
    for number in first..ledger.candidates.len() as u32 {
        let closed = *ledger.candidate(number);
        if !closed.closes_copies() {
            continue;
        }
        if closed.withheld_by != WithheldBy::EARLIER_RUN {
            let copies = finder.open_copies(&closed, ledger);
            close(number, &copies, ledger, rules)?;
        } else if let Some(earlier) = earlier {
            let signature = (
                closed.identity.unversioned(),
                closed.identity.version,
                closed.closure,
            );
            let has_ended = ended.contains(&signature) || {
                let copies = finder.open_copies(&closed, ledger);
                close_unless_reopened(&closed, copies, ledger, rules, earlier)?
            };
            if has_ended {
                ledger.candidates[number as usize].state = State::REOPENED;
                // Only a large group makes the search slow, so an ordinary list is spared a set of all its closures.
                if !finder.large_groups.is_empty() {
                    ended.insert(signature);
                }
            }
        }
    }
    Ok(())
}

/// Withholds the copies of a record that this run's files close, or that is withdrawn. A copy escapes a marking if it
/// is a later version, or if the keeper has said that it is not a copy. Nothing escapes a withdrawal.
fn close(closed_number: u32, copies: &[u32], ledger: &mut Ledger, rules: &Rules) -> Result<()> {
    let closed = *ledger.candidate(closed_number);
    for &number in copies {
        let copy = ledger.candidate(number);
        // A copy from the index never counts as the later version, since the closure has only just arrived.
        let is_later_version = closed.withheld_by != WithheldBy::WITHDRAWAL
            && copy.origin == Origin::NEW
            && copy.identity.is_later_than(&closed.identity);
        let closed_key = closed.identity.unversioned();
        let is_overruled = closed.withheld_by != WithheldBy::WITHDRAWAL
            && ledger.no_copies.contains(&(number, closed_key));
        if copy.state == State::PUBLIC && !is_later_version && !is_overruled {
            let marks = copy.open_marks;
            ledger.candidates[closed_number as usize].rule_out_not_secret_marks(marks);
            ledger.copied.insert(closed_key);
            ledger.withhold(number, &closed, WithheldBy::COPY, rules)?;
        }
    }
    Ok(())
}

/// Applies a closure that the index remembers: each copy is either reopened or withheld. Returns whether one of the
/// copies ends the closure.
fn close_unless_reopened(
    closed: &Candidate,
    found: Vec<u32>,
    ledger: &mut Ledger,
    rules: &Rules,
    earlier: EarlierIndex<'_>,
) -> Result<bool> {
    let mut copies = Vec::new();
    for number in found {
        let copy = ledger.candidate(number);
        let is_exact_match = copy.identity.matches_exactly(&closed.identity)
            && !copy.identity.has_other_content(&closed.identity);
        // A record that was public while the closed one was withheld is a different record. That holds even if the
        // closed row has since gone from the list.
        let is_other_record =
            copy.is_in_index.is_set() || (!is_exact_match && earlier.has_public(&copy.identity)?);
        copies.extend((!is_other_record).then_some(number));
    }
    let has_ended = copies
        .iter()
        .any(|&number| earlier.reopens(ledger.candidate(number), closed));
    for number in copies {
        let copy = &mut ledger.candidates[number as usize];
        if copy.state != State::PUBLIC {
            continue;
        }
        // Once one copy has ended the closure, the other copies are public too, unless they are outdated.
        if earlier.reopens(copy, closed) || (has_ended && !earlier.is_outdated(copy, closed)) {
            // A record that only waited for its clearance is not counted as reopened when it gets one.
            let is_just_cleared = closed.closure.kind.awaits_clearance()
                && copy.cleared_at > closed.closure.newest_clearance;
            if !is_just_cleared {
                copy.is_reopened = Flag::YES;
            }
        } else {
            ledger.withhold(number, closed, WithheldBy::NOT_REOPENED, rules)?;
        }
    }
    Ok(has_ended)
}

/// Finds the copies of one closed record after another, and indexes each large group only once for all of them.
struct CopyFinder<'a> {
    directory: &'a Directory,
    /// The large groups that have been met so far, by key and subkey.
    large_groups: FxHashMap<(Key, u32), LargeGroup>,
}

/// Whether `other` is the closed record itself, as another list has it, and not merely a similar record. `shared` is
/// the kind of key by which it was found.
fn is_itself(other: &Identity, closed: &Identity, shared: SharedKey) -> bool {
    let has_its_key = shared != SharedKey::Title || other.id == closed.id;
    // If a record has neither an id nor a code, only its content tells its row from the next.
    let is_other_row = closed.has_id_from(IdSource::Content) && other.has_other_content(closed);
    has_its_key && other.matches_exactly(closed) && !is_other_row
}

fn numbers(entries: &[Entry]) -> impl Iterator<Item = u32> {
    entries.iter().map(|entry| entry.candidate)
}

/// The records that share a key with a closed record.
struct KeySharers {
    /// The candidates that could be copies of the closed record.
    numbers: Vec<u32>,
    /// The files that list the closed record itself. Any other row in such a file is less likely to be a copy.
    files_with_closed: Vec<u32>,
    /// Whether so many records have the key that only some of them were looked at.
    is_too_common: bool,
}

impl<'a> CopyFinder<'a> {
    /// The public records that are copies of a closed one, and the rows of lists of codes that mark it open.
    fn open_copies(&mut self, closed: &Candidate, ledger: &Ledger) -> Vec<u32> {
        let mut copies = Vec::new();
        for (shared, key, subkey) in keys_of(&closed.identity) {
            let sharers = self.key_sharers(closed, shared, key, subkey, ledger);
            let is_public = |&&number: &&u32| ledger.candidate(number).state == State::PUBLIC;
            let is_key_common =
                sharers.is_too_common || sharers.numbers.iter().filter(is_public).count() > 1;
            for &number in &sharers.numbers {
                let other = ledger.candidate(number);
                if !other.is_open() {
                    continue;
                }
                let context = MatchContext {
                    are_listed_together: sharers.files_with_closed.contains(&other.file)
                        && !is_itself(&other.identity, &closed.identity, shared),
                    is_marked_open: other.is_marked_open.is_set(),
                    is_key_common,
                };
                if other.identity.is_copy_of(&closed.identity, shared, context) {
                    copies.push(number);
                }
            }
        }
        copies.sort_unstable();
        copies.dedup();
        copies
    }

    /// Looks up one of a closed record's keys. If the key is too common, its subkey narrows the search.
    fn key_sharers(
        &mut self,
        closed: &Candidate,
        shared: SharedKey,
        key: Key,
        subkey: u32,
        ledger: &Ledger,
    ) -> KeySharers {
        let all = self.directory.with_key(key);
        // A withdrawal, or a row of a list of codes (which has no title), means every record that has the code, however
        // many do.
        let means_all =
            closed.withheld_by == WithheldBy::WITHDRAWAL || closed.identity.title == Key::NONE;
        let is_too_common = all.len() > MAX_SHARING_KEY && !means_all;
        let with_subkey = |subkey| equal_range(all, subkey, |entry| entry.subkey);
        let groups = match shared {
            // Under a title the subkey is the year, and a record without a year may be a copy too.
            SharedKey::Title if is_too_common && subkey != 0 => {
                vec![(subkey, with_subkey(subkey)), (0, with_subkey(0))]
            }
            SharedKey::Id | SharedKey::Code if is_too_common => vec![(subkey, with_subkey(subkey))],
            _ => vec![(WHOLE_GROUP, all)],
        };
        let is_large = groups
            .iter()
            .any(|(_, entries)| entries.len() > MAX_SHARING_KEY);
        if is_too_common && is_large {
            return self.search_large_groups(closed, shared, key, &groups, ledger);
        }
        let numbers: Vec<u32> = groups
            .iter()
            .flat_map(|(_, entries)| numbers(entries))
            .collect();
        KeySharers {
            files_with_closed: files_with(closed, shared, numbers.iter().copied(), ledger),
            numbers,
            is_too_common,
        }
    }

    /// Searches groups that are too large to go through, even after the subkey has narrowed them. Each group is a
    /// subkey with its entries.
    fn search_large_groups(
        &mut self,
        closed: &Candidate,
        shared: SharedKey,
        key: Key,
        groups: &[(u32, &'a [Entry])],
        ledger: &Ledger,
    ) -> KeySharers {
        let identity = &closed.identity;
        // If the shared key is a title, the closed record itself has the same id too, and is found more quickly by
        // that.
        let with_its_id = numbers(self.directory.with_key(identity.id)).take(MAX_SHARING_KEY);
        let with_its_id = with_its_id.filter(|_| shared == SharedKey::Title);
        let mut files_with_closed = files_with(closed, shared, with_its_id, ledger);
        let mut others = Vec::new();
        for &(subkey, entries) in groups {
            let group = self
                .large_groups
                .entry((key, subkey))
                .or_insert_with(|| LargeGroup::of(entries, ledger));
            if shared != SharedKey::Title {
                let is_itself =
                    |number| is_itself(&ledger.candidate(number).identity, identity, shared);
                files_with_closed.extend(group.files_with(identity, is_itself));
            }
            others.extend(group.possible_copies(identity, shared, &files_with_closed, ledger));
        }
        KeySharers {
            numbers: others,
            files_with_closed,
            is_too_common: true,
        }
    }
}

/// The files that list a closed record: its own, and those in which one of these candidates is the record itself.
fn files_with(
    closed: &Candidate,
    shared: SharedKey,
    numbers: impl Iterator<Item = u32>,
    ledger: &Ledger,
) -> Vec<u32> {
    let others = numbers.map(|number| ledger.candidate(number));
    let itself = others.filter(|other| is_itself(&other.identity, &closed.identity, shared));
    let mut files: Vec<u32> = itself.map(|same| same.file).chain([closed.file]).collect();
    files.sort_unstable();
    files.dedup();
    files
}
