//! Clearance: the keeper's word that rows may be public. It rests on no understanding of what the rows say.
//!
//! | File | Job |
//! | --- | --- |
//! | `folder` | Keeps each clearance as a file, beside the settings |
//! | `giving` | Clears the rows of files, and takes clearances back |
//! | `lookup` | Tells a build whether a row is cleared |
//! | `guard` | Holds a generation against the clearances that stand now |
//! | `survey` | Shows a keeper what there is to clear |
//!
//! A row is known by a hash of all its cells. So it stays cleared in a file of another name or format, and waits for a
//! new clearance as soon as it is changed.

mod folder;
mod giving;
mod guard;
mod lookup;
mod survey;

pub use folder::{Clearance, Clearances, Scope};
pub use giving::{Cleared, RowAt, Rows, TakenBack};
pub(super) use guard::{lapsed_records, refuse_lost_clearances, refuse_missing_folder};
pub(super) use lookup::{ClearedRows, Grant};
pub use survey::{ColumnSurvey, FileSurvey, ValueSurvey};
