//! Reads MODS, the Library of Congress's XML format for bibliographic records. Each `mods` element becomes a row.
//!
//! A `relatedItem` has the same elements as the record itself, so every path here starts at the record, and nothing is
//! searched for at any depth. `titles`, `names`, `origin` and `kind` handle what needs more than a few lines.

mod kind;
mod names;
mod origin;
mod titles;

use std::io::BufRead;

use super::records::{self, Format};
use super::tree::Element;
use crate::formats::tables::fields::Fields;
use crate::formats::{Sink, Stop};
use crate::table::column;
use crate::text::without_isbd_punctuation;
use crate::values::{ClassNumber, parse_extent};

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let format = Format {
        name: "MODS",
        records: &["mods"],
        is_private,
        fields_of,
    };
    records::read(input, &format, sink)
}

/// Whether an element is marked as not to be shared, or is a note for the staff.
fn is_private(element: &Element) -> bool {
    const WORDS: [&str; 9] = [
        "private",
        "internal",
        "nonpublic",
        "non-public",
        "staff",
        "admin",
        "内部",
        "內部",
        "不公开",
    ];
    // The Chinese words above mean "internal" and "not public".
    let is_for_staff = || {
        let label = element.keyword("type") + " " + &element.keyword("displayLabel");
        WORDS.iter().any(|word| label.contains(word))
    };
    element.keyword("shareable") == "no" || (element.name == "note" && is_for_staff())
}

fn fields_of(record: &Element) -> Fields {
    let mut fields = Fields::default();
    if let Some(id) = record.texts("recordInfo/recordIdentifier").first() {
        fields.add(column::ID, id);
    }
    titles::add(record, &mut fields);
    fields.add(column::KIND, &kind::of(record));
    origin::add(record, &mut fields);
    for element in record.elements() {
        add_element(element, &mut fields);
    }
    // Names come last, since a name with the role of publisher or repository only stands in for a missing one.
    names::add(record, &mut fields);
    fields
}

fn add_element(element: &Element, fields: &mut Fields) {
    match element.name.as_str() {
        "abstract" => fields.add(column::SUMMARY, &element.text()),
        "tableOfContents" => fields.add(column::CONTENTS, &element.text()),
        "note" | "targetAudience" => fields.add(column::NOTES, &element.text()),
        "genre" => fields.add_new(
            column::DOCUMENT_TYPE,
            &without_isbd_punctuation(&element.text()),
        ),
        "language" => {
            // The terms are a code and a name for the same language.
            let terms = element.at("languageTerm");
            let code = terms.iter().find(|term| term.keyword("type") == "code");
            let term = code.or(terms.first()).map(|term| term.text());
            fields.add_new(column::LANGUAGE, &term.unwrap_or_default());
        }
        "physicalDescription" => {
            fields.add(column::EXTENT, &element.texts("extent").join("; "));
            fields.add(column::NOTES, &element.texts("note").join("; "));
        }
        "subject" => add_subject(element, fields),
        "classification" => add_class(element, fields),
        "identifier" => add_identifier(element, fields),
        "location" => add_location(element, fields),
        "relatedItem" => add_related_item(element, fields),
        "part" => add_numbering(element, fields),
        // These are conditions on using the thing itself, so they do not close its description.
        "accessCondition" if element.keyword("type").contains("restriction") => {
            fields.add(column::CONDITIONS_ON_ORIGINALS, &text_or_link(element))
        }
        "accessCondition" => fields.add(column::RIGHTS_STATEMENT, &text_or_link(element)),
        _ => {}
    }
}

/// The text of an element. A licence is often given only by its address.
fn text_or_link(element: &Element) -> String {
    let text = element.text();
    let link = element.attribute("href").filter(|_| text.is_empty());
    link.map_or(text, String::from)
}

/// Adds a heading with its subdivisions, and the places, scale and coordinates that stand among them.
fn add_subject(subject: &Element, fields: &mut Fields) {
    let mut terms = Vec::new();
    for term in subject.elements() {
        let text = match term.name.as_str() {
            "name" => names::name_of(term),
            "titleInfo" => titles::title_of(term),
            "hierarchicalGeographic" => term.texts("*").join("--"),
            "cartographics" => {
                add_cartographics(term, fields);
                continue;
            }
            "geographicCode" => continue,
            _ => without_isbd_punctuation(&term.text()),
        };
        if ["geographic", "hierarchicalGeographic"].contains(&term.name.as_str()) {
            fields.add_new(column::PLACE_DESCRIBED, &text);
        }
        match terms.last_mut() {
            _ if text.is_empty() => {}
            Some(start) if term.keyword("point") == "end" => *start = format!("{start}-{text}"),
            _ => terms.push(text),
        }
    }
    // A place is a subject already.
    let is_only_a_place = terms.len() == 1
        && subject
            .elements()
            .any(|term| term.name.ends_with("eographic"));
    if !is_only_a_place {
        fields.add_new(column::SUBJECTS, &terms.join("--"));
    }
}

fn add_cartographics(cartographics: &Element, fields: &mut Fields) {
    for scale in cartographics.texts("scale") {
        fields.add_apart(column::SCALE, &scale);
    }
    fields.add(column::NOTES, &cartographics.texts("projection").join("; "));
    for coordinates in cartographics.texts("coordinates") {
        // Two bare numbers are a point, which digital libraries write with the latitude first, as web maps do.
        let numbers: Option<Vec<f64>> = coordinates
            .split(',')
            .map(|number| number.trim().parse().ok())
            .collect();
        let text = match numbers.as_deref() {
            Some(&[latitude, longitude]) if latitude.abs() <= 90.0 => {
                format!("{longitude}, {latitude}")
            }
            _ => coordinates,
        };
        // MODS allows any words here, so those that are no box are not a fault.
        let header = if parse_extent(&text).is_ok() {
            column::BOUNDING_BOX
        } else {
            column::NOTES
        };
        fields.add_apart(header, &text);
    }
}

