//! Decides whether a record may be shown, and removes its private parts. Everything that an index holds has passed
//! through here. `docs/access.md` gives the rules.
//!
//! - `judgement` collects the verdicts on all the markings of a record: from `archival` for MARC, and from the
//!   `markings` module for cells.
//! - `outcome` defines [`Access`], the result of that.
//! - `private` removes the fields, cells and numbers that are never shown.
//! - `digest` makes the hash by which a clearance recognises a record.

mod archival;
mod digest;
mod judgement;
mod outcome;
mod private;

pub use crate::marking::{Marking, MarkingKey, comparable};
pub use crate::table::Cell;
pub use crate::verdict::Verdict;
pub use digest::{RowDigest, lineages};
pub use outcome::{Access, NOT_SECRET_MARKS};
