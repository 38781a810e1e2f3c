//! Building and changing an index, in two passes.
//!
//! The first reads the files, applies the access policy and spools what is public. Versions, links, trees and
//! duplicates are then settled on a ledger of hashes, whatever the order of the files. The second pass writes the
//! segments. Spool and ledger are temporary files, so memory does not follow the size of the dump.

mod assembly;
mod check;
mod compaction;
mod duplicates;
mod history;
mod intake;
mod ledger;
mod links;
mod rebuild;
mod revision;
mod scratch;
mod segments;
mod spool;
mod tree;
mod update;
mod versions;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

pub use check::{Checked, check};
pub use compaction::upgrade;
use lantai_schema::internal::{Report, Severity};
pub use rebuild::{BuildOptions, rebuild};
use serde::Serialize;
pub use update::{UpdateOptions, update};

/// What became of the catalogue records that were read. The last five kinds add up to `read`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub read: u64,
    pub indexed: u64,
    pub withheld: u64,
    pub deleted: u64,
    pub superseded: u64,
    pub rejected: u64,
    pub warnings: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub counts: Counts,
    /// How many records each marking closed, so that an operator notices one that was meant to be public.
    pub markings: BTreeMap<String, u64>,
    /// How many records the index now has.
    pub records: u64,
}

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

    fn progress(&self, _stage: Stage, _done: u64, _total: Option<u64>) {}
}

/// An observer, and how many warnings it has been given.
struct Reporter<'a> {
    observer: &'a dyn Observer,
    warnings: AtomicU64,
}

impl<'a> Reporter<'a> {
    fn new(observer: &'a dyn Observer) -> Self {
        Reporter {
            observer,
            warnings: 0.into(),
        }
    }

    fn report(&self, report: &Report) {
        self.warnings.fetch_add(
            u64::from(report.finding.severity == Severity::Warning),
            Ordering::Relaxed,
        );
        self.observer.report(report);
    }

    fn warnings(&self) -> u64 {
        self.warnings.load(Ordering::Relaxed)
    }
}
