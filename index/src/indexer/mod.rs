//! Building and changing an index, as named steps.
//!
//! | Step | File | Does |
//! | --- | --- | --- |
//! | Admit | `admit`, `gate`, `clearance`, `admitted` | Reads the files, applies the access policy and the clearances, and spools what is public |
//! | Recognise components | `components` | Lets a finding aid's components keep their ids |
//! | Resolve versions | `versions`, `duplicates` | Decides which records give way to others |
//! | Close | `closure`, `purge` | Withholds the copies and descendants of closed records and what was closed before, also in the generation before |
//! | Link | `links` | Finds the record that each reference means |
//! | Place in the tree | `tree` | Gives each record its parent |
//! | Write | `assembly`, `write` | Makes the tantivy documents |
//!
//! The steps between the first and the last work on a ledger of hashes, whatever the order of the files. Spool and
//! ledger are temporary files, so memory does not follow the size of the dump.

mod admit;
mod admitted;
mod agreement;
mod assembly;
mod candidate;
mod check;
mod clearance;
mod closure;
mod components;
mod dry_run;
mod duplicate_key;
mod duplicates;
mod explanations;
mod gate;
mod history;
mod impact;
mod ledger;
mod links;
mod newer_files;
mod observer;
mod predecessor;
mod purge;
mod reason;
mod rebuild;
mod refusals;
mod revision;
mod rollback;
mod same_id_group;
mod scratch;
mod spool;
mod summary;
mod tree;
mod update;
mod versions;
mod withdrawal;
mod withdrawal_list;
mod write;

pub use check::{Checked, check};
pub use clearance::{
    Clearance, Clearances, Cleared, ColumnSurvey, FileSurvey, RowAt, Rows, Scope, TakenBack,
    ValueSurvey,
};
pub use dry_run::{Change, Changed, DryRun, dry_run};
pub use explanations::explain_doubt;
pub use observer::{Observer, Stage};
pub use reason::Reason;
pub use rebuild::{BuildOptions, rebuild};
pub use rollback::roll_back;
pub use summary::{Counts, Summary};
pub use update::{UpdateOptions, update};
pub use withdrawal::{undo_withdrawal, verify_withdrawals, withdraw, withdrawn};
