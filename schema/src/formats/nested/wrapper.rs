//! Tells the records in nested data from the objects that wrap them, and from the objects that are parts of them.
//!
//! `{"name": "results", "groups": [{"items": [{"title": …, "authors": [{"name": …}]}]}]}` has a name at every level. So
//! objects are compared by how many of their members are known columns, and the records are where there are most.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use serde_json::Value;

use super::Object;
use super::shapes::has_known_shape;
use crate::formats::Sink;
use crate::formats::header_words::role_of_step;
use crate::formats::tables::layout::Layout;
use crate::table::{Role, column};
use crate::text::plain;

/// The usual names of a list of records.
const LIST_NAMES: [&str; 11] = [
    "records", "items", "data", "rows", "results", "list", "docs", "hits", "entries", "children",
    "features",
];
/// How many elements of a list, or members of an object, are looked at to judge it.
const MAX_LOOKED_AT: usize = 8;
/// An object with more members than this is a collection, since no record has so many columns.
const MAX_MEMBERS: usize = 1000;

/// How far below a record its title may be nested.
const MAX_DEPTH_OF_TITLE: usize = 2;

/// How much an object looks like a record. Likenesses are compared field by field, in this order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Likeness {
    pub has_title: bool,
    pub known_columns: usize,
    /// Whether it has an archival reference code or a part of one.
    has_code: bool,
    /// Whether it has something that only a record has, beside a name: a code, a date or a creator.
    pub is_described: bool,
}

/// Where the records of a wrapper are.
pub(super) enum Contents {
    /// In these members, each of which is a record, a list of records or a further wrapper.
    Members(Vec<String>),
    /// Every member is a record, and its name is the record's id: `{"a": {…}, "b": {…}}`.
    Keyed,
}

/// Works out the likenesses of objects, and remembers them, since most objects of a file have the same members.
#[derive(Default)]
pub(super) struct Likenesses(RefCell<FxHashMap<u64, Likeness>>);

pub(super) fn is_list_of_objects(value: &Value) -> bool {
    value
        .as_array()
        .is_some_and(|list| list.first().is_some_and(Value::is_object))
}

/// Adds the paths of the members that would become cells. Lists of objects are left out, as they may be other records.
fn add_paths(prefix: &str, object: &Object, depth: usize, paths: &mut Vec<String>) {
    for (name, value) in object.iter().take(MAX_MEMBERS) {
        match value {
            _ if paths.len() >= MAX_MEMBERS => return,
            Value::Object(inner) if role_as_part(name).is_none() => {
                if depth > 0 {
                    add_paths(&format!("{prefix}{name}."), inner, depth - 1, paths)
                }
            }
            _ if is_list_of_objects(value) && role_as_part(name).is_none() => {}
            _ => paths.push(format!("{prefix}{name}")),
        }
    }
}

/// The role of a member whose name says that it is a part of a record, such as its authors or its contents.
fn role_as_part(name: &str) -> Option<Role> {
    use Role::{Contents, Creator, Credit, Date, Language, Publisher, Subject, Summary, Title};
    let parts = [
        Title, Creator, Credit, Subject, Summary, Contents, Date, Language, Publisher,
    ];
    // 文件目录 ("list of documents") and the like hold records, although they end as a table of contents does.
    role_of_step(name).filter(|role| parts.contains(role) && !name.ends_with("目录"))
}

impl Likenesses {
    /// How much an object looks like a record, by its own members and those of objects up to `depth` below it.
    pub fn likeness(&self, object: &Object, depth: usize, sink: &Sink<'_>) -> Likeness {
        const MAX_REMEMBERED: usize = 4096;
        if has_known_shape(object) || object.contains_key("leader") {
            return Likeness {
                has_title: true,
                known_columns: MAX_MEMBERS,
                ..Likeness::default()
            };
        }
        let mut hasher = FxHasher::default();
        hash_names(object, depth, &mut hasher);
        let mut known = self.0.borrow_mut();
        if known.len() > MAX_REMEMBERED {
            known.clear();
        }
        *known.entry(hasher.finish()).or_insert_with(|| {
            let mut paths = Vec::new();
            add_paths("", object, depth, &mut paths);
            let layout = Layout::of(&paths, &[], None, sink);
            let codes = [Role::ReferenceCode, Role::CodePart, Role::DocumentNumber];
            // A mere group has a name or a heading. 题名 is the word for the title of something that is catalogued.
            let has_catalogued_title = paths
                .iter()
                .any(|path| plain(path).ends_with(column::TITLE.as_str()));
            Likeness {
                has_title: layout.holds_records(sink),
                known_columns: layout.usable_columns(sink),
                has_code: layout.has_any(&codes),
                is_described: has_catalogued_title
                    || layout.has_any(&codes)
                    || layout.has_any(&[Role::Date, Role::Creator]),
            }
        })
    }

    /// The likeness of the best record in or below a value. With `in_lists`, only a record in some list counts.
    fn best_in(&self, value: &Value, in_lists: bool, sink: &Sink<'_>) -> Likeness {
        let best = match value {
            Value::Array(list) => {
                let elements = list.iter().take(MAX_LOOKED_AT);
                elements
                    .map(|element| self.best_in(element, /* in_lists */ false, sink))
                    .max()
            }
            Value::Object(object) => {
                let nested = nested_members(object).take(MAX_LOOKED_AT);
                let below = nested.map(|(_, member)| self.best_in(member, in_lists, sink));
                below
                    .chain((!in_lists).then(|| self.likeness(object, 0, sink)))
                    .max()
            }
            _ => None,
        };
        best.unwrap_or_default()
    }

