//! Tells a build which clearances cover a record.
//!
//! A record can be covered in two ways: a clearance holds the hash of its row, or a clearance of its file chooses a
//! value that it has (`--where`). For the first, the hashes of all the clearances are sorted into one temporary file.
//! For the second, each chosen value becomes a [`Condition`].

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use bytemuck::{Pod, Zeroable};
use lantai_schema::access::{Access, Marking, RowDigest, Verdict, comparable};
use lantai_schema::formats::Source;
use lantai_schema::record::Record;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::folder::{Clearance, ClearanceId, Clearances, Scope};
use crate::analysis::Key;
use crate::error::Result;
use crate::indexer::scratch::Scratch;

/// The hash of a cleared row, and a clearance that holds it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    row: RowDigest,
    /// An index into [`ClearedRows::clearances`].
    clearance: u32,
}

/// All the clearances, loaded for looking up the records of certain sources.
pub(in crate::indexer) struct ClearedRows {
    /// The oldest first.
    pub clearances: Vec<Clearance>,
    /// The rows of all the clearances, sorted by their hashes.
    entries: Scratch<Entry>,
    /// For each source, the name under which it would be cleared.
    names: Vec<String>,
    /// For each source, the values by which its rows are cleared.
    conditions: Vec<Vec<Condition>>,
    /// The conditions by the hashed headers of the tables that they applied to, so that they follow a file that is
    /// renamed.
    conditions_by_table: FxHashMap<Vec<u32>, Vec<Condition>>,
    /// The conditions of files that are not among the sources. Any table that has the column may be the next version of
    /// such a file.
    conditions_of_absent_files: Vec<Condition>,
}

/// A header and a value by which rows are chosen, as in `--where "是否上网 = 是"` ("put online = yes").
#[derive(Clone)]
pub(super) struct Condition {
    /// The header, in the normal form that [`comparable`] gives it.
    pub header: String,
    /// The value as it is written, since `a` and `A` may be two different marks.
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

/// The conditions that a record meets. If the record has a header twice, each of its two values must meet a condition.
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

/// How the clearances that choose rows by a value bear on one record.
#[derive(Default, PartialEq)]
enum ChoiceByValue {
    /// No such clearance applies to the record's table.
    #[default]
    NotMade,
    /// The record's own file is cleared by value. If the record has a chosen value, that clearance covers it.
    InOwnFile,
    /// The record's file may be the next version of a file that is cleared by value, and the record has a chosen value.
    /// That does not clear the record, but does not keep it back either.
    MetFromOtherFile,
    /// As above, but the record has another value, so it is kept back.
    UnmetFromOtherFile,
}

/// What the clearances say about one record.
#[derive(Default)]
pub(in crate::indexer) struct Grant<'a> {
    /// The clearances that cover the record, the oldest first.
    pub clearances: Vec<&'a Clearance>,
    /// The name under which the record's own file is cleared.
    file: &'a str,
    /// Whether a clearance holds this very row's hash, so that the row was there when the keeper gave it.
    pub covers_exact_row: bool,
    choice: ChoiceByValue,
}

