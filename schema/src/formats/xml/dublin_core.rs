//! Reads Dublin Core XML, alone or inside an SRU or OAI-PMH reply. Each record becomes a row.
//!
//! Dublin Core has no fixed element for a record, so any element that holds Dublin Core elements is one. Inside a
//! reply, the row is made only when the reply's own `record` ends, because the id may come before or after the
//! elements.

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::walk::{Visitor, attribute, collapsed, walk_whole};
use crate::formats::tables::fields::Fields;
use crate::formats::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::say;
use crate::table::{ColumnName, Table, column};
use crate::text::is_han;
use crate::values::{isbn_is_valid, issn};

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    walk_whole(input, &mut Records::default(), sink)?;
    match sink.records {
        0 => Err(Stop::NoCatalogue(say!(
            "该 XML 中没有 Dublin Core 记录",
            "this XML holds no Dublin Core records"
        ))),
        _ => Ok(()),
    }
}

#[derive(Default)]
struct Records {
    /// The names of the open elements.
    path: Vec<String>,
    /// The text so far of the current element, including that of any elements inside it.
    text: String,
    /// The depth of the record's Dublin Core elements, while they are being read.
    element_depth: Option<usize>,
    /// The elements of the record that is being read.
    elements: Vec<Element>,
    /// The rough size of the record, including any elements that were dropped because it is too large.
    bytes: usize,
    /// The identifier that the reply gives the record.
    id: String,
    /// Whether the reply's header marks the record as deleted.
    is_deleted: bool,
}

struct Element {
    name: String,
    value: String,
}

/// Whether an element's name has one of the usual prefixes of Dublin Core.
pub(super) fn has_prefix(name: &str) -> bool {
    let prefix = name.split_once(':').map(|(prefix, _)| prefix);
    matches!(prefix, Some("dc" | "dcterms" | "dct"))
}

/// The column for an element. An `identifier` goes to the column that its value looks like.
fn header_of(element: &str, value: &str) -> Option<ColumnName> {
    Some(match element {
        "title" => column::TITLE,
        "alternative" => column::OTHER_TITLES,
        "creator" => column::CREATOR,
        "contributor" => column::CONTRIBUTOR,
        "subject" | "coverage" | "spatial" | "temporal" => column::SUBJECTS,
        "description" | "abstract" | "tableOfContents" => column::SUMMARY,
        "publisher" => column::PUBLISHER,
        "date" | "issued" | "created" => column::DATE,
        "available" | "modified" | "valid" | "dateAccepted" | "dateSubmitted"
        | "dateCopyrighted" => column::OTHER_DATE,
        "type" => column::KIND,
        "language" => column::LANGUAGE,
        "identifier" if value.starts_with("http") || value.starts_with("ftp://") => column::URL,
        "identifier"
            if isbn_is_valid(value) || issn(value).is_some_and(|_| value.contains('-')) =>
        {
            column::PUBLICATION_NUMBER
        }
        "identifier" => column::OTHER_NUMBER,
        "rights" | "license" => column::RIGHTS_STATEMENT,
        "accessRights" => column::CONDITIONS_ON_ORIGINALS,
        "format" | "extent" | "medium" => column::EXTENT,
        "source" | "relation" | "isPartOf" | "provenance" => column::RELATED_RESOURCES,
        _ => return None,
    })
}

/// Whether a `publisher` looks like a place, such as 北京 (Beijing): at most four Han characters, which do not end as a
/// publisher's name does, in "press", "bureau", "house" or "shop".
fn is_place(value: &str) -> bool {
    value.chars().all(is_han)
        && value.chars().count() <= 4
        && !value.ends_with(['社', '局', '馆', '店'])
}

/// The value that is the record's own date, among all its dates.
///
/// DSpace writes the moments at which it took a record in and made it available as `date` too, ahead of the date of
/// issue. They have a time of day, and are usually equal.
fn own_date(elements: &[Element]) -> Option<&str> {
    let values = |names: &'static [&str]| {
        let named = elements
            .iter()
            .filter(move |found| names.contains(&found.name.as_str()));
        named
            .map(|found| found.value.as_str())
            .filter(|value| !value.is_empty())
    };
    let is_moment = |value: &str| {
        let time = value.get(10..).and_then(|rest| rest.strip_prefix('T'));
        time.is_some_and(|time| !time.starts_with("00:00:00"))
    };
    let plain: &[&str] = const { &["date", column::DATE.as_str()] };
    let first_date = values(plain).find(|value| !is_moment(value));
    // A plain date that is later than the date of issue or creation is that of some later event, such as the scanning.
    let qualified = values(&["issued", "created"]).next();
    let is_earlier = |date: &&str| qualified.is_none_or(|other| date.get(..4) <= other.get(..4));
    let lone_moment = || values(plain).next().filter(|_| values(plain).count() == 1);
    first_date
        .filter(is_earlier)
        .or(qualified)
        .or_else(|| values(&["dateCopyrighted", "dateAccepted", "dateSubmitted"]).next())
        .or_else(lone_moment)
}

