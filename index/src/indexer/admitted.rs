//! What is kept of a record that the gate has judged: a public one without its private fields, and only the hashes of a
//! withheld one.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use lantai_schema::access::Verdict;
use lantai_schema::description::{Change, Outline, Tie};
use lantai_schema::finding::{Finding, Position, Report, Rule};
use lantai_schema::profiles::Attachment;
use lantai_schema::record::Record;
use lantai_schema::{Entry, Kind, say};

use super::candidate::{Flag, State};
use super::duplicate_key::DuplicateKey;
use super::gate::{Admission, Decision};
use super::ledger::Additions;
use super::reason::Reason;
use super::spool::Place;
use crate::analysis::Key;
use crate::identity::Identity;
use crate::linkage::{Linkage, RecordKeys, ReferenceKeys, codes_above};
use crate::stored::{Institutions, Stored, StoredRecord};
use crate::withheld::{Closure, Ground, Withheld};

#[derive(Default)]
pub(super) struct Totals {
    pub rejected: u64,
    pub reasons: BTreeMap<Reason, u64>,
    pub institutions: Institutions,
}

impl Totals {
    pub fn add(&mut self, more: Totals) {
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
            let is_listed = self.reasons.len() < room
                || self.reasons.contains_key(&reason)
                || matches!(reason, Reason::Uncleared(_));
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
pub(super) struct Admitted {
    pub file: Arc<str>,
    pub additions: Additions,
    pub reports: Vec<Report>,
    pub checked: Vec<(Position, Entry)>,
    pub withheld: Vec<(Position, Reason)>,
    pub totals: Totals,
}

/// A record on its way through the gate. Its private parts are gone.
struct Arrival {
    record: Record,
    outline: Outline,
    place: Place,
    /// The hash that it had with its private parts.
    content: u32,
    decision: Decision,
}

impl Arrival {
    fn identity(&self) -> Identity {
        let mut identity = Identity::of(
            &self.record,
            &self.outline,
            Key::title(&self.outline.title, None),
        );
        identity.content = self.content;
        identity
    }

    fn reason(&self) -> Reason {
        let access = &self.decision.access;
        match (access.marking().cloned(), access.verdict()) {
            (Some(marking), Verdict::Doubtful) => Reason::Doubtful(marking),
            (marking, _) => marking.map_or(Reason::NoMarking, Reason::Closed),
        }
    }
}

impl Admitted {
    pub fn report(&mut self, position: Position, id: Option<String>, finding: Finding) {
        self.reports.push(Report {
            file: self.file.clone(),
            position,
            id,
            finding,
        });
    }

    pub fn reject(&mut self, position: Position, id: Option<String>, finding: Finding) {
        self.totals.rejected += 1;
        self.report(position, id, finding);
    }

    fn count_marking(&mut self, arrival: &Arrival) {
        let reason = arrival.reason();
        self.withheld.push((arrival.place.position, reason.clone()));
        *self.totals.reasons.entry(reason).or_default() += 1;
    }

    pub fn add_record(
        &mut self,
        mut record: Record,
        decision: Decision,
        mut findings: Vec<Finding>,
        place: Place,
        admission: Admission<'_>,
    ) -> io::Result<()> {
        let rules = &admission.options.rules;
        let content = record.content_hash();
        if !admission.checks {
            record.strip_private(rules);
        }
        let arrival = Arrival {
            outline: record.outline(rules),
            record,
            place,
            content,
            decision,
        };
        if arrival.record.only_names_another() {
            return self.add_listed_code(&arrival, admission);
        }
        let duplicate_key = self.examine(&arrival, &mut findings, admission);
        for finding in findings {
            self.report(place.position, Some(arrival.outline.id.clone()), finding);
        }
        let count = self.additions.candidates.len();
        match arrival.record.attachment() {
            Some(attachment) => self.add_attachment(arrival, attachment, admission)?,
            None => self.add_catalogue_record(arrival, admission)?,
        }
        if self.additions.candidates.len() > count {
            self.additions.duplicate_keys.extend(duplicate_key);
        }
        Ok(())
    }

    /// Checks the record if that is asked for, and gives the key of its duplicates if those are sought.
    fn examine(
        &mut self,
        arrival: &Arrival,
        findings: &mut Vec<Finding>,
        admission: Admission<'_>,
    ) -> Option<DuplicateKey> {
        if !admission.checks && !admission.seeks_duplicates {
            return None;
        }
        let Arrival {
            record, outline, ..
        } = arrival;
        let is_record = record.attachment().is_none() && outline.change != Change::Deleted;
        let description = record.describe(outline, &admission.options.rules);
        let key = (is_record && arrival.decision.closure.is_none())
            .then(|| DuplicateKey::of(&description, outline, self.additions.candidates.len()));
        if admission.checks && outline.change != Change::Deleted {
            findings.extend(record.check(&description));
            findings.extend(description.findings);
            self.checked
                .extend(is_record.then_some((arrival.place.position, description.entry)));
        }
        key.flatten()
    }

    fn add_attachment(
        &mut self,
        arrival: Arrival,
        attachment: Attachment,
        admission: Admission<'_>,
    ) -> io::Result<()> {
        match (attachment, arrival.decision.closure) {
            (_, Some(closure)) if closure.ground.awaits_clearance() => {
                *self
                    .totals
                    .reasons
                    .entry(Reason::Uncleared(self.file.clone()))
                    .or_default() += 1;
            }
            (Attachment::Institution { code, name }, None) if !name.is_empty() => {
                self.totals.institutions.insert(code, name);
            }
            (Attachment::Holding { .. }, None) => {
                let stored = Stored::Holding(arrival.record);
                let linkage = stored.linkage(&admission.options.rules);
                self.additions
                    .add(&stored, arrival.place, &linkage, Some(&arrival.outline))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// A row of a list of codes is no record. It joins the ledger only to close, or to reopen, the one that it names.
    fn add_listed_code(&mut self, arrival: &Arrival, admission: Admission<'_>) -> io::Result<()> {
        let Decision {
            access, closure, ..
        } = &arrival.decision;
        let closure = closure.filter(|_| access.marking().is_some());
        if admission.keeps_restricted || (closure.is_none() && access.open_marks == 0) {
            return Ok(());
        }
        let mut identity = arrival.identity();
        identity.title = Key::NONE;
        let keys = RecordKeys {
            // It needs an id of its own, since the record that it names already uses this one.
            id: Key::other(bytemuck::bytes_of(&identity)),
            title: Key::NONE,
            ..RecordKeys::of(&arrival.outline)
        };
        if closure.is_some() {
            self.count_marking(arrival);
        }
        let withheld = Withheld::new(
            keys,
            identity,
            closure.unwrap_or(Closure::on(Ground::DERIVED)),
        );
        let candidate = self.additions.add_withheld(withheld, arrival.place)?;
        candidate.only_names_another = Flag::YES;
        candidate.is_doubtful = (access.verdict() == Verdict::Doubtful).into();
        candidate.open_marks = access.open_marks;
        if closure.is_none() {
            candidate.state = State::OPENING;
        }
        Ok(())
    }

    fn add_catalogue_record(
        &mut self,
        arrival: Arrival,
        admission: Admission<'_>,
    ) -> io::Result<()> {
        let position = arrival.place.position;
        let is_deletion = arrival.outline.change == Change::Deleted;
        // A deletion publishes nothing, so it needs no clearance.
        let closure = arrival
            .decision
            .closure
            .filter(|closure| !(is_deletion && closure.ground.awaits_clearance()));
        if arrival.outline.id.is_empty() {
            let message = say!(
                "记录标为删除，但没有标识号",
                "it is marked as deleted but has no id"
            );
            self.reject(position, None, Finding::error("", Rule::Missing, message));
        } else if let Some(closure) = closure {
            self.add_withheld(&arrival, closure)?;
        } else if is_deletion {
            let id = &arrival.outline.id;
            let stored = Stored::Tombstone(id.clone());
            let candidate = self.additions.add(
                &stored,
                arrival.place,
                &Linkage::of_id(id),
                Some(&arrival.outline),
            )?;
            candidate.state = State::DELETION;
            candidate.identity = arrival.identity();
        } else if arrival.outline.title.is_empty() && !admission.checks {
            // A check has reported the missing title by its field.
            let finding = Finding::error("", Rule::Missing, say!("没有题名", "it has no title"));
            self.reject(position, Some(arrival.outline.id), finding);
        } else {
            self.add_public(arrival, admission.keeps_restricted)?;
        }
        Ok(())
    }

    fn add_withheld(&mut self, arrival: &Arrival, closure: Closure) -> io::Result<()> {
        let outline = &arrival.outline;
        let withheld = Withheld::new(RecordKeys::of(outline), arrival.identity(), closure);
        // A closed record's place in the tree decides which others it closes.
        let mut references: Vec<_> = outline.references.iter().map(ReferenceKeys::of).collect();
        if closure.ground.awaits_clearance() {
            // The closure of a record above has to pass through this one to the cleared records below it.
            references.extend(codes_above(outline).into_iter().map(|code| ReferenceKeys {
                tie: Some(Tie::Parent),
                id: Key::NONE,
                code,
                title: Key::NONE,
            }));
        } else {
            self.count_marking(arrival);
        }
        let linkage = Linkage {
            keys: withheld.keys.clone(),
            references,
        };
        let verdict = arrival.decision.access.verdict();
        let candidate = self.additions.add(
            &Stored::Withheld(withheld),
            arrival.place,
            &linkage,
            Some(outline),
        )?;
        candidate.is_marked_open = (verdict == Verdict::Open).into();
        candidate.is_doubtful = (verdict == Verdict::Doubtful).into();
        Ok(())
    }

    fn add_public(&mut self, arrival: Arrival, is_for_staff: bool) -> io::Result<()> {
        let Arrival {
            record,
            outline,
            place,
            content,
            decision,
        } = arrival;
        let Decision {
            access,
            cleared_at,
            standing,
            is_no_copy_of,
            ..
        } = decision;
        let number = self.additions.candidates.len() as u32;
        self.additions
            .no_copies
            .extend(is_no_copy_of.into_iter().map(|closed| (number, closed)));
        let record = StoredRecord {
            standing,
            ..StoredRecord::new(record, outline.id.clone())
        };
        let linkage = record.linkage(&outline);
        let candidate =
            self.additions
                .add(&Stored::Record(record), place, &linkage, Some(&outline))?;
        candidate.identity.content = content;
        candidate.is_marked_open = (access.verdict() == Verdict::Open).into();
        candidate.open_marks = access.open_marks;
        candidate.cleared_at = cleared_at;
        let is_unmarked =
            access.verdict() == Verdict::Unmarked && access.open_marks == 0 && cleared_at == 0;
        candidate.is_unmarked_archive =
            (is_unmarked && outline.kind == Kind::Archive && !is_for_staff).into();
        Ok(())
    }
}
