//! Reads the objects of JSON, or the elements of XML, as the rows of one table, with the names of their members as
//! the headers.
//!
//! An object may leave members out, so the headers are those of all objects so far. Objects wait in batches, and the
//! first batch decides the table's [`Layout`]. Members that first appear later extend that layout. The finished rows
//! then wait in [`Pending`], like those of a sheet, because the values of a whole column may make one of them doubtful.

use serde_json::{Map, Value};

use super::code_list::{CodeList, code_list_notice};
use super::layout::{Layout, SAMPLE_ROWS};
use super::object_text::{elements, size_of_value, text};
use super::pending::Pending;
use super::{MAX_COLUMNS, no_title_column};
use crate::finding::Position;
use crate::formats::{Item, MAX_RECORD_BYTES, ReadOptions, Sink, Stop};
use crate::markings::{is_about_access, judge};
use crate::say;
use crate::table::{Cell, Row, Table};

type Object = Map<String, Value>;

/// The state of reading the objects of one file.
#[derive(Default)]
pub(in crate::formats) struct Objects {
    /// The objects that wait to become rows. Items that need no layout, such as MARC records, wait among them to keep
    /// the file's order. They are held as `Err`, which here does not mean a failure.
    waiting: Vec<Result<Object, Item>>,
    /// The rough size of `waiting`.
    waiting_bytes: usize,
    headers: Vec<String>,
    /// Whether `headers` has changed since the layout was made.
    has_new_headers: bool,
    layout: Option<Layout>,
    pending: Pending,
    /// How many records, whole or broken, have been made.
    count: u64,
}

impl Objects {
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
            self.has_new_headers = true;
        }
        self.enqueue(Ok(object), sink)
    }

    /// Takes an item that needs no layout, such as a MARC record or a broken record.
    pub fn push_item(&mut self, item: Item, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.enqueue(Err(item), sink)
    }

    fn enqueue(&mut self, next: Result<Object, Item>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let size = |object: &Object| object.values().map(size_of_value).sum();
        self.waiting_bytes += next.as_ref().map_or_else(Item::size, size);
        self.waiting.push(next);
        if self.waiting.len() == SAMPLE_ROWS || self.waiting_bytes > MAX_RECORD_BYTES {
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
    /// files.
    fn code_list_layout(&self, rows: &[&[String]], sink: &Sink<'_>) -> Option<Layout> {
        let table = [&[&self.headers[..]], rows].concat();
        // The members' names, which are row 0, must be the list's header. Headings are not applied to objects, so a
        // list that depends on one is not accepted.
        let list = CodeList::find(&table, /* is_sheet_closed */ false, sink)?;
        (list.first_record == 1 && list.headings.is_empty()).then_some(list.layout)
    }

    /// Decides the layout from the first batch of objects, and tells the operator how their members were read.
    fn choose_layout(&self, rows: &[&[String]], sink: &mut Sink<'_>) -> Result<Layout, Stop> {
        let mut layout = Layout::of(&self.headers, rows, None, sink);
        if Layout::detect(&self.headers, sink).is_none() {
            if let Some(codes) = self.code_list_layout(rows, sink) {
                sink.notice(code_list_notice())?;
                layout = codes;
            } else if !layout.holds_records(sink) {
                return Err(unread_table(&self.headers, sink));
            }
        }
        layout.recognise_dd_table(rows[0], &sink.options.rules);
        for notice in layout.notices(sink) {
            sink.notice(notice)?;
        }
        Ok(layout)
    }

    /// Makes rows of the objects that are waiting, and queues them. More objects may follow.
    fn flush(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let waiting = std::mem::take(&mut self.waiting);
        self.waiting_bytes = 0;
        let is_outgrown = self.layout.is_none() || self.has_new_headers;
        if is_outgrown && waiting.iter().any(Result::is_ok) {
            let objects = waiting.iter().flatten();
            let rows: Vec<Vec<String>> = objects.map(|object| self.values(object)).collect();
            let rows: Vec<&[String]> = rows.iter().map(Vec::as_slice).collect();
            self.layout = Some(match self.layout.take() {
                Some(layout) => layout.extended(&self.headers, &rows, sink),
                None => self.choose_layout(&rows, sink)?,
            });
            self.has_new_headers = false;
        }
        for next in waiting {
            let item = match next {
                Ok(object) => {
                    let Some(layout) = &self.layout else { continue };
                    let mut row = layout.row(self.values(&object));
                    let markings = nested_markings(&object, layout.table, sink.options);
                    row.cells.extend(markings);
                    layout.habits.apply(&mut row);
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

/// Why objects with these members are not read. If they could close records in other files, the whole run must fail.
fn unread_table(headers: &[String], sink: &Sink<'_>) -> Stop {
    let cause = sink.templates.lack_their_columns();
    let cause = cause.unwrap_or_else(|| no_title_column(headers));
    match Layout::marks_records(headers, &sink.options.rules) {
        true => Stop::Failed(cause),
        false => Stop::NoCatalogue(cause),
    }
}

/// An object as a row of a given table, with only its own members as headers.
fn row_of(object: &Object, table: Table, options: &ReadOptions) -> Row {
    let headers: Vec<String> = object.keys().take(MAX_COLUMNS).cloned().collect();
    let values: Vec<String> = object.values().map(text).collect();
    Layout::of_one_row(table, &headers, &values, &options.rules).row(values)
}

/// The markings in the objects nested in this one, at any depth. A marking closes its record from there too, as in
/// `{"题名": "…", "管理": {"密级": "机密"}}`, where "management" holds "secrecy grade: secret".
pub(in crate::formats) fn nested_markings(
    object: &Object,
    table: Table,
    options: &ReadOptions,
) -> Vec<Cell> {
    let members = object.values().flat_map(elements);
    let cells = members.filter_map(Value::as_object).flat_map(|inner| {
        let own_cells = row_of(inner, table, options).cells.into_iter();
        own_cells.chain(nested_markings(inner, table, options))
    });
    cells
        .filter(|cell| is_about_access(cell) || judge(cell, options.rules.access()).withholds())
        .collect()
}
