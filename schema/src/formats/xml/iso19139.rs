//! Reads ISO 19139, the XML in which spatial data portals describe maps and data sets, and its successor ISO 19115-3.
//!
//! In both, an element for a property holds one element for its type, as in `title/CharacterString`, which is why the
//! paths here have `*` at every second step. A record also cites thesauri, specifications and sources, with titles and
//! dates of their own, so only the citation directly under `identificationInfo` is read.

use std::io::BufRead;

use super::dates::Dates;
use super::records::{self, Format};
use super::tree::Element;
use crate::entry::Kind;
use crate::formats::tables::fields::Fields;
use crate::formats::{Sink, Stop};
use crate::table::{ColumnName, column};

pub(super) const RECORDS: [&str; 2] = ["MD_Metadata", "MI_Metadata"];

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let format = Format {
        name: "ISO 19139",
        records: &RECORDS,
        // This element has the telephone numbers, e-mail and postal addresses of a contact.
        is_private: |element| element.name == "contactInfo",
        fields_of,
    };
    records::read(input, &format, sink)
}

/// The value of a property: its code if it is from a list of codes, or else its text without the translations.
fn value_of(property: &Element) -> String {
    let inner = property.elements().next().unwrap_or(property);
    let text = || {
        inner
            .descendants("LocalisedCharacterString")
            .first()
            .unwrap_or(&inner)
            .text()
    };
    inner
        .attribute("codeListValue")
        .map_or_else(text, String::from)
}

/// The values of the properties at a path, without the empty ones.
fn values(element: &Element, path: &str) -> Vec<String> {
    let values = element.at(path).into_iter().map(value_of);
    values.filter(|value| !value.is_empty()).collect()
}

fn first(element: &Element, paths: &[&str]) -> String {
    let mut all = paths.iter().flat_map(|path| values(element, path));
    all.next().unwrap_or_default()
}

fn fields_of(record: &Element) -> Fields {
    let mut fields = Fields::default();
    // The markings come first, so that they have their columns however many other cells the record has.
    add_markings(record, &mut fields);
    fields.add(
        column::ID,
        &first(record, &["fileIdentifier", "metadataIdentifier/*/code"]),
    );
    let resources = record.at("identificationInfo/*");
    for resource in &resources {
        describe(resource, &mut fields);
        add_parties(resource, &mut fields);
        add_coverage(resource, &mut fields);
        add_conditions(resource, &mut fields);
    }
    if let Some(resource) = resources.first() {
        dates_of(resource).add_to(&mut fields);
        let scope = first(record, &["hierarchyLevel", "metadataScope/*/resourceScope"]);
        let is_map = !["service", "software", "nonGeographicDataset"].contains(&scope.as_str());
        fields.add(column::KIND, if is_map { Kind::Map.code() } else { &scope });
    }
    for path in [
        "distributionInfo",
        "identificationInfo/*/citation/*/onlineResource",
    ] {
        for link in record
            .at(path)
            .into_iter()
            .flat_map(|part| part.descendants("linkage"))
        {
            // A linkage may also be the settings for connecting to a database.
            let address = Some(value_of(link))
                .filter(|address| address.contains("://") || address.starts_with("www."));
            fields.add_new(column::URL, &address.unwrap_or_default());
        }
    }
    for uri in values(record, "dataSetURI") {
        add_identifier(&uri, &mut fields);
    }
    for path in [
        "dataQualityInfo/*/lineage/*/statement",
        "resourceLineage/*/statement",
    ] {
        fields.add(column::NOTES, &values(record, path).join("; "));
    }
    fields.add(
        column::RELATED_RESOURCES,
        &first(record, &["parentIdentifier"]),
    );
    fields
}

