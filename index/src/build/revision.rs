//! Applying new cards to an index. The documents that they may affect join the ledger, with those that they need to
//! see, and the same code as in a build settles them all. Only what comes out different is written again.

use std::collections::BTreeSet;

use lantai_schema::internal::{Attachment, Rules, Tie};
use rustc_hash::FxHashSet;

use super::Reporter;
use super::assembly::{Assembly, is_written};
use super::compaction::compact;
use super::ledger::{Answer, Card, Drafts, Ledger, Standing, State};
use super::links::resolve_links;
use super::segments::write_segments;
use super::spool::Place;
use super::tree::resolve_tree;
use crate::error::{AtPath, Result};
use crate::facts::{Facts, Key, codes_above};
use crate::folder::{Manifest, Writer};
use crate::index::{Address, Index};
use crate::segment::Seeker;
use crate::stored::{Institutions, Merged, Stored};

/// With more records than this under one title or code, the key names none of them.
const MOST_NAMESAKES: usize = 1000;

pub(super) fn revise(
    base: &Index,
    mut ledger: Ledger,
    institutions: Institutions,
    writer: &Writer,
    reporter: &Reporter<'_>,
) -> Result<Manifest> {
    let (folder, mut manifest) = (&base.folder.0, base.manifest.clone());
    let rules = &base.manifest.settings.rules;
    let mut revision = Revision {
        base,
        rules,
        sets: Sets::default(),
    };
    for (code, name) in institutions {
        if manifest.institutions.get(&code) != Some(&name) {
            let holders = revision.live(base.seeking(Seeker::Child, Key::holder(&code))?);
            revision.sets.affected.extend(&holders);
            revision.sets.renamed.extend(holders);
            manifest.institutions.insert(code, name);
        }
    }
    revision.replace_old_versions(&mut ledger)?;
    let affected = revision.load_affected(&mut ledger)?;
    resolve_links(&mut ledger).at(folder)?;
    resolve_tree(&mut ledger, rules, reporter).at(folder)?;
    let (mut assembly, mut unchanged) = (Assembly::new(&ledger, rules), Vec::new());
    for (number, address) in affected {
        let is_same = is_written(&ledger, number, ledger.card(number))
            && assembly.document(number).at(folder)?.0.stored == base.stored(address)?;
        if is_same && !revision.sets.renamed.contains(&address) {
            unchanged.push(number);
        } else {
            revision.sets.removed.insert(address);
        }
    }
    unchanged
        .into_iter()
        .for_each(|number| ledger.cards[number as usize].standing = Standing::CONTEXT);
    let written = write_segments(&ledger, &manifest, writer, reporter)?;

    let Sets {
        removed, exposing, ..
    } = revision.sets;
    for &address in &removed {
        let entry = &mut manifest.segments[address.segment];
        entry.deleted.push(address.doc);
        entry.records -= usize::from(base.is_visible(address));
    }
    let to_purge = exposing
        .into_iter()
        .filter(|&address| removed.contains(&address) || !base.is_live(address));
    manifest.segments = compact(
        &manifest,
        &to_purge.map(|address| address.segment).collect(),
        writer,
    )?;
    manifest.segments.extend(written);
    Ok(manifest)
}

#[derive(Default)]
struct Sets {
    removed: BTreeSet<Address>,
    affected: BTreeSet<Address>,
    /// Affected, and their place in the tree may change, so all below them is affected too.
    moving: BTreeSet<Address>,
    /// Their holder has a new name, which is searched but not stored with them.
    renamed: BTreeSet<Address>,
    /// May hold something of a record that is now closed: once deleted, their bytes must go too.
    exposing: BTreeSet<Address>,
    new_ids: FxHashSet<Key>,
}

struct Revision<'a> {
    base: &'a Index,
    rules: &'a Rules,
    sets: Sets,
}

