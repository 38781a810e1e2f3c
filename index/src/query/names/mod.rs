//! The other names of what a reader types: 孙文 (Sun Wen) for 孙中山 (Sun Yat-sen), or 北京 for Peking.
//!
//! Names belong to the query, so a new list of them changes no document. `finder` takes them from the lists in
//! `analysis/name_table.rs` and from the records' own fields, and keeps only those that some public record has.
//! `lookalikes` keeps a short name from finding longer ones, and `romanised` converts between characters, pinyin and
//! Wade-Giles.

mod finder;
mod lookalikes;
mod romanised;

pub(crate) use finder::NameFinder;
pub(super) use romanised::{add_romanisations, could_be_romanised};
