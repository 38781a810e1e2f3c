//! Works out which documents of an index an update reaches, through links, holdings and the tree.
//!
//! A stored record includes things from other records: its ancestors' ids, the titles that it links to, and its
//! holdings. So when one record comes or goes, others may have to be written again. `revision` notes each change here,
//! and then loads the affected documents. This file also collects the documents that may quote a newly closed record,
//! whose bytes have to be purged from disk.
//!
//! Documents are found by the keys in four fields of the index. `key` and `bookkeeping_key` have the keys of public
//! records and of other documents, such as withheld records. `links_to` has the keys of the records that a document
//! links to, holds or claims as children, and `depends_on` has those of its possible parents.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use tantivy::DocAddress;
use tantivy::schema::Field;

use lantai_schema::description::ReferenceKind;

use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::{Documents, DocumentsToPurge};
use crate::linkage::{Linkage, RecordKeys, ReferenceKeys};

/// At most this many documents are loaded for one title or code. A key that more of them share identifies none.
pub(super) const MAX_SHARING_KEY: usize = 1000;

pub(super) struct Impact<'a> {
    /// The generation that is being changed.
    pub base: &'a dyn Documents,
    /// The documents to delete.
    pub removed: BTreeSet<DocAddress>,
    /// The documents that may come out different when their links and parents are resolved again.
    pub affected: BTreeSet<DocAddress>,
    /// The affected documents whose position in the tree may change, so that everything below them is affected too.
    moving: BTreeSet<DocAddress>,
    /// The documents that may hold text of a record that is now closed. If they are deleted, their bytes must go too.
    exposing: BTreeSet<DocAddress>,
    /// Whether the change withholds any record.
    closes_records: bool,
    /// The keys whose dependants are in `moving` already. Thousands of rows may share a code, and without this set each
    /// of them would list all the others again.
    changed_keys: FxHashSet<Key>,
    /// The keys whose referrers are in `exposing` already, kept for the same reason.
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

    /// Keeps the addresses of the documents that are neither deleted nor about to be.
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

    /// The staying documents that have a key in a field, up to [`MAX_SHARING_KEY`] of them.
    pub fn sharing_key(&self, field: Field, key: Key) -> Result<Vec<DocAddress>> {
        let mut found = self.staying(self.with_keys(field, [key])?);
        found.truncate(MAX_SHARING_KEY);
        Ok(found)
    }

    /// The documents, public or withheld, that have to be seen in order to decide which record a reference means.
    pub fn possible_targets(&self, reference: &ReferenceKeys) -> Result<Vec<DocAddress>> {
        let is_found_by_id = !self.sharing_key(FIELDS.key, reference.id)?.is_empty();
        let mut found = Vec::new();
        for key in reference.all() {
            let withheld = self.sharing_key(FIELDS.bookkeeping_key, key)?;
            // If the id finds the target, the title matters only when a withheld record has that title.
            if !(is_found_by_id && key.is_title() && withheld.is_empty()) {
                found.extend(self.sharing_key(FIELDS.key, key)?);
            }
            found.extend(withheld);
        }
        Ok(found)
    }

    /// The possible targets of a record's links, holdings and references to children. Such a target's document depends
    /// on the reference, whereas a parent's does not.
    pub fn changed_targets(&self, linkage: &Linkage) -> Result<Vec<DocAddress>> {
        let mut found = Vec::new();
        for reference in linkage.references_that_change_targets() {
            found.extend(self.possible_targets(reference)?);
        }
        Ok(found)
    }

    /// The staying documents that link to a record with these keys, hold it or claim it as a child.
    pub fn referrers(&self, keys: &RecordKeys) -> Result<Vec<(DocAddress, Linkage)>> {
        let mut referrers = Vec::new();
        for address in self.staying(self.with_keys(FIELDS.links_to, keys.all())?) {
            let stored = self.base.stored(address)?;
            referrers.push((address, stored.linkage(self.base.rules())));
        }
        Ok(referrers)
    }

    /// Notes the documents that are affected when a record comes or goes. `linkage` has the record's keys and its
    /// references.
    pub fn note_change(&mut self, linkage: &Linkage) -> Result<()> {
        let keys = not_yet_in(&mut self.changed_keys, &linkage.keys);
        let mut moving = self.staying(self.with_keys(FIELDS.depends_on, keys)?);
        let referrers = self.referrers(&linkage.keys)?;
        self.affected
            .extend(referrers.iter().map(|(address, _)| address));
        // A record that referred to this one may now find another target, or may have found another until now. So all
        // its possible targets are affected, as are this record's own.
        let of_referrers = referrers.iter().map(|(_, linkage)| linkage);
        for linkage in of_referrers.chain([linkage]) {
            let targets = self.changed_targets(linkage)?;
            let names_child =
                |reference: &ReferenceKeys| reference.kind == Some(ReferenceKind::Child);
            if linkage.references.iter().any(names_child) {
                moving.extend(&targets);
            }
            self.affected.extend(targets);
        }
        // A record that moves takes all its descendants with it.
        while let Some(address) = moving.pop() {
            if self.moving.insert(address) {
                self.affected.insert(address);
                let record = self.base.stored(address)?.into_record();
                let id = record.map(|record| Key::id(&record.id));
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

    /// Notes a public version of a record that is now closed, and every document that may quote that version.
    pub fn note_closed_version(&mut self, version: DocAddress, linkage: &Linkage) -> Result<()> {
        self.exposing.insert(version);
        for reference in linkage.references_that_change_targets() {
            self.exposing
                .extend(self.with_keys(FIELDS.key, reference.all())?);
        }
        self.note_closed(&linkage.keys)
    }

    /// The deleted documents whose bytes must not stay on disk.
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
