//! The clearances as a build consults them: all their rows in one sorted temporary file.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use bytemuck::{Pod, Zeroable};
use lantai_schema::access::{Access, Marking, RowDigest, Verdict, comparable};
use lantai_schema::formats::Source;
use lantai_schema::record::Record;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::folder::{Clearance, Clearances, Scope};
use crate::analysis::Key;
use crate::error::{AtPath, Result};
use crate::indexer::scratch::Scratch;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    row: RowDigest,
    /// The place of its clearance in the list.
    clearance: u32,
}

pub(in crate::indexer) struct ClearedRows {
    /// The oldest first.
    pub clearances: Vec<Clearance>,
    entries: Scratch<Entry>,
    /// For each source, the name under which it would be cleared.
    names: Vec<String>,
    /// For each source, the values by which its rows are cleared.
    conditions: Vec<Vec<Condition>>,
    /// Conditions by their table's headers, so that they follow a file that is renamed.
    conditions_by_table: FxHashMap<Vec<u32>, Vec<Condition>>,
    /// The conditions of files that are not among the sources. Any table with the column may be such a file's next version.
    conditions_of_absent_files: Vec<Condition>,
}

/// A header and a value that clear a row.
#[derive(Clone)]
pub(super) struct Condition {
    /// In its comparable form.
    pub header: String,
    /// As it is written, since `a` and `A` may be two marks.
    pub value: String,
    /// The index of its clearance, among those that are being loaded or given.
    pub clearance: usize,
}

impl Condition {
    pub fn new(header: &str, value: &str, clearance: usize) -> Self {
        Condition {
            header: comparable(header),
            value: value.trim().into(),
            clearance,
        }
    }
}

/// The conditions that a record meets. Where a header stands twice, each of its values must meet one.
pub(super) fn conditions_met<'a>(
    conditions: &'a [Condition],
    record: &Record,
) -> Vec<&'a Condition> {
    if conditions.is_empty() {
        return Vec::new();
    }
    let mut met = Vec::new();
    let mut failed_headers = Vec::new();
    for (header, value) in record.values_by_header() {
        let header = comparable(&header);
        let known = met.len();
        let is_met =
            |condition: &&Condition| condition.header == header && condition.value == value.trim();
        met.extend(conditions.iter().filter(is_met));
        if met.len() == known {
            failed_headers.push(header);
        }
    }
    met.retain(|condition| !failed_headers.contains(&condition.header));
    met
}

/// What the clearances say of one record.
#[derive(Default)]
pub(in crate::indexer) struct Grant<'a> {
    /// The clearances that cover it, the oldest first.
    pub clearances: Vec<&'a Clearance>,
    /// The name under which its own file is cleared.
    file: &'a str,
    /// Whether this very row was there when one of them was given.
    pub has_seen_row: bool,
    /// Whether its file is cleared by values, so that the rows without them wait even if no clearance is required.
    pub is_limited: bool,
    /// Whether it has such a value, in a file that was not itself cleared.
    pub has_chosen_value: bool,
}

impl Grant<'_> {
    pub fn is_cleared(&self) -> bool {
        !self.clearances.is_empty()
    }

    /// Whether the keeper was asked about it, and chose other rows. To overrule a marking on it does not change that.
    pub fn is_passed_over(&self) -> bool {
        let is_exception = |clearance: &&Clearance| clearance.scope.is_exception();
        self.is_limited && !self.has_chosen_value && self.clearances.iter().all(is_exception)
    }

    /// When the newest of its clearances was given; 0 if it has none.
    pub fn newest(&self) -> u64 {
        self.clearances
            .iter()
            .map(|clearance| clearance.given)
            .max()
            .unwrap_or(0)
    }

    /// The clearances without which the record would not be public. Each exception may overrule a marking of its own, so
    /// all of those are needed. Of the others one is enough. Its own file's is preferred, which outlasts those of
    /// earlier files, and then the oldest, so that clearing a file again changes no record.
    pub fn relied_on(&self, is_required: bool) -> Vec<u64> {
        let (exceptions, answers): (Vec<&Clearance>, Vec<&Clearance>) = self
            .clearances
            .iter()
            .partition(|clearance| clearance.scope.is_exception());
        let needs_an_answer = self.is_limited || (is_required && exceptions.is_empty());
        let own = answers.iter().find(|clearance| clearance.file == self.file);
        let answer = own.or(answers.first()).filter(|_| needs_an_answer);
        let needed = answer.into_iter().chain(&exceptions);
        needed.map(|clearance| clearance.given).collect()
    }

    /// The closed records of which the keeper has said that this one is no copy.
    pub fn is_no_copy_of(&self) -> impl Iterator<Item = Key> {
        let lists = self
            .clearances
            .iter()
            .filter_map(|clearance| match &clearance.scope {
                Scope::NoCopy { of } => Some(of),
                _ => None,
            });
        lists.flatten().map(|&closed| bytemuck::cast(closed))
    }

    /// A clearance lifts no marking of closure, unless it is the keeper's word on that very marking.
    pub fn overrule(&self, access: &mut Access) {
        for clearance in &self.clearances {
            match &clearance.scope {
                Scope::All | Scope::Reopened | Scope::NoCopy { .. } => {}
                Scope::MarkedOpen => access.mark_open(),
                Scope::Despite { marking, .. } => {
                    access.overrule(|_, found| found.key() == *marking)
                }
                // To choose the rows with a value is to say what that value means.
                Scope::Where { header, value } => access.overrule(|verdict, found| {
                    verdict == Verdict::Doubtful && found.key() == Marking::new(header, value).key()
                }),
            }
        }
    }
}

