//! Maps the rows of any table to entries: the geoscience catalogues of DD 2019-13, the catalogues of standards of GB/T
//! 22373, archives' lists and others. One mapping serves them all, since it goes by the role that `data/columns.tsv`
//! gives each column.
//!
//! `outline` finds a row's id, title, level and links, with the help of `codes`, `titles` and `kinds`. `cells` maps
//! the rest, with `dates` to choose the date and `lists` to split a cell. `attachment` handles the rows that only add
//! to other records.

mod attachment;
mod cells;
mod codes;
mod dates;
mod kinds;
mod lists;
mod outline;
mod standard_links;
mod titles;
mod validity;

pub use attachment::{Attachment, holding};
pub(super) use cells::{describe, describe_cell};
pub(super) use codes::linkable_code;
pub(crate) use kinds::kind_by_evidence;
pub(crate) use lists::split_list;
pub(super) use outline::outline;
