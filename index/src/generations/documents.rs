//! A generation's documents, as they are looked up by key. The indexer needs no more of an engine than this.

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

/// Hears of a record's id as it is indexed, its address and its last change.
pub(crate) type RecordVisitor<'a> = dyn FnMut(&str, DocAddress, Datestamp) -> Result<()> + 'a;

pub(crate) trait Documents: Send + Sync {
    fn manifest(&self) -> &Manifest;

    /// Fails if what is kept is not what was written.
    fn verify(&self) -> Result<()>;

    /// The documents that have a key in a field. Deleted ones are among them, as far as the engine still lists them.
    fn with_key(&self, field: Field, key: Key) -> Result<Vec<DocAddress>>;

    /// Tells of keys that are about to be looked up, for an engine that is quicker at many together.
    fn expect_keys(&self, _keys: &mut dyn Iterator<Item = Key>) -> Result<()> {
        Ok(())
    }

    /// The documents that have a role, and are not deleted.
    fn with_role(&self, role: &str) -> Result<Vec<DocAddress>>;

    fn is_live(&self, address: DocAddress) -> bool;

    fn stored(&self, address: DocAddress) -> Result<Stored>;

    /// Fails if the document is no record.
    fn record(&self, address: DocAddress) -> Result<StoredRecord>;

    fn sequence(&self, address: DocAddress) -> u32;

    fn datestamp(&self, address: DocAddress) -> Result<Datestamp>;

    fn for_each_record(&self, visit: &mut RecordVisitor<'_>) -> Result<()>;

    fn rules(&self) -> &Rules {
        &self.manifest().settings.rules
    }

    fn describe(&self, record: &StoredRecord) -> Description {
        let outline = record.source.outline(self.rules());
        record.describe(&outline, self.rules(), &self.manifest().institutions)
    }

    /// The documents that have a key in a field, and are not deleted.
    fn live_with_key(&self, field: Field, key: Key) -> Result<Vec<DocAddress>> {
        let mut addresses = self.with_key(field, key)?;
        addresses.retain(|&address| self.is_live(address));
        Ok(addresses)
    }

    /// The record with this id. The id of a merged duplicate leads to the record that was kept.
    fn find(&self, id: &str) -> Result<Option<(DocAddress, StoredRecord)>> {
        for address in self.live_with_key(FIELDS.key, Key::id(id))? {
            let record = self.record(address)?;
            if record.id == id || record.merged.iter().any(|merged| merged.id == id) {
                return Ok(Some((address, record)));
            }
        }
        Ok(None)
    }
}

impl dyn Documents + '_ {
    /// The documents that have any of several keys in any of several fields, and are not deleted.
    pub fn live_with_keys<const N: usize>(
        &self,
        fields: [Field; N],
        keys: impl IntoIterator<Item = Key>,
    ) -> Result<BTreeSet<DocAddress>> {
        let keys: Vec<Key> = keys.into_iter().collect();
        self.expect_keys(&mut keys.iter().copied())?;
        let mut addresses = BTreeSet::new();
        for key in keys {
            for field in fields {
                addresses.extend(self.live_with_key(field, key)?);
            }
        }
        Ok(addresses)
    }
}
