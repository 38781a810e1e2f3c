//! Which documents of an index a change reaches, through links, holdings and the tree.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use tantivy::DocAddress;
use tantivy::schema::Field;

use lantai_schema::description::Tie;

use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::{Documents, DocumentsToPurge};
use crate::linkage::{Linkage, RecordKeys, ReferenceKeys};

/// With more records than this under one title or code, the key names none of them.
const MOST_NAMESAKES: usize = 1000;

pub(super) struct Impact<'a> {
    pub base: &'a dyn Documents,
    /// To be deleted.
    pub removed: BTreeSet<DocAddress>,
    /// May come out different when they are linked and placed again.
    pub affected: BTreeSet<DocAddress>,
    /// Affected, and their place in the tree may change, so all below them is affected too.
    moving: BTreeSet<DocAddress>,
    /// May hold something of a record that is now closed. Once they are deleted, their bytes must go too.
    exposing: BTreeSet<DocAddress>,
    closes_records: bool,
    /// The keys whose dependants are in `moving` already. Thousands of rows may share a code, and each would list
    /// all the others again.
    changed_keys: FxHashSet<Key>,
    /// Likewise, the keys whose referrers are in `exposing` already.
    closed_keys: FxHashSet<Key>,
}

impl<'a> Impact<'a> {
    pub fn on(base: &'a dyn Documents) -> Self {
        Impact {
            base,
            removed: BTreeSet::new(),
            affected: BTreeSet::new(),
            moving: BTreeSet::new(),
            exposing: BTreeSet::new(),
            closes_records: false,
            changed_keys: FxHashSet::default(),
            closed_keys: FxHashSet::default(),
        }
    }

    /// Those that are neither deleted nor about to be.
    pub fn staying(&self, addresses: impl IntoIterator<Item = DocAddress>) -> Vec<DocAddress> {
        let stays =
            |address: &DocAddress| self.base.is_live(*address) && !self.removed.contains(address);
        addresses.into_iter().filter(stays).collect()
    }

    /// The documents, deleted or not, that have one of the keys in a field.
    pub fn with_keys(
        &self,
        field: Field,
        keys: impl IntoIterator<Item = Key>,
    ) -> Result<Vec<DocAddress>> {
        let mut found = Vec::new();
        for key in keys {
            found.extend(self.base.with_key(field, key)?);
        }
        Ok(found)
    }

    /// The staying documents that a key in a field leads to, as far as it tells them apart.
    pub fn namesakes(&self, field: Field, key: Key) -> Result<Vec<DocAddress>> {
        let mut found = self.staying(self.with_keys(field, [key])?);
        found.truncate(MOST_NAMESAKES);
        Ok(found)
    }

    /// The documents that decide which record a reference means.
    pub fn possible_targets(&self, reference: &ReferenceKeys) -> Result<Vec<DocAddress>> {
        let is_found_by_id = !self.namesakes(FIELDS.key, reference.id)?.is_empty();
        let mut found = Vec::new();
        for key in reference.all() {
            let hidden = self.namesakes(FIELDS.bookkeeping_key, key)?;
            // Beside an id, a title matters only where a closed record has it.
            if !(is_found_by_id && key.is_title() && hidden.is_empty()) {
                found.extend(self.namesakes(FIELDS.key, key)?);
            }
            found.extend(hidden);
        }
        Ok(found)
    }

    /// The same for all of a record's references that change their targets.
    pub fn changed_targets(&self, linkage: &Linkage) -> Result<Vec<DocAddress>> {
        let mut found = Vec::new();
        for reference in linkage
            .references
            .iter()
            .filter(|reference| reference.changes_target())
        {
            found.extend(self.possible_targets(reference)?);
        }
        Ok(found)
    }

    /// The staying documents that link to a record with these keys, hold it or claim it as a child.
    pub fn referrers(&self, keys: &RecordKeys) -> Result<Vec<(DocAddress, Linkage)>> {
        let addresses = self
            .staying(self.with_keys(FIELDS.links_to, keys.all())?)
            .into_iter();
        addresses
            .map(|address| {
                Ok((
                    address,
                    self.base.stored(address)?.linkage(self.base.rules()),
                ))
            })
            .collect()
    }

    /// Notes whom it affects that a record comes or goes.
    pub fn note_change(&mut self, linkage: &Linkage) -> Result<()> {
        let keys = not_yet_in(&mut self.changed_keys, &linkage.keys);
        let mut moving = self.staying(self.with_keys(FIELDS.depends_on, keys)?);
        let referrers = self.referrers(&linkage.keys)?;
        self.affected
            .extend(referrers.iter().map(|(address, _)| address));
        // Whoever referred to this record may now find another, and the other way round.
        for linkage in referrers
            .iter()
            .map(|(_, linkage)| linkage)
            .chain([linkage])
        {
            let targets = self.changed_targets(linkage)?;
            if linkage
                .references
                .iter()
                .any(|reference| reference.tie == Some(Tie::Child))
            {
                moving.extend(&targets);
            }
            self.affected.extend(targets);
        }
        while let Some(address) = moving.pop() {
            if self.moving.insert(address) {
                self.affected.insert(address);
                let id = self
                    .base
                    .stored(address)?
                    .into_record()
                    .map(|record| Key::id(&record.id));
                moving.extend(self.staying(self.with_keys(FIELDS.depends_on, id)?));
            }
        }
        Ok(())
    }

    /// Notes the documents that may quote a closed record because they refer to it.
    pub fn note_closed(&mut self, keys: &RecordKeys) -> Result<()> {
        self.closes_records = true;
        let keys = not_yet_in(&mut self.closed_keys, keys);
        for field in [FIELDS.links_to, FIELDS.depends_on] {
            self.exposing
                .extend(self.with_keys(field, keys.iter().copied())?);
        }
        Ok(())
    }

    /// Notes a public version of a record that is now closed, and all that may quote it.
    pub fn note_closed_version(&mut self, version: DocAddress, linkage: &Linkage) -> Result<()> {
        self.exposing.insert(version);
        for reference in linkage
            .references
            .iter()
            .filter(|reference| reference.changes_target())
        {
            self.exposing
                .extend(self.with_keys(FIELDS.key, reference.all())?);
        }
        self.note_closed(&linkage.keys)
    }

    pub fn to_purge(&self) -> DocumentsToPurge {
        let is_deleted =
            |address: &DocAddress| self.removed.contains(address) || !self.base.is_live(*address);
        DocumentsToPurge {
            closes_records: self.closes_records,
            deleted: self.exposing.iter().copied().filter(is_deleted).collect(),
        }
    }
}

/// Adds a record's keys to a set, and returns those that are new to it.
fn not_yet_in(seen: &mut FxHashSet<Key>, keys: &RecordKeys) -> Vec<Key> {
    keys.all().filter(|&key| seen.insert(key)).collect()
}
