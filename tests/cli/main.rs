//! The built binary, run as a user would run it, in a scratch folder.

mod clearance;
mod exchange;
mod format;
mod guards;
mod identity;
mod indexing;
mod languages;
mod operations;
mod places;
mod plain_tantivy;
mod privacy;
mod readers;
mod service;
mod support;
mod tutorial;
mod workbench;
