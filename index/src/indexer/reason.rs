//! Why a record is withheld.

use lantai_schema::access::Marking;

use super::candidate::Cause;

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
    Withdrawn,
}

impl Reason {
    /// None for a record's own marking, which the ledger does not know.
    pub(super) fn of(cause: Cause) -> Option<Self> {
        match cause {
            Cause::COPY => Some(Reason::ClosedCopy),
            Cause::PARENT => Some(Reason::ClosedParent),
            Cause::WITHDRAWAL => Some(Reason::Withdrawn),
            _ => None,
        }
    }
}
