//! What a check has found, and its report. The `check` command and the workbench share them.

pub mod findings;
pub mod report;
pub mod sample;
