//! The four things that markings can say about whether a record may be shown.

/// The variants are in order of precedence: of several verdicts on one record, the greatest holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Nothing speaks of access. The record is public, unless a record above it is closed or the settings demand a
    /// marking or a clearance.
    #[default]
    Unmarked,
    /// A marking says that the record is open.
    Open,
    /// A marking is not understood. The record is withheld until the settings say what the marking means.
    Doubtful,
    /// A marking says that the record is closed.
    Closed,
}

impl Verdict {
    pub fn withholds(self) -> bool {
        self >= Verdict::Doubtful
    }
}
