//! Finds what the records of one table lack although no unused column holds it: their dates, or their kind.

use std::sync::Arc;

use super::remedy::{Remedy, has_template, present_sources, template_for};
use super::sample::SampledRow;
use crate::entry::Kind;
use crate::profiles::kind_by_evidence;
use crate::say;
use crate::table::column;

pub(super) fn remedies(table: &Arc<str>, rows: &[SampledRow]) -> Vec<Remedy> {
    let remedy = |key, fault, templates| Remedy::new(table, key, fault, templates);
    let mut remedies = Vec::new();
    // A repository stamps each record with the moment of its deposit, which for a thesis is as good as its date.
    let has_only_stamps =
        |sampled: &&SampledRow| sampled.entry.date.is_none() && sampled.row.has(column::OTHER_DATE);
    if rows.iter().filter(has_only_stamps).count() * 2 > rows.len() && !has_template("date", rows) {
        let fault = say!(
            "多数记录没有日期，只有入库、修改等“其他日期”",
            "most records have no date, but only another date, such as that of their deposit"
        );
        let stamp = rows
            .iter()
            .flat_map(|sampled| &sampled.row.cells)
            .find(|cell| cell.is(column::OTHER_DATE));
        let mut templates = present_sources("date", rows);
        templates.extend(stamp.map(|cell| template_for(&cell.header)));
        remedies.push(remedy("date", fault, templates));
    }
    let has_no_kind = |sampled: &SampledRow| {
        sampled.entry.kind == Kind::Other && kind_by_evidence(&sampled.row).is_none()
    };
    if rows.iter().all(has_no_kind) {
        let fault = say!(
            "看不出这些记录是什么类型的文献，都将显示为“其他”",
            "nothing tells what kind of thing these records describe, so all are shown as “Other”"
        );
        remedies.push(remedy("kind", fault, Vec::new()));
    }
    remedies
}
