//! Builds, updates and searches a Lantai catalogue.
//!
//! A [`Catalogue`] is a folder with an optional `lantai.toml`, just as the `lantai` command uses it. Build it from
//! files, open it as an [`Index`], and search that with a [`Query`]:
//!
//! ```no_run
//! use lantai_index::{Catalogue, Query};
//!
//! let catalogue = Catalogue::in_folder("archive")?;
//! let report = catalogue.build(&["archive/lists"])?;
//! println!("{} indexed, {} withheld", report.counts.indexed, report.counts.withheld);
//!
//! let query = Query::from_parameters([("q", "茶叶"), ("period", "republic")])?;
//! for hit in catalogue.open()?.search(&query)?.hits {
//!     println!("{}", hit.entry.title);
//! }
//! # Ok::<(), lantai_index::Error>(())
//! ```
//!
//! `lantai_web::serve` serves a catalogue as a site. The documented items are kept working in every later release. The
//! hidden ones serve Lantai's other crates, and may change in any release.

#[doc(hidden)]
pub mod analysis;
mod assist;
mod catalogue;
#[doc(hidden)]
pub mod checking;
#[doc(hidden)]
pub mod clearance_summary;
mod collect;
#[doc(hidden)]
pub mod conversion;
mod covered_years;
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
#[doc(hidden)]
pub mod settings_file;
mod stored;
mod succession;
mod title_sketch;
mod withheld;

pub use catalogue::{BuildReport, Catalogue, Overrides};
pub use engine::Index;
pub use error::{Error, ErrorKind};
pub use indexer::Counts;
pub use lantai_schema::{Entry, Lang};
pub use query::{
    AlsoSearched, FacetValue, Hit, Query, RecordSummary, Results, Successor, Understood,
};

/// Another name for [`RecordSummary`].
pub type Ancestor = RecordSummary;

#[cfg(test)]
mod tests;
