//! Records that are rows of tables, and what their columns mean.
//!
//! `definition` lists the kinds of [`Table`] that Lantai knows, with their [`Column`]s and each column's [`Role`].
//! `column` has the constants by which code names a column. `row` holds one record as the keeper wrote it: a [`Row`] of
//! [`Cell`]s, each tied to its column if that is known, with the [`Evidence`] for that. Reading rows from files is the
//! job of `formats::tables`.

pub mod column;
mod definition;
mod evidence;
mod row;

pub use column::ColumnName;
pub use definition::{Column, Role, Table, header_key};
pub(crate) use definition::{DD_TABLES, is_end_of_range};
pub use evidence::Evidence;
pub use row::{Cell, Row};
