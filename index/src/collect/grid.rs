//! Counts how many of the hits' boxes cover each cell of a grid, for the heat map.
//!
//! One box may cover thousands of cells. So that it still costs only four additions, the grid is kept as a table of
//! differences: a box changes only the entries at its corners, and running sums recover the counts at the end. All
//! coordinates are in millionths of a degree, and a box whose east is less than its west crosses the 180th meridian.

use std::sync::Arc;

use lantai_schema::GeoBox;

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::{DocId, Score, SegmentOrdinal, SegmentReader};

use super::columns::{Columns, DocumentBox};
use crate::query::FacetValue;

/// The most cells across a grid in either direction, apart from one more if its edge has to be rounded outwards.
const MAX_COLUMNS: i64 = 72;
const FULL_CIRCLE: i64 = 360_000_000;
/// The latitude of the North Pole.
const POLE: i64 = 90_000_000;

/// A grid of square cells. The cell size divides the globe evenly, so the cells stay in place as a reader moves the
/// map.
#[derive(Clone)]
pub(crate) struct Grid {
    /// The side of a cell.
    pub cell: i64,
    west: i64,
    south: i64,
    columns: i64,
    rows: i64,
    /// The table of differences, row by row from the south. It has an entry for each corner of a cell.
    corners: Vec<i32>,
}

/// Returns the distance eastwards from `west` to `east`.
fn width(west: i64, east: i64) -> i64 {
    if east < west {
        east - west + FULL_CIRCLE
    } else {
        east - west
    }
}

/// Brings a longitude into the range from -180° up to, but not including, 180°.
fn wrapped(longitude: i64) -> i64 {
    (longitude + FULL_CIRCLE / 2).rem_euclid(FULL_CIRCLE) - FULL_CIRCLE / 2
}

impl Grid {
    /// Makes an empty grid that covers `extent`, with the smallest cell size that keeps to [`MAX_COLUMNS`].
    pub fn over(extent: GeoBox) -> Self {
        let [west, south, east, north] = extent.to_micro().map(i64::from);
        let span = width(west, east).max(north - south);
        // The sizes run from 0.01° to 3°. If none is large enough, a cell is 5°, of which 72 go round the globe.
        let sizes =
            [10, 25, 50, 100, 250, 500, 1000, 2000, 3000].map(|thousandths| thousandths * 1000);
        let cell = sizes
            .into_iter()
            .find(|&cell| span <= cell * MAX_COLUMNS)
            .unwrap_or(FULL_CIRCLE / MAX_COLUMNS);
        let left = west.div_euclid(cell) * cell;
        // The edges are rounded down to whole cells. No row may start at the pole, since it would lie beyond it.
        let bottom = south.div_euclid(cell).min(POLE / cell - 1) * cell;
        let cells = |length: i64| ((length + cell - 1) / cell).max(1);
        let columns = cells(west - left + width(west, east)).min(FULL_CIRCLE / cell);
        let rows = cells(north - bottom);
        Grid {
            cell,
            west: left,
            south: bottom,
            columns,
            rows,
            corners: vec![0; ((columns + 1) * (rows + 1)) as usize],
        }
    }

    /// Returns the area that the cells cover, which may be a little larger than the extent that was asked for.
    pub fn extent(&self) -> GeoBox {
        let [west, east] = match self.columns * self.cell {
            FULL_CIRCLE => [-FULL_CIRCLE / 2, FULL_CIRCLE / 2],
            width => [self.west, self.west + width].map(wrapped),
        };
        let north = self.south + self.rows * self.cell;
        GeoBox::from_micro([west, self.south, east, north].map(|side| side as i32))
    }

