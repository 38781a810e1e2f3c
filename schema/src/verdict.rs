//! Whether a record may be shown.

/// Of several verdicts on one record, the greatest holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Public, unless the record above it is closed or the settings demand a marking.
    #[default]
    Unmarked,
    Open,
    /// Withheld, until the settings say what the marking means.
    Doubtful,
    Closed,
}

impl Verdict {
    pub fn withholds(self) -> bool {
        self >= Verdict::Doubtful
    }
}
