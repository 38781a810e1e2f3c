//! Surveys files for the workbench, so that a keeper can decide what to clear.
//!
//! A survey says how much of a file is cleared already. It also lists the columns that have few distinct values, such
//! as 是否上网 ("put online?"), since those are the ones by which rows could be chosen.

use std::collections::BTreeMap;
use std::path::Path;

use lantai_schema::formats::{ReadOptions, Source};
use lantai_schema::record::Record;
use lantai_schema::rules::Rules;
use rustc_hash::FxHashMap;

use super::folder::Clearances;
use super::giving::for_each_record;
use super::lookup::ClearedRows;
use crate::error::Result;

/// A column with more distinct values than this is left out, since nobody could tick through them all.
const MAX_VALUES: usize = 60;
/// A column with a longer value than this is left out, since it holds text and not marks.
const MAX_VALUE_BYTES: usize = 200;
/// Only the first this many headers of a file are tallied.
const MAX_COLUMNS: usize = 200;
/// How many titles are kept as examples, for a file and for each value.
const MAX_SAMPLE_TITLES: usize = 3;

/// What one file holds, and how much of it is cleared.
#[derive(Default)]
pub struct FileSurvey {
    /// The name under which the file is cleared.
    pub file: String,
    pub rows: u64,
    /// How many of the rows some clearance covers.
    pub cleared: u64,
    pub sample_titles: Vec<String>,
    /// The columns that have few distinct values. Those most likely to hold marks come first.
    pub columns: Vec<ColumnSurvey>,
}

impl FileSurvey {
    pub fn has_column(&self, header: &str) -> bool {
        self.columns.iter().any(|column| column.header == header)
    }
}

/// A column by which rows could be chosen, with each of its distinct values.
pub struct ColumnSurvey {
    pub header: String,
    pub values: BTreeMap<String, ValueSurvey>,
}

/// The rows that have one value in a column.
#[derive(Default)]
pub struct ValueSurvey {
    pub rows: u64,
    pub sample_titles: Vec<String>,
}

/// The values seen so far under each header. None for a column that has been left out.
type Tallies = FxHashMap<String, Option<BTreeMap<String, ValueSurvey>>>;

fn add_sample(titles: &mut Vec<String>, record: &Record, rules: &Rules) {
    if titles.len() < MAX_SAMPLE_TITLES {
        titles.extend(Some(record.outline(rules).title).filter(|title| !title.is_empty()));
    }
}

/// Counts a record's values, and gives up on any column that turns out to have too many or too long ones.
fn tally(record: &Record, rules: &Rules, tallies: &mut Tallies) {
    for (header, value) in record.values_by_header() {
        if !tallies.contains_key(&*header) && tallies.len() < MAX_COLUMNS {
            tallies.insert(header.to_string(), Some(BTreeMap::new()));
        }
        let Some(column) = tallies.get_mut(&*header) else {
            continue;
        };
        let Some(values) = column else { continue };
        let counted = values.entry(value.trim().into()).or_default();
        counted.rows += 1;
        add_sample(&mut counted.sample_titles, record, rules);
        if values.len() > MAX_VALUES || value.len() > MAX_VALUE_BYTES {
            *column = None;
        }
    }
}

/// Sorts the columns by how likely they are to hold marks. Such a column has few values, but more than one.
fn likeliest_first(tallies: Tallies) -> Vec<ColumnSurvey> {
    let column = |(header, values): (String, Option<_>)| {
        Some(ColumnSurvey {
            header,
            values: values?,
        })
    };
    let mut columns: Vec<ColumnSurvey> = tallies.into_iter().filter_map(column).collect();
    columns.sort_by_cached_key(|column| {
        (
            column.values.len() == 1,
            column.values.len(),
            column.header.clone(),
        )
    });
    columns
}

impl Clearances {
    /// Surveys each source. If a source cannot be read to its end, its survey has the rows that came before the fault.
    pub fn survey(
        &self,
        sources: &[Source],
        options: &ReadOptions,
        scratch: &Path,
    ) -> Result<Vec<FileSurvey>> {
        let cleared = ClearedRows::load(Some(self), sources, scratch)?;
        let survey = |(number, source)| {
            let mut survey = FileSurvey {
                file: self.name_of_source(source),
                ..FileSurvey::default()
            };
            let mut tallies = Tallies::default();
            // A fault in the file is ignored here, because the build reports it.
            let _ = for_each_record(source, options, |found| {
                // A row of a list of codes only marks another record, and has nothing of its own to publish.
                if !found.record.only_names_another() {
                    let grant = cleared.grant(found.record, number, found.lineage);
                    survey.rows += 1;
                    survey.cleared += u64::from(grant.is_cleared());
                    add_sample(&mut survey.sample_titles, found.record, &options.rules);
                    tally(found.record, &options.rules, &mut tallies);
                }
                Ok(())
            });
            FileSurvey {
                columns: likeliest_first(tallies),
                ..survey
            }
        };
        Ok(sources.iter().enumerate().map(survey).collect())
    }
}
