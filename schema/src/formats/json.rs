//! JSON and JSON Lines: objects as rows, MARC-in-JSON, and Lantai's own exports.

use std::io::{self, BufRead};

use serde_json::{Map, Value};

use super::json_shapes::{flat, keyed_records};
use super::tables::objects::Objects;
use super::{Item, LARGEST_RECORD, ReadOptions, Sink, Stop};
use crate::marc::{MarcRecord, SUBFIELD_MARK};
use crate::markings::is_about_access;
use crate::message::Message;
use crate::say;
use crate::table::{Cell, Table, header_key};

/// The most bytes in an object that wraps its records, which has to be read whole. Arrays and lines are streamed.
const LARGEST_WRAPPER: usize = 64 << 20;
const MOST_VALUES: usize = 4_000_000;
/// The least that a value counts for, because a parsed `0` takes far more memory than its text.
const BYTES_A_VALUE: usize = 16;

pub(super) fn read(input: &mut impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let head = String::from_utf8_lossy(input.fill_buf()?)
        .trim_start()
        .to_owned();
    let mut lines = head.lines().filter(|line| !line.trim().is_empty());
    let is_opened = lines
        .next()
        .is_some_and(|line| line.trim_end().ends_with(['[', '{']));
    let is_array = head.starts_with('[');
    let is_lines =
        !is_array && !is_opened && lines.next().is_some_and(|line| line.starts_with('{'));
    let mut splitter = Splitter {
        is_lines,
        outer_brackets: usize::from(is_array),
    };
    let limit = if is_lines || is_array {
        LARGEST_RECORD
    } else {
        LARGEST_WRAPPER
    };
    let mut objects = Objects::default();
    let mut waiting = 0;
    while let Some(text) = splitter.next_value(input, limit)? {
        let commas = memchr::memchr_iter(b',', &text).count();
        let size = text.len().max(commas * BYTES_A_VALUE);
        let is_within_limits = size <= limit && commas < MOST_VALUES;
        match is_within_limits.then(|| serde_json::from_slice(&text)) {
            None if limit == LARGEST_WRAPPER => {
                return Err(Stop::Failed(say!(
                    "单个 JSON 对象超过 64 MiB 或 400 万个值的上限；请改存为数组或 JSON Lines",
                    "one JSON object is longer than the limit of 64 MiB or 4 million values; save the records as an array or as JSON Lines"
                )));
            }
            None => objects.push_item(Item::too_large(), sink)?,
            Some(Ok(value)) => add(value, &mut objects, sink)?,
            Some(Err(error)) => {
                let cause = Message::from(error);
                let message = say!("不是有效的 JSON：{cause}", "it is no JSON: {cause}", cause);
                objects.push_item(Item::broken(message), sink)?
            }
        }
        waiting += size;
        if waiting > LARGEST_RECORD {
            objects.finish(sink)?;
            waiting = 0;
        }
    }
    objects.end(sink)
}

fn add(value: Value, objects: &mut Objects, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let Value::Object(mut object) = value else {
        return objects.push_item(
            Item::broken(say!("不是 JSON 对象", "it is no JSON object")),
            sink,
        );
    };
    if let Some(marc) = marc(
        object
            .get("marc")
            .and_then(Value::as_object)
            .unwrap_or(&object),
    ) {
        return objects.push_item(Item::marc(marc, None, sink.options), sink);
    }
    let is_collection = object
        .get("type")
        .is_some_and(|kind| kind == "FeatureCollection");
    let is_feature = object.get("type").is_some_and(|kind| kind == "Feature");
    let is_own_export = object.contains_key("table") && object.contains_key("row");
    let wraps = is_collection
        || !(is_feature || is_own_export || Objects::is_record(&object, sink.options));
    if wraps && let Some(records) = take_records(&mut object, sink.options) {
        // A marking on the wrapper holds for all inside it.
        object.retain(|name, _| {
            let column = Table::General.column(&header_key(name));
            is_about_access(&Cell {
                header: name.clone(),
                column,
                value: String::new(),
            })
        });
        return records.into_iter().try_for_each(|mut record| {
            if !object.is_empty()
                && let Some(members) = record.as_object_mut()
            {
                members.extend(
                    object
                        .iter()
                        .map(|(name, value)| (format!("{name} (*)"), value.clone())),
                );
            }
            add(record, objects, sink)
        });
    }
    let object = if is_own_export {
        object
    } else {
        flat(object, &sink.options.rules)
    };
    objects.push(object, sink)
}

