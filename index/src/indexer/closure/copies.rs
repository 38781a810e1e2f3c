//! A closed record against its other copies.

use lantai_schema::profiles::IdSource;
use lantai_schema::rules::Rules;
use rustc_hash::{FxHashMap, FxHashSet};

use super::crowd::Crowd;
use super::directory::{Directory, Entry, equal_range, keys_of};
use super::reopening::Memory;
use crate::analysis::Key;
use crate::error::{AtPath, Result};
use crate::identity::{Identity, MatchContext, Shared};
use crate::indexer::candidate::{Candidate, Cause, Flag, Origin, State};
use crate::indexer::ledger::Ledger;

/// A key that more records share does not identify one. Then only those that also have the closed record's title, or
/// under a title its year, are compared.
const MOST_NAMESAKES: usize = 256;
/// Stands in place of a subkey, for all the records that have a key.
const WHOLE_GROUP: u32 = u32::MAX;

/// Applies the closures from candidate `first` on. Those that an index remembers count only if there is a `memory`.
pub(super) fn close_copies(
    ledger: &mut Ledger,
    first: u32,
    directory: &Directory,
    rules: &Rules,
    memory: Option<Memory<'_>>,
) -> Result<()> {
    let mut finder = CopyFinder {
        directory,
        crowds: FxHashMap::default(),
    };
    // Thousands of rows may be alike in all that is compared, and then the first does the work for the others.
    let mut ended = FxHashSet::default();
    for number in first..ledger.candidates.len() as u32 {
        let closed = *ledger.candidate(number);
        if !closed.closes_copies() {
            continue;
        }
        if closed.cause != Cause::EARLIER {
            let copies = finder.open_copies(&closed, ledger);
            close(number, &copies, ledger, rules)?;
        } else if let Some(memory) = memory {
            let likeness = (
                closed.identity.unversioned(),
                closed.identity.version,
                closed.closure,
            );
            let has_ended = ended.contains(&likeness) || {
                let copies = finder.open_copies(&closed, ledger);
                close_unless_reopened(&closed, copies, ledger, rules, memory)?
            };
            if has_ended {
                ledger.candidates[number as usize].state = State::REOPENED;
                // Only a crowd makes the search slow, so an ordinary list is spared a set of all its closures.
                if !finder.crowds.is_empty() {
                    ended.insert(likeness);
                }
            }
        }
    }
    Ok(())
}

/// For a closure that is in today's files, or is a withdrawal. A later version escapes a marking, but never a
/// withdrawal.
fn close(closed_number: u32, copies: &[u32], ledger: &mut Ledger, rules: &Rules) -> Result<()> {
    let closed = *ledger.candidate(closed_number);
    for &number in copies {
        let copy = ledger.candidate(number);
        // A copy that is from the index is never the later one, since what closes it has only just come.
        let is_later_version = closed.cause != Cause::WITHDRAWAL
            && copy.origin == Origin::NEW
            && copy.identity.is_later_than(&closed.identity);
        let closed_key = closed.identity.unversioned();
        let is_overruled =
            closed.cause != Cause::WITHDRAWAL && ledger.no_copies.contains(&(number, closed_key));
        if copy.state == State::PUBLIC && !is_later_version && !is_overruled {
            let marks = copy.open_marks;
            ledger.candidates[closed_number as usize].discount_marks(marks);
            ledger.copied.insert(closed_key);
            ledger
                .withhold(number, &closed, Cause::COPY, rules)
                .at(&ledger.folder)?;
        }
    }
    Ok(())
}

/// For a closure that the index remembers. Returns whether one of the copies ends it.
fn close_unless_reopened(
    closed: &Candidate,
    found: Vec<u32>,
    ledger: &mut Ledger,
    rules: &Rules,
    memory: Memory<'_>,
) -> Result<bool> {
    let mut copies = Vec::new();
    for number in found {
        let copy = ledger.candidate(number);
        let is_twin = copy.identity.is_twin_of(&closed.identity)
            && !copy.identity.has_other_content(&closed.identity);
        // A record that was public beside the closed one is its neighbour, even if the closed row has gone from the list.
        let is_neighbour =
            copy.is_in_index.is_set() || (!is_twin && memory.has_public(&copy.identity)?);
        copies.extend((!is_neighbour).then_some(number));
    }
    let has_ended = copies
        .iter()
        .any(|&number| memory.reopens(ledger.candidate(number), closed));
    for number in copies {
        let copy = &mut ledger.candidates[number as usize];
        if copy.state != State::PUBLIC {
            continue;
        }
        if memory.reopens(copy, closed) || (has_ended && !memory.is_outdated(copy, closed)) {
            // To be cleared for the first time is not to be reopened.
            let is_just_cleared = closed.closure.ground.awaits_clearance()
                && copy.cleared_at > closed.closure.newest_clearance;
            if !is_just_cleared {
                copy.is_reopened = Flag::YES;
            }
        } else {
            ledger
                .withhold(number, closed, Cause::NOT_REOPENED, rules)
                .at(&ledger.folder)?;
        }
    }
    Ok(has_ended)
}

