//! The engine for more than one machine: a stock OpenSearch cluster.
//!
//! ```text
//! NAME            an alias of the live generation's index
//! NAME.previous   an alias of the one before
//! NAME.gTIME-N    a generation: its documents and its manifest. Once it is written, it takes no more writes
//! NAME.control    the writer's lock, and the list of withdrawn records
//! ```

mod analysed;
mod backend;
mod boxes;
mod bulk;
mod catalogue;
mod client;
mod compile;
mod documents;
mod executor;
mod facets;
mod lease;
mod long_plans;
mod mapping;
mod searcher;
mod settings;
mod shards;
mod storage;
mod text_query;
mod writer;

pub(crate) use backend::ClusterBackend;
pub use catalogue::Cluster;
pub(crate) use documents::ClusterDocuments;
pub use settings::ClusterSettings;
pub(crate) use storage::ClusterStorage;
