//! Why a text gave no date.

use super::spelling::excerpt;
use crate::message::{Lang, Message};
use crate::say;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Unreadable,
    Impossible { year: Option<i32> },
    Ambiguous { year: Option<i32> },
    Backwards,
}

/// Why a text gave no date.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.message().get(Lang::En))]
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
