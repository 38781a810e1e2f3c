//! What an export had to leave out. The caller reports each loss as a warning, or logs it.

use crate::message::Message;

/// What the output format could not hold of one record, with a message that says why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Loss {
    /// Something was cut, changed or left out, and this is only a warning.
    Part(Message),
    /// The record was not written.
    Whole(Message),
}
