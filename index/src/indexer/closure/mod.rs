//! Closed wins: over the other copies of a record, and over the unmarked records below it.

mod copies;
mod descent;
mod directory;
mod earlier;
mod spread;

pub(super) use earlier::{add_closures, earlier_closures, keep_dated_closures};
pub(super) use spread::{forget_context, spread_closure};
