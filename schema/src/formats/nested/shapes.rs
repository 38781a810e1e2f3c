//! Renames the members of two formats for maps to Lantai's columns: GeoJSON features, including those that Lantai
//! exports, and OpenGeoMetadata Aardvark, the metadata of map portals.

mod exported;
#[cfg(test)]
mod tests;

use serde_json::{Value, json};

use super::Object;
use crate::formats::tables::fields::header_of_tag;
use crate::formats::tables::object_text::elements;
use crate::table::{Table, column, header_key};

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

/// If the object is a feature that Lantai exported, its row as JSON Lines would have it, under `table` and `row`.
pub(super) fn exported_row(object: &Object) -> Option<Object> {
    let entry = object.get("properties")?.as_object()?;
    // `other_titles` shows that the feature comes from Lantai's own export.
    (is_feature(object) && entry.contains_key("other_titles"))
        .then(|| exported::row_of(entry, foreign_members(object)))
}

/// The record with its members renamed, if it is in one of these formats, and otherwise as it is.
pub(super) fn with_columns(object: Object) -> Object {
    if is_feature(&object) {
        let markings = foreign_members(&object);
        let mut record = from_feature(object);
        record.extend(
            markings
                .into_iter()
                .map(|(name, value)| (format!("{name} (feature)"), value)),
        );
        record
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
        Some(Value::Object(properties)) => properties,
        _ => Object::new(),
    };
    record.extend(foreign_members(&feature));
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

/// The markings that stand beside a feature's properties.
fn foreign_members(feature: &Object) -> Object {
    let is_marking = |name: &String| {
        let column = Table::General.column(&header_key(name));
        column.is_some_and(|column| column.role.governs_access())
    };
    let markings = feature.iter().filter(|(name, _)| is_marking(name));
    markings
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect()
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

/// Renames the members of an Aardvark record to the headers that `data/tags.tsv` gives them. If several members have
/// the same header, the first wins, except that lists of subjects are joined.
fn from_aardvark(object: Object) -> Object {
    let mut record = Object::new();
    record.insert(column::KIND.into(), "map".into());
    let has_range = object
        .get("gbl_dateRange_drsim")
        .and_then(coded_years)
        .is_some();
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
            // The years to index only spell out the range, if there is one.
            _ if header == column::CODED_DATE.as_str() => {
                coded_years(&value).filter(|_| !has_range || key == "gbl_dateRange_drsim")
            }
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

/// Turns Aardvark's years, and its ranges such as `[1956 TO 1962]`, into a list such as `1956/1962; 1970`.
fn coded_years(value: &Value) -> Option<Value> {
    let coded = |one: &Value| {
        let text = one.as_str().map_or_else(|| one.to_string(), String::from);
        let text = text.trim_matches(['[', ']', ' ']);
        let (from, to) = text
            .split_once(" TO ")
            .or(text.split_once('-'))
            .unwrap_or((text, text));
        let year = |text: &str| {
            Some(format!(
                "{:04}",
                text.trim().parse::<u16>().ok().filter(|year| *year > 0)?
            ))
        };
        match (year(from), year(to)) {
            (Some(from), Some(to)) if from != to => Some(format!("{from}/{to}")),
            (Some(from), None) if to.trim() == "*" => Some(from + "/"),
            (from, to) => from.or(to),
        }
    };
    let dates: Vec<String> = elements(value).iter().filter_map(coded).collect();
    (!dates.is_empty()).then(|| dates.join("; ").into())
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
