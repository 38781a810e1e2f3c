//! Builds and changes an index.
//!
//! The entry points are `rebuild`, `update`, `dry_run`, `check`, `rollback` and `withdrawal`. A run takes these steps:
//!
//! | Step | Files | What it does |
//! | --- | --- | --- |
//! | Read | `first_pass` | Reads the files in batches, on several threads |
//! | Keep ids | `finding_aid_ids`, `components` | Lets finding aids and their components keep their ids |
//! | Judge | `gate`, `clearance` | Decides from a record's own markings and clearances whether it may be public |
//! | Admit | `admitted` | Keeps the text of a public record, and only the hashes of a withheld one |
//! | Resolve versions | `versions`, `same_id_group` | Tells new versions of a record from id collisions |
//! | Spread closure | `closure` | Withholds the copies and descendants of closed records, and what was closed before |
//! | Merge | `duplicate_key`, `duplicates` | Merges records that describe the same work, if asked to |
//! | Link | `targets`, `links`, `shared_titles`, `tree` | Finds the record that each reference means, and gives each record its parent |
//! | Check | `cross_check`, `contradictions` | Only in a check, holds records and links against one another |
//! | Write | `history`, `former_ids`, `assembly`, `write` | Makes the tantivy documents |
//! | Purge | `purge` | Takes newly closed records out of the previous generation too |
//! | Report | `summary`, `reason`, `explanations` | Counts what became of the records, and tells the keeper why |
//!
//! There are two passes, because a record's parent, newer version or closed copy may come later or in another file. The
//! first pass puts each record's text in the `spool`, and its hashes in the `ledger` as a `candidate`. The middle steps
//! work on the ledger, and the second pass writes the documents. Spool and ledger are temporary files (`scratch`), so
//! memory use does not grow with the size of the catalogue.
//!
//! An update takes the same steps on a smaller ledger, which holds the new records and the indexed ones that they
//! affect (`revision`, `impact`). A rebuild first examines the generation that it replaces (`predecessor`), and stops
//! if it would lose too much (`refusals`). The rules about what is withheld are set out in `docs/access.md`.

mod admitted;
mod assembly;
mod candidate;
mod check;
mod clearance;
mod closure;
mod components;
mod contradictions;
mod cross_check;
mod dry_run;
mod duplicate_key;
mod duplicates;
mod explanations;
mod finding_aid_ids;
mod first_pass;
mod former_ids;
mod gate;
mod history;
mod impact;
mod ledger;
mod links;
mod newer_files;
mod observer;
mod particulars_index;
mod predecessor;
mod purge;
mod reason;
mod rebuild;
mod refusals;
mod revision;
mod rollback;
mod same_id_group;
mod scratch;
mod shared_titles;
mod spool;
mod summary;
mod targets;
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
