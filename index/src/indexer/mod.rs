//! Building and changing an index, as named steps.
//!
//! | Step | File | Does |
//! | --- | --- | --- |
//! | Admit | `admit` | Reads the files, applies the access policy and spools what is public |
//! | Resolve versions | `versions`, `duplicates` | Decides which records give way to others |
//! | Close | `closure`, `purge` | Withholds the copies and descendants of closed records, also in the generation before |
//! | Link | `links` | Finds the record that each reference means |
//! | Place in the tree | `tree` | Gives each record its parent |
//! | Write | `assembly`, `write` | Makes the tantivy documents |
//!
//! The steps between the first and the last work on a ledger of hashes, whatever the order of the files. Spool and
//! ledger are temporary files, so memory does not follow the size of the dump.

mod admit;
mod assembly;
mod candidate;
mod check;
mod closure;
mod duplicate_key;
mod duplicates;
mod family;
mod history;
mod impact;
mod ledger;
mod links;
mod observer;
mod purge;
mod reason;
mod rebuild;
mod rehearsal;
mod revision;
mod scratch;
mod spool;
mod summary;
mod tree;
mod update;
mod versions;
mod withdrawal;
mod write;

pub use check::{Checked, check};
pub use observer::{Observer, Stage};
pub use reason::Reason;
pub use rebuild::{BuildOptions, rebuild};
pub use rehearsal::{Change, Changed, Rehearsal, rehearse};
pub use summary::{Counts, Summary};
pub use update::{UpdateOptions, update};
pub use withdrawal::{undo_withdrawal, withdraw, withdrawn};
