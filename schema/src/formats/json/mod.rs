//! Reads JSON and JSON Lines.
//!
//! `splitter` cuts the file into top-level values, so that a large array is never in memory whole. A value may be a
//! record in MARC-in-JSON, a line of Lantai's own export, an object whose members are the cells of a row, or a wrapper
//! with records inside it, such as an API's reply. `shapes` flattens nested objects and two formats for maps, GeoJSON
//! and Aardvark, and `tables::objects` turns the flat objects into rows.

mod shapes;
mod splitter;

use std::io::BufRead;

use super::tables::objects::{Objects, is_list_of_objects};
use super::{Item, MAX_RECORD_BYTES, ReadOptions, Sink, Stop};
use crate::marc::{MarcRecord, SUBFIELD_MARK};
use crate::markings::is_about_access;
use crate::message::Message;
use crate::say;
use crate::table::{Cell, Table, header_key};
use serde_json::{Map, Value};
use shapes::{flat, keyed_records};
use splitter::Splitter;

/// The most bytes in a top-level object. Such an object may wrap all the file's records, and has to be parsed whole.
const MAX_WRAPPER_BYTES: usize = 64 << 20;
/// The most values inside one top-level value. They are counted by their commas.
const MAX_VALUES: usize = 4_000_000;
/// Each value counts as at least this many bytes against a limit, because a parsed `0` takes far more memory than its
/// text.
const MIN_BYTES_PER_VALUE: usize = 16;

pub(super) fn read(input: &mut impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut splitter = Splitter::for_file(&String::from_utf8_lossy(input.fill_buf()?));
    let limit = if splitter.is_list {
        MAX_RECORD_BYTES
    } else {
        MAX_WRAPPER_BYTES
    };
    let mut objects = Objects::default();
    let mut waiting_bytes = 0;
    while let Some(text) = splitter.next_value(input, limit)? {
        let commas = memchr::memchr_iter(b',', &text).count();
        let size = text.len().max(commas * MIN_BYTES_PER_VALUE);
        let is_within_limits = size <= limit && commas < MAX_VALUES;
        match is_within_limits.then(|| serde_json::from_slice(&text)) {
            // An oversize wrapper may hold every record, so the file fails. An oversize element is rejected alone.
            None if limit == MAX_WRAPPER_BYTES => {
                return Err(Stop::Failed(say!(
                    "单个 JSON 对象超过 64 MiB 或 400 万个值的上限；请改存为数组或 JSON Lines",
                    "one JSON object is longer than the limit of 64 MiB or 4 million values; save the records as an array or as JSON Lines"
                )));
            }
            None => objects.push_item(Item::too_large(), sink)?,
            Some(Ok(value)) => add(value, &mut objects, sink)?,
            Some(Err(error)) => {
                let cause = Message::from(error);
                let message = say!(
                    "不是有效的 JSON（行列从本条记录算起）：{cause}",
                    "it is no JSON: {cause}, counting from the start of the record",
                    cause
                );
                objects.push_item(Item::broken(message), sink)?
            }
        }
        // `objects` holds objects back until it has seen enough to know the columns. Flush it early if they are large.
        waiting_bytes += size;
        if waiting_bytes > MAX_RECORD_BYTES {
            objects.flush(sink)?;
            waiting_bytes = 0;
        }
    }
    objects.finish(sink)
}

/// Adds a value as one record, or, if the value is a wrapper, adds each record inside it.
fn add(value: Value, objects: &mut Objects, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let Value::Object(mut object) = value else {
        let cause = say!("不是 JSON 对象", "it is no JSON object");
        return objects.push_item(Item::broken(cause), sink);
    };
    // Lantai's own export has a MARC record under `marc`, and a row under `table` and `row`.
    let exported_marc = object.get("marc").and_then(Value::as_object);
    if let Some(marc) = marc_record(exported_marc.unwrap_or(&object)) {
        return objects.push_item(Item::marc(marc, None, sink.options), sink);
    }
    let is_exported_row = object.contains_key("table") && object.contains_key("row");
    // GeoJSON says by its `type` whether an object is a collection or one record.
    let is_wrapper = match object.get("type").and_then(Value::as_str) {
        Some("FeatureCollection") => true,
        Some("Feature") => false,
        _ => !is_exported_row && !Objects::is_record(&object, sink.options),
    };
    if is_wrapper && let Some(records) = take_records(&mut object, sink.options) {
        let markings = access_members(object);
        return records.into_iter().try_for_each(|mut record| {
            if let Some(members) = record.as_object_mut() {
                members.extend(markings.clone());
            }
            add(record, objects, sink)
        });
    }
    if !is_exported_row {
        object = flat(object, &sink.options.rules);
    }
    objects.push(object, sink)
}

/// The members of a wrapper that are about access, such as `"密级": "机密"` ("secrecy grade: secret"). They hold for
/// every record inside it.
///
/// Each name gets the suffix ` (*)`, so that it does not replace a record's own member. A remark in brackets does not
/// change which column a header means.
fn access_members(wrapper: Map<String, Value>) -> Map<String, Value> {
    let is_access_header = |name: &String| {
        is_about_access(&Cell {
            header: name.clone(),
            column: Table::General.column(&header_key(name)),
            value: String::new(),
        })
    };
    let members = wrapper
        .into_iter()
        .filter(|(name, _)| is_access_header(name));
    members
        .map(|(name, value)| (format!("{name} (*)"), value))
        .collect()
}

/// Takes the records out of a wrapper. They may be keyed by id, as in `{"a": {"title": "甲"}, "b": {…}}`, which is
/// assumed only if some member has a title and none is named `data`, as the payload of a reply often is. Otherwise the
/// wrapper is taken for a reply with a list somewhere inside.
fn take_records(object: &mut Map<String, Value>, options: &ReadOptions) -> Option<Vec<Value>> {
    let is_record = |value: &Value| {
        value
            .as_object()
            .is_some_and(|inner| Objects::has_title(inner, options))
    };
    if object.values().all(Value::is_object)
        && object.values().any(is_record)
        && !object.contains_key("data")
    {
        return Some(keyed_records(std::mem::take(object)));
    }
    take_longest_list(object)
}

/// Takes the longest list of objects, at any depth, out of a reply such as `{"data": {"total": 2, "list": […]}}`.
///
/// An inner wrapper, such as `data`, may have markings too. They move up into `wrapper`, and so reach the records.
fn take_longest_list(wrapper: &mut Map<String, Value>) -> Option<Vec<Value>> {
    let member = wrapper
        .values_mut()
        .max_by_key(|member| longest_list_length(member))?;
    match member {
        Value::Array(list) if is_list_of_objects(list) => Some(std::mem::take(list)),
        Value::Object(inner) => {
            let records = take_longest_list(inner)?;
            let markings = access_members(std::mem::take(inner));
            wrapper.extend(markings);
            Some(records)
        }
        _ => None,
    }
}

fn longest_list_length(value: &Value) -> usize {
    match value {
        Value::Array(list) if is_list_of_objects(list) => list.len(),
        Value::Object(inner) => inner.values().map(longest_list_length).max().unwrap_or(0),
        _ => 0,
    }
}

/// Reads an object in MARC-in-JSON, as pymarc and MARC4J write it. Returns `None` if it lacks `leader` or `fields`.
fn marc_record(object: &Map<String, Value>) -> Option<MarcRecord> {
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
