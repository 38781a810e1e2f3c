//! Reading a published catalogue, whether it is kept in a folder or on an OpenSearch cluster.
//!
//! [`Engine`] (`handle.rs`) is all that the site and the commands see, and `answers.rs` has the types that it returns.
//! Each of its methods is written once, over the `Backend` trait (`backend.rs`), which holds only what differs between
//! a folder (`embedded/`) and a cluster (`cluster/`). `listing.rs` has steps that the engine and both backends share.
//! [`Index`] (`index.rs`) wraps an engine as the crate's small documented interface.

mod answers;
mod backend;
mod cluster;
mod embedded;
mod handle;
mod index;
mod listing;

pub use answers::{Anchor, FullRecord, Generation, Harvest, Harvested, Heading, Siblings};
pub use cluster::{Cluster, ClusterSettings};
pub(crate) use cluster::{ClusterBackend, ClusterDocuments, ClusterStorage};
pub(crate) use embedded::FolderBackend;
pub use handle::Engine;
pub use index::Index;
