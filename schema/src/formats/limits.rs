//! The sizes beyond which a record is refused.

/// The most bytes in one record, or in one line of text.
pub(super) const LARGEST_RECORD: usize = 8 << 20;

pub(super) const LARGEST_CELL: usize = 1 << 20;
