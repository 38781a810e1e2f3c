//! The size limits that all readers share. They bound the memory that one record can take.

/// The most bytes in one record, or in one line of text.
pub(super) const MAX_RECORD_BYTES: usize = 8 << 20;

/// The most bytes in one cell of a row.
pub(super) const MAX_CELL_BYTES: usize = 1 << 20;
