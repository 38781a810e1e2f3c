//! Counting facets over the hits.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::{DocId, Result, Score, SegmentOrdinal, SegmentReader};

use super::facet_column::FacetColumn;

/// For each column, the count of each value.
type Counts = Vec<Vec<u32>>;

/// Gives the number of hits, and their counts in each column.
#[derive(Clone)]
pub(crate) struct FacetCollector(Arc<Shared>);

struct Shared {
    columns: Vec<Arc<FacetColumn>>,
    /// Counts that no thread is adding to now. A facet may have a million values, so segments share these arrays.
    idle: Mutex<Vec<Counts>>,
}

impl FacetCollector {
    pub fn new(columns: Vec<Arc<FacetColumn>>) -> Self {
        FacetCollector(Arc::new(Shared {
            columns,
            idle: Mutex::default(),
        }))
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Counts>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_counts(&self) -> Counts {
        let idle = self.idle().pop();
        idle.unwrap_or_else(|| {
            self.0
                .columns
                .iter()
                .map(|column| column.zero_counts())
                .collect()
        })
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
        for counts in self.idle().drain(..) {
            for (sums, counts) in sums.iter_mut().zip(counts) {
                for (sum, count) in sums.iter_mut().zip(counts) {
                    *sum += count;
                }
            }
        }
        Ok((totals.iter().sum(), sums))
    }
}

/// Lists the hits first, because counting one column at a time lets its cache misses overlap.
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
            self.parent.idle().push(counts);
        }
        self.hits.len() as u64
    }
}
