//! Turns the elements that describe a unit of a finding aid, such as its title, dates and names, into cells.

use crate::formats::tables::fields::Fields;
use crate::formats::xml::dates::Dates;
use crate::formats::xml::tree::{Element, Gap};
use crate::table::{ColumnName, column};

/// The elements that hold the name of a person, a body or a family.
const NAMES: [&str; 4] = ["persname", "corpname", "famname", "name"];
/// The elements that only set text apart, perhaps in the middle of a word.
const EMPHASIS: [&str; 4] = ["emph", "title", "ref", "extref"];

/// The column for an element's text. `accessrestrict` and the like are about using the originals, so they go to a
/// column that does not close the description. `controlaccess` is EAD's list of index terms, and has nothing to do with
/// who may see a record.
pub(super) fn header_of(element: &str) -> Option<ColumnName> {
    Some(match element {
        "unittitle" => column::TITLE,
        "unitid" => column::REFERENCE_CODE,
        "unitdate" | "unitdatestructured" => column::DATE,
        "origination" => column::CREATOR,
        "controlaccess" => column::SUBJECTS,
        "dao" | "daogrp" | "daoset" => column::URL,
        "repository" => column::HOLDER_ALIAS,
        "language" => column::LANGUAGE,
        "abstract" | "scopecontent" => column::SUMMARY,
        "physdesc" | "physdescstructured" => column::EXTENT,
        "container" => column::BOX_NUMBER,
        "bioghist" | "custodhist" | "acqinfo" => column::HISTORY,
        "accessrestrict" | "userestrict" | "phystech" | "legalstatus" => {
            column::CONDITIONS_ON_ORIGINALS
        }
        "arrangement" | "odd" | "note" | "didnote" | "processinfo" | "appraisal" | "accruals"
        | "prefercite" | "altformavail" | "originalsloc" | "relatedmaterial"
        | "separatedmaterial" | "otherfindaid" | "bibliography" | "materialspec" | "physloc"
        | "fileplan" | "index" => column::ARCHIVISTS_NOTE,
        _ => return None,
    })
}

/// The text of an element. Markup inside a sentence adds no space, but a paragraph or a list's item does.
fn text_of(element: &Element) -> String {
    element.text_with(|name| match name {
        _ if EMPHASIS.contains(&name) => Gap::None,
        _ if NAMES.contains(&name) => Gap::BetweenWords,
        "geogname" | "subject" | "genreform" | "occupation" | "function" | "date" | "unitdate"
        | "num" | "abbr" | "expan" | "foreign" | "quote" | "part" => Gap::BetweenWords,
        _ => Gap::Space,
    })
}

/// The text without a separator that is left at its end, such as the comma before a date in the next element.
fn trimmed(text: &str) -> &str {
    text.trim_end_matches([',', '-'])
}

/// The text of an element as the id of a finding aid. Ids are stored, so this form must not follow [`text_of`].
pub(super) fn as_id(element: &Element) -> String {
    let gap = |name: &str| {
        if EMPHASIS.contains(&name) {
            Gap::None
        } else {
            Gap::SpaceAfter
        }
    };
    trimmed(&element.text_with(gap)).into()
}

/// Adds what an element says of its unit. `is_whole` says that the unit is the `archdesc`.
pub(super) fn add(element: &Element, is_whole: bool, fields: &mut Fields, dates: &mut Dates) {
    let Some(header) = header_of(&element.name) else {
        return;
    };
    let text = text_of(element);
    let text = trimmed(&text);
    match header {
        column::TITLE => {
            fields.add_first(column::TITLE, column::OTHER_TITLES, text);
            for date in element.descendants("unitdate") {
                add_dates(date, dates);
            }
        }
        column::REFERENCE_CODE if is_whole => {
            fields.add_first(column::REFERENCE_CODE, column::OTHER_NUMBER, text)
        }
        // A component's `unitid` is unique only among its siblings, so it cannot serve as a reference code.
        column::REFERENCE_CODE => fields.add(column::OTHER_NUMBER, text),
        column::DATE => add_dates(element, dates),
        column::CREATOR => add_creators(element, fields),
        column::SUBJECTS => add_index_terms(element, fields),
        column::LANGUAGE => fields.add_new(header, element.attribute("langcode").unwrap_or(text)),
        // A container's type goes before its number, as in `box 3`.
        column::BOX_NUMBER => {
            let label = element.attribute("type").or(element.attribute("localtype"));
            fields.add(header, &format!("{} {text}", label.unwrap_or_default()));
        }
        column::URL => {}
        header => fields.add(header, text),
    }
    // A link to a digital copy of the unit may also stand in a group, or inside a note.
    let inner_links = ["dao", "daoloc"]
        .into_iter()
        .flat_map(|name| element.descendants(name));
    for link in (header == column::URL)
        .then_some(element)
        .into_iter()
        .chain(inner_links)
    {
        fields.add_new(column::URL, link.attribute("href").unwrap_or_default());
    }
}