    /// Adds `count` boxes that all have these sides.
    pub fn add_boxes(&mut self, [west, south, east, north]: [i64; 4], count: i32) {
        // Returns the cells that a stretch covers on one axis, out of the first `count`. `start` is measured from the
        // edge of the grid. A box that only touches the edge of a cell is not in that cell, but a point is always in
        // one cell.
        let cells = |start: i64, length: i64, count: i64| {
            start.div_euclid(self.cell).max(0)
                ..((start + (length - 1).max(0)).div_euclid(self.cell) + 1).min(count)
        };
        let rows = cells(south.min(POLE - 1) - self.south, north - south, self.rows);
        let start = (west - self.west).rem_euclid(FULL_CIRCLE);
        let length = width(west, east);
        // Going east from the grid's west edge, a box may run all the way round the globe and enter the grid again.
        // That part must not count the columns that the first part has counted.
        let first_part = cells(start, length, self.columns);
        let uncounted = if first_part.is_empty() {
            self.columns
        } else {
            first_part.start
        };
        let wrapped_part = cells(start - FULL_CIRCLE, length, uncounted);
        for columns in [first_part, wrapped_part]
            .into_iter()
            .filter(|columns| !columns.is_empty() && !rows.is_empty())
        {
            for (row, column, sign) in [
                (rows.start, columns.start, 1),
                (rows.start, columns.end, -1),
                (rows.end, columns.start, -1),
                (rows.end, columns.end, 1),
            ] {
                self.corners[(row * (self.columns + 1) + column) as usize] += sign * count;
            }
        }
    }

    /// Returns each cell that has any boxes, as `west,south,east,north`, with its count.
    pub fn values(&self) -> Vec<FacetValue> {
        // A cell's count is the sum of the differences at its south-west corner and at all corners south and west of
        // that. `running` sums them along the row, and `counts` carries each column's sum from row to row.
        let mut counts = vec![0; self.columns as usize];
        let mut values = Vec::new();
        for (row, corners) in (0..self.rows).zip(self.corners.chunks(self.columns as usize + 1)) {
            let mut running = 0;
            for ((column, count), corner) in (0..).zip(&mut counts).zip(corners) {
                running += corner;
                *count += running;
                if *count > 0 {
                    let west = wrapped(self.west + column * self.cell);
                    let south = self.south + row * self.cell;
                    let sides = [west, south, west + self.cell, south + self.cell];
                    let value = GeoBox::from_micro(sides.map(|side| side as i32)).to_string();
                    values.push(FacetValue {
                        label: value.clone(),
                        value,
                        count: *count as u64,
                    });
                }
            }
        }
        values
    }
}

/// The tantivy collector that fills a [`Grid`] over `extent` with the boxes of the hits.
pub(crate) struct GridCollector<'a> {
    pub extent: GeoBox,
    /// Whether a record's places count too, as points.
    pub with_places: bool,
    pub columns: &'a Columns,
}

pub(crate) struct SegmentGrid {
    grid: Grid,
    boxes: Arc<[DocumentBox]>,
    /// The index of the first of `boxes` that has not been passed. Hits and boxes both come in the order of documents.
    next: usize,
}

impl Collector for GridCollector<'_> {
    type Fruit = Vec<FacetValue>;
    type Child = SegmentGrid;

    fn for_segment(
        &self,
        _: SegmentOrdinal,
        segment: &SegmentReader,
    ) -> tantivy::Result<SegmentGrid> {
        Ok(SegmentGrid {
            grid: Grid::over(self.extent),
            boxes: self.columns.boxes(segment, self.with_places)?,
            next: 0,
        })
    }

    fn requires_scoring(&self) -> bool {
        false
    }

    fn merge_fruits(&self, segments: Vec<Vec<i32>>) -> tantivy::Result<Vec<FacetValue>> {
        let mut grid = Grid::over(self.extent);
        for corners in segments {
            for (sum, corner) in grid.corners.iter_mut().zip(corners) {
                *sum += corner;
            }
        }
        Ok(grid.values())
    }
}

impl SegmentCollector for SegmentGrid {
    type Fruit = Vec<i32>;

    fn collect(&mut self, doc: DocId, _: Score) {
        while let Some(extent) = self.boxes.get(self.next).filter(|extent| extent.doc <= doc) {
            if extent.doc == doc {
                self.grid.add_boxes(extent.sides.map(i64::from), 1);
            }
            self.next += 1;
        }
    }

    fn harvest(self) -> Vec<i32> {
        self.grid.corners
    }
}