    /// Where an object's records are. None if it is one record, with no others in it.
    pub fn contents(&self, object: &Object, sink: &Sink<'_>) -> Option<Contents> {
        if object
            .get("type")
            .is_some_and(|kind| kind == "FeatureCollection")
        {
            return Some(Contents::Members(vec!["features".into()]));
        }
        if has_known_shape(object)
            || !object
                .values()
                .any(|v| v.is_object() || is_list_of_objects(v))
        {
            return None;
        }
        if self.is_keyed(object, sink) {
            return Some(Contents::Keyed);
        }
        let own = self.likeness(object, 0, sink);
        let names = self.members_with_records(object, own, sink);
        if !names.is_empty() {
            return Some(Contents::Members(names));
        }
        if own.has_title || own.known_columns > 1 {
            return None;
        }
        // An object with nothing but another in it, such as `{"Table": {…}}`, only wraps that.
        if object.len() == 1 {
            return Some(Contents::Members(object.keys().cloned().collect()));
        }
        // A record may keep its title further down, as in `{"id": 1, "metadata": {"dc": {"title": …}}}`.
        if self.likeness(object, MAX_DEPTH_OF_TITLE, sink).has_title {
            return None;
        }
        // Nothing has a title, so the longest list may be a list of codes, or of things without titles.
        let (name, member) = object
            .iter()
            .max_by_key(|(_, member)| longest_list(member))?;
        (longest_list(member) > 0).then(|| Contents::Members(vec![name.clone()]))
    }

    fn is_keyed(&self, object: &Object, sink: &Sink<'_>) -> bool {
        let has_title = |value: &&Value| {
            let inner = value.as_object();
            inner.is_some_and(|inner| self.likeness(inner, 0, sink).has_title)
        };
        let titled = || {
            object
                .values()
                .take(MAX_LOOKED_AT)
                .filter(has_title)
                .count()
        };
        // One member is an id only if it looks like one. `data` is the usual name for the payload of a reply.
        let has_ids = object.len() > 1 || object.keys().any(|key| key.contains(char::is_numeric));
        has_ids
            && !object.contains_key("data")
            && object.values().all(Value::is_object)
            && titled() * 2 > object.len().min(MAX_LOOKED_AT)
    }

    /// The members that hold records other than the object itself, whose likeness is `own`.
    fn members_with_records(&self, object: &Object, own: Likeness, sink: &Sink<'_>) -> Vec<String> {
        let holds_records = |name: &str, best: Likeness| {
            let is_richer =
                best.known_columns > own.known_columns && (best.is_described || !own.is_described);
            let is_only_titled = !own.has_title && best.known_columns > 1;
            best.has_title
                && (is_richer || is_only_titled || best.has_code || LIST_NAMES.contains(&name))
        };
        // XML cannot show that one element is a list, so a lone object may be a record too.
        let has_groups = !own.has_title
            && nested_members(object)
                .filter(|(_, member)| self.is_group(member, sink))
                .count()
                > 1;
        let lone_record = |member: &Value| {
            let best = self.best_in(member, /* in_lists */ false, sink);
            // One with a code is an item in its file, or a record in its wrapper. But inside an object that has a date
            // or a creator and no title, it is the rest of that object's own description.
            let is_coded_record = best.has_code && (own.has_title || !own.is_described);
            Some(best).filter(|_| is_coded_record || (has_groups && self.is_group(member, sink)))
        };
        let in_member = |(name, member): (&String, &Value)| {
            let listed = self.best_in(member, /* in_lists */ true, sink);
            let best = Some(listed)
                .filter(|best| best.has_title)
                .or_else(|| lone_record(member));
            best.filter(|&best| holds_records(name, best))
                .map(|best| (name.clone(), best))
        };
        let found: Vec<(String, Likeness)> = nested_members(object).filter_map(in_member).collect();
        // Beside the records, a reply may list the values of its facets, which have nothing but a name.
        let is_rich = |best: &Likeness| best.known_columns > 1 || best.is_described;
        let has_rich = found.iter().any(|(_, best)| is_rich(best));
        let kept = found
            .into_iter()
            .filter(|(_, best)| is_rich(best) || !has_rich);
        kept.map(|(name, _)| name).collect()
    }

    /// Whether a value is an object with nothing in it but one or more records under one name, as 史部 ("the history
    /// branch") is around its books.
    fn is_group(&self, value: &Value, sink: &Sink<'_>) -> bool {
        let has_one_member = value
            .as_object()
            .is_some_and(|object| object.len() == 1 && nested_members(object).count() == 1);
        has_one_member && self.best_in(value, /* in_lists */ false, sink).has_title
    }
}

/// The members that are objects or lists of objects, except those whose names make them parts of a record.
fn nested_members(object: &Object) -> impl Iterator<Item = (&String, &Value)> {
    let is_nested = |value: &Value| value.is_object() || is_list_of_objects(value);
    object
        .iter()
        .filter(move |(name, value)| is_nested(value) && role_as_part(name).is_none())
}

/// Hashes all that [`add_paths`] depends on.
fn hash_names(object: &Object, depth: usize, hasher: &mut FxHasher) {
    (depth, object.len()).hash(hasher);
    for (name, value) in object.iter().take(MAX_MEMBERS) {
        (name, value.is_object(), is_list_of_objects(value)).hash(hasher);
        if let (Value::Object(inner), 1..) = (value, depth) {
            hash_names(inner, depth - 1, hasher);
        }
    }
}

fn longest_list(value: &Value) -> usize {
    match value {
        Value::Array(list) if is_list_of_objects(value) => list.len(),
        Value::Object(inner) => inner.values().map(longest_list).max().unwrap_or(0),
        _ => 0,
    }
}
