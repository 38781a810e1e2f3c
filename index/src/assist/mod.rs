//! What a reader gets beyond the bare matches. All of it works through `Executor`, so it is the same on both engines.
//!
//! `answer` runs a search, and asks `nearest` for a second plan if it finds nothing. `full_forms` expands
//! abbreviations, `correction` and `misprints` give "did you mean", and `highlight` shows why each record matched.
//! `suggestions` completes what a reader is typing, and `related` finds the records that are like a given one.

mod answer;
mod correction;
mod full_forms;
mod highlight;
mod misprints;
mod nearest;
mod related;
mod suggestions;

pub(crate) use answer::{final_plan, search};
pub(crate) use related::related;
pub(crate) use suggestions::suggest;
