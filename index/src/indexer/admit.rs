//! The first pass: reading the files on one thread, and passing their batches through the gate on the others.

use std::sync::{Arc, mpsc};

use lantai_schema::Entry;
use lantai_schema::finding::Position;
use lantai_schema::formats::{Batch, Source, read};
use rayon::prelude::*;

use super::gate::{Admission, Admitted, Totals};
use super::ledger::Ledger;
use super::observer::{Reporter, Stage};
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
}

fn file_number(ledger: &mut Ledger, batch: &Batch) -> u32 {
    if ledger.files.last() != Some(&batch.file) {
        ledger.files.push(batch.file.clone());
        ledger.sources_of_files.push(batch.source);
    }
    ledger.files.len() as u32 - 1
}
