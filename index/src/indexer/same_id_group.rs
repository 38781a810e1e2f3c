//! A same-id group: the records of an index to which their keepers gave the same id.
//!
//! After an id collision, one member has the *bare id* `ID` and the others have `ID~2`, `ID~3` and so on. An update's
//! files know only the bare id, so this file works out which member each of the update's records is meant to replace.
//!
//! Each of the update's records, a *candidate*, *claims* at most one member, and no member is claimed twice.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::candidate::{Candidate, State};
use super::particulars_index::ParticularsIndex;
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::Documents;
use crate::identity::Identity;
use crate::stored::Stored;

/// A candidate is compared with at most this many members at a time. Among more than this, no member counts as the only
/// one that a changed record could mean.
const MAX_COMPARED: usize = 256;

#[derive(Default)]
pub(super) struct SameIdGroup {
    /// Sorted by id. The other fields refer to members by their index here.
    members: Vec<GroupMember>,
    /// The id that the keepers gave, without a suffix.
    bare_id: Key,
    /// The members that no candidate has claimed yet.
    unclaimed: BTreeSet<usize>,
    by_title: FxHashMap<Key, SameTitle>,
}

/// The members that have the same title.
#[derive(Default)]
struct SameTitle {
    unclaimed: BTreeSet<usize>,
    /// Finds the members whose particulars do not contradict a candidate's. Each of its lists ends with the member that
    /// an exact match should claim first.
    by_particulars: ParticularsIndex,
}

#[derive(Clone, Copy)]
pub(super) struct GroupMember {
    /// The member's id in the index.
    pub id: Key,
    /// The n of its id `ID~n`, or 0.
    pub suffix: u32,
    pub is_public: bool,
    identity: Identity,
}

impl GroupMember {
    /// A sort key that puts first the member to claim first: public before withheld, and then the lowest suffix.
    fn preference(&self, bare_id: Key) -> (bool, u32, bool) {
        (!self.is_public, self.suffix, self.id != bare_id)
    }

    /// Whether the text of the member's id is known. A withheld member's suffix is not, since only a hash is kept.
    pub fn has_known_id(&self, bare_id: Key) -> bool {
        self.is_public || self.id == bare_id
    }

    fn may_be_replaced_by(&self, candidate: &Candidate) -> bool {
        candidate
            .identity
            .may_replace(&self.identity, candidate.is_correction.is_set())
    }
}

impl SameIdGroup {
    /// Loads the group of an id, with its public and its withheld members.
    pub fn in_index(index: &dyn Documents, bare_id: Key) -> Result<Self> {
        let mut members = Vec::new();
        for address in index.live_with_keys(
            [FIELDS.key, FIELDS.bookkeeping_key],
            [bare_id, Key::same_id_group(bare_id)],
        )? {
            let stored = index.stored(address)?;
            let (id, suffix) = match &stored {
                Stored::Record(record) => (
                    Key::id(&record.id),
                    record.id.rsplit_once('~').and_then(|(_, n)| n.parse().ok()),
                ),
                Stored::Withheld(withheld) => (withheld.keys.id, None),
                _ => continue,
            };
            let identity = stored.identity(index.rules());
            // A key can lead to other records too, such as one into which a duplicate with this id was merged.
            if identity.id == bare_id || id == bare_id {
                members.push(GroupMember {
                    id,
                    suffix: suffix.filter(|_| id != bare_id).unwrap_or(0),
                    is_public: matches!(stored, Stored::Record(_)),
                    identity,
                });
            }
        }
        members.sort_by_key(|member| member.id);
        let mut by_title = FxHashMap::<Key, SameTitle>::default();
        let mut best_last: Vec<usize> = (0..members.len()).collect();
        best_last.sort_by_key(|&at| Reverse(members[at].preference(bare_id)));
        for at in best_last {
            let identity = &members[at].identity;
            let same_title = by_title.entry(identity.title).or_default();
            same_title.unclaimed.insert(at);
            same_title
                .by_particulars
                .add(identity.particulars(), at as u32);
        }
        Ok(SameIdGroup {
            unclaimed: (0..members.len()).collect(),
            members,
            bare_id,
            by_title,
        })
    }

    pub fn has_id(&self, id: Key) -> bool {
        self.members
            .binary_search_by_key(&id, |member| member.id)
            .is_ok()
    }

