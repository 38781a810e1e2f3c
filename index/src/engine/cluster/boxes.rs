//! Boxes on a cluster, as whole millionths of a degree, so that edges compare exactly.
//!
//! An east side is its west side plus its width, and so lies beyond 180° in a box that crosses that meridian.

use lantai_schema::GeoBox;
use serde_json::{Value, json};
use tantivy::TantivyDocument;
use tantivy::schema::{Field, Value as _};

use super::mapping::{BOXES, all_of, any_of, range, scoring};
use super::searcher::Searcher;
use crate::collect::Grid;
use crate::document::FIELDS;
use crate::error::Result;
use crate::query::{BoxRelation, FacetValue};

const TURN: i64 = 360_000_000;
const POLE: i64 = 90_000_000;
const SIDES: [&str; 4] = ["west", "south", "east", "north"];

fn unwrapped(sides: [i32; 4]) -> [i64; 4] {
    let [west, south, east, north] = sides.map(i64::from);
    [
        west,
        south,
        if east < west { east + TURN } else { east },
        north,
    ]
}

fn member(name: &str) -> String {
    format!("{BOXES}.{name}")
}

/// A document's boxes, and its places as boxes of no area.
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
                // A box that only touches a cell of the grid is not in it.
                "last_longitude": west.max(east - 1),
                "last_latitude": south.max(north - 1).min(POLE - 1),
                "is_place": is_place,
            }));
        }
    }
    boxes
}

/// That a nested box stands in a relation to `bbox`.
fn related(bbox: GeoBox, relation: BoxRelation, with_places: bool) -> Value {
    let [west, south, east, north] = unwrapped(bbox.to_micro());
    let at_most = |side, limit: i64| range(&member(side), json!({"lte": limit}));
    let at_least = |side, limit: i64| range(&member(side), json!({"gte": limit}));
    // The same test on either axis, of a box's low and high side against those of `bbox`.
    let on_axis = |[own_low, own_high]: [&'static str; 2], [low, high]: [i64; 2]| {
        all_of(match relation {
            BoxRelation::Intersects => [at_most(own_low, high), at_least(own_high, low)],
            BoxRelation::Within => [at_least(own_low, low), at_most(own_high, high)],
            BoxRelation::Contains => [at_most(own_low, low), at_least(own_high, high)],
        })
    };
    let turned = (-2..=2).map(|turns| {
        on_axis(
            ["west", "east"],
            [west, east].map(|side| side + turns * TURN),
        )
    });
    let all_the_way_round = match relation {
        BoxRelation::Within if east - west == TURN => Some(json!({"match_all": {}})),
        BoxRelation::Contains => Some(at_least("width", TURN)),
        _ => None,
    };
    let no_place = (!with_places).then(|| json!({"term": {member("is_place"): false}}));
    let tests = [
        any_of(turned.chain(all_the_way_round)),
        on_axis(["south", "north"], [south, north]),
    ];
    all_of(tests.into_iter().chain(no_place))
}

fn nested(query: Value) -> Value {
    json!({"nested": {"path": BOXES, "query": query, "score_mode": "max"}})
}

pub(super) fn has_any_box() -> Value {
    nested(json!({"match_all": {}}))
}

pub(super) fn in_box(bbox: GeoBox, relation: BoxRelation, with_places: bool) -> Value {
    nested(related(bbox, relation, with_places))
}

/// The same, scored by how near each side lies to that of `bbox`. Overlap over union would take a script.
pub(super) fn by_fit(bbox: GeoBox, relation: BoxRelation, with_places: bool) -> Value {
    let sides = unwrapped(bbox.to_micro());
    let [west, south, east, north] = sides;
    let lengths = [east - west, north - south].into_iter().cycle();
    let nearness = SIDES.into_iter().zip(sides).zip(lengths).map(|((side, origin), length)| {
        json!({"exp": {member(side): {"origin": origin, "scale": length.max(100_000)}}})
    });
    nested(json!({"function_score": {
        "query": scoring(related(bbox, relation, with_places), 1.0),
        "functions": Vec::from_iter(nearness),
    }}))
}

/// Counts the boxes that start and end in the same cells together, and spreads each such group over the grid.
pub(super) fn grid(
    searcher: &Searcher,
    hits: Value,
    extent: GeoBox,
    with_places: bool,
) -> Result<Vec<FacetValue>> {
    let mut grid = Grid::over(extent);
    let corners = ["west", "south", "last_longitude", "last_latitude"];
    let cells = corners
        .map(|side| json!({side: {"histogram": {"field": member(side), "interval": grid.cell}}}));
    let sources = cells
        .into_iter()
        .chain([json!({"is_place": {"terms": {"field": member("is_place")}}})]);
    let near = in_box(grid.extent(), BoxRelation::Intersects, with_places);
    searcher.for_each_bucket(
        &all_of([hits, near]),
        Some(BOXES),
        sources.collect(),
        |key, count| {
            if with_places || key["is_place"] != true {
                let [west, south, east, north] =
                    corners.map(|side| key[side].as_f64().unwrap_or_default() as i64);
                grid.add_boxes([west, south, east + 1, north + 1], count as i32);
            }
            Ok(())
        },
    )?;
    Ok(grid.values())
}
