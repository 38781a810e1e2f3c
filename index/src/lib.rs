//! Lantai's index. A search is one [`Query`] in and one [`Results`] out; no tantivy type leaves this crate.
//!
//! ```no_run
//! use lantai_index::{Index, Query};
//!
//! let index = Index::open("lantai-index")?;
//! let results = index.search(&Query::from_parameters([("q", "茶叶"), ("period", "republic")])?)?;
//! println!("{} records", results.total);
//! # Ok::<(), lantai_index::Error>(())
//! ```
//!
//! The hidden modules serve Lantai's other crates, and may change in any release.

#[doc(hidden)]
pub mod analysis;
mod assist;
mod collect;
mod document;
#[doc(hidden)]
pub mod engine;
mod error;
#[doc(hidden)]
pub mod facet;
mod finding_aid;
#[doc(hidden)]
pub mod generations;
mod identity;
#[doc(hidden)]
pub mod indexer;
mod linkage;
#[doc(hidden)]
pub mod location;
#[doc(hidden)]
pub mod query;
#[doc(hidden)]
pub mod settings;
mod stored;
mod title_sketch;
mod withheld;

pub use engine::Index;
pub use error::{Error, ErrorKind};
pub use query::{Ancestor, FacetValue, Hit, Query, Results, Successor, Understood};

#[cfg(test)]
mod tests;
