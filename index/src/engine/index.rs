//! [`Index`], the documented way for other programs to search a catalogue.
//!
//! It offers only a few of the engine's methods, because everything documented has to be kept in every later release.

use std::path::Path;

use lantai_schema::Entry;

use super::embedded::FolderBackend;
use super::handle::Engine;
use crate::error::Error;
use crate::query::{Query, Results};

/// A generation of an index. It does not change: open the index again to see a newer generation.
pub struct Index {
    pub(crate) engine: Engine,
}

impl Index {
    /// Opens the live generation in a folder, which may be read-only. The index of an older release is upgraded first:
    /// in place if it can be, and otherwise in a temporary copy.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let engine = Engine::new(FolderBackend::open(folder.as_ref())?);
        Ok(Index { engine })
    }

    /// How many records it holds.
    pub fn records(&self) -> u64 {
        self.engine.generation().records
    }

    /// The entry with this id. The id of a merged duplicate leads to the entry that was kept.
    pub fn entry(&self, id: &str) -> Result<Option<Entry>, Error> {
        Ok(self.engine.full_record(id)?.map(|record| record.entry))
    }

    /// Runs a query, and gives the total, a page of hits and the facets.
    pub fn search(&self, query: &Query) -> Result<Results, Error> {
        self.engine.search(query)
    }

    /// Whether another generation has been published since this one was opened.
    pub fn is_superseded(&self) -> bool {
        self.engine.is_superseded()
    }
}
