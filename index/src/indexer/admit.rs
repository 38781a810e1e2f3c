//! The first pass. [`Admitted::add_record`] is the one gate between the files and the index: it withholds closed records
//! and strips private fields before anything is spooled.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, mpsc};

use lantai_schema::access::{Access, Cell, Verdict};
use lantai_schema::description::Change;
use lantai_schema::finding::{Finding, Position, Report, Rule};
use lantai_schema::formats::{Batch, Item, ReadOptions, Source, read};
use lantai_schema::profiles::Attachment;
use lantai_schema::record::Record;
use lantai_schema::{Entry, say};
use rayon::prelude::*;

use super::candidate::State;
use super::duplicate_key::DuplicateKey;
use super::ledger::{Additions, Ledger};
use super::observer::{Reporter, Stage};
use super::reason::Reason;
use super::spool::Place;
use crate::analysis::Key;
use crate::error::{AtPath, Result};
use crate::identity::Identity;
use crate::linkage::{Linkage, RecordKeys, ReferenceKeys};
use crate::stored::{Institutions, Stored, StoredRecord, Withheld};

#[derive(Clone, Copy)]
pub(super) struct Admission<'a> {
    pub options: &'a ReadOptions,
    pub keeps_restricted: bool,
    pub seeks_duplicates: bool,
    /// Whether to check each record against its standard. Nothing is withheld or stripped then, nor indexed.
    pub checks: bool,
}

#[derive(Default)]
pub(super) struct Totals {
    pub rejected: u64,
    pub reasons: BTreeMap<Reason, u64>,
    pub institutions: Institutions,
}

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
                let admitted: io::Result<Vec<Admitted>> = group
                    .into_par_iter()
                    .map(|(file, batch)| self.admit_batch(file, batch))
                    .collect();
                for admitted in admitted.at(&folder)? {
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

    fn admit_batch(self, file_number: u32, batch: Batch) -> io::Result<Admitted> {
        let mut admitted = Admitted {
            file: batch.file.clone(),
            additions: Additions::for_batch(),
            file_marking: batch.file_marking.clone(),
            ..Admitted::default()
        };
        for (position, item) in batch.items(self.options) {
            match item {
                Item::Notice(message) => {
                    admitted.report(position, None, Finding::warning("", Rule::Invalid, message))
                }
                Item::Broken { id, cause } => {
                    admitted.reject(position, id, Finding::error("", Rule::Invalid, cause))
                }
                Item::Record {
                    record, findings, ..
                } => {
                    admitted.add_record(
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
        Ok(admitted)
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
        const MOST_DOUBTS: usize = 1000;
        self.rejected += more.rejected;
        self.institutions.extend(more.institutions);
        for (reason, count) in more.reasons {
            // Each doubt has to be settled, so they are listed further than the plain markings.
            let room = if matches!(reason, Reason::Doubtful(_)) {
                MOST_DOUBTS
            } else {
                MOST_MARKINGS
            };
            let is_listed = self.reasons.len() < room || self.reasons.contains_key(&reason);
            *self
                .reasons
                .entry(if is_listed {
                    reason
                } else {
                    Reason::OtherMarkings
                })
                .or_default() += count;
        }
    }
}

/// What one batch comes to.
#[derive(Default)]
struct Admitted {
    file: Arc<str>,
    file_marking: Option<Cell>,
    additions: Additions,
    reports: Vec<Report>,
    checked: Vec<(Position, Entry)>,
    withheld: Vec<(Position, Reason)>,
    totals: Totals,
}

impl Admitted {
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
        admission: Admission<'_>,
    ) -> io::Result<()> {
        let rules = &admission.options.rules;
        let position = place.position;
        let Access { verdict, marking } = record.access(rules, self.file_marking.as_ref());
        let is_withheld = verdict.withholds() && !admission.keeps_restricted && !admission.checks;
        let content = record.content_hash();
        if !admission.checks {
            record.strip_private(rules);
        }
        let outline = record.outline(rules);
        let attachment = record.attachment();
        let is_record = attachment.is_none() && outline.change != Change::Deleted;
        let mut duplicate_key = None;
        if admission.checks || admission.seeks_duplicates {
            let description = record.describe(&outline, rules);
            if is_record && !is_withheld {
                duplicate_key =
                    DuplicateKey::of(&description, &outline, self.additions.candidates.len());
            }
            if admission.checks && outline.change != Change::Deleted {
                findings.extend(record.check(&description));
                findings.extend(description.findings);
                self.checked
                    .extend(is_record.then_some((position, description.entry)));
            }
        }
        for finding in findings {
            self.report(position, Some(outline.id.clone()), finding);
        }
        let identity = |record: &Record| {
            let mut identity = Identity::of(record, &outline, Key::title(&outline.title, None));
            identity.content = content;
            identity
        };
        let mut deleted = None;
        let stored = match (attachment, is_withheld) {
            (Some(Attachment::Institution { code, name }), false) if !name.is_empty() => {
                self.totals.institutions.insert(code, name);
                return Ok(());
            }
            (Some(Attachment::Holding { .. }), false) => Stored::Holding(record),
            (Some(_), _) => return Ok(()),
            _ if outline.id.is_empty() => {
                let message = say!(
                    "it is marked as deleted but has no id",
                    "记录标为删除，但没有标识号"
                );
                self.reject(position, None, Finding::error("", Rule::Missing, message));
                return Ok(());
            }
            (None, true) => {
                let reason = match (marking, verdict) {
                    (Some(marking), Verdict::Doubtful) => Reason::Doubtful(marking),
                    (marking, _) => marking.map_or(Reason::NoMarking, Reason::Closed),
                };
                self.withheld.push((position, reason.clone()));
                *self.totals.reasons.entry(reason).or_default() += 1;
                Stored::Withheld(Withheld::new(RecordKeys::of(&outline), identity(&record)))
            }
            _ if outline.change == Change::Deleted => {
                deleted = Some(identity(&record));
                Stored::Tombstone(outline.id.clone())
            }
            // A check has reported the missing title by its field.
            _ if outline.title.is_empty() && !admission.checks => {
                self.reject(
                    position,
                    Some(outline.id),
                    Finding::error("", Rule::Missing, say!("it has no title", "没有题名")),
                );
                return Ok(());
            }
            _ => Stored::Record(StoredRecord::new(record, outline.id.clone())),
        };
        let linkage = match &stored {
            Stored::Record(record) => record.linkage(&outline),
            // A closed record's place in the tree decides which others it closes.
            Stored::Withheld(withheld) => Linkage {
                keys: withheld.keys.clone(),
                references: outline.references.iter().map(ReferenceKeys::of).collect(),
            },
            _ => stored.linkage(rules),
        };
        let candidate = self
            .additions
            .add(&stored, place, &linkage, Some(&outline))?;
        if let Some(identity) = deleted {
            candidate.state = State::DELETION;
            candidate.identity = identity;
        }
        candidate.identity.content = content;
        candidate.is_marked_open = (verdict == Verdict::Open).into();
        candidate.is_doubtful = (is_withheld && verdict == Verdict::Doubtful).into();
        self.additions.duplicate_keys.extend(duplicate_key);
        Ok(())
    }
}
