//! Maps the rows of any table to entries: the geoscience catalogues of DD 2019-13, the catalogues of standards of GB/T
//! 22373, archives' lists and others. One mapping serves them all, since it goes by the role that `data/columns.tsv`
//! gives each column.
//!
//! `outline` finds a row's id, kind, level and links. `cells` maps the rest, with `dates` for dates that span several
//! cells. `vocabulary` knows the words and separators in cells. `attachment` handles the rows that only add to other
//! records.

mod attachment;
mod cells;
mod dates;
mod outline;
mod vocabulary;

pub use attachment::{Attachment, holding};
pub(super) use cells::{describe, describe_cell};
pub(super) use outline::{linkable_code, outline};
pub(crate) use vocabulary::{change_of, level_of, split_list, status_of};
