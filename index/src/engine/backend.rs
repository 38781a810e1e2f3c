//! What differs between reading a catalogue from a folder and reading it from a cluster.
//!
//! A backend hands out an `Executor`, which runs searches, and `Documents`, which looks records up by key. The engine
//! builds most of its answers from those two. The other methods here are the few that each backend does its own way.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use tantivy::DocAddress;

use super::answers::{Anchor, FullRecord, Generation, Siblings};
use super::listing;
use crate::collect::FacetValues;
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::Documents;
use crate::query::{Executor, Plan, Query, RecordSummary};

/// Records that are read one by one, as they are asked for.
pub(super) type Records<'a> = Box<dyn Iterator<Item = Result<FullRecord>> + 'a>;

/// A facet's values, together with whatever owns them in the backend's cache.
pub(super) type SharedValues = Arc<dyn AsRef<FacetValues>>;

/// One open generation. A method that has no comment here is described at the `Engine` method of the same name.
pub(crate) trait Backend: Send + Sync {
    fn executor(&self) -> &dyn Executor;

    fn documents(&self) -> &dyn Documents;

    /// The same generation, with the same caches, whose network calls give up at `deadline`. A folder makes no such
    /// calls, and its searches stop at the deadline that the engine puts in the query.
    fn until(self: Arc<Self>, deadline: Instant) -> Arc<dyn Backend>;

    fn generation(&self) -> Generation;

    fn is_superseded(&self) -> bool;

    fn reopen(&self) -> Result<Arc<dyn Backend>>;

    fn is_quick(&self) -> bool;

    fn warm_up(&self);

    /// Every hit of a plan, in the query's order. The deadline holds for this call, but not for reading the records.
    fn all_hits(&self, query: &Query, plan: &Plan) -> Result<Records<'_>>;

    fn summaries(&self, ids: &[String]) -> Result<Vec<RecordSummary>> {
        listing::summaries(self.documents(), ids)
    }

    /// A page of the `query.size` hits nearest to `anchor`. The query has only a filter on the parent.
    fn children(&self, query: &Query, anchor: Anchor<'_>) -> Result<Siblings>;

    /// Every value that a facet has in the catalogue, with how many records have it.
    fn all_values(&self, facet: Facet) -> Result<SharedValues>;

    /// A list of a facet's values that includes `value`, if any record has it. A cluster fetches only that value, which
    /// costs far less than listing them all.
    fn values_including(&self, facet: Facet, _value: &str) -> Result<SharedValues> {
        self.all_values(facet)
    }

    fn has_boxes(&self) -> bool;

    fn parts(&self) -> usize;

    fn ids_in_part(&self, part: usize) -> Result<Vec<String>>;

    /// The first `query.size` documents that changed in `times` and whose code's sort key is after `cursor`, in the
    /// order of that key. They are the records that pass the query's filters, and all tombstones.
    fn changes(
        &self,
        query: &Query,
        times: RangeInclusive<u32>,
        cursor: &[u8],
    ) -> Result<Vec<DocAddress>>;
}

impl AsRef<FacetValues> for FacetValues {
    fn as_ref(&self) -> &FacetValues {
        self
    }
}
