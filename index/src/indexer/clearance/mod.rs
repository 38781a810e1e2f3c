//! Clearance: the keeper's explicit permission for rows to be public.
//!
//! Markings can be worded in ways that Lantai does not know, so an archive can require that every row be cleared as
//! well. A clearance does not depend on understanding what the rows say. A row is known by a hash of all its cells, so
//! it stays cleared in a file of another name or format, and needs a new clearance as soon as it is changed.
//!
//! | File | Job |
//! | --- | --- |
//! | `folder` | Keeps each clearance as a file, beside the settings |
//! | `giving` | Clears the rows of files |
//! | `taking_back` | Removes clearances |
//! | `lookup` | Tells a build whether a row is cleared |
//! | `guard` | Compares a generation with the current clearances |
//! | `survey` | Shows a keeper what there is to clear |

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
