//! Dublin Core, alone or inside an SRU or OAI-PMH reply. Any element that holds its elements is a record.

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::walk::{Visitor, attribute, collapsed, walk_whole};
use crate::formats::tables::fields::Fields;
use crate::formats::{Item, LARGEST_RECORD, Sink, Stop};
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
    text: String,
    /// The depth of the record's elements, while they are being read.
    element_depth: Option<usize>,
    elements: Vec<(String, String)>,
    bytes: usize,
    /// What the reply says of the record, before it or after it.
    id: String,
    is_deleted: bool,
}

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
        "type" => column::KIND,
        "language" => column::LANGUAGE,
        "identifier" if value.starts_with("http") => column::URL,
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

impl Records {
    fn finish_record(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let elements = std::mem::take(&mut self.elements);
        let count = |name: &str| {
            elements
                .iter()
                .filter(|(element, _)| element == name)
                .count()
        };
        let mut fields = Fields::default();
        for (element, value) in &elements {
            // Catalogues that come from MARC give the place as a first publisher.
            let is_place = value.chars().all(is_han)
                && value.chars().count() <= 4
                && !value.ends_with(['社', '局', '馆', '店']);
            let Some(header) = header_of(element, value) else {
                fields.add_under(element, value);
                continue;
            };
            match header {
                column::TITLE => fields.add_first(column::TITLE, column::OTHER_TITLES, value),
                column::DATE => fields.add_first(column::DATE, column::OTHER_DATES, value),
                column::URL => fields.add_first(column::URL, column::RELATED_RESOURCES, value),
                column::CONTRIBUTOR if count("creator") == 0 => fields.add(column::CREATOR, value),
                column::PUBLISHER
                    if is_place
                        && count("publisher") > 1
                        && fields.get(column::PLACE_OF_PUBLICATION).is_none() =>
                {
                    fields.add(column::PLACE_OF_PUBLICATION, value)
                }
                header => fields.add(header, value),
            }
        }
        if std::mem::take(&mut self.is_deleted) {
            fields.add(column::RECORD_STATUS, "删除");
        }
        let id = std::mem::take(&mut self.id);
        if std::mem::take(&mut self.bytes) > LARGEST_RECORD {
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
        let is_prefixed = element.name().as_ref().starts_with("dc:")
            || element.name().as_ref().starts_with("dcterms:");
        let is_in_dc = self.path.last().is_some_and(|parent| parent == "dc");
        self.path.push(name.into());
        if self.element_depth.is_none()
            && (is_prefixed || is_in_dc)
            && header_of(name, "").is_some()
        {
            self.element_depth = Some(self.path.len());
        }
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
        if self.text.len() <= LARGEST_RECORD {
            self.text.push_str(text);
        }
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let depth = self.path.len();
        self.path.pop();
        let is_in_reply = self.path.iter().any(|open| open == "record");
        match self.element_depth {
            Some(elements) if depth == elements => {
                self.bytes += self.text.len() + name.len() + 64;
                if self.bytes <= LARGEST_RECORD {
                    self.elements.push((name.into(), collapsed(&self.text)));
                }
            }
            Some(elements) if depth < elements => {
                self.element_depth = None;
                if !is_in_reply {
                    return self.finish_record(sink);
                }
            }
            Some(_) => {}
            None if name == "record" => return self.finish_record(sink),
            None if is_in_reply && ["identifier", "recordIdentifier"].contains(&name) => {
                self.id = collapsed(&self.text)
            }
            None => {}
        }
        Ok(())
    }
}
