//! Applying new candidates to an index. The documents that they may affect join the ledger, with those that they need
//! to see, and the same steps as in a build settle them all. Only what comes out different is written again.

use std::collections::BTreeSet;

use lantai_schema::Kind;
use lantai_schema::profiles::Attachment;
use lantai_schema::rules::Rules;
use rustc_hash::FxHashSet;
use tantivy::DocAddress;

use super::assembly::{Assembly, is_written};
use super::candidate::{Candidate, LinkTarget, Origin, State};
use super::closure::closures_digest;
use super::impact::Impact;
use super::ledger::{Additions, Ledger};
use super::links::resolve_links;
use super::observer::Reporter;
use super::spool::Place;
use super::tree::place_in_tree;
use super::write::{count_written, write_documents};
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::{AtPath, Result};
use crate::generations::{Documents, Draft, Guards, Manifest, Start, Storage};
use crate::linkage::{Linkage, codes_above};
use crate::stored::{Institutions, Merged, Stored, StoredRecord};
use crate::withheld::Withheld;

pub(super) fn revise(
    base: &dyn Documents,
    guards: Guards,
    ledger: Ledger,
    institutions: Institutions,
    storage: &dyn Storage,
    reporter: &Reporter<'_>,
) -> Result<Manifest> {
    let folder = storage.scratch();
    base.expect_keys(&mut ledger.keys())?;
    let current = ledger.candidates.iter().filter(|candidate| {
        candidate.origin == Origin::NEW && candidate.state != State::SUPERSEDED
    });
    let new_ids = current.map(|candidate| candidate.id).collect();
    let mut revision = Revision {
        base,
        rules: base.rules(),
        impact: Impact::on(base),
        ledger,
        new_ids,
    };
    let mut manifest = Manifest {
        guards,
        ..base.manifest().clone()
    };
    if closures_digest(&revision.ledger) != 0 {
        manifest.guards.closures = None;
    }

    let with_renamed_holder = revision.rename_holders(&mut manifest.institutions, institutions)?;
    revision.remove_old_versions()?;
    let affected = revision.load_affected()?;
    revision.load_context()?;
    resolve_links(&mut revision.ledger).at(folder)?;
    place_in_tree(&mut revision.ledger, base.rules(), reporter).at(folder)?;
    revision.remove_changed(&affected, &with_renamed_holder)?;

    let Revision { impact, ledger, .. } = revision;
    let mut draft = Draft::new(storage, manifest, Start::Copy, count_written(&ledger))?;
    for &address in &impact.removed {
        draft.writer.delete(base, address)?;
    }
    let writing = write_documents(&ledger, base.rules(), &mut draft, reporter);
    draft.finish(writing, &impact.to_purge())
}

struct Revision<'a> {
    base: &'a dyn Documents,
    rules: &'a Rules,
    impact: Impact<'a>,
    ledger: Ledger,
    new_ids: FxHashSet<Key>,
}

/// A document of the index that has joined the ledger.
struct Loaded {
    address: DocAddress,
    number: u32,
}