/// Adds what may close the record: a security classification wherever it stands, and a restriction on the metadata.
fn add_markings(record: &Element, fields: &mut Fields) {
    let security = record.descendants("MD_SecurityConstraints");
    let grades: Vec<String> = security
        .iter()
        .flat_map(|found| values(found, "classification"))
        .collect();
    let is_open = |grade: &String| grade.eq_ignore_ascii_case("unclassified");
    let is_all_open = grades.iter().all(is_open);
    for grade in grades.iter().filter(|grade| is_all_open || !is_open(grade)) {
        fields.add_apart(column::SECRECY, grade);
    }
    // ISO 19115-3 adds the codes after the first.
    let closing = [
        "restricted",
        "confidential",
        "private",
        "in-confidence",
        "sensitivebutunclassified",
    ];
    let codes = values(record, "metadataConstraints/*/accessConstraints");
    if codes
        .iter()
        .any(|code| closing.contains(&code.to_lowercase().as_str()))
    {
        fields.add(column::ACCESS, "restricted");
    }
    // A restriction on the metadata, or a grade, may be given only in words. Those are judged as any note is.
    let on_security = security.iter().flat_map(|found| {
        [
            values(found, "userNote"),
            values(found, "handlingDescription"),
        ]
        .concat()
    });
    for words in values(record, "metadataConstraints/*/otherConstraints")
        .into_iter()
        .chain(on_security)
    {
        fields.add_apart(column::NOTES, &words);
    }
}

/// Adds the titles, identifiers and prose.
fn describe(resource: &Element, fields: &mut Fields) {
    const PLAIN: [(&str, ColumnName); 11] = [
        ("citation/*/edition", column::EDITION),
        ("citation/*/series/*/name", column::SERIES),
        ("citation/*/ISBN", column::PUBLICATION_NUMBER),
        ("citation/*/ISSN", column::PUBLICATION_NUMBER),
        ("citation/*/otherCitationDetails", column::NOTES),
        ("abstract", column::SUMMARY),
        ("purpose", column::NOTES),
        ("credit", column::NOTES),
        ("supplementalInformation", column::NOTES),
        ("language", column::LANGUAGE),
        ("defaultLocale/*/language", column::LANGUAGE),
    ];
    let title = first(resource, &["citation/*/title"]);
    fields.add_first(column::TITLE, column::OTHER_TITLES, &title);
    let translated = resource.texts("citation/*/title/PT_FreeText/textGroup/*");
    for other in values(resource, "citation/*/alternateTitle")
        .iter()
        .chain(&translated)
    {
        if *other != title {
            fields.add_apart(column::OTHER_TITLES, other);
        }
    }
    for (path, header) in PLAIN {
        for value in values(resource, path) {
            // A language may be followed by a country, as in `eng; USA`.
            let language = value
                .split(';')
                .next()
                .filter(|_| header == column::LANGUAGE);
            fields.add_new(header, language.unwrap_or(&value));
        }
    }
    for code in values(resource, "citation/*/identifier/*/code") {
        add_identifier(&code, fields);
    }
}

fn add_identifier(code: &str, fields: &mut Fields) {
    match code.starts_with("http://") || code.starts_with("https://") {
        true => fields.add_new(column::URL, code),
        false => fields.add_apart(column::OTHER_NUMBER, code),
    }
}

/// Adds the people and bodies by their roles. A person who is only a contact is left out.
fn add_parties(resource: &Element, fields: &mut Fields) {
    let cited = resource.at("citation/*/citedResponsibleParty/*");
    let body_of = |party| first(party, &["organisationName", "party/CI_Organisation/name"]);
    for (index, party) in cited
        .iter()
        .copied()
        .chain(resource.at("pointOfContact/*"))
        .enumerate()
    {
        let body = body_of(party);
        let person = first(
            party,
            &[
                "individualName",
                "party/CI_Individual/name",
                "party/*/individual/*/name",
            ],
        );
        // The citation credits a person, whose body is an affiliation. Among the contacts it is the other way round.
        let is_cited = index < cited.len();
        let name = if body.is_empty() || (is_cited && !person.is_empty()) {
            &person
        } else {
            &body
        };
        match first(party, &["role"]).as_str() {
            "author" | "coAuthor" | "originator" | "principalInvestigator" => {
                fields.add_new(column::CREATOR, name)
            }
            "contributor" | "collaborator" | "editor" | "processor" => {
                fields.add_new(column::CONTRIBUTOR, name)
            }
            "publisher" => fields.add_first(
                column::PUBLISHER,
                column::NOTES,
                if body.is_empty() { name } else { &body },
            ),
            "custodian" | "owner" => {
                fields.add_first(column::HOLDER_ALIAS, column::HOLDINGS, &body)
            }
            _ => fields.add_new(column::NOTES, &body),
        }
    }
}

