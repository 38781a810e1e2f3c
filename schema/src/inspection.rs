//! Reports how a file would be read, for `lantai inspect` and the workbench. Nothing is changed.
//!
//! [`inspect`] reads a source with the same code as `lantai index`, and makes a [`TableReport`] for each table in it:
//! the meaning of each column, a few sample records, what the records have and what went unused, and how many would
//! be withheld. It judges each record by its own markings alone, because only indexing knows a record's copies and
//! ancestors.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::access::{Access, Marking};
use crate::entry::{Entry, Kind};
use crate::formats::{Batch, Item, ReadError, ReadOptions, Source, read};
use crate::message::{Label, Message, excerpt};
use crate::read_back::{ReadBack, Remedy};
use crate::record::Record;
use crate::rules::Rules;
use crate::table::{self, Cell, Column, Role, Row};
use crate::values::IdentifierKind;
use crate::verdict::Verdict;

/// How many sample records, and how many example values of each column, a report has.
const MAX_SAMPLES: usize = 3;
/// The most doubts, the most warnings and the most columns that one report lists.
const MAX_LISTED: usize = 1000;

/// What was found in the records of one file or sheet that share a profile.
#[derive(Debug, Default, Serialize)]
pub struct TableReport {
    pub file: String,
    pub sheet: Option<String>,
    /// The code of the records' profile. None if no record could be read.
    pub profile: Option<&'static str>,
    /// How many records were read, including those that are withheld.
    pub records: u64,
    pub withheld: u64,
    /// How many records could not be read. These are not counted in `records`.
    pub rejected: u64,
    pub columns: Vec<ColumnReport>,
    pub coverage: Coverage,
    /// The first public records, as readers would see them.
    pub samples: Vec<Entry>,
    /// Each marking that makes records doubtful, with the number of those records.
    #[serde(serialize_with = "doubts_as_list")]
    pub doubts: BTreeMap<Marking, u64>,
    #[serde(skip)]
    pub warnings: Vec<Message>,
    /// What seems to have gone unused. A caller writes these out, since their text depends on the language.
    #[serde(skip)]
    pub remedies: Vec<Remedy>,
}

/// How many of a table's records have each part, whether they are public or not.
#[derive(Debug, Default, Serialize)]
pub struct Coverage {
    pub date: u64,
    pub creator: u64,
    pub reference_code: u64,
    pub subject: u64,
    pub class: u64,
    #[serde(rename = "box")]
    pub bounding_box: u64,
    /// How many have a kind other than `other`.
    pub kind: u64,
}

impl Coverage {
    fn add(&mut self, entry: &Entry) {
        self.date += u64::from(entry.date.is_some());
        self.creator += u64::from(!entry.creators.is_empty());
        self.reference_code += u64::from(entry.identifier(IdentifierKind::ReferenceCode).is_some());
        self.subject += u64::from(!entry.subjects.is_empty());
        self.class += u64::from(!entry.classes.is_empty());
        self.bounding_box += u64::from(!entry.boxes.is_empty());
        self.kind += u64::from(entry.kind != Kind::Other);
    }

    /// Each part's name with its count.
    pub fn labelled(&self) -> [(Label, u64); 7] {
        [
            (Label::new("日期", "date"), self.date),
            (Label::new("责任者", "creator"), self.creator),
            (Label::new("档号", "reference code"), self.reference_code),
            (Label::new("主题词", "subject"), self.subject),
            (Label::new("分类号", "class"), self.class),
            (Label::new("坐标范围", "box"), self.bounding_box),
            (Label::new("类型", "kind"), self.kind),
        ]
    }
}

/// How one column of a table is read.
#[derive(Debug, Serialize)]
pub struct ColumnReport {
    pub header: String,
    /// The column's meaning, by the English name that `[fields]` accepts. None for an unknown column, which is kept as
    /// a note.
    pub read_as: Option<String>,
    /// The Chinese name of that meaning.
    #[serde(skip)]
    pub read_as_zh: Option<&'static str>,
    pub by: Evidence,
    pub public: bool,
    /// The column's cells in the first few rows, even if they are private. A column that first appears in a later row
    /// has only its first value.
    #[serde(skip)]
    pub examples: Vec<String>,
}

/// What gave a column its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    Header,
    Values,
    Settings,
}

/// Writes the doubts as a list of objects, because a marking cannot be the key of a JSON object.
fn doubts_as_list<S: serde::Serializer>(
    doubts: &BTreeMap<Marking, u64>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(doubts.iter().map(|(marking, records)| {
        serde_json::json!({"header": marking.header, "value": marking.value, "records": records})
    }))
}

