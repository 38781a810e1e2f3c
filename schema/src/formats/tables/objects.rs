//! Reads JSON objects as the rows of one table, with the names of their members as the headers.
//!
//! An object may leave members out, so the headers are those of all objects so far. Objects wait in batches, and the
//! first batch decides the table's [`Layout`]. Members that first appear later extend that layout. The finished rows
//! then wait in [`Pending`], like those of a sheet, because the values of a whole column may make one of them doubtful.

use serde_json::{Map, Value};

use super::code_list::{CodeList, code_list_notice};
use super::layout::Layout;
use super::pending::Pending;
use super::{MAX_COLUMNS, no_title_column};
use crate::finding::Position;
use crate::formats::{Item, ReadOptions, Sink, Stop};
use crate::markings::{is_about_access, judge};
use crate::say;
use crate::table::{Cell, Row, Table};

/// How many objects wait before they are made into rows. The table is chosen from the first batch.
const BATCH_SIZE: usize = 100;

type Object = Map<String, Value>;

/// The state of reading the objects of one file.
pub(in crate::formats) struct Objects {
    /// The objects that wait to become rows. Items that need no layout, such as MARC records, wait among them to keep
    /// the file's order. They are held as `Err`, which here does not mean a failure.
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

/// Whether a list may hold records. Only its first element is looked at.
pub(in crate::formats) fn is_list_of_objects(list: &[Value]) -> bool {
    list.first().is_some_and(Value::is_object)
}

impl Objects {
    /// Whether an object's members would be accepted as a table's header, which normally means that one is a title.
    pub fn has_title(object: &Object, options: &ReadOptions) -> bool {
        let keys: Vec<String> = object.keys().take(MAX_COLUMNS).cloned().collect();
        Layout::detect(&keys, &options.rules, options.profile).is_some()
    }

    /// Whether an object is a record itself, and not a wrapper around records such as `{"total": 2, "data": […]}`.
    pub fn is_record(object: &Object, options: &ReadOptions) -> bool {
        let is_list = |value: &Value| {
            value
                .as_array()
                .is_some_and(|list| is_list_of_objects(list))
        };
        // A wrapper may have a name or a title too, so a list under one of these names counts for more than a title.
        let wraps = ["records", "items", "data", "rows", "results"]
            .iter()
            .any(|&name| object.get(name).is_some_and(is_list));
        let could_wrap = object
            .values()
            .any(|value| is_list(value) || value.is_object());
        !could_wrap || (!wraps && Objects::has_title(object, options))
    }

    /// Takes the next object that is a record.
    pub fn push(&mut self, object: Object, sink: &mut Sink<'_>) -> Result<(), Stop> {
        // Lantai's own exports say which table each row is from.
        let table = object
            .get("table")
            .and_then(Value::as_str)
            .and_then(Table::from_code);
        if let (Some(table), Some(Value::Object(row))) = (table, object.get("row")) {
            return self.push_item(Item::row(row_of(row, table, sink.options)), sink);
        }
        if object.len() > MAX_COLUMNS {
            let cause = say!(
                "超过 {MAX_COLUMNS} 个成员的上限",
                "it has more members than the limit of {MAX_COLUMNS}"
            );
            return self.push_item(Item::broken(cause), sink);
        }
        let new: Vec<String> = object
            .keys()
            .filter(|key| !self.headers.contains(key))
            .cloned()
            .collect();
        if !new.is_empty() {
            // If the headers would pass the limit, finish the waiting objects and start afresh with this one's.
            if self.headers.len() + new.len() > MAX_COLUMNS {
                self.flush(sink)?;
                self.headers = object.keys().cloned().collect();
            } else {
                self.headers.extend(new);
            }
            // The columns that are known already keep their meanings.
            self.layout = self
                .layout
                .take()
                .map(|layout| layout.extended(&self.headers, &sink.options.rules));
        }
        self.enqueue(Ok(object), sink)
    }

    /// Takes an item that needs no layout, such as a MARC record or a broken record.
    pub fn push_item(&mut self, item: Item, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.enqueue(Err(item), sink)
    }

