//! Why a record is withheld.

use std::sync::Arc;

use lantai_schema::access::Marking;

use super::candidate::{Candidate, Cause};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    Closed(Marking),
    Doubtful(Marking),
    /// Markings beyond those that are listed.
    OtherMarkings,
    /// The settings demand an open marking.
    NoMarking,
    ClosedCopy,
    ClosedParent,
    /// It was closed in an earlier run, and its files have only stopped saying so.
    ClosedEarlier,
    Withdrawn,
    /// It waits for clearance, in this file or sheet.
    Uncleared(Arc<str>),
}

impl Reason {
    /// None for a record's own marking, which the ledger does not know. `files` are the names of the run's inputs.
    pub(super) fn of(candidate: &Candidate, files: &[Arc<str>]) -> Option<Self> {
        match candidate.cause {
            Cause::MARKING if candidate.awaits_clearance() => files
                .get(candidate.file as usize)
                .cloned()
                .map(Reason::Uncleared),
            Cause::NOT_REOPENED => Some(Reason::ClosedEarlier),
            Cause::COPY => Some(Reason::ClosedCopy),
            Cause::PARENT => Some(Reason::ClosedParent),
            Cause::WITHDRAWAL => Some(Reason::Withdrawn),
            _ => None,
        }
    }
}
