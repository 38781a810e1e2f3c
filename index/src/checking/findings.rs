//! Findings as they come in: counted, and grouped by their kind.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use std::sync::{Mutex, PoisonError};

use lantai_schema::finding::{Report, Rule, Severity};

use crate::indexer::{Observer, Stage};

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
    /// Hears only of the progress.
    observer: &'a dyn Observer,
    most_kept: usize,
    findings: Mutex<Findings>,
}

impl<'a> Collector<'a> {
    pub fn new(observer: &'a dyn Observer, most_kept: usize) -> Self {
        Collector {
            observer,
            most_kept,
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
