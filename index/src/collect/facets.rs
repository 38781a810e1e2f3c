//! Counting facets over the hits, and choosing the values to show.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lantai_schema::ClassNumber;
use lantai_schema::places::Gazetteer;
use tantivy::collector::{Collector, SegmentCollector};
use tantivy::{DocId, Result, Score, SegmentOrdinal, SegmentReader};

use super::facet_column::FacetColumn;
use crate::facet::Facet;
use crate::query::Query;

/// The most classes listed side by side.
const MOST_CLASSES: usize = 1000;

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

    fn for_segment(
        &self,
        segment: SegmentOrdinal,
        reader: &SegmentReader,
    ) -> Result<SegmentFacets> {
        Ok(SegmentFacets {
            parent: self.clone(),
            segment,
            hits: Vec::with_capacity(reader.max_doc() as usize / 8),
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

/// The spellings to show, in order, with their counts: every year, the classes below those chosen, or the commonest.
pub(crate) fn shown_values<'a>(
    column: &'a FacetColumn,
    counts: &[u32],
    query: &Query,
    is_sought: impl Fn(&str) -> bool,
) -> Vec<(&'a str, u32)> {
    let counted = column
        .counted(counts)
        .filter(|&(number, _)| is_sought(column.spelling(number)));
    let spelled = |(number, count)| (column.spelling(number), count);
    let mut shown: Vec<_>;
    match column.facet {
        Facet::Year => {
            shown = counted.map(spelled).collect();
            shown.sort_by_cached_key(|(year, _)| year.parse::<i32>().ok());
        }
        Facet::Class => {
            let chosen = query.filters.get(&Facet::Class).into_iter().flatten();
            let chosen: Vec<Option<u32>> = chosen.map(|class| column.number(class)).collect();
            let is_below_chosen = |number: u32| {
                column.parents()[number as usize].is_some_and(|above| chosen.contains(&Some(above)))
            };
            let listed =
                counted.filter(|&(number, _)| chosen.is_empty() || is_below_chosen(number));
            shown = commonest(listed, MOST_CLASSES).map(spelled).collect();
            shown.sort_by_cached_key(|(class, _)| class.parse::<ClassNumber>().ok());
        }
        Facet::Region => {
            let chosen = query
                .filters
                .get(&Facet::Region)
                .map_or(&[][..], Vec::as_slice);
            let (tops, below): (Vec<_>, Vec<_>) =
                counted.partition(|&(number, _)| is_top_region(column.spelling(number)));
            let opened = below
                .into_iter()
                .filter(|&(number, _)| is_opened_by(chosen, column.spelling(number)));
            shown = commonest(opened, query.facet_size)
                .chain(commonest(tops.into_iter(), query.facet_size))
                .map(spelled)
                .collect();
        }
        _ => shown = commonest(counted, query.facet_size).map(spelled).collect(),
    }
    shown
}

fn is_top_region(code: &str) -> bool {
    Gazetteer::built_in()
        .with_id(code)
        .is_none_or(|division| division.parent.is_none() && division.id == code)
}

/// Whether a division is chosen, holds one that is, or lies right below one that is.
fn is_opened_by(chosen: &[String], code: &str) -> bool {
    let gazetteer = Gazetteer::built_in();
    let Some(division) = gazetteer
        .with_id(code)
        .filter(|division| division.id == code)
    else {
        return chosen.iter().any(|own| own == code);
    };
    let mut chosen = chosen.iter().filter_map(|code| gazetteer.with_id(code));
    chosen.any(|chosen| {
        division.parent.as_ref() == Some(&chosen.id) || gazetteer.is_within(chosen, division)
    })
}

/// Equal counts go by the values' keys.
fn commonest(
    counted: impl Iterator<Item = (u32, u32)>,
    most: usize,
) -> impl Iterator<Item = (u32, u32)> {
    let mut best = super::order::Smallest::new(most);
    for (number, count) in counted {
        best.offer((Reverse(count), number));
    }
    best.into_sorted()
        .into_iter()
        .map(|(Reverse(count), number)| (number, count))
}
