//! Clearance: the keeper's word that rows may be public. It rests on no understanding of what the rows say.
//!
//! | File | Job |
//! | --- | --- |
//! | `folder` | Keeps each clearance as a file, beside the settings |
//! | `giving` | Clears the rows of files |
//! | `taking_back` | Removes clearances |
//! | `lookup` | Tells a build whether a row is cleared |
//! | `guard` | Compares a generation with the current clearances |
//! | `survey` | Shows a keeper what there is to clear |
//!
//! A row is known by a hash of all its cells. So it stays cleared in a file of another name or format, and waits for a
//! new clearance as soon as it is changed.

mod folder;
mod giving;
mod guard;
mod lookup;
mod survey;
mod taking_back;

pub use folder::{Clearance, Clearances, Scope};
pub use giving::{Cleared, RowAt, Rows};
pub(super) use guard::{Lapsed, refuse_lost_clearances, refuse_missing_folder};
pub(super) use lookup::{ClearedRows, Grant};
pub use survey::{ColumnSurvey, FileSurvey, ValueSurvey};
pub use taking_back::TakenBack;
