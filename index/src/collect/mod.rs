//! The tantivy collectors: the order of hits, facet counts and the map's grid.

mod columns;
mod facet_column;
mod facets;
mod grid;
mod order;
mod ranking;
mod sorted;

pub(crate) use columns::Columns;
pub(crate) use facet_column::FacetColumn;
pub(crate) use facets::{FacetCollector, shown_values};
pub(crate) use grid::GridCollector;
pub(crate) use order::TopHits;
pub(crate) use ranking::Ranking;
pub(crate) use sorted::count_below;
