//! Fills in cells that are merged over several rows.
//!
//! A file stores the value of a merged cell only in its first row, but the value holds for every row. One cell of the
//! column 密级 ("secrecy grade") may be merged over all the items of an archival file. If only the first item got its
//! value, the others would be published.
//!
//! A value is copied only down the merge's first column, and never sideways. So a heading that is merged across the
//! table stays a row with one filled cell.

use std::collections::BTreeMap;

use calamine::Dimensions;

/// The merged cells of one sheet. Rows and columns count from 0.
#[derive(Default)]
pub(super) struct Merges {
    /// Every merge that is taller than one row. The key is its top left cell, as (row, column), and the value is its
    /// last row. The merge's text is not known until `fill` reaches that cell.
    last_rows: BTreeMap<(u32, u32), u32>,
    /// The merges whose first row `fill` has seen, and which may still cover a later row. The key is the column.
    active: BTreeMap<usize, ActiveMerge>,
}

struct ActiveMerge {
    last_row: u32,
    /// The text of the merge's top left cell.
    value: String,
}

impl Merges {
    /// Takes a workbook's merged ranges. In calamine's `Dimensions`, `start` is the top left cell and `end` is the
    /// bottom right cell, each as (row, column).
    pub fn new(merges: &[Dimensions]) -> Self {
        let tall = merges.iter().filter(|merge| merge.end.0 > merge.start.0);
        Merges {
            last_rows: tall.map(|merge| (merge.start, merge.end.0)).collect(),
            active: BTreeMap::new(),
        }
    }

    /// Adds a merge from the cell at `start`, which is (row, column), down to `last_row`.
    pub fn add(&mut self, start: (u32, u32), last_row: u32) {
        if last_row > start.0 {
            self.last_rows.insert(start, last_row);
        }
    }

    /// Copies the values of merges from above into a row, and remembers the merges that start in it. Rows must come in
    /// order.
    pub fn fill(&mut self, row: u32, cells: &mut Vec<String>) {
        self.active.retain(|_, merge| merge.last_row >= row);
        for (&column, merge) in &self.active {
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column].clone_from(&merge.value);
        }
        // The keys sort by row first, so this range holds exactly the merges that start in this row.
        for (&(_, column), &last_row) in self.last_rows.range((row, 0)..=(row, u32::MAX)) {
            let column = column as usize;
            if let Some(value) = cells.get(column).cloned() {
                self.active.insert(column, ActiveMerge { last_row, value });
            }
        }
    }
}
