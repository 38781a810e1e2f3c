//! The names by which the code refers to columns, such as [`TITLE`] for 题名 ("title").
//!
//! `build.rs` generates the constants from the last field of `data/columns.tsv`. To use a column that has no constant
//! yet, give it one there.

use std::fmt;

/// A column's Chinese name, which stands for the column of that name in any table. Only this module can make one, so a
/// misspelt column does not compile.
///
/// The code also writes or looks for a few headers that are not a column's name. A constant that ends in `_ALIAS` is
/// another header of a column. Compare it with headers and their keys, and not with cells, because a cell is known by
/// its column's name. A header such as [`BOX_NUMBER`] belongs to no column, so its cell is known by the header itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColumnName(&'static str);

impl ColumnName {
    /// The text that indexes store and readers see.
    pub const fn as_str(self) -> &'static str {
        self.0
    }
}

impl fmt::Display for ColumnName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0)
    }
}

impl From<ColumnName> for String {
    fn from(name: ColumnName) -> Self {
        name.0.into()
    }
}

include!(concat!(env!("OUT_DIR"), "/columns.rs"));