/// Adds the keywords, places, scales and boxes.
fn add_coverage(resource: &Element, fields: &mut Fields) {
    for group in resource.at("descriptiveKeywords/*") {
        let is_place = first(group, &["type"]) == "place";
        for keyword in values(group, "keyword") {
            // NASA's keywords are paths, such as `Oceans > Tides`.
            let header = if is_place {
                column::PLACE_DESCRIBED
            } else {
                column::SUBJECTS
            };
            fields.add_new(header, &keyword.replace(" > ", "--"));
        }
    }
    for topic in values(resource, "topicCategory") {
        fields.add_new(column::SUBJECTS, &topic);
    }
    for denominator in values(
        resource,
        "spatialResolution/*/equivalentScale/*/denominator",
    ) {
        fields.add_new(column::SCALE, &format!("1:{denominator}"));
    }
    for area in resource.at("extent/*/geographicElement/*") {
        // Such an area is one that the resource does not cover.
        if ["false", "0"].contains(&first(area, &["extentTypeCode"]).as_str()) {
            continue;
        }
        fields.add_new(
            column::PLACE_DESCRIBED,
            &first(area, &["geographicIdentifier/*/code"]),
        );
        let sides = [
            "westBoundLongitude",
            "southBoundLatitude",
            "eastBoundLongitude",
            "northBoundLatitude",
        ];
        let sides = sides.map(|side| {
            // A side may be written with a decimal comma or an exponent.
            let text = first(area, &[side]).replace(',', ".");
            text.parse::<f64>()
                .map_or(text, |degrees| degrees.to_string())
        });
        if sides.iter().any(|side| !side.is_empty()) {
            fields.add_apart(column::BOUNDING_BOX, &sides.join(", "));
        }
    }
}

/// Adds the conditions on using the resource. They do not close its description.
fn add_conditions(resource: &Element, fields: &mut Fields) {
    for constraints in resource.at("resourceConstraints/*") {
        let is_about_access = constraints.child("accessConstraints").is_some();
        for property in constraints.elements() {
            let header = match property.name.as_str() {
                "accessConstraints" => column::CONDITIONS_ON_ORIGINALS,
                "otherConstraints" if is_about_access => column::CONDITIONS_ON_ORIGINALS,
                "otherConstraints" | "useConstraints" | "useLimitation" => column::RIGHTS_STATEMENT,
                _ => continue,
            };
            // This code only points to the words in `otherConstraints`.
            let value = Some(value_of(property)).filter(|value| value != "otherRestrictions");
            fields.add_new(header, &value.unwrap_or_default());
        }
    }
}

/// The date of publication or creation, or else the time that the resource covers, or else the date of its revision.
/// The record's own `dateStamp` is the day of cataloguing, and is never read.
fn dates_of(resource: &Element) -> Dates {
    let cited = |types: &[&str]| {
        let all = resource.at("citation/*/date/*");
        let of_type = |kind: &&str| {
            let wanted = all
                .iter()
                .filter(|date| first(date, &["dateType"]) == *kind);
            wanted.flat_map(|date| values(date, "date")).min()
        };
        let mut dates = Dates::default();
        dates.add(
            Dates::day(&types.iter().find_map(of_type).unwrap_or_default()),
            None,
        );
        dates
    };
    let mut covered = Dates::default();
    for time in resource.at("extent/*/temporalElement/*/extent/*") {
        let position = |paths: &[&str]| paths.iter().flat_map(|path| time.texts(path)).next();
        let from = position(&["beginPosition", "begin/*/timePosition", "timePosition"])
            .unwrap_or_default();
        let goes_on = time
            .child("endPosition")
            .is_some_and(|end| end.keyword("indeterminatePosition") == "now");
        let to = position(&["endPosition", "end/*/timePosition"]);
        let span = Dates::span(
            &from,
            to.as_deref().unwrap_or(if goes_on { "" } else { &from }),
        );
        covered.add("", Some(&span));
    }
    let choices = [
        cited(&["publication", "creation", "released", ""]),
        covered,
        cited(&["revision", "lastRevision"]),
    ];
    choices
        .into_iter()
        .find(|dates| !dates.is_empty())
        .unwrap_or_default()
}
