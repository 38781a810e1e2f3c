//! The first pass. [`Taken::add_record`] is the one gate between the files and the index: it withholds closed records
//! and strips private fields before anything is spooled.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, mpsc};

use lantai_schema::internal::{
    Attachment, Batch, Change, Finding, Item, Position, ReadOptions, Record, Report, Rule, Source,
    read,
};
use lantai_schema::{Entry, say};
use rayon::prelude::*;

use super::duplicates::Likeness;
use super::ledger::{Drafts, Ledger, State};
use super::spool::Place;
use super::{Reporter, Stage};
use crate::error::{AtPath, Result};
use crate::facts::Names;
use crate::stored::{Institutions, Kept, Stored};

#[derive(Clone, Copy)]
pub(super) struct Intake<'a> {
    pub options: &'a ReadOptions,
    pub keeps_restricted: bool,
    pub seeks_duplicates: bool,
    /// Whether to check each record against its standard. Nothing is withheld or stripped then, nor indexed.
    pub checks: bool,
}

#[derive(Default)]
pub(super) struct Totals {
    pub rejected: u64,
    pub markings: BTreeMap<String, u64>,
    pub institutions: Institutions,
}

/// Told of each record that is checked, in order.
pub(super) type EachChecked<'a> = &'a mut dyn FnMut(&Arc<str>, Position, &Entry);

impl Intake<'_> {
    pub fn run(
        self,
        sources: &[Source],
        ledger: &mut Ledger,
        reporter: &Reporter<'_>,
        each_checked: EachChecked<'_>,
    ) -> Result<Totals> {
        let (group_size, total) = (
            4 * rayon::current_num_threads(),
            sources.iter().map(Source::size).sum(),
        );
        let (sender, batches) = mpsc::sync_channel(group_size);
        let (mut totals, folder) = (Totals::default(), ledger.folder.clone());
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
                let taken: io::Result<Vec<Taken>> = group
                    .into_par_iter()
                    .map(|(file, batch)| self.take(file, batch))
                    .collect();
                for taken in taken.at(&folder)? {
                    taken
                        .reports
                        .iter()
                        .for_each(|report| reporter.report(report));
                    taken
                        .checked
                        .iter()
                        .for_each(|(position, entry)| each_checked(&taken.file, *position, entry));
                    totals.add(taken.totals);
                    ledger.append(taken.drafts).at(&folder)?;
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

    fn take(self, file_number: u32, batch: Batch) -> io::Result<Taken> {
        let mut taken = Taken {
            file: batch.file.clone(),
            drafts: Drafts::for_batch(),
            ..Taken::default()
        };
        for (position, item) in batch.items(self.options) {
            match item {
                Item::Notice(message) => {
                    taken.report(position, None, Finding::warning("", Rule::Invalid, message))
                }
                Item::Broken { id, cause } => {
                    taken.reject(position, id, Finding::error("", Rule::Invalid, cause))
                }
                Item::Record {
                    record, findings, ..
                } => {
                    taken.add_record(
                        record,
                        findings,
                        Place {
                            file: Some(file_number),
                            position,
                        },
                        self,
                    )?;
                }
            }
        }
        Ok(taken)
    }
}

fn file_number(ledger: &mut Ledger, batch: &Batch) -> u32 {
    if ledger.files.last() != Some(&batch.file) {
        ledger.files.push(batch.file.clone());
    }
    ledger.files.len() as u32 - 1
}

impl Totals {
    fn add(&mut self, more: Totals) {
        const MOST_MARKINGS: usize = 100;
        self.rejected += more.rejected;
        self.institutions.extend(more.institutions);
        for (marking, count) in more.markings {
            let is_listed =
                self.markings.len() < MOST_MARKINGS || self.markings.contains_key(&marking);
            *self
                .markings
                .entry(if is_listed { marking } else { "…".into() })
                .or_default() += count;
        }
    }
}

/// What one batch comes to.
#[derive(Default)]
struct Taken {
    file: Arc<str>,
    drafts: Drafts,
    reports: Vec<Report>,
    checked: Vec<(Position, Entry)>,
    totals: Totals,
}

impl Taken {
    fn report(&mut self, position: Position, id: Option<String>, finding: Finding) {
        self.reports.push(Report {
            file: self.file.clone(),
            position,
            id,
            finding,
        });
    }

    fn reject(&mut self, position: Position, id: Option<String>, finding: Finding) {
        self.totals.rejected += 1;
        self.report(position, id, finding);
    }

    fn add_record(
        &mut self,
        mut record: Record,
        mut findings: Vec<Finding>,
        place: Place,
        intake: Intake<'_>,
    ) -> io::Result<()> {
        let (rules, position) = (&intake.options.rules, place.position);
        let restriction = record
            .restriction(rules)
            .filter(|_| !intake.keeps_restricted && !intake.checks);
        if !intake.checks {
            record.strip_private(rules);
        }
        let (outline, attachment) = (record.outline(rules), record.attachment());
        let is_record = attachment.is_none() && outline.change != Change::Deleted;
        let likeness = (intake.checks || intake.seeks_duplicates)
            .then(|| record.describe(&outline, rules))
            .and_then(|description| {
                let likeness = Likeness::of(&description, &outline, self.drafts.cards.len())
                    .filter(|_| is_record && restriction.is_none());
                if intake.checks && outline.change != Change::Deleted {
                    findings.extend(
                        record
                            .check(&description)
                            .into_iter()
                            .chain(description.findings),
                    );
                    self.checked
                        .extend(is_record.then_some((position, description.entry)));
                }
                likeness
            });
        findings
            .into_iter()
            .for_each(|finding| self.report(position, Some(outline.id.clone()), finding));
        let stored = match (attachment, restriction) {
            (Some(Attachment::Institution { code, name }), None) if !name.is_empty() => {
                self.totals.institutions.insert(code, name);
                return Ok(());
            }
            (Some(Attachment::Holding { .. }), None) => Stored::Holding(record),
            (Some(_), _) => return Ok(()),
            _ if outline.id.is_empty() => {
                let message = say!(
                    "it is marked as deleted but has no id",
                    "记录标为删除，但没有标识号"
                );
                self.reject(position, None, Finding::error("", Rule::Missing, message));
                return Ok(());
            }
            (None, Some(marking)) => {
                *self.totals.markings.entry(marking).or_default() += 1;
                Stored::Withheld(Names::of(&outline))
            }
            _ if outline.change == Change::Deleted => Stored::Gone(outline.id.clone()),
            // A check has reported the missing title by its field.
            _ if outline.title.is_empty() && !intake.checks => {
                self.reject(
                    position,
                    Some(outline.id),
                    Finding::error("", Rule::Missing, say!("it has no title", "没有题名")),
                );
                return Ok(());
            }
            _ => Stored::Record(Kept::new(record, outline.id.clone())),
        };
        let facts = if let Stored::Record(kept) = &stored {
            kept.facts(&outline)
        } else {
            stored.facts(rules)
        };
        let card = self.drafts.add(&stored, place, &facts, Some(&outline))?;
        if card.state == State::GONE {
            (card.state, card.title) = (State::DELETION, Names::of(&outline).title);
        }
        self.drafts.likenesses.extend(likeness);
        Ok(())
    }
}
