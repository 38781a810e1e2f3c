//! Reads MARC-in-JSON, the usual way to write a MARC record as a JSON object.

use serde_json::Value;

use super::Object;
use crate::marc::{MarcRecord, SUBFIELD_MARK};

/// Reads an object in MARC-in-JSON, as pymarc and MARC4J write it. Returns `None` if it lacks `leader` or `fields`.
pub(super) fn marc_record(object: &Object) -> Option<MarcRecord> {
    /// Fields and subfields are both written as a list of objects with one member each: `[{"001": "b1"}, …]`.
    fn members(list: &Value) -> impl Iterator<Item = (&String, &Value)> {
        list.as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_object)
            .flatten()
    }
    let mut record = MarcRecord::new(object.get("leader")?.as_str()?);
    for (tag, field) in members(object.get("fields")?) {
        let indicator = |name: &str| field[name].as_str().and_then(|text| text.chars().next());
        let mut data = match field.as_str() {
            Some(control_data) => control_data.into(),
            None => String::from_iter(["ind1", "ind2"].map(|name| indicator(name).unwrap_or(' '))),
        };
        for (code, value) in members(&field["subfields"]) {
            data.push(SUBFIELD_MARK);
            data.extend([code, value.as_str().unwrap_or_default()]);
        }
        record.push(tag, &data);
    }
    Some(record)
}
