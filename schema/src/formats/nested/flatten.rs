//! Turns a record into a flat object, whose member names can be read like the headers of a table.
//!
//! A member of a nested object is named by its path, as in `more.year`. A list of objects gives one cell with their
//! names, and a further cell for each other thing that they say in words, such as `volumes*.toc`.

use serde_json::Value;

use super::Object;
use crate::formats::header_words::{HeaderWords, LIST_MARK, role_of_step, suggestions};
use crate::formats::tables::candidates::is_private;
use crate::formats::tables::object_text::{elements, main_member, text};
use crate::markings::speaks_of_access;
use crate::personal::is_personal_header;
use crate::rules::Rules;
use crate::table::{Role, Table};

/// The last words of the names of members that only a program has a use for.
const MACHINE_WORDS: &str =
    "id ids uuid guid key index order sort count size path file filename type url uri href lang";

pub(super) fn flat(mut record: Object, rules: &Rules) -> Object {
    // `_id` is a database's own key. It serves as the id only if the keeper gave no `id`.
    if record.contains_key("id") {
        record.shift_remove("_id");
    }
    let mut flat = Object::new();
    flatten("", record, rules, &mut flat);
    flat
}

fn flatten(prefix: &str, object: Object, rules: &Rules, flat: &mut Object) {
    for (name, value) in object {
        let name = format!("{prefix}{name}");
        match value {
            // Each of several dates has its own start and end, which must not run together in one cell.
            Value::Array(dates) if is_list_of_ranges(&name, &dates) => {
                let mut merged = Object::new();
                for (part, value) in dates
                    .into_iter()
                    .filter_map(|date| date.as_object().cloned())
                    .flatten()
                {
                    add_member(&mut merged, &part, value, /* is_listed */ true);
                }
                flatten(&format!("{name}."), merged, rules, flat)
            }
            Value::Object(inner) if !is_one_value(&name, &inner, rules) => {
                flatten(&format!("{name}."), inner, rules, flat)
            }
            mut value => {
                let mut details = Object::new();
                take_private_members(&name, &mut value, rules, &mut details);
                add_details(&name, &value, &mut details);
                flat.insert(name, value);
                flat.extend(details);
            }
        }
    }
}

fn is_list_of_ranges(name: &str, list: &[Value]) -> bool {
    let is_range = |element: &Value| {
        element
            .as_object()
            .is_some_and(|date| main_member(date).is_none())
    };
    !list.is_empty() && list.iter().all(is_range) && role_of_step(name) == Some(Role::Date)
}

/// Whether an object is the value of the column that its name is the header of. It is not if its members have meanings
/// of their own, as those of `"date": {"start": …, "end": …}` have.
fn is_one_value(name: &str, object: &Object, rules: &Rules) -> bool {
    let has_meaning = |member: &String| !suggestions(&format!("{name}.{member}")).is_empty();
    Table::ArchiveList
        .column(&rules.key_of(name))
        .is_some_and(|column| {
            column.role.governs_access()
                || main_member(object).is_some()
                || !object.keys().any(has_meaning)
        })
}

/// Moves the private members of nested objects to cells of their own, since the text of an object may include any
/// member. A marking stays, to be judged where it is.
fn take_private_members(path: &str, value: &mut Value, rules: &Rules, details: &mut Object) {
    let objects = match value {
        Value::Array(list) => list.as_mut_slice(),
        single => std::slice::from_mut(single),
    };
    for object in objects.iter_mut().filter_map(Value::as_object_mut) {
        object.retain(|name, member| {
            let path = format!("{path}{LIST_MARK}.{name}");
            let is_private =
                is_private(name, rules) || is_private(&path, rules) || is_personal_header(name);
            if is_private && !speaks_of_access(name) {
                let values = member.as_array_mut().map(std::mem::take);
                for value in values.unwrap_or_else(|| vec![member.take()]) {
                    add_member(details, &path, value, /* is_listed */ true);
                }
                return false;
            }
            take_private_members(&path, member, rules, details);
            true
        });
    }
}

/// Collects the words that the text of a value leaves out, because a main member stands for its object.
fn add_details(path: &str, value: &Value, details: &mut Object) {
    for object in elements(value).iter().filter_map(Value::as_object) {
        let main = main_member(object);
        for (name, member) in object.iter().filter(|(name, _)| is_for_readers(name)) {
            let path = format!("{path}{LIST_MARK}.{name}");
            if main.is_some_and(|main| main != name) {
                add_detail(&path, text(member), details);
            }
            add_details(&path, member, details);
        }
    }
}

fn add_detail(path: &str, text: String, details: &mut Object) {
    if !text.contains(char::is_alphabetic) || ["true", "false"].contains(&text.as_str()) {
        return;
    }
    let known = details.entry(path).or_insert(Value::Array(Vec::new()));
    if let Value::Array(texts) = known
        && texts.last().is_none_or(|last| *last != text)
    {
        texts.push(text.into());
    }
}

/// Whether a nested member may have words for readers. A marking is left out here, since it is judged by itself.
fn is_for_readers(name: &str) -> bool {
    !name.starts_with(['_', '$', '@'])
        && !HeaderWords::of(name).is_headed_by(MACHINE_WORDS)
        && !speaks_of_access(name)
}

/// Turns a list of pairs such as `[{"label": "题名", "value": "甲"}, …]` into the object `{"题名": "甲", …}`. Many
/// systems export a record's fields so.
pub(super) fn expand_pairs(object: &mut Object) {
    fn pair(element: &Value) -> Option<(&str, &Value)> {
        let mut names = ["label", "key", "field", "name"].into_iter();
        Some((
            names.find_map(|name| element[name].as_str())?,
            element.get("value")?,
        ))
    }
    for (_, member) in object
        .iter_mut()
        .filter(|(name, _)| !speaks_of_access(name))
    {
        let list = member.as_array().filter(|list| list.len() > 1);
        let Some(pairs) = list.and_then(|list| list.iter().map(pair).collect::<Option<Vec<_>>>())
        else {
            continue;
        };
        let mut expanded = Object::new();
        for (name, value) in pairs {
            add_member(
                &mut expanded,
                name,
                value.clone(),
                /* is_listed */ false,
            );
        }
        *member = expanded.into();
    }
}

/// Adds a member to an object. A name that repeats makes a list, and so does one that `is_listed`.
pub(in crate::formats) fn add_member(
    object: &mut Object,
    name: &str,
    value: Value,
    is_listed: bool,
) {
    match object.get_mut(name) {
        Some(Value::Array(list)) => list.push(value),
        Some(first) => *first = Value::Array(vec![first.take(), value]),
        None if is_listed => drop(object.insert(name.into(), Value::Array(vec![value]))),
        None => drop(object.insert(name.into(), value)),
    }
}
