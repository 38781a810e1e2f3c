//! The reason that the keeper is given for a withheld record. `explanations` puts each reason into words.

use std::sync::Arc;

use lantai_schema::access::Marking;

use super::candidate::{Candidate, WithheldBy};

/// Why a record is withheld, as it is reported and counted. It is never stored in the index.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// The record has this marking of closure.
    Closed(Marking),
    /// The record has this marking, which is not understood.
    Doubtful(Marking),
    /// The record has one of the markings for which the summary has no room.
    OtherMarkings,
    /// The settings require a mark of opening (`require_open`), and the record has none.
    NoMarking,
    /// Another copy of the record is closed.
    ClosedCopy,
    /// A record above it in the tree is withheld.
    ClosedParent,
    /// The record was closed in an earlier run, and its files have merely stopped saying so.
    ClosedEarlier,
    /// `lantai withdraw` has taken the record down.
    Withdrawn,
    /// The record waits for clearance in this file or sheet.
    Uncleared(Arc<str>),
}

impl Reason {
    /// The reason for a withheld candidate. None if the reason is the record's own marking, whose text the ledger does
    /// not have. The first pass has counted those already. `files` are the names of the ledger's files.
    pub(super) fn of(candidate: &Candidate, files: &[Arc<str>]) -> Option<Self> {
        match candidate.withheld_by {
            WithheldBy::GATE if candidate.awaits_clearance() => files
                .get(candidate.file as usize)
                .cloned()
                .map(Reason::Uncleared),
            WithheldBy::NOT_REOPENED => Some(Reason::ClosedEarlier),
            WithheldBy::COPY => Some(Reason::ClosedCopy),
            WithheldBy::PARENT => Some(Reason::ClosedParent),
            WithheldBy::WITHDRAWAL => Some(Reason::Withdrawn),
            _ => None,
        }
    }
}
