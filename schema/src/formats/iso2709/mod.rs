//! ISO 2709, as real dumps have it: lengths may be stale, marks missing and anything may stand between records.

mod fields;
mod frames;

pub(super) use frames::{Frames, next_leader, starts_with_leader};

pub(super) const RECORD_END: u8 = 0x1d;
pub(super) const FIELD_END: u8 = 0x1e;
pub(super) const LEADER_LENGTH: usize = 24;
pub(super) const ENTRY_LENGTH: usize = 12;
