//! Checks files without indexing them: each record against its standard, and all the records against one another.
//!
//! A check runs the same steps as a build, up to the point of writing, but withholds nothing. So it finds the repeated
//! ids, broken links and duplicates that a build would meet.

use std::sync::Arc;

use lantai_schema::finding::Position;
use lantai_schema::formats::{ReadOptions, Source};
use lantai_schema::{Entry, say};

use super::candidate::Edge;
use super::clearance::ClearedRows;
use super::cross_check::cross_check;
use super::duplicates::merge_duplicates;
use super::gate::Gate;
use super::ledger::Ledger;
use super::links::resolve_links;
use super::observer::{Observer, Reporter};
use super::summary::Counts;
use super::tree::assign_parents;
use super::versions::{RunMode, resolve_versions};
use crate::error::{Error, Result};

/// What a check has read. Its findings go to the observer.
#[derive(Clone, Debug, Default)]
pub struct Checked {
    pub records: u64,
    /// The number of records, plus the rows about holdings and institutions.
    pub rows: u64,
    /// For each cluster of duplicates, the ids of its records.
    pub duplicates: Vec<Vec<String>>,
}

/// Reports every finding to `observer`, and gives each record's file, position and entry to `each`, in order.
pub fn check(
    sources: &[Source],
    options: &ReadOptions,
    observer: &dyn Observer,
    each: &mut dyn FnMut(&Arc<str>, Position, &Entry),
) -> Result<Checked> {
    let reporter = Reporter::new(observer);
    let folder = std::env::temp_dir();
    let mut ledger = Ledger::new(&folder)?;
    let gate = Gate {
        options,
        cleared: &ClearedRows::load(None, sources, &folder)?,
        predecessor: None,
        withholds_nothing: true,
        seeks_duplicates: true,
        checks: true,
    };
    let totals = gate.admit(sources, &mut ledger, &reporter, each)?;
    if ledger.candidates.is_empty() && totals.institutions.is_empty() && totals.rejected == 0 {
        return Err(Error::other(say!(
            "没有读到任何记录",
            "no record could be read"
        )));
    }
    resolve_versions(&mut ledger, RunMode::Check, &[], &reporter)?;
    resolve_links(&mut ledger, &options.rules)?;
    assign_parents(&mut ledger, &options.rules, &reporter)?;
    cross_check(&ledger, &options.rules, &totals, &reporter)?;
    merge_duplicates(&mut ledger)?;
    Ok(Checked {
        records: Counts::of(&ledger, totals.rejected).read,
        rows: (ledger.candidates.len() + totals.institutions.len()) as u64 + totals.rejected,
        duplicates: ids_of_duplicates(&ledger)?,
    })
}

/// For each cluster of duplicates, the id of the record that is kept and then those of the others.
fn ids_of_duplicates(ledger: &Ledger) -> Result<Vec<Vec<String>>> {
    let ids = |cluster: &[Edge]| {
        let merged = cluster.iter().map(|duplicate| duplicate.number);
        let numbers = [cluster[0].owner].into_iter().chain(merged);
        numbers
            .filter_map(|number| ledger.id_of(number).transpose())
            .collect()
    };
    let clusters = ledger.duplicates.chunk_by(|a, b| a.owner == b.owner);
    clusters.map(ids).collect()
}
