//! The one trait through which `web` and the commands read a catalogue, and the two engines behind it.

mod cluster;
mod embedded;
mod interface;
mod listing;

pub use cluster::{Cluster, ClusterSettings};
pub(crate) use cluster::{ClusterDocuments, ClusterIndex, ClusterStorage};
pub use embedded::Index;
pub use interface::{
    Anchor, Engine, FullRecord, Generation, Harvest, Harvested, Heading, Siblings,
};