impl Revision<'_> {
    fn live(&self, addresses: impl IntoIterator<Item = Address>) -> Vec<Address> {
        addresses
            .into_iter()
            .filter(|address| self.base.is_live(*address) && !self.sets.removed.contains(address))
            .collect()
    }

    /// The documents that decide whom a record's mentions mean. With `only_gifts`, its parent is of no interest.
    fn targets(&self, facts: &Facts, only_gifts: bool) -> Vec<Address> {
        let mut found = Vec::new();
        for mention in facts
            .mentions
            .iter()
            .filter(|mention| mention.gives() || !only_gifts)
        {
            let is_found_by_id = self.base.answering(mention.id).any(|address| {
                self.base.is_visible(address) && !self.sets.removed.contains(&address)
            });
            for key in mention.keys() {
                let (public, hidden): (Vec<_>, Vec<_>) = self
                    .live(self.base.answering(key))
                    .into_iter()
                    .partition(|&address| self.base.is_visible(address));
                let most = if is_found_by_id && key.is_title() && hidden.is_empty() {
                    0
                } else {
                    MOST_NAMESAKES
                };
                found.extend(
                    public
                        .into_iter()
                        .take(most)
                        .chain(hidden.into_iter().take(MOST_NAMESAKES)),
                );
            }
        }
        found
    }

    fn seekers(&self, seeker: Seeker, facts: &Facts) -> Result<Vec<Address>> {
        Ok(facts
            .names
            .all()
            .map(|key| self.base.seeking(seeker, key))
            .collect::<Result<Vec<_>>>()?
            .concat())
    }

    /// Removes what each new card replaces, and notes whom that affects.
    fn replace_old_versions(&mut self, ledger: &mut Ledger) -> Result<()> {
        let is_current = |card: &Card| card.state != State::SUPERSEDED;
        self.sets.new_ids = ledger
            .cards
            .iter()
            .filter(|card| is_current(card))
            .map(|card| card.id)
            .collect();
        let (mut gone, mut inherited, folder) =
            (Drafts::default(), Vec::new(), &self.base.folder.0);
        let mut reader = ledger.spool.in_order();
        for (number, card) in ledger.numbered().filter(|(_, card)| is_current(card)) {
            let new = reader.read(card).at(folder)?.0;
            let new_facts = new.facts(self.rules);
            let mut changes_others = card.state != State::DELETION;
            for (address, old) in self.old_versions(card, &new, &new_facts)? {
                let old_facts = old.facts(self.rules);
                if card.state == State::WITHHELD
                    && !matches!(old, Stored::Withheld(_) | Stored::Gone(_))
                {
                    self.note_exposing(address, &old_facts)?;
                }
                if !self.base.is_live(address)
                    || (matches!(old, Stored::Gone(_)) && card.state != State::KEPT)
                {
                    continue;
                }
                if old_facts.names.id != card.id {
                    // The id was that of a duplicate merged into this record.
                    self.sets.affected.insert(address);
                    self.note_affected(&old_facts)?;
                    continue;
                }
                self.sets.removed.insert(address);
                // A holding's call number is no fact, but its record shows it.
                if old_facts == new_facts
                    && self.title(&old) == self.title(&new)
                    && card.state != State::HOLDING
                {
                    changes_others = false;
                } else {
                    self.note_affected(&old_facts)?;
                }
                match old {
                    Stored::Record(kept) if card.state == State::KEPT => {
                        inherited.push((number, self.still_merged(kept.merged)))
                    }
                    Stored::Record(kept) => {
                        let id = Stored::Gone(kept.id);
                        gone.add(&id, Place::INDEX, &id.facts(self.rules), None)
                            .at(folder)?;
                    }
                    _ => {}
                }
            }
            if card.state == State::WITHHELD && changes_others {
                self.sets.exposing.extend(
                    [
                        self.seekers(Seeker::Giver, &new_facts)?,
                        self.seekers(Seeker::Child, &new_facts)?,
                    ]
                    .concat(),
                );
            }
            if changes_others {
                self.note_affected(&new_facts)?;
            }
        }
        for (number, merged) in inherited
            .into_iter()
            .filter(|(_, merged)| !merged.is_empty())
        {
            let answers: Vec<Answer> = merged
                .iter()
                .map(|merged| Answer::new(Key::id(&merged.id), number))
                .collect();
            ledger.answers.append(&answers).at(folder)?;
            ledger.inherited.insert(number, merged);
        }
        ledger
            .append(gone)
            .and_then(|()| ledger.settle())
            .at(folder)
    }

    /// The documents, deleted or not, that have a card's id. A holding replaces those of its record and holder.
    fn old_versions(
        &self,
        card: &Card,
        new: &Stored,
        facts: &Facts,
    ) -> Result<Vec<(Address, Stored)>> {
        let attachment = |stored: &Stored| -> Option<Attachment> {
            if let Stored::Holding(row) = stored {
                row.attachment()
            } else {
                None
            }
        };
        let addresses = match facts
            .mentions
            .first()
            .filter(|_| card.state == State::HOLDING)
        {
            Some(record) => self.base.seeking(Seeker::Giver, record.id)?,
            None => self.base.answering(card.id).collect(),
        };
        let mut found = Vec::new();
        for address in addresses {
            let old = self.base.stored(address)?;
            if attachment(&old) == attachment(new)
                && (card.state == State::HOLDING
                    || old.facts(self.rules).names.all().any(|key| key == card.id))
            {
                found.push((address, old));
            }
        }
        Ok(found)
    }

    fn title(&self, stored: &Stored) -> Option<(String, bool)> {
        let Stored::Record(kept) = stored else {
            return matches!(stored, Stored::Withheld(_)).then(Default::default);
        };
        let outline = kept.record.outline(self.rules);
        Some((outline.title, outline.level_is_assumed))
    }

    fn still_merged(&self, mut merged: Vec<Merged>) -> Vec<Merged> {
        merged.retain(|merged| !self.sets.new_ids.contains(&Key::id(&merged.id)));
        merged
    }

    fn note_exposing(&mut self, version: Address, facts: &Facts) -> Result<()> {
        let targets = facts
            .mentions
            .iter()
            .filter(|mention| mention.gives())
            .flat_map(|mention| mention.keys());
        let targets: Vec<Address> = targets
            .flat_map(|key| self.base.answering(key))
            .chain([version])
            .collect();
        self.sets.exposing.extend(
            [
                targets,
                self.seekers(Seeker::Giver, facts)?,
                self.seekers(Seeker::Child, facts)?,
            ]
            .concat(),
        );
        Ok(())
    }

    /// Notes whom it affects that a record with these facts comes or goes.
    fn note_affected(&mut self, facts: &Facts) -> Result<()> {
        let mut moving = self.live(self.seekers(Seeker::Child, facts)?);
        let mut givers = vec![facts.clone()];
        for giver in self.live(self.seekers(Seeker::Giver, facts)?) {
            self.sets.affected.insert(giver);
            givers.push(self.base.stored(giver)?.facts(self.rules));
        }
        // Whoever sought this record may now find another, and the other way round.
        for giver in &givers {
            let targets = self.targets(giver, true);
            if giver
                .mentions
                .iter()
                .any(|mention| mention.tie == Some(Tie::Child))
            {
                moving.extend(&targets);
            }
            self.sets.affected.extend(targets);
        }
        while let Some(address) = moving.pop() {
            if self.sets.moving.insert(address) {
                self.sets.affected.insert(address);
                let id = self
                    .base
                    .stored(address)?
                    .kept()
                    .map(|kept| Key::id(&kept.id));
                moving.extend(
                    id.map(|id| self.base.seeking(Seeker::Child, id))
                        .transpose()?
                        .map(|below| self.live(below))
                        .unwrap_or_default(),
                );
            }
        }
        Ok(())
    }

    /// Adds the affected documents and their context to the ledger, and returns the cards of the former.
    fn load_affected(&mut self, ledger: &mut Ledger) -> Result<Vec<(u32, Address)>> {
        let affected = self.live(self.sets.affected.iter().copied());
        let numbered = (ledger.cards.len() as u32..)
            .zip(affected.iter().copied())
            .collect();
        self.load(&affected, Standing::AFFECTED, ledger)?;
        let (mut context, mut reader) = (BTreeSet::new(), ledger.spool.in_order());
        for (number, card) in ledger
            .numbered()
            .filter(|(_, card)| matches!(card.state, State::KEPT | State::HOLDING))
        {
            let mut stored = reader.read(card).at(&ledger.folder)?.0;
            if let Stored::Record(kept) = &mut stored {
                kept.merged
                    .extend(ledger.inherited.get(&number).into_iter().flatten().cloned());
                for code in codes_above(&kept.record.outline(self.rules)) {
                    context.extend(
                        self.live(self.base.answering(code))
                            .into_iter()
                            .take(MOST_NAMESAKES),
                    );
                }
            }
            let facts = stored.facts(self.rules);
            context.extend(self.targets(&facts, false));
            for giver in self.live(self.seekers(Seeker::Giver, &facts)?) {
                context.extend(
                    self.targets(&self.base.stored(giver)?.facts(self.rules), true)
                        .into_iter()
                        .chain([giver]),
                );
            }
        }
        let context: Vec<Address> = context.difference(&self.sets.affected).copied().collect();
        self.load(&context, Standing::CONTEXT, ledger)
            .map(|()| numbered)
    }

    fn load(&self, addresses: &[Address], standing: Standing, ledger: &mut Ledger) -> Result<()> {
        let folder = &self.base.folder.0;
        for addresses in addresses.chunks(1024) {
            let mut drafts = Drafts::default();
            for &address in addresses {
                let (mut stored, mut outline) = (self.base.stored(address)?, None);
                if let Stored::Record(kept) = &mut stored {
                    kept.merged = self.still_merged(std::mem::take(&mut kept.merged));
                    outline = Some(kept.record.outline(self.rules));
                }
                let card = drafts
                    .add(
                        &stored,
                        Place::INDEX,
                        &stored.facts(self.rules),
                        outline.as_ref(),
                    )
                    .at(folder)?;
                (card.standing, card.fingerprint) = (
                    standing,
                    self.base.segments[address.segment]
                        .records
                        .fingerprint(address.doc),
                );
            }
            ledger.append(drafts).at(folder)?;
        }
        ledger.settle().at(folder)
    }
}
