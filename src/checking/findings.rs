//! Findings as they come in: counted, grouped, and streamed out if they are wanted as JSON.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use lantai_index::indexer::{Checked, Observer, Stage};
use lantai_schema::Lang;
use lantai_schema::finding::{Report, Rule, Severity};
use serde_json::json;

use super::sample::Drawn;

/// How many findings of one group are kept for a report. `--json` has no limit.
pub const MOST_KEPT: usize = 20_000;

#[derive(Default)]
pub struct Group {
    pub count: u64,
    pub reports: Vec<Report>,
}

#[derive(Default)]
pub struct Findings {
    /// By severity, rule and field.
    pub groups: BTreeMap<(Severity, Rule, String), Group>,
    /// For each rule, hashes of the places of the records that break it.
    failing: BTreeMap<Rule, HashSet<u64>>,
    places: RandomState,
    failure: Option<io::Error>,
}

impl Findings {
    pub fn count(&self, severity: Severity) -> u64 {
        self.groups
            .iter()
            .filter(|((found, ..), _)| *found == severity)
            .map(|(_, group)| group.count)
            .sum()
    }

    /// How many records have an error under one of these rules.
    pub fn failing(&self, rules: &[Rule]) -> u64 {
        rules
            .iter()
            .filter_map(|rule| self.failing.get(rule))
            .flatten()
            .collect::<HashSet<_>>()
            .len() as u64
    }
}

pub struct Collector<'a> {
    /// The language in which findings are streamed as JSON, if they are.
    streams_json: Option<Lang>,
    /// Hears only of the progress.
    observer: &'a dyn Observer,
    most_kept: usize,
    findings: Mutex<Findings>,
}

impl<'a> Collector<'a> {
    pub fn new(streams_json: Option<Lang>, observer: &'a dyn Observer, most_kept: usize) -> Self {
        Collector {
            streams_json,
            observer,
            most_kept,
            findings: Mutex::default(),
        }
    }

    pub fn finish(self) -> io::Result<Findings> {
        let mut findings = self
            .findings
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        findings.failure.take().map_or(Ok(findings), Err)
    }
}

const JSON_START: &str = "{\"findings\":[";

impl Observer for Collector<'_> {
    fn report(&self, report: &Report) {
        let finding = &report.finding;
        let findings = &mut *self.findings.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(lang) = self.streams_json {
            let value = json!({
                "file": &*report.file, "record": report.position.number(), "id": report.id, "field": finding.field,
                "rule": finding.rule, "severity": finding.severity, "message": finding.message.get(lang),
            });
            let written = write!(
                io::stdout(),
                "{}{value}",
                if findings.groups.is_empty() {
                    JSON_START
                } else {
                    ","
                }
            );
            findings.failure = findings.failure.take().or(written.err());
        }
        if finding.severity == Severity::Error {
            findings.failing.entry(finding.rule).or_default().insert(
                findings
                    .places
                    .hash_one((&report.file, report.position.number())),
            );
        }
        let group = findings
            .groups
            .entry((finding.severity, finding.rule, finding.field.clone()))
            .or_default();
        group.count += 1;
        group
            .reports
            .extend((group.reports.len() < self.most_kept).then(|| report.clone()));
    }

    fn progress(&self, stage: Stage, done: u64, total: Option<u64>) {
        self.observer.progress(stage, done, total);
    }
}

/// Closes the object that the streamed findings began.
pub fn end_json(findings: &Findings, checked: &Checked, sample: &[Drawn]) -> io::Result<()> {
    let start = if findings.groups.is_empty() {
        JSON_START
    } else {
        ""
    };
    let sample: Vec<&str> = sample.iter().map(|drawn| drawn.id.as_str()).collect();
    let records = checked.records;
    let duplicates = json!(checked.duplicates);
    let sample = json!(sample);
    writeln!(
        io::stdout(),
        "{start}],\"records\":{records},\"duplicates\":{duplicates},\"sample\":{sample}}}"
    )
}
