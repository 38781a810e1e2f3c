//! Counts and groups the findings of a check as they come in.
//!
//! A large catalogue may have millions of findings. [`Collector`] counts them all, but keeps only a limited number of
//! each group for the report. It also notes which records have errors, for the report's pass rates.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::{Mutex, PoisonError};

use lantai_schema::finding::{Report, Rule, Severity};

use crate::indexer::{Observer, Stage};

/// How many findings of one group are kept for a report. `lantai check --json` prints every finding regardless.
pub const MAX_KEPT_FINDINGS: usize = 20_000;

/// The findings that have the same severity, rule and field.
#[derive(Default)]
pub struct Group {
    /// How many findings there were, including those that were not kept.
    pub count: u64,
    /// The findings that were kept. A `Report` is one finding, with the file and the record that it is about.
    pub reports: Vec<Report>,
}

#[derive(Default)]
pub struct Findings {
    /// The groups, by severity, rule and the name of the field.
    pub groups: BTreeMap<(Severity, Rule, String), Group>,
    /// For each rule, the records that have an error under it. A record is known by a hash of its file and its number
    /// there.
    failing: BTreeMap<Rule, HashSet<u64>>,
    hasher: RandomState,
}

impl Findings {
    pub fn count(&self, severity: Severity) -> u64 {
        self.groups
            .iter()
            .filter(|((found, ..), _)| *found == severity)
            .map(|(_, group)| group.count)
            .sum()
    }

    /// Returns how many records have an error under at least one of these rules.
    pub fn failing(&self, rules: &[Rule]) -> u64 {
        rules
            .iter()
            .filter_map(|rule| self.failing.get(rule))
            .flatten()
            .collect::<HashSet<_>>()
            .len() as u64
    }
}

/// The [`Observer`] of a check, which gathers its findings.
pub struct Collector<'a> {
    /// The observer to which progress is passed on. It is not told of findings.
    observer: &'a dyn Observer,
    /// How many findings of each group are kept.
    limit: usize,
    findings: Mutex<Findings>,
}

impl<'a> Collector<'a> {
    pub fn new(observer: &'a dyn Observer, limit: usize) -> Self {
        Collector {
            observer,
            limit,
            findings: Mutex::default(),
        }
    }

    pub fn finish(self) -> Findings {
        self.findings
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Collector<'_> {
    fn report(&self, report: &Report) {
        let finding = &report.finding;
        let findings = &mut *self.findings.lock().unwrap_or_else(PoisonError::into_inner);

        if finding.severity == Severity::Error {
            let record = findings
                .hasher
                .hash_one((&report.file, report.position.number()));
            findings
                .failing
                .entry(finding.rule)
                .or_default()
                .insert(record);
        }
        let group = findings
            .groups
            .entry((finding.severity, finding.rule, finding.field.clone()))
            .or_default();
        group.count += 1;
        if group.reports.len() < self.limit {
            group.reports.push(report.clone());
        }
    }

    fn progress(&self, stage: Stage, done: u64, total: Option<u64>) {
        self.observer.progress(stage, done, total);
    }
}
