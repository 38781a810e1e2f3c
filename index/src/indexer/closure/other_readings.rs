//! Recognises a withdrawn row that has not changed, but that a later release or other settings read differently.
//!
//! A withdrawal keeps only hashes of the id and the title that the row had then. Whichever column those were taken from,
//! the row still has it. So every cell is tried as the id, and as the title.

use lantai_schema::record::Record;
use lantai_schema::rules::Rules;

use crate::analysis::Key;
use crate::identity::Identity;
use crate::linkage::codes_above;

/// The ids and titles that a row might have been given.
pub(super) struct OtherReadings {
    record: Record,
    /// The id that the row has if none of its cells serves as one.
    content_id: Key,
    ids: Vec<Key>,
    /// The row's code and its prefixes. A code that was put together from fewer parts is among these.
    codes: Vec<Key>,
}

impl OtherReadings {
    /// None for a MARC record.
    pub fn of(record: Record, rules: &Rules) -> Option<Self> {
        let Record::Row(row) = &record else {
            return None;
        };
        // An id from a column of ids has lost its spaces, and one from a reference code has kept them.
        let spellings = row
            .filled()
            .flat_map(|cell| [cell.value.clone(), cell.as_id()]);
        Some(OtherReadings {
            ids: spellings.map(|id| Key::id(&id)).collect(),
            content_id: Key::id(&record.content_id()),
            codes: codes_above(&record.outline(rules)),
            record,
        })
    }

    /// Whether the withdrawn record is this row, as it was read then.
    pub fn include(&self, withdrawn: &Identity) -> bool {
        let has_its_id =
            self.ids.contains(&withdrawn.id) || self.codes.contains(&withdrawn.codes[0]);
        let has_its_title = || {
            let mut values = self.record.values_by_header().into_iter();
            values.any(|(_, value)| Key::title(value, None) == withdrawn.title)
        };
        self.content_id == withdrawn.id || (has_its_id && has_its_title())
    }
}
