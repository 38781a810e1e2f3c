//! JSON objects as the rows of one table. An object may leave out members, so the headers are those of all.

use serde_json::{Map, Value};

use super::code_list::{CodeList, code_list_notice};
use super::layout::Layout;
use super::pending::Pending;
use super::{WIDEST, no_title_column};
use crate::finding::Position;
use crate::formats::{Item, ReadOptions, Sink, Stop};
use crate::markings::{is_about_access, judge};
use crate::say;
use crate::table::Table;

/// How many objects are looked at before the table is chosen.
const LOOKAHEAD: usize = 100;

type Object = Map<String, Value>;

pub(in crate::formats) struct Objects {
    waiting: Vec<Result<Object, Item>>,
    headers: Vec<String>,
    layout: Option<Layout>,
    pending: Pending,
    /// How many records, whole or broken, have been made.
    count: u64,
}

impl Default for Objects {
    fn default() -> Self {
        Objects {
            waiting: Vec::new(),
            headers: Vec::new(),
            layout: None,
            pending: Pending::with_columns_fixed(),
            count: 0,
        }
    }
}

impl Objects {
    pub fn has_title(object: &Object, options: &ReadOptions) -> bool {
        let keys: Vec<String> = object.keys().take(WIDEST).cloned().collect();
        Layout::detect(&keys, &options.rules, options.profile).is_some()
    }

    pub fn is_record(object: &Object, options: &ReadOptions) -> bool {
        let is_list = |value: &Value| {
            value
                .as_array()
                .is_some_and(|list| list.first().is_some_and(Value::is_object))
        };
        // A wrapper may have a name or a title too.
        let wraps = ["records", "items", "data", "rows", "results"]
            .iter()
            .any(|&name| object.get(name).is_some_and(is_list));
        let could_wrap = object
            .values()
            .any(|value| is_list(value) || value.is_object());
        !could_wrap || (!wraps && Objects::has_title(object, options))
    }

    pub fn push(&mut self, object: Object, sink: &mut Sink<'_>) -> Result<(), Stop> {
        // Lantai's own exports say which table each row is from.
        let table = object
            .get("table")
            .and_then(Value::as_str)
            .and_then(Table::from_code);
        if let (Some(table), Some(Value::Object(row))) = (table, object.get("row")) {
            let headers: Vec<String> = row.keys().take(WIDEST).cloned().collect();
            let row = Layout::new(table, &headers, &sink.options.rules)
                .row(row.values().map(text).collect());
            return self.push_item(Item::row(row), sink);
        }
        if object.len() > WIDEST {
            let cause = say!(
                "超过 {WIDEST} 个成员的上限",
                "it has more members than the limit of {WIDEST}"
            );
            return self.push_item(Item::broken(cause), sink);
        }
        let new: Vec<String> = object
            .keys()
            .filter(|key| !self.headers.contains(key))
            .cloned()
            .collect();
        if !new.is_empty() {
            if self.headers.len() + new.len() > WIDEST {
                self.finish(sink)?;
                self.headers = object.keys().cloned().collect();
            } else {
                self.headers.extend(new);
            }
            self.layout = self
                .layout
                .take()
                .map(|layout| layout.extended(&self.headers, &sink.options.rules));
        }
        self.wait(Ok(object), sink)
    }

    pub fn push_item(&mut self, item: Item, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.wait(Err(item), sink)
    }

    fn wait(&mut self, next: Result<Object, Item>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.waiting.push(next);
        if self.waiting.len() == LOOKAHEAD {
            self.finish(sink)
        } else {
            Ok(())
        }
    }

    fn values(&self, object: &Object) -> Vec<String> {
        let value = |header| object.get(header).map(text).unwrap_or_default();
        self.headers.iter().map(value).collect()
    }

    /// At the end of the file.
    pub fn end(mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.finish(sink)?;
        self.pending.finish(sink)
    }

    fn as_code_list(&self, rows: &[Vec<String>], sink: &mut Sink<'_>) -> Result<Layout, Stop> {
        let table: Vec<&[String]> = [&self.headers]
            .into_iter()
            .chain(rows)
            .map(Vec::as_slice)
            .collect();
        let list = CodeList::find(&table, false, sink)
            .filter(|list| list.first_record == 1 && list.headings.is_empty());
        let list = list.ok_or_else(|| Stop::NoCatalogue(no_title_column(&self.headers)))?;
        sink.notice(code_list_notice())?;
        Ok(list.layout)
    }

    /// Makes rows of the objects that are waiting.
    pub fn finish(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let options = sink.options;
        let waiting = std::mem::take(&mut self.waiting);
        if self.layout.is_none() && waiting.iter().any(Result::is_ok) {
            let rows: Vec<Vec<String>> = waiting
                .iter()
                .flatten()
                .map(|object| self.values(object))
                .collect();
            let mut layout = match Layout::detect(&self.headers, &options.rules, options.profile) {
                Some(layout) => layout,
                None => self.as_code_list(&rows, sink)?,
            };
            layout.refine(&rows[0], &options.rules);
            layout.hear_values(
                &rows.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                &options.rules,
                options.profile.is_some(),
            );
            layout
                .notices()
                .into_iter()
                .try_for_each(|notice| sink.notice(notice))?;
            self.layout = Some(layout);
        }
        for next in waiting {
            let item = match next {
                Ok(object) => {
                    let Some(layout) = &self.layout else { continue };
                    let mut row = layout.row(self.values(&object));
                    row.cells.extend(nested_markings(&object, layout, options));
                    Item::row(row)
                }
                Err(item) => item,
            };
            self.count += 1;
            self.pending
                .push(Position::Record(self.count), item, sink)?;
        }
        Ok(())
    }
}

/// A marking closes its record from inside a nested object too.
fn nested_markings(
    object: &Object,
    layout: &Layout,
    options: &ReadOptions,
) -> Vec<crate::table::Cell> {
    let members = object.values().flat_map(|value| {
        value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice)
    });
    let cells = members.filter_map(Value::as_object).flat_map(|inner| {
        let headers: Vec<String> = inner.keys().take(WIDEST).cloned().collect();
        let own = Layout::new(layout.table, &headers, &options.rules)
            .row(inner.values().map(text).collect())
            .cells;
        own.into_iter()
            .chain(nested_markings(inner, layout, options))
    });
    cells
        .filter(|cell| is_about_access(cell) || judge(cell, options.rules.access()).withholds())
        .collect()
}

fn text(value: &Value) -> String {
    let joined = |values: &mut dyn Iterator<Item = &Value>, separator| {
        values
            .map(text)
            .filter(|text| !text.is_empty())
            .collect::<Vec<_>>()
            .join(separator)
    };
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.trim().into(),
        Value::Array(list) if list.iter().all(Value::is_number) => joined(&mut list.iter(), ", "),
        Value::Array(list) => joined(&mut list.iter(), "；"),
        Value::Object(object) => match ["text", "name", "value"]
            .iter()
            .find_map(|&name| object.get(name))
        {
            Some(main) => text(main),
            None => joined(&mut object.values(), " "),
        },
        other => other.to_string(),
    }
}
