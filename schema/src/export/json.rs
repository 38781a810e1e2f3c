//! Writes a record as a line of JSON Lines, or as a GeoJSON feature. `formats::json` reads both back.

use serde_json::{Map, Value, json};

use super::iso2709::with_charset_declared;
use super::marc_text::{irregular_field_loss, is_regular, regular_parts};
use super::{Loss, Outgoing};
use crate::entry::Entry;
use crate::formats::Charset;
use crate::marc::Field;
use crate::record::Record;

/// One line with the entry's members and the source record: `marc` in MARC-in-JSON, or else `table` and `row`.
pub(super) fn line(outgoing: Outgoing<'_>) -> (String, Option<Loss>) {
    let mut line = json!(outgoing.entry);
    let mut loss = None;
    match outgoing.record {
        Record::Marc(profile, marc) => {
            let marc = with_charset_declared(*profile, marc, outgoing.charset, Charset::UTF8);
            let fields: Vec<Value> = marc.fields().map(field).collect();
            line["marc"] = json!({"leader": marc.leader(), "fields": fields});
            loss = marc
                .fields()
                .find(|&field| !is_regular(field))
                .map(irregular_field_loss);
        }
        Record::Row(row) => {
            let mut cells = Map::new();
            for cell in &row.cells {
                // Member names must be unique, so a repeated header gets a number in brackets, as in `备注 (2)` for a
                // second column of remarks. A remark in brackets does not change which column a header means.
                let mut name = cell.header.clone();
                let mut count = 1;
                while cells.contains_key(&name) {
                    count += 1;
                    name = format!("{} ({count})", cell.header);
                }
                cells.insert(name, json!(cell.value));
            }
            line["table"] = json!(row.table);
            line["row"] = cells.into();
        }
    }
    (format!("{line}\n"), loss)
}

/// A field in MARC-in-JSON, the usual way to write MARC as JSON: an object whose only member is named for the tag.
fn field(field: Field<'_>) -> Value {
    if let Some(data) = field.bare() {
        return json!({field.tag: data});
    }
    let ([first, second], subfields) = regular_parts(field);
    let subfields: Vec<Value> = subfields
        .map(|(code, value)| json!({code: value}))
        .collect();
    json!({field.tag: {"ind1": first, "ind2": second, "subfields": subfields}})
}

/// The entry as a GeoJSON feature. Its geometry is made of the entry's boxes, and is null if there are none.
pub(super) fn feature(entry: &Entry) -> Value {
    // GeoJSON's standard, RFC 7946, asks for a box that crosses the 180th meridian to be cut in two there.
    let halves = entry.boxes.iter().flat_map(|found| match found.degrees() {
        [west, south, east, north] if west > east => {
            vec![[west, south, 180.0, north], [-180.0, south, east, north]]
        }
        whole => vec![whole],
    });
    let polygons: Vec<Value> = halves
        .map(|[w, s, e, n]| json!([[[w, s], [e, s], [e, n], [w, n], [w, s]]]))
        .collect();
    let first_box = entry.boxes.first().map(|found| found.degrees());
    let geometry = match (&polygons[..], first_box) {
        ([], _) => Value::Null,
        ([_], Some([west, south, east, north])) if west == east && south == north => {
            json!({"type": "Point", "coordinates": [west, south]})
        }
        ([polygon], _) => json!({"type": "Polygon", "coordinates": polygon}),
        _ => json!({"type": "MultiPolygon", "coordinates": polygons}),
    };
    json!({"type": "Feature", "id": entry.id, "geometry": geometry, "properties": entry})
}
