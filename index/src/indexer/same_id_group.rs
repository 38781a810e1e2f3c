//! The records of an index to which their keepers gave one id, and which of them an update means.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::agreement::Agreement;
use super::candidate::{Candidate, State};
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::Documents;
use crate::identity::Identity;
use crate::stored::Stored;

/// Among more records than this, none is "the only one" that a changed record could mean, and none is sought further.
const MOST_COMPARED: usize = 256;

#[derive(Default)]
pub(super) struct SameIdGroup {
    /// Sorted by id.
    relatives: Vec<Relative>,
    bare_id: Key,
    /// The places of the relatives that no candidate has claimed.
    unclaimed: BTreeSet<usize>,
    by_title: FxHashMap<Key, SameTitle>,
}

#[derive(Default)]
struct SameTitle {
    unclaimed: BTreeSet<usize>,
    /// Each of its lists ends with the relative that a twin should take first.
    by_particulars: Agreement,
}

#[derive(Clone, Copy)]
pub(super) struct Relative {
    /// Its id in the index.
    pub id: Key,
    /// The n of its `ID~n`, or 0.
    pub suffix: u32,
    pub is_public: bool,
    identity: Identity,
}

impl Relative {
    /// The lowest is taken first.
    fn preference(&self, bare_id: Key) -> (bool, u32, bool) {
        (!self.is_public, self.suffix, self.id != bare_id)
    }

    fn may_be_replaced_by(&self, candidate: &Candidate) -> bool {
        candidate
            .identity
            .may_replace(&self.identity, candidate.is_correction.is_set())
    }
}

impl SameIdGroup {
    pub fn in_index(index: &dyn Documents, bare_id: Key) -> Result<Self> {
        let mut relatives = Vec::new();
        for address in index.live_with_keys(
            [FIELDS.key, FIELDS.bookkeeping_key],
            [bare_id, Key::family(bare_id)],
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
            if identity.id == bare_id || id == bare_id {
                relatives.push(Relative {
                    id,
                    suffix: suffix.filter(|_| id != bare_id).unwrap_or(0),
                    is_public: matches!(stored, Stored::Record(_)),
                    identity,
                });
            }
        }
        relatives.sort_by_key(|relative| relative.id);
        let mut by_title = FxHashMap::<Key, SameTitle>::default();
        let mut places: Vec<usize> = (0..relatives.len()).collect();
        places.sort_by_key(|&at| Reverse(relatives[at].preference(bare_id)));
        for at in places {
            let identity = &relatives[at].identity;
            let same_title = by_title.entry(identity.title).or_default();
            same_title.unclaimed.insert(at);
            same_title
                .by_particulars
                .add(identity.particulars(), at as u32);
        }
        Ok(SameIdGroup {
            unclaimed: (0..relatives.len()).collect(),
            relatives,
            bare_id,
            by_title,
        })
    }

    pub fn has_id(&self, id: Key) -> bool {
        self.relatives
            .binary_search_by_key(&id, |relative| relative.id)
            .is_ok()
    }

    pub fn has_bare_id(&self) -> bool {
        self.has_id(self.bare_id)
    }

    pub fn has_known_id(relative: &Relative, bare_id: Key) -> bool {
        relative.is_public || relative.id == bare_id
    }

    /// For each candidate, the record that it replaces. Twins choose first, then namesakes, so that a changed title
    /// cannot take another's place.
    pub fn claim(&mut self, candidates: &[&Candidate]) -> Vec<Option<Relative>> {
        let mut claimed = vec![None; candidates.len()];
        let choices = [
            SameIdGroup::twin as fn(&mut SameIdGroup, &Candidate) -> _,
            SameIdGroup::namesake,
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
                        self.by_title.get_mut(&self.relatives[at].identity.title)
                    {
                        same_title.unclaimed.remove(&at);
                    }
                    *claim = Some(self.relatives[at]);
                }
            }
        }
        claimed
    }

    fn twin(&mut self, candidate: &Candidate) -> Option<usize> {
        let SameIdGroup {
            relatives,
            unclaimed,
            by_title,
            bare_id,
        } = self;
        let identity = &candidate.identity;
        let is_twin = |&at: &usize| {
            let relative = &relatives[at];
            unclaimed.contains(&at)
                && relative.may_be_replaced_by(candidate)
                && identity.is_twin_of(&relative.identity)
                && !identity.has_other_content(&relative.identity)
        };
        let first_twin = |agreeing: &mut Vec<u32>| {
            while agreeing
                .pop_if(|at| !unclaimed.contains(&(*at as usize)))
                .is_some()
            {}
            agreeing
                .iter()
                .rev()
                .take(MOST_COMPARED)
                .map(|&at| at as usize)
                .find(is_twin)
        };
        let agreeing = by_title
            .get_mut(&identity.title)?
            .by_particulars
            .with(identity.particulars());
        agreeing
            .filter_map(first_twin)
            .min_by_key(|&at| relatives[at].preference(*bare_id))
    }

    fn namesake(&mut self, candidate: &Candidate) -> Option<usize> {
        self.only_one_among(
            &self.by_title.get(&candidate.identity.title)?.unclaimed,
            candidate,
        )
    }

    /// A correction or a deletion means the record that has the id as it is written.
    fn only_choice(&mut self, candidate: &Candidate) -> Option<usize> {
        if !candidate.is_correction.is_set() && candidate.state != State::DELETION {
            return self.only_one_among(&self.unclaimed, candidate);
        }
        let first = self
            .relatives
            .partition_point(|relative| relative.id < self.bare_id);
        let with_bare_id = self
            .unclaimed
            .range(first..)
            .take_while(|&&at| self.relatives[at].id == self.bare_id);
        self.only_one_among(&with_bare_id.copied().collect(), candidate)
    }

    /// The one relative among these that the candidate could replace, unless there are none or several.
    fn only_one_among(&self, places: &BTreeSet<usize>, candidate: &Candidate) -> Option<usize> {
        if places.len() > MOST_COMPARED {
            return None;
        }
        let mut replaceable = places
            .iter()
            .filter(|&&at| self.relatives[at].may_be_replaced_by(candidate));
        let &first = replaceable.next()?;
        // A withheld record may be kept twice: as it was last sent, and as it was when it was closed.
        let is_kept_twice = |&other: &usize| {
            let [first, other] = [first, other].map(|at| &self.relatives[at]);
            !first.is_public && !other.is_public && first.identity.is_twin_of(&other.identity)
        };
        let others: Vec<usize> = replaceable.copied().collect();
        let all = others.iter().copied().chain([first]);
        let preferred = all.min_by_key(|&at| self.relatives[at].preference(self.bare_id));
        preferred.filter(|_| others.iter().all(is_kept_twice))
    }
}
