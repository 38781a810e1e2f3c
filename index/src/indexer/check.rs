//! Checking files without indexing them: each record against its standard, and all against one another.

use std::io;
use std::sync::Arc;

use lantai_schema::codes::code_label;
use lantai_schema::description::{Reference, Tie};
use lantai_schema::finding::{Finding, Position, Rule, Severity};
use lantai_schema::formats::{ReadOptions, Source};
use lantai_schema::message::excerpt;
use lantai_schema::profiles::holding;
use lantai_schema::record::Record;
use lantai_schema::{Entry, Relation, say};

use super::candidate::{Member, NOBODY, State};
use super::clearance::ClearedRows;
use super::duplicates::merge_duplicates;
use super::gate::Admission;
use super::ledger::Ledger;
use super::links::resolve_links;
use super::observer::{Observer, Reporter};
use super::spool::Spooled;
use super::summary::Counts;
use super::tree::place_in_tree;
use super::versions::{RunMode, resolve_versions};
use super::write::stray_holding;
use crate::error::{AtPath, Error, Result};
use crate::stored::{Institutions, Stored, holder_name};

#[derive(Clone, Debug, Default)]
pub struct Checked {
    pub records: u64,
    /// The records, and the rows about holdings and institutions.
    pub rows: u64,
    /// The ids of each cluster.
    pub duplicates: Vec<Vec<String>>,
}

/// Reports every finding to `observer`, and gives each record's place and entry to `each`, in order.
pub fn check(
    sources: &[Source],
    options: &ReadOptions,
    observer: &dyn Observer,
    each: &mut dyn FnMut(&Arc<str>, Position, &Entry),
) -> Result<Checked> {
    let reporter = Reporter::new(observer);
    let folder = std::env::temp_dir();
    let mut ledger = Ledger::new(&folder).at(&folder)?;
    let admission = Admission {
        options,
        cleared: &ClearedRows::load(None, sources, &folder)?,
        predecessor: None,
        keeps_restricted: true,
        seeks_duplicates: true,
        checks: true,
    };
    let totals = admission.admit(sources, &mut ledger, &reporter, each)?;
    if ledger.candidates.is_empty() && totals.institutions.is_empty() && totals.rejected == 0 {
        return Err(Error::other(say!(
            "没有读到任何记录",
            "no record could be read"
        )));
    }
    resolve_versions(&mut ledger, RunMode::Check, &[], &reporter)?;
    let mut compare = || {
        resolve_links(&mut ledger)?;
        place_in_tree(&mut ledger, &options.rules, &reporter)?;
        report_broken_links(&ledger, options, &totals.institutions, &reporter)?;
        merge_duplicates(&mut ledger)?;
        let ids = |cluster: &[Member]| {
            let numbers = [cluster[0].owner]
                .into_iter()
                .chain(cluster.iter().map(|duplicate| duplicate.number));
            numbers
                .filter_map(|number| ledger.id_of(number).transpose())
                .collect()
        };
        let clusters = ledger.duplicates.chunk_by(|a, b| a.owner == b.owner);
        let duplicates = clusters.map(ids).collect::<io::Result<_>>()?;
        let rows = (ledger.candidates.len() + totals.institutions.len()) as u64 + totals.rejected;
        io::Result::Ok(Checked {
            records: Counts::of(&ledger, totals.rejected).read,
            rows,
            duplicates,
        })
    };
    compare().at(&folder)
}

fn report_broken_links(
    ledger: &Ledger,
    options: &ReadOptions,
    institutions: &Institutions,
    reporter: &Reporter<'_>,
) -> io::Result<()> {
    let mut reader = ledger.spool.in_order();
    for (number, candidate) in ledger.numbered() {
        let resolved = ledger.references_of(number);
        let has_broken_link =
            candidate.state == State::PUBLIC && resolved.iter().any(|link| link.target == NOBODY);
        if !has_broken_link && candidate.state != State::HOLDING {
            continue;
        }
        let Spooled { stored, place } = reader.read(candidate)?;
        let mut findings = Vec::new();
        let id = match &stored {
            Stored::Record(record) => {
                let written = record.source.outline(&options.rules).references;
                let broken = written
                    .iter()
                    .zip(resolved)
                    .filter(|(_, link)| link.target == NOBODY);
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
            ledger.report_at(place, Some(id.clone()), finding, reporter);
        }
    }
    Ok(())
}

/// A link by title or number may well lead outside the catalogue, as one in GB/T 20163's own example does. One by id,
/// or to a parent, should not.
fn broken_link(record: &Record, reference: &Reference) -> Option<Finding> {
    let is_listed_journal = reference
        .id
        .as_ref()
        .is_some_and(|id| code_label("journal", id).is_some());
    let severity = match (&reference.id, reference.tie) {
        _ if is_listed_journal => return None,
        (Some(_), Tie::Link(Relation::PublishedIn)) if matches!(record, Record::Row(_)) => {
            Severity::Error
        }
        (Some(_), Tie::Parent | Tie::Child) => Severity::Error,
        (Some(_), _) | (None, Tie::Parent | Tie::Child) => Severity::Warning,
        (None, Tie::Link(_)) => return None,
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
    Some(Finding::error("馆藏机构代码", Rule::BrokenLink, message))
}
