//! Spreads closure from closed records to others, by the rule that "closed wins" (see `docs/access.md`).
//!
//! The gate judges each record alone. Here a closed record also withholds its copies in other lists, the unmarked
//! records below it, and its versions in later runs that merely lack the marking.
//!
//! | File | Job |
//! | --- | --- |
//! | `spread` | Runs the steps in order |
//! | `copies` | Withholds the copies of closed records |
//! | `descent` | Withholds the records below closed ones |
//! | `directory` | Finds records by id, code and title, for those two steps |
//! | `large_group` | Keeps the search for copies quick where thousands of records share a key |
//! | `earlier` | Brings in the closures that the index remembers |
//! | `reopening` | Says what ends such a closure |
//! | `corrections` | Keeps a withdrawn record down after it has been edited |
//! | `same_row` | Keeps it down after it has been read differently |
//! | `listed_codes` | Warns of a listed code that names no record |
//!
//! These steps work on the ledger, which has a row of hashes (a *candidate*) for each record. Every withheld candidate
//! has a `Closure`, whose kind says why it is withheld. A *lasting* kind, such as that of a marking, holds even when
//! later files no longer give the reason. The other kinds end as soon as their cause has gone.

mod copies;
mod corrections;
mod descent;
mod directory;
mod earlier;
mod large_group;
mod listed_codes;
mod reopening;
mod same_row;
mod spread;

pub(super) use earlier::{add_closures, closures_digest};
pub(super) use reopening::EarlierIndex;
pub(super) use same_row::row_key;
pub(super) use spread::{close_all, forget_context, spread_closure};
