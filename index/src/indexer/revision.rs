//! Applies a ledger of new candidates to an existing generation. Updates and purges both end here.
//!
//! The documents that the new candidates may affect join the ledger, and so do the *context* documents that those need
//! to find, such as their parents. Links and parents are then resolved by the same code as in a build. Only the
//! documents that come out different are written again.
//!
//! A *candidate* is a row of the ledger. `Impact` collects the documents of the index that are to be removed or looked
//! at again. A record's *linkage* is the hashes by which it is found and by which it refers to others.

use std::collections::BTreeSet;

use lantai_schema::Kind;
use lantai_schema::description::Outline;
use lantai_schema::profiles::LinkDetails;
use lantai_schema::record::Record;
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
use super::spool::SourcePosition;
use super::tree::assign_parents;
use super::write::{count_written, write_documents};
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::{Documents, Draft, Guards, Manifest, Start, Storage};
use crate::linkage::{Linkage, codes_above};
use crate::stored::{Institutions, Merged, Stored, StoredRecord};
use crate::succession::StandardFacts;

/// Writes a copy of `base` with the ledger's changes applied, and returns its manifest. The copy is not published.
/// `guards` is what its manifest is to remember of clearances, closures and withdrawals, and `institutions` has any new
/// names of holders.
pub(super) fn revise(
    base: &dyn Documents,
    guards: Guards,
    ledger: Ledger,
    institutions: Institutions,
    storage: &dyn Storage,
    reporter: &Reporter<'_>,
) -> Result<Manifest> {
    base.prefetch_keys(&mut ledger.keys())?;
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
    // The digest describes the closures of a whole build, so it no longer holds once others are added.
    if closures_digest(&revision.ledger) != 0 {
        manifest.guards.closures = None;
    }

    let with_renamed_holder = revision.rename_holders(&mut manifest.institutions, institutions)?;
    revision.remove_old_versions()?;
    let affected = revision.load_affected()?;
    revision.load_context()?;
    resolve_links(&mut revision.ledger, base.rules())?;
    assign_parents(&mut revision.ledger, base.rules(), reporter)?;
    revision.remove_changed(&affected, &with_renamed_holder)?;

    let Revision { impact, ledger, .. } = revision;
    let mut draft = Draft::new(storage, manifest, Start::Copy, count_written(&ledger))?;
    for &address in &impact.removed {
        draft.writer.delete(base, address)?;
    }
    let writing = write_documents(&ledger, base.rules(), &mut draft, reporter);
    draft.finish(writing, &impact.to_purge())
}

/// What the steps of `revise` share.
struct Revision<'a> {
    base: &'a dyn Documents,
    rules: &'a Rules,
    impact: Impact<'a>,
    ledger: Ledger,
    /// The ids of the new candidates that are not superseded.
    new_ids: FxHashSet<Key>,
}

/// A document of the index that has joined the ledger.
struct Loaded {
    address: DocAddress,
    number: u32,
}

