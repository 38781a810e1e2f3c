//! Carries out the gate's decision on each record of a batch, and collects the results.
//!
//! A public record is kept without its private fields. Of a withheld record only hashes are kept, so its text never
//! reaches even a temporary file. Holdings, institutions and deletions each have their own treatment here. So have the
//! rows of a *list of codes*, a table that only gives markings to records that are described elsewhere. `first_pass`
//! appends the results to the ledger.

use std::collections::BTreeMap;
use std::sync::Arc;

use lantai_schema::access::Verdict;
use lantai_schema::description::{Change, Outline, ReferenceKind};
use lantai_schema::finding::{Finding, Position, Report, Rule};
use lantai_schema::profiles::Attachment;
use lantai_schema::record::Record;
use lantai_schema::{Entry, Kind, say};

use super::candidate::{Flag, State};
use super::duplicate_key::DuplicateKey;
use super::gate::{Decision, Gate};
use super::ledger::Additions;
use super::reason::Reason;
use super::spool::SourcePosition;
use crate::analysis::Key;
use crate::error::Result;
use crate::identity::Identity;
use crate::linkage::{Linkage, RecordKeys, ReferenceKeys, codes_above};
use crate::stored::{Institutions, Stored, StoredRecord};
use crate::withheld::{Closure, ClosureKind, OpenMarks, Withheld};

/// What the first pass learns that is not on the ledger.
#[derive(Default)]
pub(super) struct Totals {
    pub rejected: u64,
    /// How many records were withheld for each marking. The other reasons are counted later, from the ledger.
    pub reasons: BTreeMap<Reason, u64>,
    /// The names of the institutions that have holdings, by their codes.
    pub institutions: Institutions,
    /// Each row about an institution, with its code. Only `lantai check` fills this.
    pub institution_rows: Vec<(SourcePosition, String, Record)>,
}

impl Totals {
    /// Adds one batch's totals. Each reason gets a line in the summary, so only a limited number of markings are
    /// counted separately.
    pub fn add(&mut self, more: Totals) {
        /// Once this many reasons are listed, further markings are counted together as [`Reason::OtherMarkings`].
        const MAX_MARKINGS: usize = 100;
        /// The keeper has to decide each doubt, so more doubts are listed than plain markings.
        const MAX_DOUBTS: usize = 1000;
        self.rejected += more.rejected;
        self.institutions.extend(more.institutions);
        self.institution_rows.extend(more.institution_rows);
        for (reason, count) in more.reasons {
            let limit = match reason {
                Reason::Uncleared(_) => usize::MAX,
                Reason::Doubtful(_) => MAX_DOUBTS,
                _ => MAX_MARKINGS,
            };
            let is_listed = self.reasons.len() < limit || self.reasons.contains_key(&reason);
            let reason = if is_listed {
                reason
            } else {
                Reason::OtherMarkings
            };
            *self.reasons.entry(reason).or_default() += count;
        }
    }
}

/// Everything that one batch yields: rows for the ledger, and things to report.
#[derive(Default)]
pub(super) struct AdmittedBatch {
    pub file: Arc<str>,
    pub additions: Additions,
    pub reports: Vec<Report>,
    /// The records that were checked. Only `lantai check` fills this.
    pub checked: Vec<(Position, Entry)>,
    /// The records that were withheld for their own markings.
    pub withheld: Vec<(Position, Reason)>,
    pub totals: Totals,
}

/// A record with the gate's decision on it. Its private parts have been removed, unless it is only being checked.
struct JudgedRecord {
    record: Record,
    outline: Outline,
    source_position: SourcePosition,
    /// The hash of the record's content, taken before its private parts were removed, so that rows which differ only in
    /// a private cell can still be told apart.
    content: u32,
    decision: Decision,
}

impl JudgedRecord {
    fn identity(&self) -> Identity {
        let title = Key::title(&self.outline.title, None);
        let mut identity = Identity::of(&self.record, &self.outline, title);
        identity.content = self.content;
        identity
    }

    /// What to tell the keeper about a record that its markings withhold.
    fn reason(&self) -> Reason {
        let access = &self.decision.access;
        match (access.marking().cloned(), access.verdict()) {
            (Some(marking), Verdict::Doubtful) => Reason::Doubtful(marking),
            (marking, _) => marking.map_or(Reason::NoMarking, Reason::Closed),
        }
    }
}

impl AdmittedBatch {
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

    /// Notes a record that its own markings withhold. This is done now, because the ledger keeps no text of a marking.
    fn count_marking(&mut self, judged: &JudgedRecord) {
        let reason = judged.reason();
        self.withheld
            .push((judged.source_position.position, reason.clone()));
        *self.totals.reasons.entry(reason).or_default() += 1;
    }

