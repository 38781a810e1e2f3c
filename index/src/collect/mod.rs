//! The tantivy collectors: the order of hits, facet counts and the map's grid.

mod columns;
mod facet_column;
mod facet_values;
mod facets;
mod grid;
mod order;
mod ranking;
mod shown;
mod sorted;

pub(crate) use columns::Columns;
pub(crate) use facet_column::FacetColumn;
pub(crate) use facet_values::FacetValues;
pub(crate) use facets::FacetCollector;
pub(crate) use grid::{Grid, GridCollector};
pub(crate) use order::TopHits;
pub(crate) use ranking::Ranking;
pub(crate) use shown::{MOST_CLASSES, commonest, shown_values};
pub(crate) use sorted::count_below;
