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

#[cfg(target_endian = "big")]
compile_error!("index files are little-endian and are read in place");

mod build;
mod error;
mod facet;
mod facts;
mod folder;
mod index;
mod search;
mod segment;
mod stored;
mod text;

pub use error::{Error, ErrorKind};
pub use index::Index;
pub use search::{Ancestor, FacetValue, Hit, Query, Results};

/// What Lantai's other crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::build::{
        BuildOptions, Checked, Counts, Observer, Stage, Summary, UpdateOptions, check, rebuild,
        update, upgrade,
    };
    pub use crate::facet::Facet;
    pub use crate::folder::{FORMAT_VERSION, Settings, Status, rollback, status};
    pub use crate::index::FullRecord;
    pub use crate::search::{
        Anchor, Expr, Field, Form, Harvested, Heading, MAX_DEPTH, Match, PARAMETERS, Parameter,
        Siblings, Sort, Values, parse_query,
    };
    pub use crate::text::{ANALYSER_VERSION, Vocabulary, heading_key};
}

#[cfg(test)]
mod tests;