impl Grant<'_> {
    pub fn is_cleared(&self) -> bool {
        !self.clearances.is_empty()
    }

    /// Whether the keeper has chosen rows by a value, and this record is not among them. It is then withheld even if
    /// the settings require no clearance. An exception that overrules one of its markings does not change that.
    pub fn is_passed_over(&self) -> bool {
        let is_exception = |clearance: &&Clearance| clearance.scope.is_exception();
        match self.choice {
            ChoiceByValue::NotMade | ChoiceByValue::MetFromOtherFile => false,
            ChoiceByValue::InOwnFile | ChoiceByValue::UnmetFromOtherFile => {
                self.clearances.iter().all(is_exception)
            }
        }
    }

    /// The id of the newest clearance that covers the record; 0 if there is none.
    pub fn newest(&self) -> ClearanceId {
        self.clearances
            .iter()
            .map(|clearance| clearance.id)
            .max()
            .unwrap_or(0)
    }

    /// The clearances without which the record would not be public. `is_required` says that the settings require
    /// clearance. If any of them is taken back or lost, the record is taken down.
    ///
    /// Each exception may overrule a different marking, so all the exceptions are needed. Of the clearances that answer
    /// for a whole file, one is enough. The record's own file's is preferred, because it outlasts those of earlier
    /// files. Next the oldest is preferred, so that clearing a file again changes no stored record.
    pub fn relied_on(&self, is_required: bool) -> Vec<ClearanceId> {
        let (exceptions, answers): (Vec<&Clearance>, Vec<&Clearance>) = self
            .clearances
            .iter()
            .partition(|clearance| clearance.scope.is_exception());
        let needs_an_answer =
            self.choice != ChoiceByValue::NotMade || (is_required && exceptions.is_empty());
        let own = answers.iter().find(|clearance| clearance.file == self.file);
        let answer = own.or(answers.first()).filter(|_| needs_an_answer);
        let needed = answer.into_iter().chain(&exceptions);
        needed.map(|clearance| clearance.id).collect()
    }

    /// The closed records of which the keeper has said that this record is not a copy.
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

    /// Applies the keeper's decisions to the record's markings. A clearance lifts a marking of closure only if it names
    /// that very marking.
    pub fn overrule(&self, access: &mut Access) {
        for clearance in &self.clearances {
            match &clearance.scope {
                // These overrule no marking. Any effect that they have on a closure comes later, in `closure`.
                Scope::All | Scope::Reopened | Scope::NoCopy { .. } => {}
                Scope::MarkedOpen => access.mark_open(),
                Scope::Despite { marking, .. } => {
                    access.overrule(|_, found| found.key() == *marking)
                }
                // By choosing the rows with a value, the keeper has said that this value means "open". That resolves a
                // doubt about the value, but does not lift a plain closure.
                Scope::Where { header, value } => access.overrule(|verdict, found| {
                    verdict == Verdict::Doubtful && found.key() == Marking::new(header, value).key()
                }),
            }
        }
    }
}

impl ClearedRows {
    /// Loads the clearances for reading these sources. Without a folder of clearances, nothing is cleared.
    pub fn load(folder: Option<&Clearances>, sources: &[Source], scratch: &Path) -> Result<Self> {
        let mut rows = ClearedRows {
            clearances: Vec::new(),
            entries: Scratch::new(scratch)?,
            names: Vec::new(),
            conditions: vec![Vec::new(); sources.len()],
            conditions_by_table: FxHashMap::default(),
            conditions_of_absent_files: Vec::new(),
        };
        if let Some(folder) = folder {
            rows.clearances = folder.list()?;
            rows.load_entries(folder)?;
            rows.entries.flush()?;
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

    /// Makes a condition of each clearance by value, and files it by its source and by its tables.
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

    /// The conditions that apply to a record whose own file has none. They clear nothing. They only keep back the rows
    /// that have another value, since the file may be the next version of a cleared one.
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

    /// The id of the newest of all the clearances; 0 if there is none.
    pub fn newest(&self) -> ClearanceId {
        self.clearances.last().map_or(0, |clearance| clearance.id)
    }

    /// Looks a record up. `source` is the index of its source. For a component of a finding aid, `lineage` has the
    /// titles above it.
    pub fn grant(&self, record: &Record, source: usize, lineage: Option<&str>) -> Grant<'_> {
        if self.clearances.is_empty() {
            return Grant::default();
        }
        let row = record.digest(lineage);
        let from_row_on = &self.entries[self.entries.partition_point(|entry| entry.row < row)..];
        let headers = record.header_hashes();
        let by_row = from_row_on.iter().take_while(|entry| entry.row == row);
        let mut numbers: BTreeSet<usize> = by_row.map(|entry| entry.clearance as usize).collect();
        // A row's hash leaves out blank cells, so it counts only if the table still has all the columns that were
        // cleared. Otherwise dropping a column of markings could make a closed row look cleared.
        numbers.retain(|&number| self.clearances[number].finds_its_columns_in(&headers));
        let covers_exact_row = !numbers.is_empty();
        let own_conditions = &self.conditions[source];
        let by_value = conditions_met(own_conditions, record).into_iter();
        numbers.extend(by_value.map(|condition| condition.clearance));
        let choice = if own_conditions.is_empty() {
            let conditions = self.conditions_from_other_files(record, &headers);
            if conditions.is_empty() {
                ChoiceByValue::NotMade
            } else if conditions_met(&conditions, record).is_empty() {
                ChoiceByValue::UnmetFromOtherFile
            } else {
                ChoiceByValue::MetFromOtherFile
            }
        } else {
            ChoiceByValue::InOwnFile
        };
        Grant {
            clearances: numbers
                .into_iter()
                .map(|number| &self.clearances[number])
                .collect(),
            file: &self.names[source],
            covers_exact_row,
            choice,
        }
    }
}
