//! Counting boxes by cell, for the map's heat grid.

use std::sync::Arc;

use lantai_schema::GeoBox;

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::{DocId, Score, SegmentOrdinal, SegmentReader};

use super::columns::{Columns, Extent};
use crate::query::FacetValue;

const MOST_COLUMNS: i64 = 72;
const TURN: i64 = 360_000_000;
const POLE: i64 = 90_000_000;

/// Square cells in millionths of a degree. Their size divides the globe, so they stay put as a map moves.
#[derive(Clone)]
pub(crate) struct Grid {
    pub cell: i64,
    west: i64,
    south: i64,
    columns: i64,
    rows: i64,
    /// A box adds to its four corners only; running sums then give every cell's count.
    corners: Vec<i32>,
}

fn width(west: i64, east: i64) -> i64 {
    if east < west {
        east - west + TURN
    } else {
        east - west
    }
}

impl Grid {
    pub fn over(extent: GeoBox) -> Self {
        let [west, south, east, north] = extent.to_micro().map(i64::from);
        let span = width(west, east).max(north - south);
        let sizes =
            [10, 25, 50, 100, 250, 500, 1000, 2000, 3000].map(|thousandths| thousandths * 1000);
        let cell = sizes
            .into_iter()
            .find(|&cell| span <= cell * MOST_COLUMNS)
            .unwrap_or(TURN / MOST_COLUMNS);
        let left = west.div_euclid(cell) * cell;
        let bottom = south.div_euclid(cell).min(POLE / cell - 1) * cell;
        let cells = |length: i64| ((length + cell - 1) / cell).max(1);
        let columns = cells(west - left + width(west, east)).min(TURN / cell);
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

    /// All that its cells cover.
    pub fn extent(&self) -> GeoBox {
        let wrapped = |longitude: i64| (longitude + TURN / 2).rem_euclid(TURN) - TURN / 2;
        let [west, east] = match self.columns * self.cell {
            TURN => [-TURN / 2, TURN / 2],
            width => [self.west, self.west + width].map(wrapped),
        };
        let north = self.south + self.rows * self.cell;
        GeoBox::from_micro([west, self.south, east, north].map(|side| side as i32))
    }

    pub fn add_boxes(&mut self, [west, south, east, north]: [i64; 4], count: i32) {
        // A box that only touches a cell's edge is not in it, but a point is in one.
        let cells = |start: i64, length: i64, count: i64| {
            start.div_euclid(self.cell).max(0)
                ..((start + (length - 1).max(0)).div_euclid(self.cell) + 1).min(count)
        };
        let rows = cells(south.min(POLE - 1) - self.south, north - south, self.rows);
        let start = (west - self.west).rem_euclid(TURN);
        let length = width(west, east);
        let ahead = cells(start, length, self.columns);
        let behind = cells(
            start - TURN,
            length,
            if ahead.is_empty() {
                self.columns
            } else {
                ahead.start
            },
        );
        for columns in [ahead, behind]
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

    /// Each cell that has boxes, as `west,south,east,north`.
    pub fn values(&self) -> Vec<FacetValue> {
        let mut above = vec![0; self.columns as usize];
        let mut values = Vec::new();
        for (row, corners) in (0..self.rows).zip(self.corners.chunks(self.columns as usize + 1)) {
            let mut running = 0;
            for ((column, count), corner) in (0..).zip(&mut above).zip(corners) {
                running += corner;
                *count += running;
                if *count > 0 {
                    let west =
                        (self.west + column * self.cell + TURN / 2).rem_euclid(TURN) - TURN / 2;
                    let south = self.south + row * self.cell;
                    let value = GeoBox::from_micro(
                        [west, south, west + self.cell, south + self.cell].map(|side| side as i32),
                    )
                    .to_string();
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

pub(crate) struct GridCollector<'a> {
    pub extent: GeoBox,
    pub with_places: bool,
    pub columns: &'a Columns,
}

pub(crate) struct SegmentGrid {
    grid: Grid,
    boxes: Arc<[Extent]>,
    /// The first of `boxes` that a hit may still have.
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
