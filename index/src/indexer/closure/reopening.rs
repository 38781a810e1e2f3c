//! What ends a closure that an index remembers. Only a yes does: a copy that merely lacks the marking reopens nothing.

use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::Documents;
use crate::identity::Identity;
use crate::indexer::candidate::Candidate;
use crate::withheld::Ground;

/// The generation that knows what was withheld before this run.
#[derive(Clone, Copy)]
pub(in crate::indexer) struct Memory<'a> {
    pub index: &'a dyn Documents,
    pub is_update: bool,
    /// Whether the keeper has said that the files alone decide.
    pub is_forced: bool,
    /// Whether today's rules differ from the index's, so that the very same version may now be open.
    pub has_other_rules: bool,
}

impl Memory<'_> {
    /// Whether the copy is dated, and no later than the version that was closed.
    pub(super) fn is_outdated(self, copy: &Candidate, closed: &Candidate) -> bool {
        let (closed_as_of, copy_as_of) = (closed.identity.version, copy.identity.version);
        closed.closure.ground.lasts()
            && copy_as_of != 0
            && (copy_as_of < closed_as_of || (copy_as_of == closed_as_of && !self.has_other_rules))
    }

    pub(super) fn reopens(self, copy: &Candidate, closed: &Candidate) -> bool {
        let closure = closed.closure;
        let has_new_mark = copy.open_marks & !closure.open_marks != 0;
        // Only a clearance that was given after the closure reopens the record.
        let is_cleared_since = copy.cleared_at > closure.newest_clearance;
        match closure.ground {
            Ground::DERIVED | Ground::UNCLEARED => true,
            Ground::PASSED_OVER => {
                copy.cleared_at != 0 && !closed.identity.is_later_than(&copy.identity)
            }
            _ => {
                is_cleared_since
                    || copy.identity.is_later_than(&closed.identity)
                    || (has_new_mark && !self.is_outdated(copy, closed))
            }
        }
    }

    /// Whether the index shows this record already.
    pub(super) fn has_public(self, identity: &Identity) -> Result<bool> {
        /// Only so many of the records with one id are looked at. To miss one withholds a record, and opens none.
        const MOST_COMPARED: usize = 256;
        let keys = [identity.id, Key::family(identity.id)];
        for address in self
            .index
            .live_with_keys([FIELDS.key], keys)?
            .into_iter()
            .take(MOST_COMPARED)
        {
            let public = self.index.stored(address)?.identity(self.index.rules());
            if public.id == identity.id && public.is_twin_of(identity) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
