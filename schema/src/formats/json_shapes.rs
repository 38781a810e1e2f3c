//! JSON objects that are records in some other shape, made flat: GeoJSON, Aardvark, and nested objects.

use serde_json::{Map, Value, json};

use super::tables::fields::header_of_tag;
use crate::rules::Rules;
use crate::table::{Table, column};

type Object = Map<String, Value>;

pub(super) fn flat(object: Object, rules: &Rules) -> Object {
    let mut object = if object.get("type").is_some_and(|kind| kind == "Feature") {
        of_feature(object)
    } else if object.contains_key("dct_title_s") || object.contains_key("dc_title_s") {
        of_aardvark(object)
    } else {
        object
    };
    // A database's own key stands in only where the keeper gave none.
    if object.contains_key("id") {
        object.shift_remove("_id");
    }
    let mut flat = Object::new();
    flatten("", object, rules, &mut flat);
    flat
}

/// The records of an object that has nothing but records, under their ids.
pub(super) fn keyed_records(object: &mut Object) -> Option<Vec<Value>> {
    if object.is_empty() || !object.values().all(Value::is_object) {
        return None;
    }
    let with_id = |(key, mut record): (String, Value)| {
        if record.get("id").is_none() {
            record["id"] = key.into();
        }
        record
    };
    Some(std::mem::take(object).into_iter().map(with_id).collect())
}

/// A member of a nested object is named by its path, as in `more.出版年`.
fn flatten(prefix: &str, object: Object, rules: &Rules, flat: &mut Object) {
    for (name, value) in object {
        let name = format!("{prefix}{name}");
        let is_one_value = || Table::ArchiveList.column(&rules.key_of(&name)).is_some();
        match value {
            Value::Object(inner) if !is_one_value() => {
                flatten(&format!("{name}."), inner, rules, flat)
            }
            value => drop(flat.insert(name, value)),
        }
    }
}

fn of_feature(mut feature: Object) -> Object {
    let mut record = match feature.remove("properties") {
        Some(Value::Object(properties)) if properties.contains_key("other_titles") => {
            return of_entry(properties);
        }
        Some(Value::Object(properties)) => properties,
        _ => Object::new(),
    };
    if let Some(id) = feature.remove("id") {
        record.entry("id").or_insert(id);
    }
    let mut sides = None;
    feature
        .get("geometry")
        .into_iter()
        .for_each(|geometry| extend_box(geometry, &mut sides));
    let sides = feature
        .remove("bbox")
        .filter(|stated| stated.as_array().is_some_and(|sides| sides.len() == 4))
        .or(sides.map(|sides| json!(sides)));
    record.extend(sides.map(|sides| (column::BOUNDING_BOX.into(), sides)));
    record
}

/// Widens west, south, east and north to take in every position of a geometry.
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

/// An entry as Lantai exports it.
fn of_entry(mut entry: Object) -> Object {
    let mut record = Object::new();
    let same = "id kind title subtitle edition other_titles creators subjects summary languages date classes scales publisher place";
    record.extend(same.split(' ').filter_map(|name| entry.remove_entry(name)));
    let renamed = [
        ("level", column::LEVEL),
        ("status", column::STANDARD_STATUS),
        ("parent", column::PARENT),
        ("regions", column::REGION),
        ("urls", column::URL),
    ];
    record.extend(
        renamed
            .into_iter()
            .filter_map(|(name, header)| Some((header.into(), entry.remove(name)?))),
    );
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
    for (header, value) in
        identifiers.chain(list("boxes").map(|sides| (column::BOUNDING_BOX, sides)))
    {
        // A remark in brackets keeps a repeated header apart and does not change its column.
        let name = if record.contains_key(header.as_str()) {
            format!("{header} ({})", record.len())
        } else {
            header.into()
        };
        record.insert(name, value.clone());
    }
    record
}

fn of_aardvark(object: Object) -> Object {
    let mut record = Object::new();
    record.insert(column::KIND.into(), "map".into());
    for (key, value) in object {
        let Some(header) = header_of_tag("aardvark", &key) else {
            // Unlisted members serve the portal's own search, unless they are for readers.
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

/// `ENVELOPE(west, east, north, south)`.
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

fn landing_page(references: &Value) -> Option<Value> {
    let mut references: Object = serde_json::from_str(references.as_str()?).ok()?;
    references.remove("http://schema.org/url")
}
