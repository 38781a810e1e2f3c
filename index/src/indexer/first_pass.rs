//! The first pass: reads the files, and puts every record through the gate and onto the ledger.
//!
//! This file runs the threads. One thread reads the files in batches, and the others process several batches at once.
//! For each record, `gate` decides whether it may be public, and `admitted` keeps as much of it as that decision
//! allows. The batches then join the ledger in the order in which they were read, so the result does not depend on
//! timing.

use std::sync::{Arc, mpsc};

use lantai_schema::Entry;
use lantai_schema::access::lineages;
use lantai_schema::finding::{Finding, Position, Rule};
use lantai_schema::formats::{Batch, Item, Source, read};
use rayon::prelude::*;

use super::admitted::{AdmittedBatch, Totals};
use super::components::keep_addresses;
use super::gate::Gate;
use super::ledger::{Additions, Ledger};
use super::observer::{Reporter, Stage};
use super::spool::SourcePosition;
use crate::error::Result;

/// A callback that is given the file, position and entry of each record that is checked, in order.
pub(super) type EachChecked<'a> = &'a mut dyn FnMut(&Arc<str>, Position, &Entry);

impl Gate<'_> {
    /// Runs the first pass over the sources.
    pub fn admit(
        self,
        sources: &[Source],
        ledger: &mut Ledger,
        reporter: &Reporter<'_>,
        each_checked: EachChecked<'_>,
    ) -> Result<Totals> {
        // Batches are processed a group at a time. The channel holds one more group, so the reader can work ahead of
        // the other threads but cannot fill the memory.
        let group_size = 4 * rayon::current_num_threads();
        let total = sources.iter().map(Source::size).sum();
        let (sender, batches) = mpsc::sync_channel(group_size);
        let mut totals = Totals::default();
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
                let admitted: Result<Vec<AdmittedBatch>> = group
                    .into_par_iter()
                    .map(|(file, batch)| self.admit_batch(file, batch))
                    .collect();
                for admitted in admitted? {
                    admitted.announce(reporter, each_checked);
                    totals.add(admitted.totals);
                    ledger.append(admitted.additions)?;
                }
                reporter
                    .observer
                    .progress(Stage::Reading, bytes_read, total);
            }
            reader
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            ledger.flush().map(|()| totals)
        })
    }

    /// Processes one batch, on any thread. A finding aid comes as one batch, so its components can be matched here with
    /// those that the index knows.
    fn admit_batch(self, file_number: u32, batch: Batch) -> Result<AdmittedBatch> {
        let mut admitted = AdmittedBatch {
            file: batch.file.clone(),
            additions: Additions::for_batch(),
            ..AdmittedBatch::default()
        };
        let (source, finding_aid) = (batch.source, batch.finding_aid.clone());
        let file_marking = batch.file_marking.clone();
        let mut items = batch.items(self.options);
        // For each component of a finding aid that has moved, the id that its position would give it.
        let mut positions = Vec::new();
        if let Some(id) = finding_aid.as_deref().filter(|_| !self.checks) {
            let kept;
            (kept, positions) = keep_addresses(id, &mut items, self.predecessor)?;
            admitted.additions.add_finding_aid(kept)?;
        }
        let mut positions = positions.into_iter();
        // A component's *lineage* is the titles above it. They are part of the digest by which a clearance knows it.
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
                    decision.extras.position = position_in_finding_aid;
                    let source_position = SourcePosition {
                        file: Some(file_number),
                        position,
                    };
                    admitted.add_record(record, decision, findings, source_position, self)?;
                }
            }
        }
        Ok(admitted)
    }
}

impl AdmittedBatch {
    /// Tells the observer of the batch's findings and withheld records, and `each_checked` of its checked records.
    fn announce(&self, reporter: &Reporter<'_>, each_checked: EachChecked<'_>) {
        for report in &self.reports {
            reporter.report(report);
        }
        for (position, entry) in &self.checked {
            each_checked(&self.file, *position, entry);
        }
        for (position, reason) in &self.withheld {
            reporter.observer.withheld(&self.file, *position, reason);
        }
    }
}

/// The number of the batch's file on the ledger. The first batch of a file adds the file.
fn file_number(ledger: &mut Ledger, batch: &Batch) -> u32 {
    if ledger.files.last() != Some(&batch.file) {
        ledger.files.push(batch.file.clone());
        ledger.sources_of_files.push(batch.source);
    }
    ledger.files.len() as u32 - 1
}
