//! What is not public. Everything that an index holds has passed through here.

mod archival;
mod judgement;
mod marking;
mod private;

pub use crate::table::Cell;
pub use crate::verdict::Verdict;
pub use marking::{Access, Marking};
