//! How a run reports findings and progress while it works. The command line and the workbench each supply an
//! [`Observer`].

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use lantai_schema::finding::{Position, Report, Severity};

use super::reason::Reason;

/// The pass whose progress is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Counted in bytes.
    Reading,
    /// Counted in documents.
    Writing,
}

/// Receives the reports of a run as it goes. It is called from several threads.
pub trait Observer: Sync {
    /// Receives a finding. In a build, an error means that a record was rejected, and anything less is a warning.
    fn report(&self, report: &Report);

    /// Receives the position of a withheld record. Its title is never kept, so nothing more can be told about it.
    fn withheld(&self, _file: &Arc<str>, _position: Position, _reason: &Reason) {}

    /// Receives how much of a pass is done, in the stage's unit. The total is None if it is not known in advance.
    fn progress(&self, _stage: Stage, _done: u64, _total: Option<u64>) {}
}

/// An observer that ignores everything.
pub(super) struct SilentObserver;

impl Observer for SilentObserver {
    fn report(&self, _: &Report) {}
}

/// Passes reports on to an observer, and counts the warnings among them.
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
