//! Clearance: the keeper's explicit permission for rows to be public.
//!
//! Markings can be worded in ways that Lantai does not know, so an archive can require that every row be cleared,
//! besides having no marking that withholds it. A clearance does not depend on understanding what the rows say. A row
//! is known by its digest, a hash of all its cells. So it stays cleared in a file of another name or format, and needs
//! a new clearance as soon as it is changed. An exception is stored as a clearance too, with a [`Scope`] that names the
//! reason it overrules.
//!
//! | File | Job |
//! | --- | --- |
//! | `folder` | [`Clearances`], the folder beside the settings that has one file for each [`Clearance`] |
//! | `giving` | Gives clearance to rows |
//! | `taking_back` | Removes clearances |
//! | `lookup` | Tells a build whether a row is cleared |
//! | `guard` | Checks that a generation shows no row whose clearance has been lost or taken back |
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
