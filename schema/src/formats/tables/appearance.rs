//! What a workbook says of a row outside its cells. Keepers hide, strike out, colour and comment on rows to close them.

use std::collections::BTreeMap;

use crate::markings::Hues;
use crate::table::{Role, Row};

#[derive(Clone, Default)]
pub(in crate::formats) struct Appearance {
    pub is_hidden: bool,
    /// Counted from 0.
    pub struck_columns: Vec<u32>,
    /// Those of its fills and fonts. Only XLSX gives them.
    pub hues: Hues,
    pub comments: Vec<String>,
}

/// Of the rows of a sheet that have any, counted from 0.
pub(in crate::formats) type Appearances = BTreeMap<u32, Appearance>;

impl Appearance {
    /// One struck cell is a correction, unless it is the one that names the record.
    pub fn strikes_out(&self, row: &Row) -> bool {
        let columns = self.struck_columns.iter();
        let struck = columns.filter_map(|&column| row.cells.get(column as usize));
        let struck: Vec<_> = struck.filter(|cell| !cell.value.is_empty()).collect();
        let names_the_record = |role| matches!(role, Role::Title | Role::ReferenceCode | Role::Id);
        struck.iter().any(|cell| names_the_record(cell.role()))
            || struck.len() * 2 > row.filled().count()
    }
}
