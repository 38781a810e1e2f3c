//! The rules of a check that take more than one record: links must lead somewhere, a code must name one thing, and an
//! institution must be known.

use lantai_schema::codes::code_label;
use lantai_schema::description::{Reference, ReferenceKind};
use lantai_schema::finding::{Finding, Rule, Severity};
use lantai_schema::message::excerpt;
use lantai_schema::profiles::holding;
use lantai_schema::record::{Profile, Record};
use lantai_schema::rules::Rules;
use lantai_schema::table::{Role, Table};
use lantai_schema::{Relation, say};
use rustc_hash::FxHashSet;

use super::admitted::Totals;
use super::candidate::{NO_CANDIDATE, State};
use super::contradictions::contradicted_links;
use super::ledger::Ledger;
use super::observer::Reporter;
use super::spool::Spooled;
use super::targets::look_up;
use super::write::stray_holding;
use crate::error::Result;
use crate::stored::{Institutions, Stored, holder_name};

/// Reports the faults of every record and holding on the ledger, whose links have been resolved.
pub(super) fn cross_check(
    ledger: &Ledger,
    rules: &Rules,
    totals: &Totals,
    reporter: &Reporter<'_>,
) -> Result<()> {
    let mut reader = ledger.spool.in_order();
    let parents = FxHashSet::from_iter(ledger.candidates.iter().map(|candidate| candidate.parent));
    for (number, candidate) in ledger.numbered() {
        if !matches!(candidate.state, State::PUBLIC | State::HOLDING) {
            continue;
        }
        let Spooled {
            stored,
            source_position,
        } = reader.read(candidate)?;
        let mut findings = Vec::new();
        let (source, id) = match &stored {
            Stored::Record(record) => {
                findings.extend(broken_links(ledger, number, &record.source, rules));
                findings.extend(contradicted_links(ledger, number, &record.source, rules)?);
                findings
                    .extend(denied_children(&record.source).filter(|_| parents.contains(&number)));
                // A record with a suffix has been reported for its id, which is often its code too.
                if let Some(first) =
                    earlier_with_code(ledger, number).filter(|_| candidate.suffix == 0)
                {
                    findings.extend(shared_code(&record.source, ledger.id_of(first)?));
                }
                (&record.source, candidate.suffixed(record.id.clone()))
            }
            Stored::Holding(row) => {
                findings.extend(stray_holding(ledger, number, &stored));
                (row, row.outline(rules).id)
            }
            _ => continue,
        };
        findings.extend(unknown_institution(source, &totals.institutions));
        for finding in findings {
            ledger.report_at(
                source_position,
                Some(id.clone()),
                source.with_clause(finding),
                reporter,
            );
        }
    }
    let mut earlier = FxHashSet::default();
    for (source_position, code, record) in &totals.institution_rows {
        if !earlier.insert(code) {
            let shown = excerpt(code);
            let message = say!(
                "另一行的馆藏机构代码也是 {shown}",
                "another row has the code {shown} too"
            );
            let finding =
                record.with_clause(Finding::error(record.id_field(), Rule::Duplicate, message));
            ledger.report_at(*source_position, Some(code.clone()), finding, reporter);
        }
    }
    Ok(())
}

fn broken_links(ledger: &Ledger, number: u32, record: &Record, rules: &Rules) -> Vec<Finding> {
    let resolved = ledger.references_of(number);
    if resolved.iter().all(|link| link.target != NO_CANDIDATE) {
        return Vec::new();
    }
    let written = record.outline(rules).references;
    let broken = (written.iter().zip(resolved)).filter(|(_, link)| link.target == NO_CANDIDATE);
    broken
        .filter_map(|(reference, _)| broken_link(record, reference))
        .collect()
}

/// The finding for an archival MARC record that has children, if its leader says that it is in no hierarchy.
fn denied_children(record: &Record) -> Option<Finding> {
    let is_denied =
        matches!(record, Record::Marc(Profile::Archives, marc) if marc.leader_code(8) == '0');
    let message = || {
        say!(
            "有下级记录，字符位置 8 却为 0（无级别关系）",
            "it has records below it, but position 8 says that it is in no hierarchy"
        )
    };
    is_denied.then(|| Finding::warning("LDR", Rule::Invalid, message()))
}

/// An earlier candidate that has the same reference code or standard number as its own.
fn earlier_with_code(ledger: &Ledger, number: u32) -> Option<u32> {
    let code_of = |number| ledger.candidate(number).identity.codes[0];
    let sharing = look_up(&ledger.targets, code_of(number)).public().iter();
    sharing
        .map(|target| target.candidate)
        .find(|&other| other < number && code_of(other) == code_of(number))
}

/// The finding for a record whose code an earlier one has. In an archive's list, a file and its items may share one.
fn shared_code(record: &Record, earlier_id: Option<String>) -> Option<Finding> {
    let field = match record {
        Record::Marc(Profile::Archives, _) => "020",
        Record::Row(row) if matches!(row.table, Table::Standards | Table::GeoStandards) => {
            row.cell(Role::StandardNumber)?.name()
        }
        _ => return None,
    };
    let id = excerpt(&earlier_id?);
    let message = say!(
        "记录 {id} 也用这个号；一个号只应表示一个对象",
        "record {id} has this number too, but a number should name one thing"
    );
    Some(Finding::warning(field, Rule::Duplicate, message))
}

/// The finding for a holding's holder or a thesis's university, if its code has no name either in the files or in the
/// built-in list, which is table A.1 of the standard DD 2019-13.
fn unknown_institution(record: &Record, institutions: &Institutions) -> Option<Finding> {
    let Record::Row(row) = record else {
        return None;
    };
    let (cell, code) = match row.table {
        Table::Holdings => (row.cell(Role::Holder)?, holding(row)?.holder),
        Table::Theses => row.cell(Role::Publisher).map(|cell| (cell, cell.code()))?,
        _ => return None,
    };
    let is_unknown = holder_name(&code, institutions).is_none();
    let code = excerpt(&code);
    let message = say!(
        "{code} 既不在表 A.1 中，也不在馆藏机构信息表中",
        "{code} is neither in table A.1 nor in a table of institutions"
    );
    is_unknown.then(|| Finding::error(cell.name(), Rule::BrokenLink, message))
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
    Some(Finding::new(
        &reference.origin.field,
        Rule::BrokenLink,
        severity,
        message,
    ))
}
