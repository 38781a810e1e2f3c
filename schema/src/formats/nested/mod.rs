//! Finds the records in nested data: JSON, and XML that follows no standard that Lantai knows.
//!
//! The two readers know only their syntax, and give the same values here: objects with named members, and lists. `tree`
//! collects the values of a large file so that it is never in memory whole. `records` goes down through the *wrappers*,
//! which are objects around the records, and `wrapper` tells those from the records themselves. A record may be in one
//! of the `shapes` that some program writes, or in `marc`. `flatten` turns it into the cells of a row.

mod flatten;
mod marc;
mod records;
mod shapes;
mod tree;
mod wrapper;

pub(super) use flatten::add_member;
pub(super) use records::Records;
pub(super) use tree::{Member, Tree};

type Object = serde_json::Map<String, serde_json::Value>;

#[cfg(test)]
mod tests;
