//! The tantivy collectors, which turn the matches of a search into ordered hits, facet counts and the map's grid.
//!
//! Totals and counts are exact, so a collector sees every match. It therefore reads plain arrays in memory, and not
//! tantivy's packed fast fields.
//!
//! - `order` keeps the best hits of each segment, and `ranking` merges them into one order.
//! - `facet_values` numbers a facet's values, and `facet_column` holds those numbers for each document. `facets` counts
//!   them over the hits, and `shown` chooses the values to show.
//! - `grid` counts boxes for the map. `columns` holds the other arrays, and `sorted` searches a list of documents.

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
pub(crate) use shown::{MAX_CLASSES, commonest, shown_values};
pub(crate) use sorted::count_below;
