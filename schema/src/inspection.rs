//! How files would be read: each table's columns, a few of its records, and what would be withheld.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::access::{Access, Marking};
use crate::entry::Entry;
use crate::formats::{Batch, Item, ReadError, ReadOptions, Source, columns_by_header, read};
use crate::message::{Message, excerpt};
use crate::record::Record;
use crate::rules::Rules;
use crate::table::{Column, Role, Row, header_key};
use crate::verdict::Verdict;

const SAMPLES: usize = 3;
/// Of different doubts, warnings and columns, for one table.
const MOST_LISTED: usize = 1000;

#[derive(Debug, Default, Serialize)]
pub struct TableReport {
    pub file: String,
    pub sheet: Option<String>,
    /// None if no record could be read.
    pub profile: Option<&'static str>,
    pub records: u64,
    pub withheld: u64,
    pub rejected: u64,
    pub columns: Vec<ColumnReport>,
    /// Public records, as readers would get them.
    pub samples: Vec<Entry>,
    #[serde(serialize_with = "doubts_as_list")]
    pub doubts: BTreeMap<Marking, u64>,
    #[serde(skip)]
    pub warnings: Vec<Message>,
}

#[derive(Debug, Serialize)]
pub struct ColumnReport {
    pub header: String,
    /// As `[fields]` takes it. None for a column that is kept as a note.
    pub read_as: Option<String>,
    #[serde(skip)]
    pub read_as_zh: Option<&'static str>,
    pub by: Evidence,
    pub public: bool,
    /// Its cells in the first few rows, private or not; or its first value, if those are blank.
    #[serde(skip)]
    pub examples: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    Header,
    Values,
    Settings,
}

fn doubts_as_list<S: serde::Serializer>(
    doubts: &BTreeMap<Marking, u64>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(doubts.iter().map(|(marking, records)| {
        serde_json::json!({"header": marking.header, "value": marking.value, "records": records})
    }))
}

/// Reads one source to its end. What was read before a failure is returned with it.
pub fn inspect(source: &Source, options: &ReadOptions) -> (Vec<TableReport>, Option<ReadError>) {
    let mut tables: Vec<TableReport> = Vec::new();
    let outcome = read(std::slice::from_ref(source), options, &mut |batch| {
        add_batch(batch, options, &mut tables);
        true
    });
    (tables, outcome.err())
}

fn add_batch(batch: Batch, options: &ReadOptions, tables: &mut Vec<TableReport>) {
    let (file, sheet) = batch.file_and_sheet();
    let rules = options.rules.for_file(&file);
    let file_marking = batch.file_marking.clone();
    for (_, item) in batch.items(options) {
        let profile = match &item {
            Item::Record { record, .. } => Some(record.profile().code()),
            _ => None,
        };
        let is_its_table = |table: &TableReport| {
            table.file == file
                && table.sheet == sheet
                && (profile.is_none() || table.profile.is_none() || table.profile == profile)
        };
        let at = tables.iter().rposition(is_its_table).unwrap_or_else(|| {
            tables.push(TableReport {
                file: file.clone(),
                sheet: sheet.clone(),
                ..TableReport::default()
            });
            tables.len() - 1
        });
        let table = &mut tables[at];
        table.profile = table.profile.or(profile);
        match item {
            Item::Record { record, doubts, .. } => {
                let access = record.access(&rules, file_marking.as_ref(), &doubts);
                table.add_record(record, access, &rules);
            }
            Item::Broken { cause, .. } => {
                table.rejected += 1;
                table.warn(cause);
            }
            Item::Notice(message) => table.warn(message),
        }
    }
}

impl TableReport {
    fn warn(&mut self, message: Message) {
        if self.warnings.len() < MOST_LISTED && !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }

    fn add_record(&mut self, mut record: Record, access: Access, rules: &Rules) {
        self.records += 1;
        if let Record::Row(row) = &record {
            self.add_columns(row, rules);
            self.add_examples(row);
        }
        self.withheld += u64::from(access.verdict().withholds());
        if let (Verdict::Doubtful, Some(marking), true) = (
            access.verdict(),
            access.marking().cloned(),
            self.doubts.len() < MOST_LISTED,
        ) {
            *self.doubts.entry(marking).or_default() += 1;
        }
        if !access.verdict().withholds()
            && self.samples.len() < SAMPLES
            && record.attachment().is_none()
            && !record.only_names_another()
        {
            record.strip_private(rules);
            self.samples
                .push(record.describe(&record.outline(rules), rules).entry);
        }
    }

    fn add_examples(&mut self, row: &Row) {
        for column in &mut self.columns {
            let cell = || row.cells.iter().find(|cell| cell.header == column.header);
            if self.records <= SAMPLES as u64 {
                column
                    .examples
                    .resize(self.records as usize - 1, String::new());
                column
                    .examples
                    .push(cell().map(|cell| excerpt(&cell.value)).unwrap_or_default());
            } else if column.examples.is_empty() {
                column
                    .examples
                    .extend(cell().map(|cell| excerpt(&cell.value)));
            }
        }
    }

    fn add_columns(&mut self, row: &Row, rules: &Rules) {
        let is_listed = |header: &str| self.columns.iter().any(|column| column.header == header);
        if self.columns.len() >= MOST_LISTED || row.cells.iter().all(|cell| is_listed(&cell.header))
        {
            return;
        }
        for (cell, by_header) in row.cells.iter().zip(columns_by_header(row, rules)) {
            if self
                .columns
                .iter()
                .any(|column| column.header == cell.header)
            {
                continue;
            }
            let is_private = cell.role() == Role::Private;
            let name = |column: &Column| {
                if is_private {
                    "private".into()
                } else {
                    column.label.en.to_lowercase()
                }
            };
            self.columns.push(ColumnReport {
                header: cell.header.clone(),
                read_as: cell.column.map(name),
                read_as_zh: cell.column.map(|column| column.label.zh),
                by: match cell.column == by_header {
                    _ if rules.key_of(&cell.header) != header_key(&cell.header) => {
                        Evidence::Settings
                    }
                    true => Evidence::Header,
                    false => Evidence::Values,
                },
                public: !is_private,
                examples: Vec::new(),
            });
        }
    }
}
