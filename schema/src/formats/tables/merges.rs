//! Merged cells. A value merged over several rows, such as one 密级 for a whole file, holds for each of them.

use std::collections::BTreeMap;

use calamine::Dimensions;

#[derive(Default)]
pub(super) struct Merges {
    /// The last row of each merge, by its first row and column.
    last_rows: BTreeMap<(u32, u32), u32>,
    /// By column, the last row and the value of the merge that is under way.
    open: BTreeMap<usize, (u32, String)>,
}

impl Merges {
    pub fn new(merges: &[Dimensions]) -> Self {
        let tall = merges.iter().filter(|merge| merge.end.0 > merge.start.0);
        Merges {
            last_rows: tall.map(|merge| (merge.start, merge.end.0)).collect(),
            open: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, start: (u32, u32), last_row: u32) {
        if last_row > start.0 {
            self.last_rows.insert(start, last_row);
        }
    }

    /// Fills a row's cells from the rows above. Rows must come in order.
    pub fn fill(&mut self, row: u32, cells: &mut Vec<String>) {
        self.open.retain(|_, (last_row, _)| *last_row >= row);
        for (&column, (_, value)) in &self.open {
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column].clone_from(value);
        }
        for (&(_, column), &last_row) in self.last_rows.range((row, 0)..=(row, u32::MAX)) {
            self.open.extend(
                cells
                    .get(column as usize)
                    .map(|value| (column as usize, (last_row, value.clone()))),
            );
        }
    }
}
