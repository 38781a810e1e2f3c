//! The first pass: reads the files, and puts every record through the gate and onto the ledger.
//!
//! This file runs the threads. One thread reads the files in batches, and the others process several batches at once.
//! For each record, `gate` decides whether it may be public, and `admitted` keeps as much of it as that decision
//! allows. The batches then join the ledger in the order in which they were read, so the result does not depend on
//! timing.

use std::sync::{Arc, mpsc};

use lantai_schema::Entry;
use lantai_schema::access::lineages;
use lantai_schema::finding::{Finding, Position, Report, Rule};
use lantai_schema::formats::{Batch, Item, Source, read};
use lantai_schema::message::excerpt;
use lantai_schema::read_back::ReadBack;
use lantai_schema::say;
use rayon::prelude::*;

use super::admitted::{AdmittedBatch, Totals};
use super::components::keep_addresses;
use super::finding_aid_ids::{FindingAidIds, rename};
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
        let mut finding_aid_ids = FindingAidIds::default();
        std::thread::scope(|scope| {
            let reader = scope.spawn(move || {
                let mut read_back = ReadBack::default();
                let outcome = read(sources, self.options, &mut |batch| {
                    // A check reports faults in the records, and not in how they were read.
                    if !self.checks {
                        read_back.look_at(&batch, &self.options.rules);
                    }
                    sender.send(batch).is_ok()
                });
                outcome.map(|()| read_back.finish())
            });
            let mut batches = batches.into_iter().peekable();
            while batches.peek().is_some() {
                let mut group = Vec::new();
                for batch in batches.by_ref().take(group_size) {
                    let finding_aid_id = finding_aid_ids.claim(&batch, self.predecessor)?;
                    group.push((file_number(ledger, &batch), finding_aid_id, batch));
                }
                let bytes_read = group.last().map_or(0, |(.., batch)| batch.bytes_read);
                let admitted: Result<Vec<AdmittedBatch>> = group
                    .into_par_iter()
                    .map(|(file, finding_aid_id, batch)| {
                        self.admit_batch(file, finding_aid_id, batch)
                    })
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
            let remedies = reader
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            for remedy in remedies {
                reporter.report(&Report {
                    finding: Finding::warning("", Rule::Invalid, remedy.warning()),
                    file: remedy.table,
                    position: Position::File,
                    id: None,
                });
            }
            ledger.flush().map(|()| totals)
        })
    }

    /// Processes one batch, on any thread. A finding aid comes as one batch, so its components can be matched here with
    /// those that the index knows. `finding_aid_id` is the id that it is to have in the index.
    fn admit_batch(
        self,
        file_number: u32,
        finding_aid_id: Option<String>,
        batch: Batch,
    ) -> Result<AdmittedBatch> {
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
        if let (Some(own_id), Some(id), false) = (&finding_aid, &finding_aid_id, self.checks) {
            if id != own_id {
                rename(&mut items, own_id, id);
                admitted.report(Position::File, None, shared_id_warning(own_id, id));
            }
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

fn shared_id_warning(own_id: &str, id: &str) -> Finding {
    let (own_id, id) = (excerpt(own_id), excerpt(id));
    let message = say!(
        "另一份 EAD 的标识号也是 {own_id}，本份改用 {id}",
        "another finding aid has the id {own_id} too, so this one goes by {id}"
    );
    Finding::warning("", Rule::Duplicate, message)
}

/// The number of the batch's file on the ledger. The first batch of a file adds the file.
fn file_number(ledger: &mut Ledger, batch: &Batch) -> u32 {
    if ledger.files.last() != Some(&batch.file) {
        ledger.files.push(batch.file.clone());
        ledger.sources_of_files.push(batch.source);
    }
    ledger.files.len() as u32 - 1
}
