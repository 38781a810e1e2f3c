//! What a keeper needs in order to answer for a file: how much of it is cleared, and the values by which its rows
//! could be chosen.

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

/// Nobody could tick through more values than this.
const MOST_VALUES: usize = 60;
/// In bytes. A longer value is a text, and no mark.
const LONGEST_VALUE: usize = 200;
const MOST_COLUMNS: usize = 200;
const SAMPLE_TITLES: usize = 3;

#[derive(Default)]
pub struct FileSurvey {
    /// The name under which the file is cleared.
    pub file: String,
    pub rows: u64,
    pub cleared: u64,
    pub sample_titles: Vec<String>,
    /// Those with few values, the likeliest first.
    pub columns: Vec<ColumnSurvey>,
}

impl FileSurvey {
    pub fn has_column(&self, header: &str) -> bool {
        self.columns.iter().any(|column| column.header == header)
    }
}

pub struct ColumnSurvey {
    pub header: String,
    pub values: BTreeMap<String, ValueSurvey>,
}

#[derive(Default)]
pub struct ValueSurvey {
    pub rows: u64,
    pub sample_titles: Vec<String>,
}

/// None for a column that has turned out to have too many values.
type Tallies = FxHashMap<String, Option<BTreeMap<String, ValueSurvey>>>;

fn add_sample(titles: &mut Vec<String>, record: &Record, rules: &Rules) {
    if titles.len() < SAMPLE_TITLES {
        titles.extend(Some(record.outline(rules).title).filter(|title| !title.is_empty()));
    }
}

fn tally(record: &Record, rules: &Rules, tallies: &mut Tallies) {
    for (header, value) in record.values_by_header() {
        if !tallies.contains_key(&*header) && tallies.len() < MOST_COLUMNS {
            tallies.insert(header.to_string(), Some(BTreeMap::new()));
        }
        let Some(column) = tallies.get_mut(&*header) else {
            continue;
        };
        let Some(values) = column else { continue };
        let counted = values.entry(value.trim().into()).or_default();
        counted.rows += 1;
        add_sample(&mut counted.sample_titles, record, rules);
        if values.len() > MOST_VALUES || value.len() > LONGEST_VALUE {
            *column = None;
        }
    }
}

/// A column of marks has few values, but more than one.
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
    /// One for each source. A source that cannot be read has the rows that came before its fault.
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
            // The build reports the fault.
            let _ = for_each_record(source, options, |found| {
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
