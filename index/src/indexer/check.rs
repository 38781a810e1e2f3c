//! Checks files without indexing them: each record against its standard, and all the records against one another.
//!
//! A check runs the same steps as a build, up to the point of writing, but withholds nothing. So it finds the repeated
//! ids, broken links and duplicates that a build would meet.

use std::sync::Arc;

use lantai_schema::codes::code_label;
use lantai_schema::description::{Reference, ReferenceKind};
use lantai_schema::finding::{Finding, Position, Rule, Severity};
use lantai_schema::formats::{ReadOptions, Source};
use lantai_schema::message::excerpt;
use lantai_schema::profiles::holding;
use lantai_schema::record::Record;
use lantai_schema::table::column;
use lantai_schema::{Entry, Relation, say};

use super::candidate::{Edge, NO_CANDIDATE, State};
use super::clearance::ClearedRows;
use super::duplicates::merge_duplicates;
use super::gate::Gate;
use super::ledger::Ledger;
use super::links::resolve_links;
use super::observer::{Observer, Reporter};
use super::spool::Spooled;
use super::summary::Counts;
use super::tree::assign_parents;
use super::versions::{RunMode, resolve_versions};
use super::write::stray_holding;
use crate::error::{Error, Result};
use crate::stored::{Institutions, Stored, holder_name};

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
    report_broken_links(&ledger, options, &totals.institutions, &reporter)?;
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

/// Reports the links that lead nowhere, and the holdings whose record or holder is unknown.
fn report_broken_links(
    ledger: &Ledger,
    options: &ReadOptions,
    institutions: &Institutions,
    reporter: &Reporter<'_>,
) -> Result<()> {
    let mut reader = ledger.spool.in_order();
    for (number, candidate) in ledger.numbered() {
        let resolved = ledger.references_of(number);
        let has_broken_link = candidate.state == State::PUBLIC
            && resolved.iter().any(|link| link.target == NO_CANDIDATE);
        if !has_broken_link && candidate.state != State::HOLDING {
            continue;
        }
        let Spooled {
            stored,
            source_position,
        } = reader.read(candidate)?;
        let mut findings = Vec::new();
        let id = match &stored {
            Stored::Record(record) => {
                let written = record.source.outline(&options.rules).references;
                let broken = written
                    .iter()
                    .zip(resolved)
                    .filter(|(_, link)| link.target == NO_CANDIDATE);
                findings.extend(
                    broken.filter_map(|(reference, _)| broken_link(&record.source, reference)),
                );
                candidate.suffixed(record.id.clone())
            }
            Stored::Holding(row) => {
                findings.extend(stray_holding(ledger, number, &stored));
                findings.extend(unknown_holder(row, institutions));
                row.outline(&options.rules).id
            }
            _ => continue,
        };
        for finding in findings {
            ledger.report_at(source_position, Some(id.clone()), finding, reporter);
        }
    }
    Ok(())
}

/// The finding, if any, for a reference that leads to no record. A link by title or number may well lead outside the
/// catalogue, as one does in the example of GB/T 20163, the Chinese standard for archival MARC. A link by id, or within
/// the tree, should not.
fn broken_link(record: &Record, reference: &Reference) -> Option<Finding> {
    // DD 2019-13, the standard for geoscience catalogues, lists journals by code. Those need no record in the files.
    let is_listed_journal = reference
        .id
        .as_ref()
        .is_some_and(|id| code_label("journal", id).is_some());
    let severity = match (&reference.id, reference.kind) {
        _ if is_listed_journal => return None,
        (Some(_), ReferenceKind::Link(Relation::PublishedIn))
            if matches!(record, Record::Row(_)) =>
        {
            Severity::Error
        }
        (Some(_), ReferenceKind::Parent | ReferenceKind::Child) => Severity::Error,
        (Some(_), _) | (None, ReferenceKind::Parent | ReferenceKind::Child) => Severity::Warning,
        (None, ReferenceKind::Link(_)) => return None,
    };
    let name = excerpt(&reference.id.clone().unwrap_or_else(|| reference.name()));
    let message = say!(
        "在这些文件中找不到唯一对应“{name}”的记录",
        "“{name}” names no single record in these files"
    );
    Some(Finding {
        field: reference.origin.field.clone(),
        rule: Rule::BrokenLink,
        severity,
        message,
    })
}

/// The finding for a holding whose institution has no name, either in the files or in the built-in list, which is table
/// A.1 of the standard DD 2019-13.
fn unknown_holder(record: &Record, institutions: &Institutions) -> Option<Finding> {
    let Record::Row(row) = record else {
        return None;
    };
    let code = excerpt(
        &holding(row)
            .filter(|held| holder_name(&held.holder, institutions).is_none())?
            .holder,
    );
    let message = say!(
        "{code} 既不在表 A.1 中，也不在馆藏机构信息表中",
        "{code} is neither in table A.1 nor in a table of institutions"
    );
    Some(Finding::error(
        column::HOLDER.as_str(),
        Rule::BrokenLink,
        message,
    ))
}
