//! Renames the members of two formats for maps to Lantai's columns: GeoJSON features, including those that Lantai
//! exports, and OpenGeoMetadata Aardvark, the metadata of map portals.

use serde_json::{Value, json};

use super::Object;
use crate::formats::tables::fields::header_of_tag;
use crate::table::column;

fn is_feature(object: &Object) -> bool {
    object.get("type").is_some_and(|kind| kind == "Feature")
}

fn is_aardvark(object: &Object) -> bool {
    object.contains_key("dct_title_s") || object.contains_key("dc_title_s")
}

/// Whether an object is a record in one of these formats.
pub(super) fn has_known_shape(object: &Object) -> bool {
    is_feature(object) || is_aardvark(object)
}

/// The record with its members renamed, if it is in one of these formats, and otherwise as it is.
pub(super) fn with_columns(object: Object) -> Object {
    if is_feature(&object) {
        from_feature(object)
    } else if is_aardvark(&object) {
        from_aardvark(object)
    } else {
        object
    }
}

/// Turns a GeoJSON feature into its properties, with its id and its bounding box. The box is the feature's `bbox` if
/// that has four sides, and is otherwise computed from the geometry.
fn from_feature(mut feature: Object) -> Object {
    let mut record = match feature.remove("properties") {
        // `other_titles` shows that the feature comes from Lantai's own export.
        Some(Value::Object(properties)) if properties.contains_key("other_titles") => {
            return from_exported_entry(properties);
        }
        Some(Value::Object(properties)) => properties,
        _ => Object::new(),
    };
    if let Some(id) = feature.remove("id") {
        record.entry("id").or_insert(id);
    }
    let mut computed = None;
    if let Some(geometry) = feature.get("geometry") {
        extend_box(geometry, &mut computed);
    }
    let sides = feature
        .remove("bbox")
        .filter(|stated| stated.as_array().is_some_and(|sides| sides.len() == 4))
        .or(computed.map(|sides| json!(sides)));
    record.extend(sides.map(|sides| (column::BOUNDING_BOX.into(), sides)));
    record
}

/// Widens a box to take in every position of a geometry. The sides are in the order of GeoJSON's `bbox`: west, south,
/// east, north.
fn extend_box(geometry: &Value, sides: &mut Option<[f64; 4]>) {
    match geometry {
        Value::Object(members) => members
            .values()
            .for_each(|member| extend_box(member, sides)),
        Value::Array(list) => match (geometry[0].as_f64(), geometry[1].as_f64()) {
            (Some(x), Some(y)) => {
                let [west, south, east, north] = sides.unwrap_or([x, y, x, y]);
                *sides = Some([west.min(x), south.min(y), east.max(x), north.max(y)]);
            }
            _ => list.iter().for_each(|inner| extend_box(inner, sides)),
        },
        _ => {}
    }
}

/// Turns the properties of a feature that Lantai exported, which are an `Entry`, back into columns.
fn from_exported_entry(mut entry: Object) -> Object {
    let mut record = Object::new();
    let kept_as_named = "id kind title subtitle edition other_titles creators subjects summary languages date classes scales publisher place";
    record.extend(
        kept_as_named
            .split(' ')
            .filter_map(|name| entry.remove_entry(name)),
    );
    let renamed = [
        ("level", column::LEVEL),
        ("status", column::STANDARD_STATUS),
        ("parent", column::PARENT),
        ("regions", column::REGION),
        ("urls", column::URL),
    ];
    for (name, header) in renamed {
        record.extend(entry.remove(name).map(|value| (header.into(), value)));
    }
    let list = |name: &str| {
        entry
            .get(name)
            .and_then(Value::as_array)
            .into_iter()
            .flatten()
    };
    let identifiers = list("identifiers").map(|identifier| {
        let header = match identifier["type"].as_str().unwrap_or_default() {
            "reference-code" => column::REFERENCE_CODE,
            "document-number" => column::DOCUMENT_NUMBER,
            "standard-number" => column::STANDARD_NUMBER,
            "isbn" | "issn" => column::PUBLICATION_NUMBER,
            "sheet-number" => column::SHEET_NUMBER,
            "call-number" => column::CALL_NUMBER,
            _ => column::OTHER_NUMBER,
        };
        (header, &identifier["value"])
    });
    let boxes = list("boxes").map(|sides| (column::BOUNDING_BOX, sides));
    for (header, value) in identifiers.chain(boxes) {
        // Member names must be unique, so a repeated header gets a number in brackets. A remark in brackets does not
        // change which column a header means.
        let name = if record.contains_key(header.as_str()) {
            format!("{header} ({})", record.len())
        } else {
            header.into()
        };
        record.insert(name, value.clone());
    }
    record
}

/// Renames the members of an Aardvark record to the headers that `data/tags.tsv` gives them. If several members have
/// the same header, the first wins, except that lists of subjects are joined.
fn from_aardvark(object: Object) -> Object {
    let mut record = Object::new();
    record.insert(column::KIND.into(), "map".into());
    for (key, value) in object {
        let Some(header) = header_of_tag("aardvark", &key) else {
            // Most unlisted members serve only the portal's own search. Dublin Core terms and the display note are
            // meant for readers, so they are kept.
            if key.starts_with("dct_") || key == "gbl_displayNote_sm" {
                record.insert(key, value);
            }
            continue;
        };
        let value = match header {
            _ if header == column::BOUNDING_BOX.as_str() => envelope(&value),
            _ if header == column::URL.as_str() => landing_page(&value),
            _ => Some(value),
        };
        match (record.get_mut(header), value) {
            (Some(Value::Array(known)), Some(Value::Array(more)))
                if header == column::SUBJECTS.as_str() =>
            {
                known.extend(more)
            }
            (None, Some(value)) => drop(record.insert(header.into(), value)),
            _ => {}
        }
    }
    record
}

/// Turns Aardvark's `ENVELOPE(west, east, north, south)` into a list in the order west, south, east, north.
fn envelope(value: &Value) -> Option<Value> {
    let sides = value
        .as_str()?
        .trim()
        .strip_prefix("ENVELOPE(")?
        .trim_end_matches(')');
    let sides: Vec<f64> = sides
        .split(',')
        .filter_map(|side| side.trim().parse().ok())
        .collect();
    let [west, east, north, south] = sides[..] else {
        return None;
    };
    Some(json!([west, south, east, north]))
}

/// Finds the address of the map's web page among Aardvark's references, which are a JSON object inside a string.
fn landing_page(references: &Value) -> Option<Value> {
    let mut references: Object = serde_json::from_str(references.as_str()?).ok()?;
    references.remove("http://schema.org/url")
}
