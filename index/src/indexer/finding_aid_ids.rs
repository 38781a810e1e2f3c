//! Keeps two finding aids apart if their keepers gave them one id.
//!
//! The ids of a finding aid's components start with its own. If two had the same, the components of the second would go
//! under the first. So a finding aid with another title gets a suffix, as in `q7~2`, and so do all its components.

use lantai_schema::finding::Position;
use lantai_schema::formats::{Batch, Item};
use lantai_schema::table::Role;
use rustc_hash::{FxHashMap, FxHashSet};

use super::components::known_under;
use crate::analysis::Key;
use crate::error::Result;
use crate::finding_aid::FindingAid;
use crate::generations::Documents;

/// The ids that the finding aids of one run have got so far, each with the key of its title.
#[derive(Default)]
pub(super) struct FindingAidIds(FxHashMap<String, Key>);

/// Whether a batch may hold a known finding aid under a new title. It must have kept one of the components, if there
/// were any.
fn may_be_retitled(known: &FindingAid, batch: &Batch) -> bool {
    let known_titles =
        FxHashSet::from_iter(known.components.iter().map(|known| known.traits.title));
    let mut titles = batch.rows().filter_map(|row| row.value(Role::Title));
    known_titles.is_empty()
        || titles.any(|title| known_titles.contains(&Key::title(title, None).short()))
}

impl FindingAidIds {
    /// The id for the finding aid that a batch holds, if it holds one. That is the id under which the index knows its
    /// title, or else the first that belongs to no other finding aid, in this run or in the index.
    pub fn claim(
        &mut self,
        batch: &Batch,
        index: Option<&dyn Documents>,
    ) -> Result<Option<String>> {
        let Some(id) = &batch.finding_aid else {
            return Ok(None);
        };
        // The row for the finding aid as a whole comes last, after all its components.
        let title = batch
            .rows()
            .last()
            .and_then(|whole| whole.value(Role::Title));
        let title = Key::title(title.unwrap_or_default(), None);
        let mut first_free = None;
        for number in 1.. {
            let suffixed = if number == 1 {
                id.clone()
            } else {
                format!("{id}~{number}")
            };
            match self.0.get(&suffixed) {
                Some(&taken) if taken == title => return Ok(Some(suffixed)),
                Some(_) => continue,
                None => {}
            }
            let known = match index {
                Some(index) => known_under(&suffixed, index)?,
                None => Vec::new(),
            };
            if known.iter().any(|aid| aid.title == title) {
                first_free = Some(suffixed);
                break;
            }
            if known.is_empty() || known.iter().any(|aid| may_be_retitled(aid, batch)) {
                first_free.get_or_insert(suffixed);
            }
            // Until an id is unknown, the index may still know this title under a higher number.
            if known.is_empty() {
                break;
            }
        }
        self.0.extend(first_free.clone().map(|id| (id, title)));
        Ok(first_free)
    }
}

/// Changes the start of the ids in a finding aid's rows.
pub(super) fn rename(items: &mut [(Position, Item)], id: &str, new_id: &str) {
    let rows = items.iter_mut().filter_map(|(_, item)| item.row_mut());
    let cells = rows.flat_map(|row| &mut row.cells);
    for cell in cells.filter(|cell| matches!(cell.role(), Role::Id | Role::Parent)) {
        if let Some(position) = cell.value.strip_prefix(id) {
            cell.value = format!("{new_id}{position}");
        }
    }
}
