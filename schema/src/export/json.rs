//! JSON Lines and GeoJSON.

use serde_json::{Map, Value, json};

use super::marc_text::{irregular, is_regular, regular_parts};
use super::{Loss, Outgoing};
use crate::entry::Entry;
use crate::marc::Field;
use crate::record::Record;

/// The entry with its source: `marc` in MARC-in-JSON, or `table` and `row`.
pub(super) fn line(outgoing: Outgoing<'_>) -> (String, Option<Loss>) {
    let mut line = json!(outgoing.entry);
    let mut loss = None;
    match outgoing.record {
        Record::Marc(profile, marc) => {
            let marc = super::iso2709::declared(
                *profile,
                marc,
                outgoing.charset,
                crate::formats::Charset::UTF8,
            );
            line["marc"] = json!({"leader": marc.leader(), "fields": marc.fields().map(field).collect::<Vec<_>>()});
            loss = marc
                .fields()
                .find(|&field| !is_regular(field))
                .map(irregular);
        }
        Record::Row(row) => {
            let mut cells = Map::new();
            for cell in &row.cells {
                // A remark in brackets keeps a repeated header apart and does not change its column.
                let mut names = [cell.header.clone()]
                    .into_iter()
                    .chain((2..).map(|count| format!("{} ({count})", cell.header)));
                cells.extend(
                    names
                        .find(|name| !cells.contains_key(name))
                        .map(|name| (name, json!(cell.value))),
                );
            }
            line["table"] = json!(row.table);
            line["row"] = cells.into();
        }
    }
    (format!("{line}\n"), loss)
}

fn field(field: Field<'_>) -> Value {
    let ([first, second], subfields) = regular_parts(field);
    let subfields: Vec<Value> = subfields
        .map(|(code, value)| json!({code: value}))
        .collect();
    json!({field.tag: field.bare().map_or_else(|| json!({"ind1": first, "ind2": second, "subfields": subfields}), Value::from)})
}

/// A feature whose geometry is null if the entry has no box. RFC 7946 wants a box cut at the 180th meridian.
pub(super) fn feature(entry: &Entry) -> Value {
    let halves = entry.boxes.iter().flat_map(|found| match found.degrees() {
        [west, south, east, north] if west > east => {
            vec![[west, south, 180.0, north], [-180.0, south, east, north]]
        }
        whole => vec![whole],
    });
    let polygons: Vec<Value> = halves
        .map(|[w, s, e, n]| json!([[[w, s], [e, s], [e, n], [w, n], [w, s]]]))
        .collect();
    let geometry = match (
        &polygons[..],
        entry.boxes.first().map(|found| found.degrees()),
    ) {
        ([], _) => Value::Null,
        ([_], Some([west, south, east, north])) if west == east && south == north => {
            json!({"type": "Point", "coordinates": [west, south]})
        }
        ([polygon], _) => json!({"type": "Polygon", "coordinates": polygon}),
        _ => json!({"type": "MultiPolygon", "coordinates": polygons}),
    };
    json!({"type": "Feature", "id": entry.id, "geometry": geometry, "properties": entry})
}