impl Revision<'_> {
    /// Enters the institutions' new names. Returns the records that those institutions hold, which must be written
    /// again: a holder's name is indexed with each record, although it is not stored there.
    fn rename_holders(
        &mut self,
        names: &mut Institutions,
        new_names: Institutions,
    ) -> Result<BTreeSet<DocAddress>> {
        let mut records = BTreeSet::new();
        for (code, name) in new_names {
            if names.get(&code) != Some(&name) {
                let holder = Key::other(code.as_bytes());
                records.extend(self.base.live_with_key(FIELDS.depends_on, holder)?);
                names.insert(code, name);
            }
        }
        self.impact.affected.extend(&records);
        Ok(records)
    }

    /// Marks for removal whatever each new candidate replaces, and notes the documents that this affects.
    fn remove_old_versions(&mut self) -> Result<()> {
        let mut tombstones = Additions::default();
        for number in 0..self.ledger.candidates.len() as u32 {
            match self.ledger.candidate(number).state {
                State::SUPERSEDED | State::FORGOTTEN => {}
                State::REOPENED => self.remove_closure(number)?,
                _ => self.replace_with(number, &mut tombstones)?,
            }
        }
        self.ledger.append(tombstones)?;
        self.ledger.flush()
    }

    /// Removes from the index a closure that has ended.
    fn remove_closure(&mut self, number: u32) -> Result<()> {
        let closure = self.ledger.stored(number)?;
        let id = self.ledger.candidate(number).id;
        for address in self.base.live_with_key(FIELDS.bookkeeping_key, id)? {
            if self.base.stored(address)? == closure {
                self.impact.removed.insert(address);
            }
        }
        self.impact.note_change(&closure.linkage(self.rules))
    }

    /// Removes the old versions of one candidate. If a public record goes and none replaces it, it leaves a tombstone.
    fn replace_with(&mut self, number: u32, tombstones: &mut Additions) -> Result<()> {
        let candidate = *self.ledger.candidate(number);
        let new = self.ledger.stored(number)?;
        let mut new_linkage = new.linkage(self.rules);
        if candidate.id != new_linkage.keys.id && candidate.state != State::HOLDING {
            // The candidate's id has a suffix, which the spooled record lacks.
            new_linkage.keys.id = candidate.id;
        }
        let is_closure = candidate.state == State::WITHHELD;
        // A deletion affects others only through the old version that it removes, which the loop notes.
        let mut changes_others = candidate.state != State::DELETION;
        for (address, old) in self.old_versions(&candidate, &new, &new_linkage)? {
            let old_linkage = old.linkage(self.rules);
            // This comes before the test for deleted documents, since their text may still be on disk.
            if is_closure && matches!(old, Stored::Record(_)) {
                self.impact.note_closed_version(address, &old_linkage)?;
            }
            if !self.base.is_live(address) || outlasts(&old, &candidate) {
                continue;
            }
            if old_linkage.keys.id != candidate.id {
                // The candidate has the id of a duplicate that was merged into this record. The record itself stays.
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
                // A new version is not a new record, so it keeps the generation in which its id first appeared.
                Stored::Record(old) if candidate.state == State::PUBLIC => {
                    self.ledger.candidates[number as usize].datestamp.added =
                        self.base.datestamp(address)?.added;
                    self.inherit_duplicates(number, old.merged)?
                }
                Stored::Record(old) => {
                    tombstones.add_tombstone(old.id, SourcePosition::NONE)?;
                }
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

    /// The documents, deleted or not, that have a candidate's id. For a holding, they are the holdings with the same
    /// record and the same holder.
    fn old_versions(
        &self,
        candidate: &Candidate,
        new: &Stored,
        linkage: &Linkage,
    ) -> Result<Vec<(DocAddress, Stored)>> {
        let attachment = |stored: &Stored| match stored {
            Stored::Holding(row) => row.attachment(),
            _ => None,
        };
        let is_holding = candidate.state == State::HOLDING;
        let addresses = if is_holding {
            let records = linkage.references.iter().map(|record| record.id);
            self.impact.with_keys(FIELDS.links_to, records)?
        } else {
            let with_id = |field| self.impact.with_keys(field, [candidate.id]);
            [with_id(FIELDS.key)?, with_id(FIELDS.bookkeeping_key)?].concat()
        };
        let mut versions = Vec::new();
        for address in addresses {
            let old = self.base.stored(address)?;
            // Keys are indexed in a shortened form, so the document may have been found by a different key.
            let has_id = || {
                let keys = old.linkage(self.rules).keys;
                keys.all().any(|key| key == candidate.id)
            };
            if attachment(&old) == attachment(new) && (is_holding || has_id()) {
                versions.push((address, old));
            }
        }
        Ok(versions)
    }

    /// Whether other documents can stay as they are when `new` replaces `old`, given that both have the same keys.
    /// Besides keys, other documents use a record's title as it is written, the year and imprint of proceedings, a
    /// standard's dates, the details by which links tell records apart, and a holding's call number.
    fn looks_the_same_to_others(&self, old: &Stored, new: &Stored) -> bool {
        match (old, new) {
            (Stored::Record(old), Stored::Record(new)) => {
                if old.as_host(self.rules) != new.as_host(self.rules)
                    && new.source.outline(self.rules).kind == Kind::Proceedings
                {
                    return false;
                }
                let [old, new] = [old, new].map(|record| &record.source);
                let (old_outline, new_outline) = (old.outline(self.rules), new.outline(self.rules));
                let details_in_links = |record: &Record, outline: &Outline| {
                    let links = outline.references.iter();
                    Vec::from_iter(links.map(|link| record.link_details(link, self.rules)))
                };
                old_outline.title == new_outline.title
                    && old_outline.level_is_assumed == new_outline.level_is_assumed
                    && StandardFacts::of(old, self.rules) == StandardFacts::of(new, self.rules)
                    && LinkDetails::of(old, self.rules) == LinkDetails::of(new, self.rules)
                    && details_in_links(old, &old_outline) == details_in_links(new, &new_outline)
            }
            (Stored::Withheld(_), Stored::Withheld(_)) => true,
            _ => false,
        }
    }

    /// Passes the duplicates that were merged into an old version on to the new version, numbered `number`.
    fn inherit_duplicates(&mut self, number: u32, mut merged: Vec<Merged>) -> Result<()> {
        keep_still_merged(&mut merged, &self.new_ids);
        if !merged.is_empty() {
            let targets: Vec<_> = merged
                .iter()
                .map(|merged| LinkTarget::new(Key::id(&merged.id), number))
                .collect();
            self.ledger.targets.append(&targets)?;
            self.ledger.inherited.insert(number, merged);
        }
        Ok(())
    }

    /// Loads the documents that the changes may affect.
    fn load_affected(&mut self) -> Result<Vec<Loaded>> {
        let mut addresses = self.impact.staying(self.impact.affected.iter().copied());
        // The documents will get new sequence numbers, and should keep their order among themselves.
        addresses.sort_by_cached_key(|&address| self.base.sequence(address));
        let numbers = self.ledger.candidates.len() as u32..;
        self.load(&addresses, Origin::AFFECTED)?;
        Ok(addresses
            .into_iter()
            .zip(numbers)
            .map(|(address, number)| Loaded { address, number })
            .collect())
    }

    /// Loads as context the documents that the ledger's records may refer to, and those that refer to them.
    fn load_context(&mut self) -> Result<()> {
        self.base.prefetch_keys(&mut self.ledger.keys())?;
        let mut context = BTreeSet::new();
        let mut codes = FxHashSet::default();
        let mut reader = self.ledger.spool.in_order();
        for (number, candidate) in self.ledger.numbered() {
            if !matches!(candidate.state, State::PUBLIC | State::HOLDING) {
                continue;
            }
            let mut stored = reader.read(candidate)?.stored;
            if let Stored::Record(record) = &mut stored {
                record.id = candidate.suffixed(std::mem::take(&mut record.id));
                record
                    .merged
                    .extend_from_slice(self.ledger.inherited_by(number));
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
        // A record's parent may also be found by a prefix of its reference code.
        for code in codes {
            context.extend(self.impact.sharing_key(FIELDS.key, code)?);
            context.extend(self.impact.sharing_key(FIELDS.bookkeeping_key, code)?);
        }
        let context: Vec<DocAddress> = context.difference(&self.impact.affected).copied().collect();
        self.load(&context, Origin::CONTEXT)
    }

    /// Appends documents of the index to the ledger, less the merged duplicates that the update names.
    fn load(&mut self, addresses: &[DocAddress], origin: Origin) -> Result<()> {
        let new_ids = &self.new_ids;
        let prepare = |record: &mut StoredRecord| keep_still_merged(&mut record.merged, new_ids);
        self.ledger.load(self.base, addresses, origin, prepare)
    }

    /// Marks for removal the affected documents that come out different, so that they are replaced. The others become
    /// context, and are left as they are.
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
                && assembly.assemble(number)?.stored == self.base.stored(address)?;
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

/// Whether an old document stays in the index although a new candidate has its id. Only a public record replaces a
/// tombstone. A lasting closure, such as one for a marking, outlasts a deletion, and also a weaker or older closure,
/// since otherwise the next copy could reopen its record.
fn outlasts(old: &Stored, new: &Candidate) -> bool {
    match old {
        _ if new.state == State::PUBLIC => false,
        Stored::Tombstone(_) => true,
        Stored::Withheld(old) => {
            let is_weaker = new.state != State::WITHHELD
                || new.closure.kind.strength() < old.closure.kind.strength();
            old.closure.kind.lasts() && (is_weaker || old.identity.version > new.identity.version)
        }
        _ => false,
    }
}

/// Drops the merged duplicates that the update names. Each of them becomes a record of its own again, or is deleted.
fn keep_still_merged(merged: &mut Vec<Merged>, new_ids: &FxHashSet<Key>) {
    merged.retain(|merged| !new_ids.contains(&Key::id(&merged.id)));
}