    pub fn has_bare_id(&self) -> bool {
        self.has_id(self.bare_id)
    }

    /// For each candidate, the member that it replaces. Exact matches choose first, then candidates with the same
    /// title, and then the rest. So a record whose title has changed cannot claim a member that another candidate
    /// matches better.
    pub fn claim(&mut self, candidates: &[&Candidate]) -> Vec<Option<GroupMember>> {
        let mut claimed = vec![None; candidates.len()];
        let choices = [
            SameIdGroup::exact_match as fn(&mut SameIdGroup, &Candidate) -> _,
            SameIdGroup::same_title,
            SameIdGroup::only_choice,
        ];
        for choose in choices {
            for (claim, candidate) in claimed
                .iter_mut()
                .zip(candidates)
                .filter(|(claim, _)| claim.is_none())
            {
                if let Some(at) = choose(self, candidate) {
                    self.unclaimed.remove(&at);
                    if let Some(same_title) =
                        self.by_title.get_mut(&self.members[at].identity.title)
                    {
                        same_title.unclaimed.remove(&at);
                    }
                    *claim = Some(self.members[at]);
                }
            }
        }
        claimed
    }

    /// The best unclaimed member that the candidate matches exactly.
    fn exact_match(&mut self, candidate: &Candidate) -> Option<usize> {
        let SameIdGroup {
            members,
            unclaimed,
            by_title,
            bare_id,
        } = self;
        let identity = &candidate.identity;
        let is_exact_match = |&at: &usize| {
            let member = &members[at];
            unclaimed.contains(&at)
                && member.may_be_replaced_by(candidate)
                && identity.matches_exactly(&member.identity)
                && !identity.has_other_content(&member.identity)
        };
        let first_exact_match = |agreeing: &mut Vec<u32>| {
            // Claimed members are dropped from the end of the list, so that no later search passes over them again.
            let is_claimed = |at: &mut u32| !unclaimed.contains(&(*at as usize));
            while agreeing.pop_if(is_claimed).is_some() {}
            agreeing
                .iter()
                .rev()
                .take(MAX_COMPARED)
                .map(|&at| at as usize)
                .find(is_exact_match)
        };
        let agreeing = by_title
            .get_mut(&identity.title)?
            .by_particulars
            .agreeing_with(identity.particulars());
        agreeing
            .filter_map(first_exact_match)
            .min_by_key(|&at| members[at].preference(*bare_id))
    }

    /// The only unclaimed member with the candidate's title that the candidate could replace.
    fn same_title(&mut self, candidate: &Candidate) -> Option<usize> {
        self.only_one_among(
            &self.by_title.get(&candidate.identity.title)?.unclaimed,
            candidate,
        )
    }

    /// The only unclaimed member, whatever its title, that the candidate could replace. A correction or a deletion can
    /// only mean a member that has the bare id.
    fn only_choice(&mut self, candidate: &Candidate) -> Option<usize> {
        if !candidate.is_correction.is_set() && candidate.state != State::DELETION {
            return self.only_one_among(&self.unclaimed, candidate);
        }
        let first = self
            .members
            .partition_point(|member| member.id < self.bare_id);
        let with_bare_id = self
            .unclaimed
            .range(first..)
            .take_while(|&&at| self.members[at].id == self.bare_id);
        self.only_one_among(&with_bare_id.copied().collect(), candidate)
    }

    /// The one member among `choices` that the candidate could replace. None if there are none or several.
    fn only_one_among(&self, choices: &BTreeSet<usize>, candidate: &Candidate) -> Option<usize> {
        if choices.len() > MAX_COMPARED {
            return None;
        }
        let mut replaceable = choices
            .iter()
            .filter(|&&at| self.members[at].may_be_replaced_by(candidate));
        let &first = replaceable.next()?;
        // A withheld record may be stored twice: as it was last sent, and as it was when it was closed. The two count
        // as one choice.
        let is_kept_twice = |&other: &usize| {
            let [first, other] = [first, other].map(|at| &self.members[at]);
            !first.is_public && !other.is_public && first.identity.matches_exactly(&other.identity)
        };
        let others: Vec<usize> = replaceable.copied().collect();
        let all = others.iter().copied().chain([first]);
        let preferred = all.min_by_key(|&at| self.members[at].preference(self.bare_id));
        preferred.filter(|_| others.iter().all(is_kept_twice))
    }
}
