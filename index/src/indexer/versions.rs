//! Records that share an id: versions of one record, or different records that need different ids.

use std::io;

use lantai_schema::finding::{Finding, Rule, Severity};
use lantai_schema::label::{Message, excerpt};
use lantai_schema::say;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::candidate::{Candidate, LinkTarget, State};
use super::ledger::Ledger;
use super::observer::Reporter;
use super::scratch::Scratch;
use crate::analysis::Key;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
    Build,
    /// The same id always replaces.
    Update,
    /// Every repeated id is a fault, unless the record says that it is a correction.
    Check,
}

struct Resolver<'a> {
    ledger: &'a mut Ledger,
    occasion: Occasion,
    reporter: &'a Reporter<'a>,
}

pub(super) fn resolve_versions(
    ledger: &mut Ledger,
    occasion: Occasion,
    reporter: &Reporter<'_>,
) -> io::Result<()> {
    let mut by_id = Scratch::new(&ledger.folder)?;
    let records = ledger
        .numbered()
        .filter(|(_, candidate)| candidate.state != State::HOLDING);
    by_id.append_all(records.map(|(number, candidate)| LinkTarget::new(candidate.id, number)))?;
    by_id.par_sort_unstable();
    let mut resolver = Resolver {
        ledger,
        occasion,
        reporter,
    };
    for group in by_id
        .chunk_by(|a, b| a.key == b.key)
        .filter(|group| group.len() > 1)
    {
        let records = resolver.last_versions(group)?;
        resolver.give_suffixes(&records, &by_id)?;
    }
    Ok(())
}

impl Resolver<'_> {
    /// Marks the superseded candidates of one id, and returns the last version of each record that has it.
    fn last_versions(&mut self, group: &[LinkTarget]) -> io::Result<Vec<u32>> {
        let mut latest = Vec::<u32>::new();
        let mut by_title = FxHashMap::<Key, usize>::default();
        let mut superseded = Vec::new();
        for number in group.iter().map(|target| target.candidate) {
            let candidate = *self.ledger.candidate(number);
            let is_older_than =
                |other: &Candidate| candidate.version != 0 && candidate.version < other.version;
            let follows_first = latest
                .first()
                .map(|&first| self.ledger.candidate(first))
                .is_some_and(|first| {
                    let is_corrected_by_first =
                        first.is_correction.is_set() && is_older_than(first);
                    self.occasion == Occasion::Update
                        || candidate.is_correction.is_set()
                        || first.state == State::DELETION
                        || is_corrected_by_first
                });
            let record = *by_title
                .entry(candidate.title.at_depth(0))
                .or_insert(if follows_first { 0 } else { latest.len() });
            let Some(so_far) = latest.get_mut(record) else {
                latest.push(number);
                continue;
            };
            let earlier = self.ledger.candidate(*so_far);
            // Unless something says which is newer, they may well be two records that share an id by mistake.
            let is_in_doubt =
                candidate.version == earlier.version && candidate.content != earlier.content;
            let is_announced = candidate.is_correction.is_set() || earlier.is_correction.is_set();
            if !is_announced && (self.occasion == Occasion::Check || is_in_doubt) {
                let message = say!(
                    "an earlier record has the same id, and this is taken as its new version",
                    "前面已有标识号相同的记录，本条视为它的新版本"
                );
                self.report(number, message)?;
            }
            let older = if is_older_than(earlier) {
                number
            } else {
                std::mem::replace(so_far, number)
            };
            superseded.push((older, record));
        }
        for (number, record) in superseded {
            let candidate = &mut self.ledger.candidates[number as usize];
            candidate.state = State::SUPERSEDED;
            candidate.successor = latest[record];
        }
        Ok(latest)
    }

    /// The first of the records that share an id keeps it, and the others become `ID~2` and so on.
    fn give_suffixes(&mut self, records: &[u32], by_id: &[LinkTarget]) -> io::Result<()> {
        let has_state = |number: u32, state| self.ledger.candidate(number).state == state;
        if has_state(records[0], State::PUBLIC)
            && records
                .iter()
                .any(|&record| has_state(record, State::WITHHELD))
        {
            let message = say!(
                "a restricted record with another title has the same id, and this one stays public; if that is its new \
                 version, give it the status c or 修改",
                "另有一条题名不同的受限记录使用同一标识号，本条仍然公开；若那是本条的新版本，请将其记录状态标为 c 或“修改”"
            );
            self.report(records[0], message)?;
        }
        let mut suffix = 1;
        for &number in &records[1..] {
            suffix += 1;
            let id = self.ledger.id_of(number)?;
            let candidate = &mut self.ledger.candidates[number as usize];
            let Some(id) = id else {
                candidate.id = Key::namesake(candidate.id, candidate.title);
                continue;
            };
            let key = |suffix| Key::id(&format!("{id}~{suffix}"));
            while by_id
                .binary_search_by_key(&key(suffix), |target| target.key)
                .is_ok()
            {
                suffix += 1;
            }
            candidate.id = key(suffix);
            if candidate.state == State::PUBLIC {
                candidate.suffix = suffix;
                let id = excerpt(&id);
                let message = say!(
                    "another record with another title has the id {id}, so this one is kept as {id}~{suffix}",
                    "标识号 {id} 已被另一条题名不同的记录使用，本条记为 {id}~{suffix}"
                );
                self.report(number, message)?;
            }
        }
        Ok(())
    }

    fn report(&self, number: u32, message: Message) -> io::Result<()> {
        let severity = if self.occasion == Occasion::Check {
            Severity::Error
        } else {
            Severity::Warning
        };
        let record = self.ledger.stored(number)?.into_record();
        let field = record
            .map(|record| record.source.id_field().to_owned())
            .unwrap_or_default();
        self.ledger.report(
            number,
            Finding {
                field,
                rule: Rule::Duplicate,
                severity,
                message,
            },
            self.reporter,
        )
    }
}
