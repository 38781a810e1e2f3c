//! What is not public. Everything that an index holds has passed through here.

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
