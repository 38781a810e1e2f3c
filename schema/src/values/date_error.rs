//! Why a text gave no date.

use super::spelling::excerpt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Unreadable,
    Impossible { year: Option<i32> },
    Ambiguous { year: Option<i32> },
    Backwards,
}

/// Why a text gave no date.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("“{value}” {}; write a year, month or day, such as 1955, 1955-08 or 1955-08-02", self.cause())]
pub struct DateError {
    pub(super) value: String,
    pub(super) fault: Fault,
}

impl DateError {
    pub(super) fn unreadable(text: &str) -> Self {
        Self {
            value: excerpt(text),
            fault: Fault::Unreadable,
        }
    }

    /// Whether the text has more than one reading, like `3/5/1999`, rather than none.
    pub fn is_ambiguous(&self) -> bool {
        matches!(self.fault, Fault::Ambiguous { .. })
    }

    fn cause(&self) -> &'static str {
        match self.fault {
            Fault::Unreadable => "cannot be read as a date",
            Fault::Impossible { .. } => "is not a date that exists",
            Fault::Ambiguous { .. } => "could mean more than one date",
            Fault::Backwards => "ends before it begins",
        }
    }
}
