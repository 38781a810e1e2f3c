//! The one trait through which `web` and the commands read a catalogue, and the embedded index that stands behind it.

mod embedded;
mod interface;

pub use embedded::Index;
pub use interface::{
    Anchor, Engine, FullRecord, Generation, Harvest, Harvested, Heading, Siblings,
};