fn add_class(classification: &Element, fields: &mut Fields) {
    let number = classification.text();
    let with_scheme = format!("{}:{number}", classification.keyword("authority"));
    // A number of an unknown scheme must not be taken for one of the Chinese Library Classification by its looks.
    match with_scheme.parse::<ClassNumber>() {
        Ok(_) => fields.add_apart(column::CLASS, &with_scheme),
        Err(_) if number.is_empty() => {}
        Err(_) if classification.attribute("authority").is_none() => {
            fields.add_apart(column::CLASS, &number)
        }
        Err(_) => fields.add_apart(column::CLASS, &format!("local:{number}")),
    }
}

fn add_identifier(identifier: &Element, fields: &mut Fields) {
    let value = identifier.text();
    match identifier.keyword("type").as_str() {
        _ if identifier.keyword("invalid") == "yes" => fields.add(column::NOTES, &value),
        "isbn" | "issn" | "eissn" => fields.add_new(column::PUBLICATION_NUMBER, &value),
        "doi" => fields.add_apart(column::OTHER_NUMBER, &value),
        _ if value.starts_with("http://") || value.starts_with("https://") => {
            fields.add_new(column::URL, &value)
        }
        kind if kind.contains("call") || kind.contains("shelf") => {
            fields.add_apart(column::CALL_NUMBER, &value)
        }
        _ => fields.add_apart(column::OTHER_NUMBER, &value),
    }
}

fn add_location(location: &Element, fields: &mut Fields) {
    for place in location.children("physicalLocation") {
        // With a type such as `box` or `collection`, the element names a place inside the institution.
        match place.keyword("type").as_str() {
            "" | "repository" | "current" | "text" | "institution" => {
                fields.add_first(column::HOLDER_ALIAS, column::HOLDINGS, &place.text())
            }
            _ => fields.add_new(column::HOLDINGS, &place.text()),
        }
    }
    for path in ["shelfLocator", "holdingSimple/copyInformation/shelfLocator"] {
        for mark in location.texts(path) {
            fields.add_apart(column::CALL_NUMBER, &mark);
        }
    }
    for room in location.texts("holdingSimple/copyInformation/subLocation") {
        fields.add_new(column::HOLDINGS, &room);
    }
    for url in location.texts("url") {
        fields.add_new(column::URL, &url);
    }
}

fn add_related_item(item: &Element, fields: &mut Fields) {
    let title = titles::main(item)
        .map(titles::full_title_of)
        .unwrap_or_default();
    match item.keyword("type").as_str() {
        "host" if kind::is_publication(item) => {
            fields.add_first(column::PUBLISHED_IN, column::RELATED_RESOURCES, &title);
            for part in item.children("part") {
                add_numbering(part, fields);
            }
            // A paper is cited with the ISSN of its journal, and a chapter with the ISBN of its book.
            let is_number =
                |found: &&Element| ["isbn", "issn"].contains(&found.keyword("type").as_str());
            for number in item.children("identifier").filter(is_number) {
                add_identifier(number, fields);
            }
        }
        "series" => fields.add_new(column::SERIES, &title),
        "constituent" => add_constituent(item, fields),
        _ => {
            fields.add_new(column::RELATED_RESOURCES, &title);
            let links = item.texts("location/url");
            for link in links
                .iter()
                .map(String::as_str)
                .chain(item.attribute("href"))
            {
                fields.add_new(column::RELATED_RESOURCES, link);
            }
        }
    }
}

/// Adds a part of the work, with the parts inside it, to the contents, as `title / names`.
fn add_constituent(item: &Element, fields: &mut Fields) {
    let title = titles::main(item).map(titles::full_title_of);
    let names = item.children("name").map(names::name_of);
    let statement: Vec<String> = title.into_iter().chain(names).collect();
    fields.add(column::CONTENTS, &statement.join(" / "));
    for inner in item
        .children("relatedItem")
        .filter(|inner| inner.keyword("type") == "constituent")
    {
        add_constituent(inner, fields);
    }
}

/// Adds the volume, issue and pages at which the work stands in its host.
fn add_numbering(part: &Element, fields: &mut Fields) {
    for detail in part.children("detail") {
        let header = match detail.keyword("type").as_str() {
            "volume" => column::JOURNAL_VOLUME,
            "issue" | "number" => column::ISSUE,
            "page" | "pages" => column::PAGE_RANGE,
            _ => column::NOTES,
        };
        let number = detail.child("number").unwrap_or(detail);
        fields.add_first(header, column::NOTES, &number.text());
    }
    for extent in part
        .children("extent")
        .filter(|extent| matches!(&*extent.keyword("unit"), "" | "page" | "pages"))
    {
        let ends = [extent.texts("start"), extent.texts("end")].concat();
        let pages = if ends.is_empty() {
            extent.texts("list").join(", ")
        } else {
            ends.join("-")
        };
        fields.add_first(column::PAGE_RANGE, column::NOTES, &pages);
    }
    fields.add(column::NOTES, &part.texts("text").join("; "));
}