impl Revision<'_> {
    /// Returns the records whose holder has a new name, which is searched but not stored with them.
    fn rename_holders(
        &mut self,
        names: &mut Institutions,
        new_names: Institutions,
    ) -> Result<BTreeSet<DocAddress>> {
        let mut records = BTreeSet::new();
        for (code, name) in new_names {
            if names.get(&code) != Some(&name) {
                records.extend(
                    self.base
                        .live_with_key(FIELDS.depends_on, Key::other(code.as_bytes()))?,
                );
                names.insert(code, name);
            }
        }
        self.impact.affected.extend(&records);
        Ok(records)
    }

    /// Removes what each new candidate replaces, and notes whom that affects.
    fn remove_old_versions(&mut self) -> Result<()> {
        let mut tombstones = Additions::default();
        for number in 0..self.ledger.candidates.len() as u32 {
            match self.ledger.candidate(number).state {
                State::SUPERSEDED | State::FORGOTTEN => {}
                State::REOPENED => self.remove_closure(number)?,
                _ => self.replace_with(number, &mut tombstones)?,
            }
        }
        self.ledger
            .append(tombstones)
            .and_then(|()| self.ledger.settle())
            .at(&self.ledger.folder)
    }

    fn remove_closure(&mut self, number: u32) -> Result<()> {
        let closure = self.ledger.stored(number).at(&self.ledger.folder)?;
        for address in self
            .base
            .live_with_key(FIELDS.bookkeeping_key, self.ledger.candidate(number).id)?
        {
            if self.base.stored(address)? == closure {
                self.impact.removed.insert(address);
            }
        }
        self.impact.note_change(&closure.linkage(self.rules))
    }

    fn replace_with(&mut self, number: u32, tombstones: &mut Additions) -> Result<()> {
        let candidate = *self.ledger.candidate(number);
        let new = self.ledger.stored(number).at(&self.ledger.folder)?;
        let mut new_linkage = new.linkage(self.rules);
        if candidate.id != new_linkage.keys.id && candidate.state != State::HOLDING {
            // It has a suffix.
            new_linkage.keys.id = candidate.id;
        }
        let is_closure = candidate.state == State::WITHHELD;
        let mut changes_others = candidate.state != State::DELETION;
        for (address, old) in self.old_versions(&candidate, &new, &new_linkage)? {
            let old_linkage = old.linkage(self.rules);
            if is_closure && matches!(old, Stored::Record(_)) {
                self.impact.note_closed_version(address, &old_linkage)?;
            }
            let stays_a_tombstone =
                matches!(old, Stored::Tombstone(_)) && candidate.state != State::PUBLIC;
            let stays_closed = candidate.state != State::PUBLIC
                && matches!(&old, Stored::Withheld(closure) if outlasts(closure, &candidate));
            if !self.base.is_live(address) || stays_a_tombstone || stays_closed {
                continue;
            }
            if old_linkage.keys.id != candidate.id {
                // The id was that of a duplicate merged into this record.
                self.impact.affected.insert(address);
                self.impact.note_change(&old_linkage)?;
                continue;
            }
            self.impact.removed.insert(address);
            if old_linkage == new_linkage && self.looks_the_same_to_others(&old, &new) {
                changes_others = false;
            } else {
                self.impact.note_change(&old_linkage)?;
            }
            match old {
                Stored::Record(old) if candidate.state == State::PUBLIC => {
                    self.ledger.candidates[number as usize].datestamp.added =
                        self.base.datestamp(address)?.added;
                    self.inherit_duplicates(number, old.merged)?
                }
                Stored::Record(old) => drop(
                    tombstones
                        .add_tombstone(old.id, Place::INDEX)
                        .at(&self.ledger.folder)?,
                ),
                _ => {}
            }
        }
        if changes_others {
            self.impact.note_change(&new_linkage)?;
            if is_closure {
                self.impact.note_closed(&new_linkage.keys)?;
            }
        }
        Ok(())
    }

    /// The documents, deleted or not, that have a candidate's id. A holding replaces those of its record and holder.
    fn old_versions(
        &self,
        candidate: &Candidate,
        new: &Stored,
        linkage: &Linkage,
    ) -> Result<Vec<(DocAddress, Stored)>> {
        let attachment = |stored: &Stored| -> Option<Attachment> {
            if let Stored::Holding(row) = stored {
                row.attachment()
            } else {
                None
            }
        };
        let is_holding = candidate.state == State::HOLDING;
        let addresses = if is_holding {
            self.impact.with_keys(
                FIELDS.links_to,
                linkage.references.iter().map(|record| record.id),
            )?
        } else {
            [
                self.impact.with_keys(FIELDS.key, [candidate.id])?,
                self.impact
                    .with_keys(FIELDS.bookkeeping_key, [candidate.id])?,
            ]
            .concat()
        };
        let mut versions = Vec::new();
        for address in addresses {
            let old = self.base.stored(address)?;
            // An indexed key is shortened, so it may be another's.
            let has_id = || {
                old.linkage(self.rules)
                    .keys
                    .all()
                    .any(|key| key == candidate.id)
            };
            if attachment(&old) == attachment(new) && (is_holding || has_id()) {
                versions.push((address, old));
            }
        }
        Ok(versions)
    }

    /// Beyond its keys, others see a record's title as it is written, the year of proceedings, and a holding's call number.
    fn looks_the_same_to_others(&self, old: &Stored, new: &Stored) -> bool {
        match (old, new) {
            (Stored::Record(old), Stored::Record(new)) => {
                if old.as_host(self.rules) != new.as_host(self.rules)
                    && new.source.outline(self.rules).kind == Kind::Proceedings
                {
                    return false;
                }
                let old = old.source.outline(self.rules);
                let new = new.source.outline(self.rules);
                old.title == new.title && old.level_is_assumed == new.level_is_assumed
            }
            (Stored::Withheld(_), Stored::Withheld(_)) => true,
            _ => false,
        }
    }

    fn inherit_duplicates(&mut self, number: u32, mut merged: Vec<Merged>) -> Result<()> {
        keep_still_merged(&mut merged, &self.new_ids);
        if !merged.is_empty() {
            let targets: Vec<_> = merged
                .iter()
                .map(|merged| LinkTarget::new(Key::id(&merged.id), number))
                .collect();
            self.ledger
                .targets
                .append(&targets)
                .at(&self.ledger.folder)?;
            self.ledger.inherited.insert(number, merged);
        }
        Ok(())
    }

    fn load_affected(&mut self) -> Result<Vec<Loaded>> {
        let mut addresses = self.impact.staying(self.impact.affected.iter().copied());
        // They get new sequence numbers, and keep their order among themselves.
        addresses.sort_by_cached_key(|&address| self.base.sequence(address));
        let numbers = self.ledger.candidates.len() as u32..;
        self.load(&addresses, Origin::AFFECTED)?;
        Ok(addresses
            .into_iter()
            .zip(numbers)
            .map(|(address, number)| Loaded { address, number })
            .collect())
    }

    /// Loads the documents that the ledger's records may find, or be found by.
    fn load_context(&mut self) -> Result<()> {
        self.base.expect_keys(&mut self.ledger.keys())?;
        let mut context = BTreeSet::new();
        let mut codes = FxHashSet::default();
        let mut reader = self.ledger.spool.in_order();
        for (number, candidate) in self.ledger.numbered() {
            if !matches!(candidate.state, State::PUBLIC | State::HOLDING) {
                continue;
            }
            let mut stored = reader.read(candidate).at(&self.ledger.folder)?.stored;
            if let Stored::Record(record) = &mut stored {
                record.id = candidate.suffixed(std::mem::take(&mut record.id));
                record.merged.extend(
                    self.ledger
                        .inherited
                        .get(&number)
                        .into_iter()
                        .flatten()
                        .cloned(),
                );
                codes.extend(codes_above(&record.source.outline(self.rules)));
            }
            let linkage = stored.linkage(self.rules);
            for reference in &linkage.references {
                context.extend(self.impact.possible_targets(reference)?);
            }
            for (referrer, linkage) in self.impact.referrers(&linkage.keys)? {
                context.insert(referrer);
                context.extend(self.impact.changed_targets(&linkage)?);
            }
        }
        for code in codes {
            context.extend(self.impact.namesakes(FIELDS.key, code)?);
            context.extend(self.impact.namesakes(FIELDS.bookkeeping_key, code)?);
        }
        let context: Vec<DocAddress> = context.difference(&self.impact.affected).copied().collect();
        self.load(&context, Origin::CONTEXT)
    }

    fn load(&mut self, addresses: &[DocAddress], origin: Origin) -> Result<()> {
        let new_ids = &self.new_ids;
        let prepare = |record: &mut StoredRecord| keep_still_merged(&mut record.merged, new_ids);
        self.ledger.load(self.base, addresses, origin, prepare)
    }

    /// Removes the affected documents that come out different, and leaves the others as they are.
    fn remove_changed(
        &mut self,
        affected: &[Loaded],
        with_renamed_holder: &BTreeSet<DocAddress>,
    ) -> Result<()> {
        let mut assembly = Assembly::new(&self.ledger, self.rules);
        let mut unchanged = Vec::new();
        for &Loaded { address, number } in affected {
            let is_same = is_written(&self.ledger, number)
                && !with_renamed_holder.contains(&address)
                && assembly.assemble(number).at(&self.ledger.folder)?.stored
                    == self.base.stored(address)?;
            if is_same {
                unchanged.push(number);
            } else {
                self.impact.removed.insert(address);
            }
        }
        for number in unchanged {
            self.ledger.candidates[number as usize].origin = Origin::CONTEXT;
        }
        Ok(())
    }
}

/// A closure outlasts a deletion, and a weaker or older closure. Otherwise the next copy could reopen its record.
fn outlasts(old: &Withheld, new: &Candidate) -> bool {
    let is_weaker = new.state != State::WITHHELD
        || new.closure.ground.strength() < old.closure.ground.strength();
    old.closure.ground.lasts() && (is_weaker || old.identity.version > new.identity.version)
}

/// A duplicate that the update names stands on its own again, or goes.
fn keep_still_merged(merged: &mut Vec<Merged>, new_ids: &FxHashSet<Key>) {
    merged.retain(|merged| !new_ids.contains(&Key::id(&merged.id)));
}
