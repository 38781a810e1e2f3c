//! Closed wins: over the other copies of a record, over the unmarked records below it, and over later files that only
//! lack the marking.
//!
//! `spread` runs the steps. `copies` and `descent` find what a closed record reaches, by way of the `directory` and,
//! where thousands of records share a key, a `crowd`. `earlier` brings in what the index withheld before, `reopening`
//! says what ends such a closure, and `corrections` follows a withdrawn record that has been edited.
//! `listed_codes` warns of a list of codes that names no record.

mod copies;
mod corrections;
mod crowd;
mod descent;
mod directory;
mod earlier;
mod listed_codes;
mod reopening;
mod spread;

pub(super) use earlier::{add_closures, closures_digest};
pub(super) use reopening::Memory;
pub(super) use spread::{close_all, forget_context, spread_closure};