/// Puts each element's value in its column. An element that has no column keeps its own name as the header.
fn fields_of(elements: &[Element]) -> Fields {
    let count = |name: &str| elements.iter().filter(|found| found.name == name).count();
    let has_creator = count("creator") > 0;
    let publishers = count("publisher");
    let date = own_date(elements);
    let mut fields = Fields::default();
    for Element { name, value } in elements {
        // A local element may bear the name of a column that takes only one value, and is then treated like it.
        let mut single_valued = [column::TITLE, column::DATE, column::URL].into_iter();
        let by_own_name = || single_valued.find(|column| column.as_str() == name);
        let Some(header) = header_of(name, value).or_else(by_own_name) else {
            fields.add_under(name, value);
            continue;
        };
        match header {
            column::TITLE => fields.add_first(column::TITLE, column::OTHER_TITLES, value),
            column::DATE | column::OTHER_DATE
                if date == Some(value) && fields.get(column::DATE).is_none() =>
            {
                fields.add(column::DATE, value)
            }
            column::DATE if date == Some(value) => {}
            column::DATE => fields.add(column::OTHER_DATE, value),
            column::OTHER_DATE => fields.add_apart(column::OTHER_DATE, value),
            column::URL => fields.add_new(column::URL, value),
            column::CONTRIBUTOR if !has_creator => fields.add(column::CREATOR, value),
            // Records that were converted from MARC give the place of publication as a first publisher.
            column::PUBLISHER
                if is_place(value)
                    && publishers > 1
                    && fields.get(column::PLACE_OF_PUBLICATION).is_none() =>
            {
                fields.add(column::PLACE_OF_PUBLICATION, value)
            }
            header => fields.add(header, value),
        }
    }
    fields
}

impl Records {
    /// Makes a row of what has been collected, and resets the state for the next record.
    fn finish_record(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let mut fields = fields_of(&std::mem::take(&mut self.elements));
        if std::mem::take(&mut self.is_deleted) {
            // 删除 means "deleted".
            fields.add(column::RECORD_STATUS, "删除");
        }
        let id = std::mem::take(&mut self.id);
        if std::mem::take(&mut self.bytes) > MAX_RECORD_BYTES {
            return sink.push_next(Item::too_large());
        }
        if fields.is_empty() {
            return Ok(());
        }
        fields.add(column::ID, &id);
        sink.push_next(fields.into_item(Table::General, &sink.options.rules))
    }
}

impl Visitor for Records {
    fn start(
        &mut self,
        name: &str,
        element: &BytesStart<'_>,
        _: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let is_prefixed = has_prefix(element.name().as_ref());
        let is_in_dc = self.path.last().is_some_and(|parent| parent == "dc");
        self.path.push(name.into());
        let is_dublin_core = (is_prefixed || is_in_dc) && header_of(name, "").is_some();
        if self.element_depth.is_none() && is_dublin_core {
            self.element_depth = Some(self.path.len());
        }
        // Markup inside a Dublin Core element does not interrupt that element's text.
        if self
            .element_depth
            .is_none_or(|depth| self.path.len() <= depth)
        {
            self.text.clear();
        }
        self.is_deleted |=
            name == "header" && attribute(element, "status").as_deref() == Some("deleted");
        Ok(())
    }

    fn text(&mut self, text: &str) {
        if self.text.len() <= MAX_RECORD_BYTES {
            self.text.push_str(text);
        }
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let depth = self.path.len();
        self.path.pop();
        let is_in_reply = self.path.iter().any(|open| open == "record");
        match self.element_depth {
            Some(element_depth) if depth == element_depth => {
                // One of the record's elements has ended. The 64 bytes are a rough overhead, so that empty ones count
                // too.
                self.bytes += self.text.len() + name.len() + 64;
                if self.bytes <= MAX_RECORD_BYTES {
                    let (name, value) = (name.into(), collapsed(&self.text));
                    self.elements.push(Element { name, value });
                }
            }
            // The element that held them has ended.
            Some(element_depth) if depth < element_depth => {
                self.element_depth = None;
                if !is_in_reply {
                    return self.finish_record(sink);
                }
            }
            Some(_) => {}
            // Outside the Dublin Core elements, `record` and the identifier belong to the reply.
            None if name == "record" => return self.finish_record(sink),
            None if is_in_reply && ["identifier", "recordIdentifier"].contains(&name) => {
                self.id = collapsed(&self.text)
            }
            None => {}
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_element_named_as_the_title_column_gives_another_title() {
        let element = |name: &str, value: &str| Element {
            name: name.into(),
            value: value.into(),
        };
        let fields = fields_of(&[element("title", "甲"), element("题名", "乙")]);
        assert_eq!(fields.get(column::TITLE), Some("甲"));
        assert_eq!(fields.get(column::OTHER_TITLES), Some("乙"));
    }
}
