//! Rows of tables: which table they belong to, and what their columns mean.

mod column;
mod row;

pub use column::{Column, Role, Table, header_key};
pub(crate) use column::{DD_TABLES, is_end_of_range};
pub use row::{Cell, Row};
