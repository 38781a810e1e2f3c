//! Telling of a build as it goes.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use lantai_schema::finding::{Position, Report, Severity};

use super::reason::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Counted in bytes.
    Reading,
    /// Counted in documents.
    Writing,
}

/// Hears of a build as it goes, from several threads.
pub trait Observer: Sync {
    /// In a build, an error is a rejected record and a warning is anything less.
    fn report(&self, report: &Report);

    /// Tells where a withheld record stands. Its title is never kept, so the place is all that there is to tell.
    fn withheld(&self, _file: &Arc<str>, _position: Position, _reason: &Reason) {}

    fn progress(&self, _stage: Stage, _done: u64, _total: Option<u64>) {}
}

pub(super) struct Silence;

impl Observer for Silence {
    fn report(&self, _: &Report) {}
}

/// An observer, and how many warnings it has been given.
pub(super) struct Reporter<'a> {
    pub observer: &'a dyn Observer,
    warnings: AtomicU64,
}

impl<'a> Reporter<'a> {
    pub fn new(observer: &'a dyn Observer) -> Self {
        Reporter {
            observer,
            warnings: 0.into(),
        }
    }

    pub fn report(&self, report: &Report) {
        let is_warning = report.finding.severity == Severity::Warning;
        self.warnings
            .fetch_add(is_warning.into(), Ordering::Relaxed);
        self.observer.report(report);
    }

    pub fn warnings(&self) -> u64 {
        self.warnings.load(Ordering::Relaxed)
    }
}
