//! The records of an index to which their keepers gave one id, and which of them an update means.

use super::candidate::{Candidate, State};
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::Documents;
use crate::identity::Identity;
use crate::stored::Stored;

#[derive(Default)]
pub(super) struct Family {
    /// Sorted by id.
    relatives: Vec<Relative>,
    bare_id: Key,
}

#[derive(Clone, Copy)]
pub(super) struct Relative {
    /// Its id in the index.
    pub id: Key,
    /// The n of its `ID~n`, or 0.
    pub suffix: u32,
    pub is_public: bool,
    identity: Identity,
    is_claimed: bool,
}

impl Family {
    pub fn in_index(index: &dyn Documents, bare_id: Key) -> Result<Self> {
        let mut relatives = Vec::new();
        for address in index.live_with_keys(
            [FIELDS.key, FIELDS.hidden_key],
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
                    is_claimed: false,
                });
            }
        }
        relatives.sort_by_key(|relative| relative.id);
        Ok(Family { relatives, bare_id })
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
        let choices = [Family::twin, Family::namesake, Family::only_choice];
        for choose in choices {
            for (claim, candidate) in claimed
                .iter_mut()
                .zip(candidates)
                .filter(|(claim, _)| claim.is_none())
            {
                if let Some(at) = choose(self, candidate) {
                    self.relatives[at].is_claimed = true;
                    *claim = Some(self.relatives[at]);
                }
            }
        }
        claimed
    }

    /// The relatives that a candidate could replace, with their places.
    fn replaceable(&self, candidate: &Candidate) -> impl Iterator<Item = (usize, &Relative)> {
        self.relatives.iter().enumerate().filter(|(_, relative)| {
            !relative.is_claimed
                && candidate
                    .identity
                    .may_replace(&relative.identity, candidate.is_correction.is_set())
        })
    }

    fn twin(&self, candidate: &Candidate) -> Option<usize> {
        let twins = self.replaceable(candidate).filter(|(_, relative)| {
            candidate.identity.is_twin_of(&relative.identity)
                && !candidate.identity.has_other_content(&relative.identity)
        });
        let first = twins.min_by_key(|(_, relative)| (!relative.is_public, relative.suffix));
        first.map(|(at, _)| at)
    }

    fn namesake(&self, candidate: &Candidate) -> Option<usize> {
        only(
            self.replaceable(candidate)
                .filter(|(_, relative)| relative.identity.title == candidate.identity.title),
        )
    }

    /// A correction or a deletion means the record that has the id as it is written.
    fn only_choice(&self, candidate: &Candidate) -> Option<usize> {
        let means_bare_id = candidate.is_correction.is_set() || candidate.state == State::DELETION;
        only(
            self.replaceable(candidate)
                .filter(|(_, relative)| !means_bare_id || relative.id == self.bare_id),
        )
    }
}

fn only<'a>(mut relatives: impl Iterator<Item = (usize, &'a Relative)>) -> Option<usize> {
    let (at, _) = relatives.next()?;
    relatives.next().is_none().then_some(at)
}
