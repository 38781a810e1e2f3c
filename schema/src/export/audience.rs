//! Whom an export is for. That decides a spreadsheet's columns, and what becomes of a record too long for ISO 2709,
//! MARC's binary format.
//!
//! The audience does not decide which records or fields are shown: the exporter writes whatever it is given.

/// Whom an export is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The keeper, who runs `lantai convert`. A row keeps all its own columns. A record that does not fit is left out,
    /// since the keeper sees the report of the loss.
    Keeper,
    /// A reader, who downloads the file from the server. All kinds of record have the same columns. A reader sees no
    /// report, so a record that does not fit is shortened, and has a note that says so.
    Public,
}
