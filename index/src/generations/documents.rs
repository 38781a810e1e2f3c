//! The [`Documents`] trait, through which the indexer looks up the documents of a generation by key.
//!
//! An update, a withdrawal or a rebuild has to know what the index already holds, but never runs a search. So this
//! small trait is all that the indexer reads through, and it works alike on a folder and on a cluster.

use std::collections::BTreeSet;

use lantai_schema::description::Description;
use lantai_schema::rules::Rules;
use tantivy::DocAddress;
use tantivy::schema::Field;

use super::manifest::Manifest;
use crate::analysis::Key;
use crate::document::{Datestamp, FIELDS};
use crate::error::Result;
use crate::stored::{Stored, StoredRecord};

/// A callback that is given a record's id as it is indexed (a very long id is shortened), its address and its
/// datestamp.
pub(crate) type RecordVisitor<'a> = dyn FnMut(&str, DocAddress, Datestamp) -> Result<()> + 'a;

/// The documents of one generation. Here a document is called live if no update has deleted it.
pub(crate) trait Documents: Send + Sync {
    fn manifest(&self) -> &Manifest;

    /// Fails if the generation has been damaged since it was written.
    fn verify(&self) -> Result<()>;

    /// Returns the documents that have `key` in `field`, including any deleted documents that the engine still lists.
    /// Most callers want only the others, and use `live_with_key`.
    fn with_key(&self, field: Field, key: Key) -> Result<Vec<DocAddress>>;

    /// Announces keys that are about to be looked up, so that a cluster can fetch them together instead of one by one.
    fn prefetch_keys(&self, _keys: &mut dyn Iterator<Item = Key>) -> Result<()> {
        Ok(())
    }

    /// Returns the live documents of one sort, such as `document::RECORD` or `document::TOMBSTONE`. This `role` is
    /// unrelated to a column's role.
    fn with_role(&self, role: &str) -> Result<Vec<DocAddress>>;

    fn is_live(&self, address: DocAddress) -> bool;

    /// Reads what a document stores: a record, or the content of a bookkeeping document.
    fn stored(&self, address: DocAddress) -> Result<Stored>;

    /// Reads a stored record. Fails if the document is of another kind, such as a tombstone.
    fn record(&self, address: DocAddress) -> Result<StoredRecord>;

    /// Returns the document's number in the order of the source files.
    fn sequence(&self, address: DocAddress) -> u32;

    /// Returns when the document last changed and when it was first added, which the next generation carries over.
    fn datestamp(&self, address: DocAddress) -> Result<Datestamp>;

    /// Calls `visit` for every live record.
    fn for_each_record(&self, visit: &mut RecordVisitor<'_>) -> Result<()>;

    fn rules(&self) -> &Rules {
        &self.manifest().settings.rules
    }

    /// Builds a record's full description under the settings of this generation.
    fn describe(&self, record: &StoredRecord) -> Description {
        let outline = record.source.outline(self.rules());
        record.describe(&outline, self.rules(), &self.manifest().institutions)
    }

    /// Returns the live documents that have `key` in `field`.
    fn live_with_key(&self, field: Field, key: Key) -> Result<Vec<DocAddress>> {
        let mut addresses = self.with_key(field, key)?;
        addresses.retain(|&address| self.is_live(address));
        Ok(addresses)
    }

    /// Finds the record with this id. The id of a merged duplicate leads to the record that it was merged into.
    fn find(&self, id: &str) -> Result<Option<(DocAddress, StoredRecord)>> {
        for address in self.live_with_key(FIELDS.key, Key::id(id))? {
            let record = self.record(address)?;
            // A key is only a hash, so the ids themselves must be compared.
            if record.id == id || record.merged.iter().any(|merged| merged.id == id) {
                return Ok(Some((address, record)));
            }
        }
        Ok(None)
    }
}

impl dyn Documents + '_ {
    /// Returns the live documents that have any of `keys` in any of `fields`.
    pub fn live_with_keys<const N: usize>(
        &self,
        fields: [Field; N],
        keys: impl IntoIterator<Item = Key>,
    ) -> Result<BTreeSet<DocAddress>> {
        let keys: Vec<Key> = keys.into_iter().collect();
        self.prefetch_keys(&mut keys.iter().copied())?;
        let mut addresses = BTreeSet::new();
        for key in keys {
            for field in fields {
                addresses.extend(self.live_with_key(field, key)?);
            }
        }
        Ok(addresses)
    }
}
