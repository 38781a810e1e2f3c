//! The first pass: reading the files on one thread, and passing their batches through the gate on the others.

use std::path::Path;
use std::sync::{Arc, mpsc};

use lantai_schema::Entry;
use lantai_schema::access::lineages;
use lantai_schema::finding::{Finding, Position, Rule};
use lantai_schema::formats::{Batch, Item, Source, read};
use rayon::prelude::*;

use super::admitted::{Admitted, Totals};
use super::components::keep_addresses;
use super::gate::Admission;
use super::ledger::{Additions, Ledger};
use super::observer::{Reporter, Stage};
use super::spool::Place;
use crate::error::{AtPath, Result};

/// Told of each record that is checked, in order.
pub(super) type EachChecked<'a> = &'a mut dyn FnMut(&Arc<str>, Position, &Entry);

impl Admission<'_> {
    pub fn admit(
        self,
        sources: &[Source],
        ledger: &mut Ledger,
        reporter: &Reporter<'_>,
        each_checked: EachChecked<'_>,
    ) -> Result<Totals> {
        let group_size = 4 * rayon::current_num_threads();
        let total = sources.iter().map(Source::size).sum();
        let (sender, batches) = mpsc::sync_channel(group_size);
        let mut totals = Totals::default();
        let folder = ledger.folder.clone();
        std::thread::scope(|scope| {
            let reader = scope.spawn(move || {
                read(sources, self.options, &mut |batch| {
                    sender.send(batch).is_ok()
                })
            });
            let mut batches = batches.into_iter().peekable();
            while batches.peek().is_some() {
                let group: Vec<(u32, Batch)> = batches
                    .by_ref()
                    .take(group_size)
                    .map(|batch| (file_number(ledger, &batch), batch))
                    .collect();
                let bytes_read = group.last().map_or(0, |(_, batch)| batch.bytes_read);
                let admitted: Result<Vec<Admitted>> = group
                    .into_par_iter()
                    .map(|(file, batch)| self.admit_batch(file, batch, &folder))
                    .collect();
                for admitted in admitted? {
                    admitted
                        .reports
                        .iter()
                        .for_each(|report| reporter.report(report));
                    admitted.checked.iter().for_each(|(position, entry)| {
                        each_checked(&admitted.file, *position, entry)
                    });
                    for (position, reason) in &admitted.withheld {
                        reporter
                            .observer
                            .withheld(&admitted.file, *position, reason);
                    }
                    totals.add(admitted.totals);
                    ledger.append(admitted.additions).at(&folder)?;
                }
                reporter
                    .observer
                    .progress(Stage::Reading, bytes_read, total);
            }
            reader
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            ledger.settle().at(&folder).map(|()| totals)
        })
    }

    fn admit_batch(self, file_number: u32, batch: Batch, scratch: &Path) -> Result<Admitted> {
        let mut admitted = Admitted {
            file: batch.file.clone(),
            additions: Additions::for_batch(),
            ..Admitted::default()
        };
        let (source, finding_aid) = (batch.source, batch.finding_aid.clone());
        let file_marking = batch.file_marking.clone();
        let mut items = batch.items(self.options);
        let mut positions = Vec::new();
        if let Some(id) = finding_aid.as_deref().filter(|_| !self.checks) {
            let kept;
            (kept, positions) = keep_addresses(id, &mut items, self.predecessor)?;
            admitted.additions.add_finding_aid(kept).at(scratch)?;
        }
        let mut positions = positions.into_iter();
        let lineages = lineages(finding_aid.as_deref(), &items);
        for ((position, item), lineage) in items.into_iter().zip(lineages) {
            let position_in_finding_aid = positions.next().flatten();
            match item {
                Item::Notice(message) => {
                    admitted.report(position, None, Finding::warning("", Rule::Invalid, message))
                }
                Item::Broken { id, cause } => {
                    admitted.reject(position, id, Finding::error("", Rule::Invalid, cause))
                }
                Item::Record {
                    record,
                    findings,
                    doubts,
                    ..
                } => {
                    let grant = self.cleared.grant(&record, source, lineage.as_deref());
                    let mut decision = self.decide(&record, &grant, file_marking.as_ref(), &doubts);
                    decision.standing.position = position_in_finding_aid;
                    let place = Place {
                        file: Some(file_number),
                        position,
                    };
                    admitted
                        .add_record(record, decision, findings, place, self)
                        .at(scratch)?;
                }
            }
        }
        Ok(admitted)
    }
}

fn file_number(ledger: &mut Ledger, batch: &Batch) -> u32 {
    if ledger.files.last() != Some(&batch.file) {
        ledger.files.push(batch.file.clone());
        ledger.sources_of_files.push(batch.source);
    }
    ledger.files.len() as u32 - 1
}
