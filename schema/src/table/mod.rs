//! Rows of tables: which table they belong to, and what their columns mean.

pub mod column;
mod definition;
mod row;

pub use column::ColumnName;
pub use definition::{Column, Role, Table, header_key};
pub(crate) use definition::{DD_TABLES, is_end_of_range};
pub use row::{Cell, Row};
