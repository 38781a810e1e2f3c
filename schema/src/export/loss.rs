//! What an export had to leave out.

use crate::message::Message;

/// Something of a record that its target cannot hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Loss {
    Part(Message),
    /// The record was not written.
    Whole(Message),
}
