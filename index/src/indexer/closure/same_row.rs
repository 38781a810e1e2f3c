//! Recognises a withdrawn row that has not changed, but that a later release or other settings read differently.
//!
//! A withdrawal keeps a hash of the row's own cells, which no template changes. One that was made under index format 2
//! has only hashes of the id and the title. Whichever columns those were taken from, the row still has them, so every
//! cell is tried as the id, and as the title.

use lantai_schema::record::Record;
use lantai_schema::rules::Rules;

use crate::analysis::Key;
use crate::identity::Identity;
use crate::linkage::codes_above;

/// The key by which a withdrawal knows the cells of a row. None for a MARC record.
pub(in crate::indexer) fn row_key(record: &Record) -> Option<Key> {
    let is_row = matches!(record, Record::Row(_));
    is_row.then(|| Key::other(&[b"row", record.content_id().as_bytes()].concat()))
}

/// The ids and titles that a row might have been given.
pub(super) struct PossibleIds {
    record: Record,
    /// The id that the row has if none of its cells serves as one.
    content_id: Key,
    row_key: Key,
    ids: Vec<Key>,
    /// The row's code and its prefixes. A code that was put together from fewer parts is among these.
    codes: Vec<Key>,
}

impl PossibleIds {
    /// None for a MARC record.
    pub fn of(record: Record, rules: &Rules) -> Option<Self> {
        let Record::Row(row) = &record else {
            return None;
        };
        // An id from a column of ids has lost its spaces, and one from a reference code has kept them.
        let spellings = row
            .filled()
            .flat_map(|cell| [cell.value.clone(), cell.as_id()]);
        Some(PossibleIds {
            ids: spellings.map(|id| Key::id(&id)).collect(),
            content_id: Key::id(&record.content_id()),
            row_key: row_key(&record)?,
            codes: codes_above(&record.outline(rules)),
            record,
        })
    }

    /// Whether the withdrawn record is this row, as it was read then.
    pub fn match_withdrawn(&self, withdrawn: &Identity, its_keys: &[Key]) -> bool {
        let has_its_id =
            self.ids.contains(&withdrawn.id) || self.codes.contains(&withdrawn.codes[0]);
        let has_its_title = || {
            let mut values = self.record.values_by_header().into_iter();
            values.any(|(_, value)| Key::title(value, None) == withdrawn.title)
        };
        its_keys.contains(&self.row_key)
            || self.content_id == withdrawn.id
            || (has_its_id && has_its_title())
    }
}