/// Reads each source to its end. A source that fails gives its reports so far, and an error.
pub fn inspect(sources: &[Source], options: &ReadOptions) -> (Vec<TableReport>, Vec<ReadError>) {
    let (mut all_tables, mut errors) = (Vec::<TableReport>::new(), Vec::new());
    let mut read_back = ReadBack::default();
    for source in sources {
        let mut tables = Vec::new();
        let outcome = read(std::slice::from_ref(source), options, &mut |batch| {
            read_back.look_at(&batch, &options.rules);
            add_batch(batch, options, &mut tables);
            true
        });
        all_tables.extend(tables);
        errors.extend(outcome.err());
    }
    for remedy in read_back.finish() {
        if let Some(table) = all_tables
            .iter_mut()
            .find(|table| table.name() == *remedy.table)
        {
            table.remedies.push(remedy);
        }
    }
    (all_tables, errors)
}

/// Adds each [`Item`] that a file reader gave, whether a record, a broken record or a notice, to the report of its
/// table. Only a record has a profile, so the others go to the latest report of their file and sheet.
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
    /// The file's name, with that of the sheet in brackets after it.
    pub fn name(&self) -> String {
        match &self.sheet {
            Some(sheet) => format!("{} [{sheet}]", self.file),
            None => self.file.clone(),
        }
    }

    fn warn(&mut self, message: Message) {
        if self.warnings.len() < MAX_LISTED && !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }

    fn add_record(&mut self, mut record: Record, access: Access, rules: &Rules) {
        self.records += 1;
        if let Record::Row(row) = &record {
            self.add_columns(row);
            self.add_examples(row);
        }
        self.withheld += u64::from(access.verdict().withholds());
        if access.verdict() == Verdict::Doubtful
            && self.doubts.len() < MAX_LISTED
            && let Some(marking) = access.marking().cloned()
        {
            *self.doubts.entry(marking).or_default() += 1;
        }
        // An attachment, such as a holding, only adds to another record, and a row in a list of codes only names one.
        if record.attachment().is_some() || record.only_names_another() {
            return;
        }
        record.strip_private(rules);
        let entry = record.describe(&record.outline(rules), rules).entry;
        self.coverage.add(&entry);
        // A sample must be a record that readers could find.
        if !access.verdict().withholds() && self.samples.len() < MAX_SAMPLES {
            self.samples.push(entry);
        }
    }

    /// Adds a row's values to the examples of the columns. The row has already been counted in `records`.
    fn add_examples(&mut self, row: &Row) {
        for ColumnReport {
            header, examples, ..
        } in &mut self.columns
        {
            let value = || {
                let cell = row.cells.iter().find(|cell| cell.header == *header);
                cell.map(|cell| excerpt(&cell.value))
            };
            if self.records <= MAX_SAMPLES as u64 {
                // Earlier rows that lacked this column get blanks, so that the examples line up by row.
                examples.resize(self.records as usize - 1, String::new());
                examples.push(value().unwrap_or_default());
            } else if examples.is_empty() {
                examples.extend(value());
            }
        }
    }

    fn lists_column_of(&self, cell: &Cell) -> bool {
        let mut columns = self.columns.iter();
        columns.any(|column| column.header == cell.header)
    }

    /// Lists those of a row's columns that no earlier row had.
    fn add_columns(&mut self, row: &Row) {
        for cell in row.cells.iter().filter(|cell| !cell.evidence.is_made()) {
            if self.columns.len() < MAX_LISTED && !self.lists_column_of(cell) {
                self.columns.push(ColumnReport::of(cell));
            }
        }
    }
}

impl ColumnReport {
    fn of(cell: &Cell) -> Self {
        let is_private = cell.role() == Role::Private;
        let name = |column: &Column| match is_private {
            true => "private".into(),
            false => column.label.en.to_lowercase(),
        };
        let by = match cell.evidence {
            table::Evidence::Template | table::Evidence::Mapping => Evidence::Settings,
            table::Evidence::Header | table::Evidence::Words | table::Evidence::Hint => {
                Evidence::Header
            }
            table::Evidence::Values | table::Evidence::OtherRows => Evidence::Values,
        };
        ColumnReport {
            header: cell.header.clone(),
            read_as: cell.column.map(name),
            read_as_zh: cell.column.map(|column| column.label.zh),
            by,
            public: !is_private,
            examples: Vec::new(),
        }
    }
}