struct CopyFinder<'a> {
    directory: &'a Directory,
    /// By key and subkey.
    crowds: FxHashMap<(Key, u32), Crowd>,
}

/// Whether another record is the closed one itself, as a second list has it.
fn is_itself(other: &Identity, closed: &Identity, shared: Shared) -> bool {
    let has_its_key = shared != Shared::Title || other.id == closed.id;
    // Without an id or a code, only its content tells a row from the next.
    let is_other_row = closed.has_id_from(IdSource::Content) && other.has_other_content(closed);
    has_its_key && other.is_twin_of(closed) && !is_other_row
}

fn numbers(entries: &[Entry]) -> impl Iterator<Item = u32> {
    entries.iter().map(|entry| entry.candidate)
}

impl<'a> CopyFinder<'a> {
    /// The public records that are copies of a closed one, and the rows of lists of codes that mark it open.
    fn open_copies(&mut self, closed: &Candidate, ledger: &Ledger) -> Vec<u32> {
        let mut copies = Vec::new();
        for (shared, key, subkey) in keys_of(&closed.identity) {
            let all = self.directory.with_key(key);
            // A withdrawal or a listed code means every record that has the code, however many do.
            let means_all = closed.cause == Cause::WITHDRAWAL || closed.identity.title == Key::NONE;
            let is_too_common = all.len() > MOST_NAMESAKES && !means_all;
            let with_subkey = |subkey| equal_range(all, subkey, |entry| entry.subkey);
            let groups = match shared {
                Shared::Title if is_too_common && subkey != 0 => {
                    vec![(subkey, with_subkey(subkey)), (0, with_subkey(0))]
                }
                Shared::Id | Shared::Code if is_too_common => vec![(subkey, with_subkey(subkey))],
                _ => vec![(WHOLE_GROUP, all)],
            };
            let is_crowded = is_too_common
                && groups
                    .iter()
                    .any(|(_, entries)| entries.len() > MOST_NAMESAKES);
            let (files_with_it, mut others) = match is_crowded {
                true => self.search_crowds(closed, shared, key, &groups, ledger),
                false => {
                    let others: Vec<u32> = groups
                        .iter()
                        .flat_map(|(_, entries)| numbers(entries))
                        .collect();
                    (
                        files_with(closed, shared, others.iter().copied(), ledger),
                        others,
                    )
                }
            };
            others.retain(|&number| {
                matches!(
                    ledger.candidate(number).state,
                    State::PUBLIC | State::OPENING
                )
            });
            let public = others
                .iter()
                .filter(|&&number| ledger.candidate(number).state == State::PUBLIC);
            let is_key_common = is_too_common || public.count() > 1;
            copies.extend(others.into_iter().filter(|&number| {
                let other = ledger.candidate(number);
                let circumstances = MatchContext {
                    are_listed_together: files_with_it.contains(&other.file)
                        && !is_itself(&other.identity, &closed.identity, shared),
                    is_marked_open: other.is_marked_open.is_set(),
                    is_key_common,
                };
                other
                    .identity
                    .is_copy_of(&closed.identity, shared, circumstances)
            }));
        }
        copies.sort_unstable();
        copies.dedup();
        copies
    }

    /// Gives the files that list the closed record, and the records that could be its copies.
    fn search_crowds(
        &mut self,
        closed: &Candidate,
        shared: Shared,
        key: Key,
        groups: &[(u32, &'a [Entry])],
        ledger: &Ledger,
    ) -> (Vec<u32>, Vec<u32>) {
        let identity = &closed.identity;
        // Under a title, the record itself has its id too, and is found more quickly by that.
        let with_its_id = numbers(self.directory.with_key(identity.id)).take(MOST_NAMESAKES);
        let mut files_with_it = files_with(
            closed,
            shared,
            with_its_id.filter(|_| shared == Shared::Title),
            ledger,
        );
        let mut others = Vec::new();
        for &(subkey, entries) in groups {
            let crowd = self
                .crowds
                .entry((key, subkey))
                .or_insert_with(|| Crowd::of(entries, ledger));
            if shared != Shared::Title {
                let is_itself =
                    |number| is_itself(&ledger.candidate(number).identity, identity, shared);
                files_with_it.extend(crowd.files_with(identity, is_itself));
            }
            others.extend(crowd.possible_copies(identity, shared, &files_with_it, ledger));
        }
        (files_with_it, others)
    }
}

/// The files that list a closed record: its own, and those in which one of these candidates is the record itself.
fn files_with(
    closed: &Candidate,
    shared: Shared,
    numbers: impl Iterator<Item = u32>,
    ledger: &Ledger,
) -> Vec<u32> {
    let others = numbers.map(|number| ledger.candidate(number));
    let twins = others.filter(|other| is_itself(&other.identity, &closed.identity, shared));
    let mut files: Vec<u32> = twins.map(|twin| twin.file).chain([closed.file]).collect();
    files.sort_unstable();
    files.dedup();
    files
}
