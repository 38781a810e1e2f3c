//! Tests of the built binary, run as a user would run it, each in a scratch folder of its own.
//!
//! `support` has the helpers that run a command and talk to a server. Each other file tests one topic. Most tests write
//! a tiny Chinese table, index it, and check which titles are public. 甲, 乙, 丙 and 丁 are placeholders, like A to D. The
//! usual columns are 档号 (reference code), 编号 (id), 题名 (title), 责任者 (creator) and 密级 (secrecy level).

mod archives;
mod clearance;
mod exchange;
mod finding;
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
mod reading;
mod service;
mod standards;
mod support;
mod tutorial;
mod workbench;
