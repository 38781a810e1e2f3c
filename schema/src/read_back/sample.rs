//! Keeps some of a table's rows, each with the record that was made of it.

use std::sync::Arc;

use crate::description::Outline;
use crate::entry::Entry;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::Row;

/// Every row is looked at up to this many in a table.
const FIRST_ROWS: usize = 300;
/// After those, one row in this many is, so that a large table takes hardly longer to index.
const STRIDE: usize = 97;
/// The most bytes of cells that the sample of one table keeps.
const MAX_SAMPLE_BYTES: usize = 4 << 20;

/// A row with what was made of it.
pub(super) struct SampledRow {
    pub row: Row,
    pub outline: Outline,
    pub entry: Entry,
}

/// The sample of the table that is being read.
pub(super) struct Sample {
    /// The file's name, with that of the sheet in brackets after it.
    pub table: Arc<str>,
    pub rows: Vec<SampledRow>,
    rows_seen: usize,
    bytes: usize,
}

impl Sample {
    pub(super) fn of(table: Arc<str>) -> Self {
        Sample {
            table,
            rows: Vec::new(),
            rows_seen: 0,
            bytes: 0,
        }
    }

    pub(super) fn look_at(&mut self, row: &Row, rules: &Rules) {
        self.rows_seen += 1;
        let is_wanted = self.rows_seen <= FIRST_ROWS || self.rows_seen.is_multiple_of(STRIDE);
        if !is_wanted || self.bytes > MAX_SAMPLE_BYTES {
            return;
        }
        // A private column is never offered as a remedy, since no template may name it.
        let mut record = Record::Row(row.clone());
        record.strip_private(rules);
        let outline = record.outline(rules);
        let entry = record.describe(&outline, rules).entry;
        if let Record::Row(row) = record {
            self.bytes += row
                .cells
                .iter()
                .map(|cell| cell.value.len() + size_of_val(cell))
                .sum::<usize>();
            self.rows.push(SampledRow {
                row,
                outline,
                entry,
            });
        }
    }
}
