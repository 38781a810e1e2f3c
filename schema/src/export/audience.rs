//! Whom an export is for.

/// Whom an export is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Gets everything, in the source's own columns, and can be told of a loss.
    Keeper,
    /// Gets one set of columns for all kinds of record, and learns of a loss from the file itself.
    Public,
}
