//! Decides what ends a closure that an index remembers.
//!
//! A copy that merely lacks the marking reopens nothing, since it may come from an old export or from a list without
//! that column. Reopening takes something positive: a later date of change, a new mark of opening, or a clearance that
//! was given after the closure.
//!
//! In this file `closed` is the remembered closure, and `copy` is a public candidate of this run that is the same
//! record. An identity's `version` is the date of change that the keeper gave the record, or 0 if there is none.

use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::Documents;
use crate::identity::Identity;
use crate::indexer::candidate::Candidate;
use crate::withheld::ClosureKind;

/// The generation that knows what was withheld before this run, and how the run is to treat it.
#[derive(Clone, Copy)]
pub(in crate::indexer) struct EarlierIndex<'a> {
    pub index: &'a dyn Documents,
    /// Whether the run changes this generation, instead of replacing it.
    pub is_update: bool,
    /// Whether the keeper has said, by `--force`, that the files alone decide.
    pub is_forced: bool,
    /// Whether the present rules differ from the index's, so that the very same version of a record may now be open.
    pub has_other_rules: bool,
}

impl EarlierIndex<'_> {
    /// Whether the copy is too old to end a lasting closure: its date of change is no later than that of the version
    /// which was closed. Under other rules, the very same date is not too old.
    pub(super) fn is_outdated(self, copy: &Candidate, closed: &Candidate) -> bool {
        let (closed_as_of, copy_as_of) = (closed.identity.version, copy.identity.version);
        closed.closure.kind.lasts()
            && copy_as_of != 0
            && (copy_as_of < closed_as_of || (copy_as_of == closed_as_of && !self.has_other_rules))
    }

    /// Whether this copy ends the closure.
    pub(super) fn reopens(self, copy: &Candidate, closed: &Candidate) -> bool {
        let closure = closed.closure;
        let has_new_mark = copy.open_marks.has_any_not_in(closure.open_marks);
        // Only a clearance that was given after the closure reopens the record.
        let is_cleared_since = copy.cleared_at > closure.newest_clearance;
        match closure.kind {
            // These kinds do not last. If their cause still held, this run would have withheld the copy already.
            ClosureKind::DERIVED | ClosureKind::UNCLEARED => true,
            // The keeper had cleared rows by a value that this record lacked. Any clearance that covers it now will do,
            // unless the copy is an older version.
            ClosureKind::PASSED_OVER => {
                copy.cleared_at != 0 && !closed.identity.is_later_than(&copy.identity)
            }
            // The record was closed by a marking, or for a reason that an older index did not store.
            _ => {
                is_cleared_since
                    || copy.identity.is_later_than(&closed.identity)
                    || (has_new_mark && !self.is_outdated(copy, closed))
            }
        }
    }

    /// Whether the index already shows a record with this id that matches exactly.
    pub(super) fn has_public(self, identity: &Identity) -> Result<bool> {
        /// At most this many records of one id are looked at. Missing one can only withhold a record, and never opens
        /// one.
        const MAX_COMPARED: usize = 256;
        let keys = [identity.id, Key::same_id_group(identity.id)];
        let addresses = self.index.live_with_keys([FIELDS.key], keys)?;
        for address in addresses.into_iter().take(MAX_COMPARED) {
            let public = self.index.stored(address)?.identity(self.index.rules());
            if public.id == identity.id && public.matches_exactly(identity) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
