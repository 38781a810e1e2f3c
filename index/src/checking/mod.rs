//! What a check has found, for `lantai check` and the workbench alike.
//!
//! `indexer::check` reads the files and reports each finding as it comes. `findings` counts and groups those reports,
//! and `sample` draws records for people to check by hand.

pub mod findings;
pub mod sample;