    /// Removes the record's private parts, reports its findings, and keeps what the decision allows.
    pub fn add_record(
        &mut self,
        mut record: Record,
        decision: Decision,
        mut findings: Vec<Finding>,
        source_position: SourcePosition,
        gate: Gate<'_>,
    ) -> Result<()> {
        let rules = &gate.options.rules;
        let content = record.content_hash();
        if !gate.checks {
            record.strip_private(rules);
        }
        let judged = JudgedRecord {
            outline: record.outline(rules),
            record,
            source_position,
            content,
            decision,
        };
        if judged.record.only_names_another() {
            return self.add_listed_code(&judged, gate);
        }
        let duplicate_key = self.examine(&judged, &mut findings, gate);
        for finding in findings {
            let id = judged.outline.id.clone();
            self.report(source_position.position, Some(id), finding);
        }
        let count = self.additions.candidates.len();
        match judged.record.attachment() {
            Some(attachment) => self.add_attachment(judged, attachment, gate)?,
            None => self.add_catalogue_record(judged, gate)?,
        }
        // The key holds the number of the next candidate, which would be another record's if this one was rejected.
        if self.additions.candidates.len() > count {
            self.additions.duplicate_keys.extend(duplicate_key);
        }
        Ok(())
    }

    /// Checks the record against its standard, if the run is a check. Returns the key by which to find its duplicates,
    /// if the run looks for them.
    fn examine(
        &mut self,
        judged: &JudgedRecord,
        findings: &mut Vec<Finding>,
        gate: Gate<'_>,
    ) -> Option<DuplicateKey> {
        if !gate.checks && !gate.seeks_duplicates {
            return None;
        }
        let (record, outline) = (&judged.record, &judged.outline);
        let is_record = record.attachment().is_none() && outline.change != Change::Deleted;
        let description = record.describe(outline, &gate.options.rules);
        let key = (is_record && judged.decision.closure.is_none())
            .then(|| DuplicateKey::of(&description, outline, self.additions.candidates.len()));
        if gate.checks && outline.change != Change::Deleted {
            findings.extend(record.check(&description));
            self.checked
                .extend(is_record.then_some((judged.source_position.position, description.entry)));
        }
        key.flatten()
    }

