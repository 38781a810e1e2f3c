//! Reads ISO 2709, the binary exchange format of MARC.
//!
//! A record is a 24-byte leader, a directory with an entry for each field, and then the fields. In real dumps the
//! stated lengths may be stale, terminators may be missing, and padding may stand between records. So the terminators
//! are trusted first, and the numbers only where they agree. `boundaries` finds where each record starts and ends, and
//! `fields` decodes one record.

mod boundaries;
mod fields;

pub(super) use boundaries::{UndecodedRecords, next_leader, starts_with_leader};

/// The record terminator.
pub(super) const RECORD_END: u8 = 0x1d;
/// The field terminator, which also ends the directory.
pub(super) const FIELD_END: u8 = 0x1e;
pub(super) const LEADER_LENGTH: usize = 24;
/// The length of a directory entry: three bytes for the field's tag, four for its length and five for its offset.
pub(super) const ENTRY_LENGTH: usize = 12;
