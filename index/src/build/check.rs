//! Checking files without indexing them: each record against its standard, and all against one another.

use std::io;
use std::sync::Arc;

use lantai_schema::internal::{
    Finding, Position, ReadOptions, Record, Reference, Rule, Severity, Source, Tie, code_label,
    excerpt,
};
use lantai_schema::{Entry, Relation, say};

use super::duplicates::merge_duplicates;
use super::intake::Intake;
use super::ledger::{Ledger, NOBODY, State};
use super::links::resolve_links;
use super::segments::stray_holding;
use super::tree::resolve_tree;
use super::versions::{Occasion, settle_versions};
use super::{Observer, Reporter};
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
    let (reporter, folder) = (Reporter::new(observer), std::env::temp_dir());
    let mut ledger = Ledger::new(&folder).at(&folder)?;
    let intake = Intake {
        options,
        keeps_restricted: true,
        seeks_duplicates: true,
        checks: true,
    };
    let totals = intake.run(sources, &mut ledger, &reporter, each)?;
    if ledger.cards.is_empty() && totals.institutions.is_empty() && totals.rejected == 0 {
        return Err(Error::other(say!(
            "no record could be read",
            "没有读到任何记录"
        )));
    }
    let mut compare = || {
        settle_versions(&mut ledger, Occasion::Check, &reporter)?;
        resolve_links(&mut ledger)?;
        resolve_tree(&mut ledger, &options.rules, &reporter)?;
        report_broken_links(&ledger, options, &totals.institutions, &reporter)?;
        merge_duplicates(&mut ledger)?;
        let ids = |cluster: &[[u32; 2]]| {
            let cards = [cluster[0][0]]
                .into_iter()
                .chain(cluster.iter().map(|[_, merged]| *merged));
            cards
                .filter_map(|card| ledger.id_of(card).transpose())
                .collect()
        };
        let duplicates = ledger
            .merges
            .chunk_by(|a, b| a[0] == b[0])
            .map(ids)
            .collect::<io::Result<_>>()?;
        let rows = (ledger.cards.len() + totals.institutions.len()) as u64 + totals.rejected;
        io::Result::Ok(Checked {
            records: ledger.counts(totals.rejected).read,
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
    for (number, card) in ledger.numbered() {
        let claims = ledger.claims_of(number);
        if !(card.state == State::HOLDING
            || (card.state == State::KEPT && claims.iter().any(|claim| claim.target == NOBODY)))
        {
            continue;
        }
        let (stored, place) = reader.read(card)?;
        let (id, findings) = match &stored {
            Stored::Record(kept) => {
                let references = kept.record.outline(&options.rules).references;
                let unresolved = references
                    .iter()
                    .zip(claims)
                    .filter(|(_, claim)| claim.target == NOBODY);
                (
                    card.suffixed(kept.id.clone()),
                    unresolved
                        .filter_map(|(reference, _)| broken_link(&kept.record, reference))
                        .collect(),
                )
            }
            Stored::Holding(row) => {
                let findings = stray_holding(ledger, number, &stored)
                    .into_iter()
                    .chain(unknown_holder(row, institutions));
                (row.outline(&options.rules).id, findings.collect::<Vec<_>>())
            }
            _ => continue,
        };
        findings
            .into_iter()
            .filter_map(|finding| ledger.report_at(place, Some(id.clone()), finding))
            .for_each(|report| reporter.report(&report));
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
        "“{name}” names no single record in these files",
        "在这些文件中找不到唯一对应“{name}”的记录"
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
        &lantai_schema::internal::holding(row)
            .filter(|held| holder_name(&held.holder, institutions).is_none())?
            .holder,
    );
    let message = say!(
        "{code} is neither in table A.1 nor in a table of institutions",
        "{code} 既不在表 A.1 中，也不在馆藏机构信息表中"
    );
    Some(Finding::error("馆藏机构代码", Rule::BrokenLink, message))
}
