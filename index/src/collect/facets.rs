//! The tantivy collector that counts the hits, and counts the values of several facets among them.
//!
//! A facet may have a million values, so a fresh array of counts for each segment would be costly. Instead a segment
//! borrows a set of arrays from a pool, adds to it and puts it back, and the sets are summed at the end. There are thus
//! only as many sets as there were threads counting at once.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::{DocId, Result, Score, SegmentOrdinal, SegmentReader};

use super::facet_column::FacetColumn;

/// For each column, the count of each value.
type Counts = Vec<Vec<u32>>;

/// Collects the number of hits, and the [`Counts`] of the columns that it was given. Use it for one search only.
#[derive(Clone)]
pub(crate) struct FacetCollector(Arc<Shared>);

struct Shared {
    columns: Vec<Arc<FacetColumn>>,
    /// The sets of counts that no thread is adding to now.
    pool: Mutex<Vec<Counts>>,
}

impl FacetCollector {
    pub fn new(columns: Vec<Arc<FacetColumn>>) -> Self {
        FacetCollector(Arc::new(Shared {
            columns,
            pool: Mutex::default(),
        }))
    }

    fn pool(&self) -> MutexGuard<'_, Vec<Counts>> {
        self.0.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a set of counts out of the pool, or makes a set of zeros if the pool is empty.
    fn take_counts(&self) -> Counts {
        let pooled = self.pool().pop();
        let columns = self.0.columns.iter();
        pooled.unwrap_or_else(|| columns.map(|column| column.zero_counts()).collect())
    }
}

impl Collector for FacetCollector {
    type Fruit = (u64, Counts);
    type Child = SegmentFacets;

    fn for_segment(&self, segment: SegmentOrdinal, _: &SegmentReader) -> Result<SegmentFacets> {
        Ok(SegmentFacets {
            parent: self.clone(),
            segment,
            hits: Vec::new(),
        })
    }

    fn requires_scoring(&self) -> bool {
        false
    }

    fn merge_fruits(&self, totals: Vec<u64>) -> Result<(u64, Counts)> {
        let mut sums = self.take_counts();
        for counts in self.pool().drain(..) {
            for (sums, counts) in sums.iter_mut().zip(counts) {
                for (sum, count) in sums.iter_mut().zip(counts) {
                    *sum += count;
                }
            }
        }
        Ok((totals.iter().sum(), sums))
    }
}

/// Collects one segment. It lists all the hits first and then counts one column at a time, because in such a tight loop
/// the processor can wait for several cache misses at once.
pub(crate) struct SegmentFacets {
    parent: FacetCollector,
    segment: SegmentOrdinal,
    hits: Vec<DocId>,
}

impl SegmentCollector for SegmentFacets {
    type Fruit = u64;

    #[inline]
    fn collect(&mut self, doc: DocId, _: Score) {
        self.hits.push(doc);
    }

    fn collect_block(&mut self, docs: &[DocId]) {
        self.hits.extend_from_slice(docs);
    }

    fn harvest(self) -> u64 {
        if !self.hits.is_empty() {
            let mut counts = self.parent.take_counts();
            for (column, counts) in self.parent.0.columns.iter().zip(&mut counts) {
                column.count(self.segment, &self.hits, counts);
            }
            self.parent.pool().push(counts);
        }
        self.hits.len() as u64
    }
}
