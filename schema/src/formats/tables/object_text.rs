//! Turns a nested value, from JSON or XML, into the text of one cell.

use serde_json::{Map, Value};

/// The names of the member that stands for its whole object, as `name` does in `{"name": "某甲", "role": "editor"}`.
const MAIN_MEMBERS: [&str; 12] = [
    "text", "name", "value", "#text", "@value", "literal", "title", "label", "term", "名称",
    "姓名", "题名",
];
/// The names under which programs give the two parts of a person's name.
const NAME_PARTS: [[&str; 2]; 4] = [
    ["family", "given"],
    ["lastName", "firstName"],
    ["last", "first"],
    ["surname", "forename"],
];

/// The name of the member that stands for an object, if it has one.
pub(in crate::formats) fn main_member(object: &Map<String, Value>) -> Option<&str> {
    let listed = MAIN_MEMBERS
        .into_iter()
        .find(|&name| object.contains_key(name));
    // Failing those, a member such as `displayName` or `nameElement` serves, unless it is only a part of a name.
    let is_name = |name: &&String| name.to_lowercase().contains("name");
    let by_word = || {
        object
            .keys()
            .find(is_name)
            .filter(|_| personal_name(object).is_none())
    };
    listed.or_else(|| by_word().map(String::as_str))
}

/// The elements of a list, or else the value alone.
pub(in crate::formats) fn elements(value: &Value) -> &[Value] {
    value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
}

fn joined<'a>(values: impl Iterator<Item = &'a Value>, separator: &str) -> String {
    let texts = values.map(text).filter(|text| !text.is_empty());
    texts.collect::<Vec<_>>().join(separator)
}

/// A person's name from its parts: `Doe, Jane`, or 某甲 with nothing between them.
fn personal_name(object: &Map<String, Value>) -> Option<String> {
    let parts = NAME_PARTS
        .iter()
        .find(|[family, _]| object.contains_key(*family))?;
    let name = joined(parts.iter().filter_map(|&part| object.get(part)), ", ");
    Some(match name.contains(crate::text::is_han) {
        true => name.replace(", ", ""),
        false => name,
    })
}

/// A value as the text of a cell. The elements of a list are joined. An object is represented by its main member, or
/// else by all of its values.
pub(in crate::formats) fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.trim().into(),
        Value::Array(list) if list.iter().all(Value::is_number) => joined(list.iter(), ", "),
        Value::Array(list) => joined(list.iter(), "；"),
        Value::Object(object) => match main_member(object) {
            Some(main) => text(&object[main]),
            None => personal_name(object).unwrap_or_else(|| joined(object.values(), " ")),
        },
        other => other.to_string(),
    }
}

/// Each value counts as at least this many bytes against a limit, because a parsed `0` takes far more memory than its
/// text.
pub(in crate::formats) const MIN_BYTES_PER_VALUE: usize = 16;

/// The rough size of a value, in bytes.
pub(in crate::formats) fn size_of_value(value: &Value) -> usize {
    let content = match value {
        Value::String(text) => text.len(),
        Value::Array(list) => list.iter().map(size_of_value).sum(),
        Value::Object(object) => object.values().map(size_of_value).sum(),
        _ => 0,
    };
    MIN_BYTES_PER_VALUE + content
}
