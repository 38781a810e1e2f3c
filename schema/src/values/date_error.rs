//! The error for a text that cannot be parsed as a date, and its message.
//!
//! The steps of the date parser pass around a bare [`Fault`], which is cheap to make and discard while they try several
//! interpretations. Only the final fault is joined with the text to make a [`DateError`].

use super::characters::excerpt;
use crate::message::{Lang, Message};
use crate::say;

/// What is wrong with a date. A `year` is the Gregorian year, if that much of the date is certain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// The text does not have the form of a date.
    Unreadable,
    /// The text names a date that does not exist, such as `1955-02-30`.
    Impossible { year: Option<i32> },
    /// The text could mean several dates, as `3/5/1999` could.
    Ambiguous { year: Option<i32> },
    /// The range ends before it begins, as `1995-1990` does.
    Backwards,
}

/// The reason why a text could not be parsed as a date.
///
/// It is displayed as an English sentence that quotes the text and says how to write a date.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.message().get(Lang::En))]
pub struct DateError {
    /// The text that was parsed, shortened if it is long.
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

    /// Whether the text could mean more than one date, as `3/5/1999` could. Otherwise it means no valid date at all.
    pub fn is_ambiguous(&self) -> bool {
        matches!(self.fault, Fault::Ambiguous { .. })
    }

    fn message(&self) -> Message {
        let value = &self.value;
        let fault = match self.fault {
            Fault::Unreadable => say!("无法识别为日期", "cannot be read as a date"),
            Fault::Impossible { .. } => say!("这个日期并不存在", "is not a date that exists"),
            Fault::Ambiguous { .. } => {
                say!("可以理解为不止一个日期", "could mean more than one date")
            }
            Fault::Backwards => say!("的结束早于开始", "ends before it begins"),
        };
        say!(
            "“{value}”{fault}；请写作 1955、1955-08 或 1955-08-02 这样的年、月或日",
            "“{value}” {fault}; write a year, month or day, such as 1955, 1955-08 or 1955-08-02",
            fault
        )
    }
}

#[doc(hidden)]
impl From<DateError> for Message {
    fn from(error: DateError) -> Self {
        error.message()
    }
}