    /// Adds a row that describes a holding or an institution. If such a row is withheld, nothing at all is kept of it.
    fn add_attachment(
        &mut self,
        judged: JudgedRecord,
        attachment: Attachment,
        gate: Gate<'_>,
    ) -> Result<()> {
        match (attachment, judged.decision.closure) {
            (_, Some(closure)) if closure.kind.awaits_clearance() => {
                let reason = Reason::Uncleared(self.file.clone());
                *self.totals.reasons.entry(reason).or_default() += 1;
            }
            (Attachment::Institution { code, name }, None) if !name.is_empty() => {
                if gate.checks {
                    let row = (judged.source_position, code.clone(), judged.record);
                    self.totals.institution_rows.push(row);
                }
                self.totals.institutions.insert(code, name);
            }
            (Attachment::Holding { .. }, None) => {
                let stored = Stored::Holding(judged.record);
                let linkage = stored.linkage(&gate.options.rules);
                self.additions.add(
                    &stored,
                    judged.source_position,
                    &linkage,
                    Some(&judged.outline),
                )?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Adds a row of a list that has codes and markings but no titles. Such a row is not a record. It joins the ledger
    /// only to close, or to reopen, the record that it names.
    fn add_listed_code(&mut self, judged: &JudgedRecord, gate: Gate<'_>) -> Result<()> {
        let access = &judged.decision.access;
        // Only a marking makes the row close a record. Its lacking a clearance does not.
        let has_marking = access.marking().is_some();
        let closure = judged.decision.closure.filter(|_| has_marking);
        if gate.withholds_nothing || (closure.is_none() && access.open_marks == 0) {
            return Ok(());
        }
        let mut identity = judged.identity();
        // Without a title to compare, the code decides which records count as copies of this row.
        identity.title = Key::NONE;
        let keys = RecordKeys {
            // The row needs an id of its own, since the record that it names already uses the code as its id.
            id: identity.substitute_id(),
            title: Key::NONE,
            ..RecordKeys::of(&judged.outline)
        };
        if closure.is_some() {
            self.count_marking(judged);
        }
        // A row that opens is stored as hashes too. Its closure is only a placeholder, since it is never written.
        let stored_closure = closure.unwrap_or(Closure::on(ClosureKind::DERIVED));
        let withheld = Withheld::new(keys, identity, stored_closure);
        let candidate = self
            .additions
            .add_withheld(withheld, judged.source_position)?;
        candidate.is_listed_code = Flag::YES;
        candidate.is_doubtful = (access.verdict() == Verdict::Doubtful).into();
        candidate.open_marks = OpenMarks(access.open_marks);
        if closure.is_none() {
            candidate.state = State::OPENING;
        }
        Ok(())
    }

    /// Adds an ordinary record as withheld, deleted or public, or else rejects it.
    fn add_catalogue_record(&mut self, judged: JudgedRecord, gate: Gate<'_>) -> Result<()> {
        let position = judged.source_position.position;
        let is_deletion = judged.outline.change == Change::Deleted;
        // A deletion publishes nothing, so it needs no clearance.
        let closure = judged
            .decision
            .closure
            .filter(|closure| !(is_deletion && closure.kind.awaits_clearance()));
        if judged.outline.id.is_empty() {
            let message = say!(
                "记录标为删除，但没有标识号",
                "it is marked as deleted but has no id"
            );
            self.reject(position, None, Finding::error("", Rule::Missing, message));
        } else if let Some(closure) = closure {
            self.add_withheld(&judged, closure)?;
        } else if is_deletion {
            let id = &judged.outline.id;
            let stored = Stored::Tombstone(id.clone());
            let candidate = self.additions.add(
                &stored,
                judged.source_position,
                &Linkage::of_id(id),
                Some(&judged.outline),
            )?;
            candidate.state = State::DELETION;
            candidate.identity = judged.identity();
        } else if judged.outline.title.is_empty() && !gate.checks {
            // A check does not reject the record, because it has already reported the missing title under its field.
            let finding = Finding::error("", Rule::Missing, say!("没有题名", "it has no title"));
            self.reject(position, Some(judged.outline.id), finding);
        } else {
            self.add_public(judged, gate.withholds_nothing)?;
        }
        Ok(())
    }

    /// Adds the hashes of a record that the gate has withheld.
    fn add_withheld(&mut self, judged: &JudgedRecord, closure: Closure) -> Result<()> {
        let outline = &judged.outline;
        let withheld = Withheld::new(RecordKeys::of(outline), judged.identity(), closure);
        // The references are kept for this run, because a closed record's position in the tree decides which other
        // records it closes.
        let mut references: Vec<_> = outline.references.iter().map(ReferenceKeys::of).collect();
        if closure.kind.awaits_clearance() {
            // A closure from higher up has to pass through this uncleared record to the cleared records below it. The
            // text of its code is not kept, so the codes of its possible parents become references.
            references.extend(codes_above(outline).into_iter().map(|code| ReferenceKeys {
                kind: Some(ReferenceKind::Parent),
                id: Key::NONE,
                code,
                title: Key::NONE,
            }));
        } else {
            self.count_marking(judged);
        }
        let linkage = Linkage {
            keys: withheld.keys.clone(),
            references,
        };
        let verdict = judged.decision.access.verdict();
        let candidate = self.additions.add(
            &Stored::Withheld(withheld),
            judged.source_position,
            &linkage,
            Some(outline),
        )?;
        candidate.is_marked_open = (verdict == Verdict::Open).into();
        candidate.is_doubtful = (verdict == Verdict::Doubtful).into();
        Ok(())
    }

    /// Adds a record that the gate has let through, with its text. Later steps may still withhold it.
    fn add_public(&mut self, judged: JudgedRecord, is_for_staff: bool) -> Result<()> {
        let JudgedRecord {
            record,
            outline,
            source_position,
            content,
            decision,
        } = judged;
        let Decision {
            access,
            cleared_at,
            extras,
            is_no_copy_of,
            ..
        } = decision;
        let number = self.additions.candidates.len() as u32;
        self.additions
            .no_copies
            .extend(is_no_copy_of.into_iter().map(|closed| (number, closed)));
        let record = StoredRecord {
            extras,
            ..StoredRecord::new(record, outline.id.clone())
        };
        let linkage = record.linkage(&outline);
        let candidate = self.additions.add(
            &Stored::Record(record),
            source_position,
            &linkage,
            Some(&outline),
        )?;
        candidate.identity.content = content;
        candidate.is_marked_open = (access.verdict() == Verdict::Open).into();
        candidate.open_marks = OpenMarks(access.open_marks);
        candidate.cleared_at = cleared_at;
        let is_unmarked =
            access.verdict() == Verdict::Unmarked && access.open_marks == 0 && cleared_at == 0;
        candidate.is_unmarked_archive =
            (is_unmarked && outline.kind == Kind::Archive && !is_for_staff).into();
        Ok(())
    }
}