    fn enqueue(&mut self, next: Result<Object, Item>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.waiting.push(next);
        if self.waiting.len() == BATCH_SIZE {
            self.flush(sink)
        } else {
            Ok(())
        }
    }

    /// An object's value under each of the headers.
    fn values(&self, object: &Object) -> Vec<String> {
        let value = |header| object.get(header).map(text).unwrap_or_default();
        self.headers.iter().map(value).collect()
    }

    /// Ends the file, and sends all remaining items to the sink.
    pub fn finish(mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.flush(sink)?;
        self.pending.finish(sink)
    }

    /// The layout for objects that have no title, if they are a list of codes, which only closes records in other
    /// files. Otherwise the file is not a catalogue.
    fn code_list_layout(&self, rows: &[Vec<String>], sink: &mut Sink<'_>) -> Result<Layout, Stop> {
        let table: Vec<&[String]> = [&self.headers]
            .into_iter()
            .chain(rows)
            .map(Vec::as_slice)
            .collect();
        // The members' names, which are row 0, must be the list's header. Headings are not applied to objects, so a
        // list that depends on one is not accepted.
        let list = CodeList::find(&table, /* is_sheet_closed */ false, sink)
            .filter(|list| list.first_record == 1 && list.headings.is_empty());
        let list = list.ok_or_else(|| Stop::NoCatalogue(no_title_column(&self.headers)))?;
        sink.notice(code_list_notice())?;
        Ok(list.layout)
    }

    /// Decides the layout from the first batch of objects, and tells the operator how their members were read.
    fn choose_layout(&self, rows: &[Vec<String>], sink: &mut Sink<'_>) -> Result<Layout, Stop> {
        let options = sink.options;
        let mut layout = match Layout::detect(&self.headers, &options.rules, options.profile) {
            Some(layout) => layout,
            None => self.code_list_layout(rows, sink)?,
        };
        layout.recognise_dd_table(&rows[0], &options.rules);
        let rows: Vec<&[String]> = rows.iter().map(Vec::as_slice).collect();
        layout.infer_from_values(&rows, &options.rules, options.profile.is_some());
        for notice in layout.notices() {
            sink.notice(notice)?;
        }
        Ok(layout)
    }

    /// Makes rows of the objects that are waiting, and queues them. More objects may follow.
    pub fn flush(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let waiting = std::mem::take(&mut self.waiting);
        if self.layout.is_none() && waiting.iter().any(Result::is_ok) {
            let objects = waiting.iter().flatten();
            let rows: Vec<Vec<String>> = objects.map(|object| self.values(object)).collect();
            self.layout = Some(self.choose_layout(&rows, sink)?);
        }
        for next in waiting {
            let item = match next {
                Ok(object) => {
                    let Some(layout) = &self.layout else { continue };
                    let mut row = layout.row(self.values(&object));
                    let markings = nested_markings(&object, layout.table, sink.options);
                    row.cells.extend(markings);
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

/// An object as a row of a given table, with only its own members as headers.
fn row_of(object: &Object, table: Table, options: &ReadOptions) -> Row {
    let headers: Vec<String> = object.keys().take(MAX_COLUMNS).cloned().collect();
    Layout::new(table, &headers, &options.rules).row(object.values().map(text).collect())
}

/// The markings in the objects nested in this one, at any depth. A marking closes its record from there too, as in
/// `{"题名": "…", "管理": {"密级": "机密"}}`, where "management" holds "secrecy grade: secret".
fn nested_markings(object: &Object, table: Table, options: &ReadOptions) -> Vec<Cell> {
    let members = object.values().flat_map(|value| match value {
        Value::Array(list) => list.as_slice(),
        single => std::slice::from_ref(single),
    });
    let cells = members.filter_map(Value::as_object).flat_map(|inner| {
        let own_cells = row_of(inner, table, options).cells.into_iter();
        own_cells.chain(nested_markings(inner, table, options))
    });
    cells
        .filter(|cell| is_about_access(cell) || judge(cell, options.rules.access()).withholds())
        .collect()
}

/// A JSON value as the text of a cell. The elements of a list are joined. An object is represented by its member
/// `text`, `name` or `value`, or else by all of its values.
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
