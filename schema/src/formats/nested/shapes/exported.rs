//! Turns the properties of a GeoJSON feature that Lantai exported, which are an `Entry`, back into a row.
//!
//! The row names its table, so that a file of maps is not taken for an archive's list because of one empty column.

use serde_json::{Value, json};

use crate::formats::nested::Object;
use crate::table::{ColumnName, Role, Table, column};
use crate::values::DateRange;

/// The members that have another header.
const RENAMED: [(&str, ColumnName); 11] = [
    ("level", column::LEVEL),
    ("status", column::STANDARD_STATUS),
    ("parent", column::PARENT),
    ("regions", column::REGION),
    ("urls", column::URL),
    ("extent", column::EXTENT),
    ("volume", column::JOURNAL_VOLUME),
    ("issue", column::ISSUE),
    ("pages", column::PAGE_RANGE),
    ("carriers", column::CARRIER),
    ("retention", column::RETENTION),
];
/// The members that only one table of DD 2019-13, the standard for geological literature, has a column for.
const OF_ONE_TABLE: [(&str, Table, Role); 2] = [
    ("map_type", Table::Maps, Role::MapType),
    ("degree", Table::Theses, Role::Degree),
];
/// The members that are read in other ways, or that follow from the others.
const OTHER_MEMBERS: &str = "other_titles creators credits subjects date periods classes boxes places identifiers \
                             holdings links map_type degree covered validity";

/// The cells of the row so far.
#[derive(Default)]
struct Cells(Object);

impl Cells {
    fn add(&mut self, header: impl Into<String>, value: &Value) {
        if value.is_null() || value == "" || value.as_array().is_some_and(Vec::is_empty) {
            return;
        }
        // Member names must be unique, so a repeated header gets a number in brackets. A remark in brackets does not
        // change which column a header means.
        let header = header.into();
        let name = if self.0.contains_key(&header) {
            format!("{header} ({})", self.0.len())
        } else {
            header
        };
        self.0.insert(name, value.clone());
    }
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// The row in the form of Lantai's JSON Lines. `markings` are further cells, from outside the properties.
pub(super) fn row_of(entry: &Object, markings: Object) -> Object {
    let member = |name: &str| entry.get(name).unwrap_or(&Value::Null);
    let mut cells = Cells(markings);
    for (name, value) in entry {
        // Most names are headers as they are. One that is not Lantai's is kept too, since it may be a marking.
        match RENAMED.iter().find(|(known, _)| known == name) {
            Some((_, header)) => cells.add(*header, value),
            None if OTHER_MEMBERS.split(' ').any(|known| known == name) => {}
            None => cells.add(name, value),
        }
    }
    for title in list(member("other_titles")) {
        cells.add(column::OTHER_TITLES, title);
    }
    // A cell for each name keeps a comma in it from being taken for a separator.
    for name in list(member("creators")) {
        cells.add(column::CREATOR, &credited(name, member("credits")));
    }
    let subjects: Vec<&str> = list(member("subjects")).filter_map(Value::as_str).collect();
    cells.add(column::SUBJECTS, &subjects.join("; ").into());
    add_date(member("date"), &mut cells);
    for identifier in list(member("identifiers")) {
        cells.add(header_of(identifier), &identifier["value"]);
    }
    for sides in list(member("boxes")) {
        cells.add(column::BOUNDING_BOX, sides);
    }
    add_holdings(member("holdings"), &mut cells);
    if let Some(host) = list(member("links")).find(|link| link["relation"] == "published-in") {
        cells.add(column::PUBLISHED_IN, &host["title"]);
    }
    let mut table = Table::General;
    if let Some((name, own_table, role)) = OF_ONE_TABLE
        .into_iter()
        .find(|(name, ..)| member(name).is_string())
        && let Some(column) = own_table.columns().find(|column| column.role == role)
    {
        table = own_table;
        cells.add(column.label.zh, member(name));
    }
    for class in list(member("classes")).filter_map(Value::as_str) {
        // In DD 2019-13's tables, the column for classes takes only that standard's own codes.
        let (header, number) = match class.split_once(':') {
            _ if table == Table::General => (column::CLASS, class),
            Some(("geo", number)) => (column::CLASS, number),
            Some(("clc", number)) => (column::CLC_NUMBER, number),
            _ => (column::NOTES, class),
        };
        cells.add(header, &number.into());
    }
    Object::from_iter([
        ("table".into(), json!(table)),
        ("row".into(), cells.0.into()),
    ])
}

/// A name with its origin and its role, as in `（宋）某甲 撰` ("(Song dynasty) So-and-so, author"). Only a Chinese role
/// can be told from the name again.
fn credited(name: &Value, credits: &Value) -> Value {
    let Some((credit, text)) = list(credits)
        .find(|credit| credit["name"] == *name)
        .zip(name.as_str())
    else {
        return name.clone();
    };
    let origin = credit["origin"]
        .as_str()
        .map(|origin| format!("（{origin}）"));
    let role = credit["role"].as_str().filter(|role| !role.is_ascii());
    format!(
        "{}{text} {}",
        origin.unwrap_or_default(),
        role.unwrap_or_default()
    )
    .into()
}

/// Adds the date's words, and its coded form where the words alone give another date or none.
fn add_date(date: &Value, cells: &mut Cells) {
    cells.add(column::DATE, &date["text"]);
    let read = date["text"]
        .as_str()
        .and_then(|text| DateRange::parse(text).ok().flatten());
    if let Some(from) = date["from"].as_str()
        && json!(read) != *date
    {
        let span = format!("{from}/{}", date["to"].as_str().unwrap_or_default());
        cells.add(column::CODED_DATE, &span.into());
    }
}

fn header_of(identifier: &Value) -> ColumnName {
    match identifier["type"].as_str().unwrap_or_default() {
        "reference-code" => column::REFERENCE_CODE,
        "document-number" => column::DOCUMENT_NUMBER,
        "standard-number" => column::STANDARD_NUMBER,
        "isbn" | "issn" => column::PUBLICATION_NUMBER,
        "sheet-number" => column::SHEET_NUMBER,
        "call-number" => column::CALL_NUMBER,
        _ => column::OTHER_NUMBER,
    }
}

/// A row states one holding, so any further ones become a note.
fn add_holdings(holdings: &Value, cells: &mut Cells) {
    let mut holdings = list(holdings);
    if let Some(first) = holdings.next() {
        cells.add(column::HOLDER, &first["holder"]);
        if !cells.0.contains_key(column::CALL_NUMBER.as_str()) {
            cells.add(column::CALL_NUMBER, &first["call_number"]);
        }
    }
    for other in holdings {
        let holder = other["name"]
            .as_str()
            .or(other["holder"].as_str())
            .unwrap_or_default();
        let text = format!(
            "{holder} {}",
            other["call_number"].as_str().unwrap_or_default()
        );
        cells.add(column::HOLDINGS, &text.into());
    }
}
