//! The size limits that all file readers share. They bound the memory that one record can take. A record that exceeds
//! one is rejected with a finding, and is never cut short.

/// The most bytes in one record, or in one line of text.
pub(super) const MAX_RECORD_BYTES: usize = 8 << 20;

/// The most bytes in one cell of a row.
pub(super) const MAX_CELL_BYTES: usize = 1 << 20;
