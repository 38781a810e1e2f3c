//! The findings of a check for links that lead to a record, but say something of it that is not so.

use lantai_schema::description::{Reference as WrittenLink, ReferenceKind};
use lantai_schema::finding::{Finding, Rule};
use lantai_schema::record::{Profile, Record};
use lantai_schema::rules::Rules;
use lantai_schema::{IdentifierKind, say};

use super::candidate::Reference;
use super::ledger::Ledger;
use super::targets::look_up;
use crate::analysis::depth;
use crate::error::Result;

/// The findings for the links of `record`, which is the candidate with this `number`.
pub(super) fn contradicted_links(
    ledger: &Ledger,
    number: u32,
    record: &Record,
    rules: &Rules,
) -> Result<Vec<Finding>> {
    let resolved = ledger.references_of(number);
    let mut findings = Vec::new();
    if resolved.is_empty() {
        return Ok(findings);
    }
    let written = record.outline(rules).references;
    let has_target = |link: &Reference| (link.target as usize) < ledger.candidates.len();
    for (written, link) in written
        .iter()
        .zip(resolved)
        .filter(|(_, link)| has_target(link))
    {
        if record.profile() == Profile::Archives {
            findings.extend(other_level(ledger, written, link));
            findings.extend(other_number(ledger, written, link));
            findings.extend(other_fonds(ledger, record, written, link)?);
        } else {
            findings.extend(mutual_replacement(ledger, written, link, rules)?);
        }
    }
    Ok(findings)
}

/// The finding for a link whose tag names another level than its target has.
fn other_level(ledger: &Ledger, written: &WrittenLink, link: &Reference) -> Option<Finding> {
    let is_in_tree = !matches!(written.kind, ReferenceKind::Link(_));
    let level = written.level.filter(|_| is_in_tree)?;
    let target = ledger.candidate(link.target);
    let is_other = target.depth != depth(Some(level)) && !target.level_is_assumed.is_set();
    let level = level.label();
    let message = say!(
        "被连接的记录不是{level}级",
        "the record that it links to is not of the level {level}",
        level
    );
    is_other.then(|| Finding::error(&written.origin.field, Rule::BrokenLink, message))
}

/// The finding for a link whose 001 is not that of its target, or whose 020 is that of another record.
fn other_number(ledger: &Ledger, written: &WrittenLink, link: &Reference) -> Option<Finding> {
    let owners = |key| look_up(&ledger.targets, key).all_public;
    let is_of_target = |key| {
        owners(key)
            .iter()
            .any(|owner| owner.candidate == link.target)
    };
    let has_other_id = written.id.is_some() && !is_of_target(link.id);
    let has_code =
        (written.code.as_ref()).is_some_and(|code| code.kind == IdentifierKind::ReferenceCode);
    let has_other_code = has_code && !owners(link.code).is_empty() && !is_of_target(link.code);
    let message = say!(
        "嵌套的 001 或 020 不属于按其余字段找到的那条记录",
        "the embedded 001 or 020 is not that of the record which the rest of the link finds"
    );
    (has_other_id || has_other_code)
        .then(|| Finding::warning(&written.origin.field, Rule::BrokenLink, message))
}

/// The finding for a link that has found its parent by a title, if the two reference codes name different fonds.
fn other_fonds(
    ledger: &Ledger,
    record: &Record,
    written: &WrittenLink,
    link: &Reference,
) -> Result<Option<Finding>> {
    if written.kind != ReferenceKind::Parent || written.id.is_some() {
        return Ok(None);
    }
    let fonds = |record: &Record| match record {
        Record::Marc(_, marc) => marc.first("020", 'a').map(|fonds| fonds.trim().to_owned()),
        _ => None,
    };
    let parent = ledger.stored(link.target)?.into_record();
    let both = fonds(record).zip(parent.and_then(|parent| fonds(&parent.source)));
    let message = say!(
        "上级记录的全宗号与本记录的不同",
        "the record above it has the code of another fonds"
    );
    let is_other = both.is_some_and(|(own, above)| own != above);
    Ok(is_other.then(|| Finding::warning(&written.origin.field, Rule::BrokenLink, message)))
}

/// The finding for a standard that claims to replace another, or to be replaced by it, if the other claims the same.
fn mutual_replacement(
    ledger: &Ledger,
    written: &WrittenLink,
    link: &Reference,
    rules: &Rules,
) -> Result<Option<Finding>> {
    let is_replacement =
        matches!(written.kind, ReferenceKind::Link(relation) if relation.is_replacement());
    let links_back = |other: &Reference| other.target == link.from;
    let of_other = ledger.references_of(link.target);
    if !is_replacement || !of_other.iter().any(links_back) {
        return Ok(None);
    }
    let other = ledger.stored(link.target)?.into_record();
    let claims = other
        .map(|other| other.source.outline(rules).references)
        .unwrap_or_default();
    let is_mutual = (claims.iter().zip(of_other))
        .any(|(claim, link)| links_back(link) && claim.kind == written.kind);
    let message = say!(
        "两项标准互相代替",
        "each of the two standards is said to replace the other"
    );
    Ok(is_mutual.then(|| Finding::warning(&written.origin.field, Rule::Invalid, message)))
}
