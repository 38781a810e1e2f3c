//! Indexing, matching and counting bounding boxes on a cluster.
//!
//! Each box is a nested object whose sides are whole millionths of a degree, so that edges compare exactly. The east
//! side is stored as the west side plus the width. So a box from 170° E to 170° W has the sides 170° and 190°, and a
//! query is tried shifted by whole turns to meet it.

use lantai_schema::GeoBox;
use serde_json::{Value, json};
use tantivy::TantivyDocument;
use tantivy::schema::{Field, Value as _};

use super::dsl::{all_of, any_of, range, with_score};
use super::mapping::BOXES;
use super::searcher::Searcher;
use crate::collect::Grid;
use crate::document::FIELDS;
use crate::error::Result;
use crate::query::{BoxRelation, FacetValue};

/// 360°, in millionths of a degree.
const FULL_TURN: i64 = 360_000_000;
/// 90°, in millionths of a degree.
const POLE: i64 = 90_000_000;
const SIDES: [&str; 4] = ["west", "south", "east", "north"];

/// West, south, east and north, with a turn added to the east side if the box crosses the 180th meridian.
fn unwrapped(sides: [i32; 4]) -> [i64; 4] {
    let [west, south, east, north] = sides.map(i64::from);
    [
        west,
        south,
        if east < west { east + FULL_TURN } else { east },
        north,
    ]
}

fn box_field(name: &str) -> String {
    format!("{BOXES}.{name}")
}

/// The nested objects for a document's boxes, and for its places as boxes of no area.
pub(super) fn indexed_boxes(document: &TantivyDocument) -> Vec<Value> {
    let micro = |field: Field| -> Vec<i32> {
        let degrees = document.get_all(field).filter_map(|value| value.as_f64());
        degrees
            .map(|degrees| (degrees * 1e6).round() as i32)
            .collect()
    };
    let [longitude, latitude] = FIELDS.point;
    let mut boxes = Vec::new();
    for (fields, is_place) in [
        (FIELDS.sides, false),
        ([longitude, latitude, longitude, latitude], true),
    ] {
        let columns = fields.map(micro);
        for row in 0..columns[0].len() {
            let [west, south, east, north] =
                unwrapped(columns.each_ref().map(|column| column[row]));
            boxes.push(json!({
                "west": west, "south": south, "east": east, "north": north,
                "width": east - west,
                // These lie one unit inside the box, because a box that only touches a cell of the grid is not in that
                // cell. No cell starts at the pole.
                "last_longitude": west.max(east - 1),
                "last_latitude": south.max(north - 1).min(POLE - 1),
                "is_place": is_place,
            }));
        }
    }
    boxes
}

/// Matches the nested boxes that stand in `relation` to `bbox`.
fn in_relation(bbox: GeoBox, relation: BoxRelation, with_places: bool) -> Value {
    let [west, south, east, north] = unwrapped(bbox.to_micro());
    let at_most = |side, limit: i64| range(&box_field(side), json!({"lte": limit}));
    let at_least = |side, limit: i64| range(&box_field(side), json!({"gte": limit}));
    // Compares a box's low and high side on one axis with those of `bbox`. The test is the same for both axes.
    let on_axis = |[own_low, own_high]: [&'static str; 2], [low, high]: [i64; 2]| {
        all_of(match relation {
            BoxRelation::Intersects => [at_most(own_low, high), at_least(own_high, low)],
            BoxRelation::Within => [at_least(own_low, low), at_most(own_high, high)],
            BoxRelation::Contains => [at_most(own_low, low), at_least(own_high, high)],
        })
    };
    // Unwrapped sides lie between -180° and 540°, so they are never more than two turns apart.
    let turned = (-2..=2).map(|turns| {
        on_axis(
            ["west", "east"],
            [west, east].map(|side| side + turns * FULL_TURN),
        )
    });
    // A box that goes all the way round the globe contains any range of longitudes, wherever its own sides lie.
    let all_the_way_round = match relation {
        BoxRelation::Within if east - west == FULL_TURN => Some(json!({"match_all": {}})),
        BoxRelation::Contains => Some(at_least("width", FULL_TURN)),
        _ => None,
    };
    let no_place = (!with_places).then(|| json!({"term": {box_field("is_place"): false}}));
    let tests = [
        any_of(turned.chain(all_the_way_round)),
        on_axis(["south", "north"], [south, north]),
    ];
    all_of(tests.into_iter().chain(no_place))
}

/// Matches the records that have a box that matches `query`, with the score of the best such box.
fn nested(query: Value) -> Value {
    json!({"nested": {"path": BOXES, "query": query, "score_mode": "max"}})
}

pub(super) fn has_any_box() -> Value {
    nested(json!({"match_all": {}}))
}

pub(super) fn in_box(bbox: GeoBox, relation: BoxRelation, with_places: bool) -> Value {
    nested(in_relation(bbox, relation, with_places))
}

/// As [`in_box`], but scored by how near each side lies to that side of `bbox`. A folder scores by overlap over union,
/// which on a cluster would take a script.
pub(super) fn by_fit(bbox: GeoBox, relation: BoxRelation, with_places: bool) -> Value {
    let sides = unwrapped(bbox.to_micro());
    let [west, south, east, north] = sides;
    // Each side gives a factor, which is 1 if it lies on the side of `bbox` and halves with each `scale` of distance.
    // The scale is the width or height of `bbox`, but at least 0.1°, since `bbox` may be a point.
    let lengths = [east - west, north - south].into_iter().cycle();
    let nearness = SIDES.into_iter().zip(sides).zip(lengths).map(|((side, origin), length)| {
        json!({"exp": {box_field(side): {"origin": origin, "scale": length.max(100_000)}}})
    });
    nested(json!({"function_score": {
        "query": with_score(in_relation(bbox, relation, with_places), 1.0),
        "functions": Vec::from_iter(nearness),
    }}))
}

/// Counts the boxes of the hits in each cell of the map's grid. The cluster groups the boxes by the cells in which they
/// start and end, and each group is then added here to every cell that it covers.
pub(super) fn grid(
    searcher: &Searcher,
    hits: Value,
    extent: GeoBox,
    with_places: bool,
) -> Result<Vec<FacetValue>> {
    let mut grid = Grid::over(extent);
    let corners = ["west", "south", "last_longitude", "last_latitude"];
    // A histogram rounds each coordinate down to the start of its cell.
    let cells = corners.map(
        |side| json!({side: {"histogram": {"field": box_field(side), "interval": grid.cell}}}),
    );
    let sources = cells
        .into_iter()
        .chain([json!({"is_place": {"terms": {"field": box_field("is_place")}}})]);
    let near = in_box(grid.extent(), BoxRelation::Intersects, with_places);
    searcher.for_each_bucket(
        &all_of([hits, near]),
        Some(BOXES),
        sources.collect(),
        |key, count| {
            // `near` selects whole records, so their places are among the groups even if places are not wanted.
            if with_places || key["is_place"] != true {
                let [west, south, east, north] =
                    corners.map(|side| key[side].as_f64().unwrap_or_default() as i64);
                // `east` and `north` are where the last cell starts, so 1 is added to reach into that cell.
                grid.add_boxes([west, south, east + 1, north + 1], count as i32);
            }
            Ok(())
        },
    )?;
    Ok(grid.values())
}