impl ClearedRows {
    /// For reading these sources. With no folder of clearances, nothing is cleared.
    pub fn load(folder: Option<&Clearances>, sources: &[Source], scratch: &Path) -> Result<Self> {
        let mut rows = ClearedRows {
            clearances: Vec::new(),
            entries: Scratch::new(scratch).at(scratch)?,
            names: Vec::new(),
            conditions: vec![Vec::new(); sources.len()],
            conditions_by_table: FxHashMap::default(),
            conditions_of_absent_files: Vec::new(),
        };
        if let Some(folder) = folder {
            rows.clearances = folder.list()?;
            rows.load_entries(folder)?;
            rows.entries.settle().at(scratch)?;
            rows.entries.par_sort_unstable();
            if !rows.clearances.is_empty() {
                rows.names =
                    Vec::from_iter(sources.iter().map(|source| folder.name_of_source(source)));
                rows.load_conditions();
            }
        }
        Ok(rows)
    }

    fn load_entries(&mut self, folder: &Clearances) -> Result<()> {
        for (number, clearance) in (0..).zip(&self.clearances) {
            folder.read_rows(clearance, |rows| {
                let entry = |&row| Entry {
                    row,
                    clearance: number,
                };
                self.entries
                    .append(&rows.iter().map(entry).collect::<Vec<_>>())
            })?;
        }
        Ok(())
    }

    fn load_conditions(&mut self) {
        let mut by_file = FxHashMap::<&str, Vec<Condition>>::default();
        for (number, clearance) in self.clearances.iter().enumerate() {
            let Scope::Where { header, value } = &clearance.scope else {
                continue;
            };
            let condition = Condition::new(header, value, number);
            for table in clearance.tables.iter().filter(|table| !table.is_empty()) {
                let known = self.conditions_by_table.entry(table.clone()).or_default();
                if !known.iter().any(|known| {
                    (&known.header, &known.value) == (&condition.header, &condition.value)
                }) {
                    known.push(condition.clone());
                }
            }
            by_file.entry(&clearance.file).or_default().push(condition);
        }
        let of_file = |name: &String| by_file.get(name.as_str()).cloned().unwrap_or_default();
        self.conditions = self.names.iter().map(of_file).collect();
        for name in &self.names {
            by_file.remove(name.as_str());
        }
        self.conditions_of_absent_files = by_file.into_values().flatten().collect();
    }

    /// The conditions that hold for a record whose own file has none. They clear nothing. They keep back the rows that
    /// have another value, since the file may be the next version of a cleared one.
    fn conditions_from_other_files(
        &self,
        record: &Record,
        headers: &[u32],
    ) -> Cow<'_, [Condition]> {
        if let Some(conditions) = self.conditions_by_table.get(headers) {
            return conditions.into();
        }
        if self.conditions_of_absent_files.is_empty() {
            return Cow::default();
        }
        let values = record.values_by_header();
        let headers: Vec<String> = values
            .iter()
            .map(|(header, _)| comparable(header))
            .collect();
        let absent = self.conditions_of_absent_files.iter();
        absent
            .filter(|condition| headers.contains(&condition.header))
            .cloned()
            .collect()
    }

    /// When the newest clearance was given; 0 if there is none.
    pub fn newest(&self) -> u64 {
        self.clearances
            .last()
            .map_or(0, |clearance| clearance.given)
    }

    /// `source` is the place of the record's file among the sources.
    pub fn grant(&self, record: &Record, source: usize, lineage: Option<&str>) -> Grant<'_> {
        if self.clearances.is_empty() {
            return Grant::default();
        }
        let row = record.digest(lineage);
        let from_row_on = &self.entries[self.entries.partition_point(|entry| entry.row < row)..];
        let headers = record.header_hashes();
        let by_row = from_row_on.iter().take_while(|entry| entry.row == row);
        let mut numbers: BTreeSet<usize> = by_row.map(|entry| entry.clearance as usize).collect();
        numbers.retain(|&number| self.clearances[number].finds_its_columns_in(&headers));
        let has_seen_row = !numbers.is_empty();
        let own_conditions = &self.conditions[source];
        let by_value = conditions_met(own_conditions, record).into_iter();
        numbers.extend(by_value.map(|condition| condition.clearance));
        let from_other_files = match own_conditions.is_empty() {
            true => self.conditions_from_other_files(record, &headers),
            false => Cow::default(),
        };
        Grant {
            clearances: numbers
                .into_iter()
                .map(|number| &self.clearances[number])
                .collect(),
            file: &self.names[source],
            has_seen_row,
            is_limited: !own_conditions.is_empty() || !from_other_files.is_empty(),
            has_chosen_value: !conditions_met(&from_other_files, record).is_empty(),
        }
    }
}