/// Adds a `unitdate`, or each date and range inside EAD3's `unitdatestructured`.
fn add_dates(element: &Element, dates: &mut Dates) {
    let coded = |date: &Element, bound| {
        let stated = date.attribute("standarddate").or(date.attribute(bound));
        stated.map(String::from)
    };
    match element.name.as_str() {
        "unitdate" => dates.add(
            text_of(element).trim_end_matches(','),
            element.attribute("normal"),
        ),
        "datesingle" => {
            let bounds = coded(element, "notbefore").zip(coded(element, "notafter"));
            let span = bounds.map(|(from, to)| Dates::span(&from, &to));
            dates.add(&text_of(element), span.as_deref());
        }
        "daterange" => {
            let ends = [("fromdate", "notbefore"), ("todate", "notafter")];
            let [(from_text, from), (to_text, to)] = ends.map(|(name, bound)| {
                let end = element.child(name);
                let text = end.map(text_of).unwrap_or_default();
                (
                    text.clone(),
                    end.and_then(|end| coded(end, bound)).unwrap_or(text),
                )
            });
            let wording = if from_text.is_empty() {
                to_text
            } else {
                format!("{from_text}-{to_text}")
            };
            dates.add(&wording, Some(&Dates::span(&from, &to)));
        }
        _ if element.elements().next().is_none() => dates.add(&text_of(element), None),
        _ => element.elements().for_each(|inner| add_dates(inner, dates)),
    }
}

/// One name or index term. EAD3 gives it in parts: those of a name are joined as in `Doe, Jane`, and those of a subject
/// as in `Tea--Trade`.
fn heading(element: &Element) -> String {
    let is_name = NAMES.contains(&element.name.as_str());
    let parts: Vec<String> = element.children("part").map(text_of).collect();
    let parts: Vec<&str> = parts
        .iter()
        .map(|part| part.trim_end_matches(','))
        .collect();
    let text = match parts.is_empty() {
        true => text_of(element),
        false => parts.join(if is_name { ", " } else { "--" }),
    };
    let normal = element.attribute("normal").filter(|_| text.is_empty());
    normal.unwrap_or(trimmed(&text)).into()
}

fn add_creators(origination: &Element, fields: &mut Fields) {
    // ArchivesSpace lists the donor or seller of the papers here too, as their "source".
    let is_source = origination
        .attribute("label")
        .is_some_and(|label| label.eq_ignore_ascii_case("source"));
    let header = if is_source {
        column::CONTRIBUTOR
    } else {
        column::CREATOR
    };
    let is_name = |inner: &&Element| NAMES.contains(&inner.name.as_str());
    let names: Vec<String> = origination
        .elements()
        .filter(is_name)
        .map(heading)
        .collect();
    if names.is_empty() {
        return fields.add(header, trimmed(&text_of(origination)));
    }
    names.iter().for_each(|name| fields.add_new(header, name));
    // The words around the names may say what each did, or name someone else.
    if origination.has_words_of_its_own() {
        fields.add(column::ARCHIVISTS_NOTE, &text_of(origination));
    }
}

/// Adds each term in a `controlaccess` as a subject. The terms may stand in lists and paragraphs.
fn add_index_terms(list: &Element, fields: &mut Fields) {
    for inner in list.elements() {
        match inner.name.as_str() {
            "controlaccess" | "p" | "list" => add_index_terms(inner, fields),
            "item" if inner.elements().next().is_some() => add_index_terms(inner, fields),
            "note" => fields.add(column::ARCHIVISTS_NOTE, &text_of(inner)),
            _ => fields.add_new(column::SUBJECTS, &heading(inner)),
        }
    }
}
