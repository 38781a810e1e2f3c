//! AtoM gives each translation of a description a row of its own, under the same legacyId, and fills in only the
//! translated text there. Such a row takes its status, its parent and its level from the description's own row.

use rustc_hash::FxHashMap;

use crate::markings::is_about_access;
use crate::table::{Cell, Role, Row, header_key};

/// What the rows of each legacyId say that holds for all of them.
#[derive(Default)]
pub(super) struct Translations(FxHashMap<String, Vec<Cell>>);

fn legacy_id(row: &Row) -> Option<&str> {
    let id = row.cell(Role::Id)?;
    // The first test is the cheap one, and spares other tables the rest.
    let is_atom = id.header.starts_with(['l', 'L'])
        && header_key(&id.header) == "legacyid"
        && row
            .cells
            .iter()
            .any(|cell| cell.header.eq_ignore_ascii_case("culture"));
    is_atom.then_some(&id.value)
}

fn is_shared(cell: &Cell) -> bool {
    matches!(cell.role(), Role::Parent | Role::Level) || is_about_access(cell)
}

impl Translations {
    pub fn learn(&mut self, row: &Row) {
        if let Some(id) = legacy_id(row) {
            let shared = row.filled().filter(|cell| is_shared(cell));
            self.0.entry(id.into()).or_default().extend(shared.cloned());
        }
    }

    pub fn complete(&self, row: &mut Row) {
        let Some(shared) = legacy_id(row).and_then(|id| self.0.get(id)) else {
            return;
        };
        for cell in row.cells.iter_mut().filter(|cell| cell.value.is_empty()) {
            if let Some(given) = shared.iter().find(|given| given.header == cell.header) {
                cell.value.clone_from(&given.value);
            }
        }
    }
}
