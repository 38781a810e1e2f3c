//! Completes the rows for translations in a CSV file from AtoM, the archival description system.
//!
//! AtoM gives each translation of a description a row of its own, under the same `legacyId`, and fills in only the
//! translated text there. Such a row takes its publication status, its parent and its level from the description's main
//! row. Otherwise the translation of a draft would be published.

use rustc_hash::FxHashMap;

use crate::markings::is_about_access;
use crate::table::{Cell, Role, Row, header_key};

/// For each `legacyId`, the filled cells that hold for all rows with that id.
#[derive(Default)]
pub(super) struct Translations(FxHashMap<String, Vec<Cell>>);

/// The row's `legacyId`, if the row is from AtoM and has a column for its language (`culture`).
fn legacy_id(row: &Row) -> Option<&str> {
    let id = row.cell(Role::Id)?;
    // The first letter is tested first, so that rows of other tables do not pay for `header_key`.
    let is_atom = id.header.starts_with(['l', 'L'])
        && header_key(&id.header) == "legacyid"
        && row
            .cells
            .iter()
            .any(|cell| cell.header.eq_ignore_ascii_case("culture"));
    is_atom.then_some(&id.value)
}

/// Whether a cell's value is the same in every language.
fn is_shared(cell: &Cell) -> bool {
    matches!(cell.role(), Role::Parent | Role::Level) || is_about_access(cell)
}

impl Translations {
    /// Remembers the cells of a row that its translations share.
    pub fn learn(&mut self, row: &Row) {
        if let Some(id) = legacy_id(row) {
            let shared = row.filled().filter(|cell| is_shared(cell));
            self.0.entry(id.into()).or_default().extend(shared.cloned());
        }
    }

    /// Fills a row's blank cells from the other rows with its `legacyId`.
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
