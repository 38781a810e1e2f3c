//! The backend for more than one machine: a stock OpenSearch cluster, with no plug-ins or scripts.
//!
//! A catalogue called `NAME` has these indexes and aliases (`catalogue.rs`):
//!
//! ```text
//! NAME            an alias of the live generation's index
//! NAME.previous   an alias of the previous generation's index
//! NAME.gTIME-N    a generation: its documents and its manifest. Once it is written, it takes no more writes
//! NAME.control    the writer's lock, and the list of withdrawn records
//! ```
//!
//! For reading, the engine calls `backend.rs`. `executor.rs` runs plans, which `compile.rs`, `text_query.rs`,
//! `boxes.rs` and `long_plans.rs` turn into queries, and `facets.rs` counts facets. `documents.rs` looks records up by
//! key. All of them send their searches through `searcher.rs`.
//!
//! For writing, the indexer calls `storage.rs`, which takes the lock (`lease.rs`) and publishes what `writer.rs` has
//! filled. `analyser.rs` turns each document into the fields of `mapping.rs`, `bulk.rs` sends the documents, and
//! `shards.rs` waits for the cluster. Every request, of either kind, ends up in `client.rs`.

mod analyser;
mod backend;
mod boxes;
mod bulk;
mod catalogue;
mod client;
mod compile;
mod documents;
mod dsl;
mod executor;
mod facets;
mod lease;
mod long_plans;
mod mapping;
mod mutex;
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
