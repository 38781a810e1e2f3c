//! Holds what was made of a table against the table itself, and warns of what went unused.
//!
//! A column that Lantai has misread gives no error: the records merely lack their dates, or their place in the tree. So
//! a sample of each table's rows is described, and wherever records lack something that an unused column seems to hold,
//! the keeper gets a [`Remedy`]: a warning with the line of settings that mends it. `unused` and `unstated` look at
//! each table alone, and `orphans` at lists of items beside lists of files.

mod orphans;
mod remedy;
mod unstated;
mod unused;

use std::sync::Arc;

pub use remedy::Remedy;

use crate::description::Outline;
use crate::entry::Entry;
use crate::formats::Batch;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::Row;
use orphans::Trees;
use remedy::own_name;
use rustc_hash::FxHashMap;

/// Every row is looked at up to this many in a table.
const FIRST_ROWS: usize = 300;
/// After those, one row in this many is, so that a large table takes hardly longer to index.
const STRIDE: usize = 97;
/// The most bytes of cells that the sample of one table keeps.
const MAX_SAMPLE_BYTES: usize = 4 << 20;

/// A row with what was made of it.
struct SampledRow {
    row: Row,
    outline: Outline,
    entry: Entry,
}

/// The sample of the table that is being read.
struct Sample {
    /// The file's name, with that of the sheet in brackets after it.
    table: Arc<str>,
    rows: Vec<SampledRow>,
    rows_seen: usize,
    bytes: usize,
}

/// Looks at the batches of a run, in the order in which they are read.
#[derive(Default)]
pub struct ReadBack {
    sample: Option<Sample>,
    trees: Trees,
    remedies: Vec<Remedy>,
    /// How many tables have had each name, without its folders.
    names: FxHashMap<String, usize>,
}

impl ReadBack {
    pub fn look_at(&mut self, batch: &Batch, rules: &Rules) {
        // EAD says itself what each of its elements means, and how its components nest.
        if batch.finding_aid.is_some() {
            return;
        }
        for row in batch.rows().filter(|row| row.table.lists_records()) {
            if self
                .sample
                .as_ref()
                .is_some_and(|sample| sample.table != batch.file)
            {
                self.end_table();
            }
            let sample = self.sample.get_or_insert_with(|| Sample {
                table: batch.file.clone(),
                rows: Vec::new(),
                rows_seen: 0,
                bytes: 0,
            });
            sample.look_at(row, rules);
        }
    }

    fn end_table(&mut self) {
        if let Some(Sample { table, rows, .. }) = self.sample.take() {
            *self
                .names
                .entry(own_name(&table).to_lowercase())
                .or_default() += 1;
            self.remedies.extend(unused::remedies(&table, &rows));
            self.remedies.extend(unstated::remedies(&table, &rows));
            self.trees.add(table, &rows);
        }
    }

    /// Ends the run, and returns what the keeper should be told.
    pub fn finish(mut self) -> Vec<Remedy> {
        self.end_table();
        self.remedies.extend(self.trees.remedies());
        for remedy in &mut self.remedies {
            remedy.has_namesake =
                self.names.get(&own_name(&remedy.table).to_lowercase()) > Some(&1);
        }
        self.remedies
    }
}

impl Sample {
    fn look_at(&mut self, row: &Row, rules: &Rules) {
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

#[cfg(test)]
mod tests;