/// Records stand under their ids only if they are records. Otherwise the object is a reply, with a list inside.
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
        return keyed_records(object);
    }
    take_wrapped(object)
}

/// The longest list of objects inside a reply such as `{"data": {"total": 2, "list": […]}}`.
fn take_wrapped(object: &mut Map<String, Value>) -> Option<Vec<Value>> {
    fn lists(object: &mut Map<String, Value>) -> Vec<&mut Vec<Value>> {
        let inside = object.values_mut().flat_map(|value| match value {
            Value::Array(list) if list.first().is_some_and(Value::is_object) => vec![list],
            Value::Object(inner) => lists(inner),
            _ => Vec::new(),
        });
        inside.collect()
    }
    lists(object)
        .into_iter()
        .max_by_key(|list| list.len())
        .map(std::mem::take)
}

/// A record in MARC-in-JSON, as pymarc and MARC4J write it.
fn marc(object: &Map<String, Value>) -> Option<MarcRecord> {
    fn members(list: &Value) -> impl Iterator<Item = (&String, &Value)> {
        list.as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_object)
            .flatten()
    }
    let mut record = MarcRecord::new(object.get("leader")?.as_str()?);
    for (tag, field) in members(object.get("fields")?) {
        let mut data = field.as_str().map(String::from).unwrap_or_else(|| {
            ["ind1", "ind2"]
                .iter()
                .map(|name| {
                    field[name]
                        .as_str()
                        .and_then(|text| text.chars().next())
                        .unwrap_or(' ')
                })
                .collect()
        });
        for (code, value) in members(&field["subfields"]) {
            data.push(SUBFIELD_MARK);
            data.extend([code, value.as_str().unwrap_or_default()]);
        }
        record.push(tag, &data);
    }
    Some(record)
}

/// Finds where values end without parsing them, so that a bad record costs only itself.
struct Splitter {
    is_lines: bool,
    /// How many `[` of the enclosing array are still to be passed.
    outer_brackets: usize,
}

impl Splitter {
    /// The next value's text, cut just past `limit`.
    fn next_value(
        &mut self,
        input: &mut impl BufRead,
        limit: usize,
    ) -> io::Result<Option<Vec<u8>>> {
        let mut text = Vec::new();
        let mut depth = 0usize;
        let mut is_in_string = false;
        let mut is_escaped = false;
        loop {
            let buffer = input.fill_buf()?;
            let mut used = 0;
            let mut is_whole = buffer.is_empty();
            for &byte in buffer {
                used += 1;
                match byte {
                    b'[' if text.is_empty() && self.outer_brackets > 0 => {
                        self.outer_brackets -= 1;
                        continue;
                    }
                    // 0xEF, 0xBB and 0xBF are the byte-order mark of a file joined to another.
                    b' ' | b'\t' | b'\r' | b'\n' | b',' | b']' | 0x1a | 0xef | 0xbb | 0xbf
                        if text.is_empty() =>
                    {
                        continue;
                    }
                    b'\n' if self.is_lines => is_whole = true,
                    _ if self.is_lines => {}
                    _ if is_escaped => is_escaped = false,
                    b'\\' => is_escaped = true,
                    b'"' => is_in_string = !is_in_string,
                    _ if is_in_string => {}
                    b'{' | b'[' => depth += 1,
                    b'}' | b']' | b',' if depth == 0 || (depth == 1 && byte != b',') => {
                        is_whole = true
                    }
                    b'}' | b']' => depth -= 1,
                    _ => {}
                }
                if text.len() <= limit {
                    text.push(byte);
                }
                if is_whole {
                    break;
                }
            }
            input.consume(used);
            if is_whole {
                text.truncate(
                    text.trim_ascii_end()
                        .strip_suffix(b",")
                        .map_or(text.len(), <[u8]>::len),
                );
                return Ok(Some(text).filter(|text| !text.is_empty()));
            }
        }
    }
}
