//! Holds what was made of a table against the table itself, and warns of what went unused.
//!
//! A column that Lantai has misread gives no error: the records merely lack their dates, or their place in the tree. So
//! a sample of each table's rows is described, and wherever records lack something that an unused column seems to hold,
//! the keeper gets a [`Remedy`]: a warning with the line of settings that mends it. `unused` and `unstated` look at
//! each table alone, and `orphans` at lists of items beside lists of files.

mod orphans;
mod remedy;
mod sample;
mod unstated;
mod unused;

use rustc_hash::FxHashMap;

pub use remedy::Remedy;

use crate::formats::Batch;
use crate::rules::Rules;
use orphans::Trees;
use remedy::own_name;
use sample::Sample;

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
            let sample = self
                .sample
                .get_or_insert_with(|| Sample::of(batch.file.clone()));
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

#[cfg(test)]
mod tests;
