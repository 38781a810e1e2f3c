//! Writes an archival record and its descendants as a finding aid in EAD 2002, the archives' XML format. The top record
//! is the `archdesc` element, and each descendant is a component, `c`, inside its parent. EAD calls either a unit.
//!
//! It is made from entries, not from source records, so the result is alike whether the keeper gave MARC or a table.

use super::xml_text;
use crate::entry::{Entry, Level};
use crate::values::IdentifierKind;

/// One element of this name for each of the texts, which are escaped.
fn elements<'a>(name: &str, texts: impl IntoIterator<Item = &'a str>) -> String {
    texts
        .into_iter()
        .map(|text| format!("<{name}>{}</{name}>", xml_text(text)))
        .collect()
}

/// Puts XML inside an element of this name. Empty content gives no element at all.
fn wrapped(name: &str, content: String) -> String {
    if content.is_empty() {
        content
    } else {
        format!("<{name}>{content}</{name}>")
    }
}

/// The value of a unit's `level` attribute. EAD has no level for a part of an item.
fn level(entry: &Entry) -> &'static str {
    match entry.level {
        Some(Level::Part) | None => "otherlevel",
        Some(level) => level.code(),
    }
}

/// The unit's reference code and its other numbers, or else its id. A component of a finding aid that was read from EAD
/// has its number among the others.
fn numbers(entry: &Entry) -> Vec<&str> {
    let others = entry
        .identifiers
        .iter()
        .filter(|found| found.kind == IdentifierKind::Other);
    let numbers: Vec<&str> = entry
        .code()
        .into_iter()
        .chain(others.map(|found| found.value.as_str()))
        .collect();
    if numbers.is_empty() {
        vec![&entry.id]
    } else {
        numbers
    }
}

/// The elements that describe one unit, without its components. `did` identifies the unit, `scopecontent` is its
/// summary, and `controlaccess` lists its subjects and places.
fn description(entry: &Entry) -> String {
    let date = entry.date.as_ref().map(|date| {
        // The attribute `normal` is the date for programs to read. EAD's schema allows neither an open range in it, nor
        // a year before 1 or after 2999.
        let is_normal = date.to.is_some_and(|to| to.year() < 3000) && date.from.year() > 0;
        let normal = if is_normal {
            format!(" normal=\"{}\"", date.span())
        } else {
            String::new()
        };
        format!("<unitdate{normal}>{}</unitdate>", xml_text(&date.text))
    });
    let link = |url: &String| {
        format!(
            "<dao xlink:type=\"simple\" xlink:href=\"{}\"/>",
            xml_text(url)
        )
    };
    let holders = entry
        .holdings
        .iter()
        .map(|held| held.name.as_deref().unwrap_or(&held.holder));
    let (authors, contributors) = entry.authors_and_contributors();
    let contributor = |name: &String| {
        format!(
            "<origination label=\"contributor\">{}</origination>",
            xml_text(name)
        )
    };
    let identification = [
        elements("unitid", numbers(entry)),
        elements("unittitle", [entry.title.as_str()]),
        elements("unittitle", entry.other_titles.iter().map(String::as_str)),
        date.unwrap_or_default(),
        elements("origination", authors.into_iter().map(String::as_str)),
        contributors.into_iter().map(contributor).collect(),
        wrapped("physdesc", elements("extent", entry.extent.as_deref())),
        elements("repository", holders),
        wrapped(
            "langmaterial",
            elements("language", entry.languages.iter().map(String::as_str)),
        ),
        entry.urls.iter().map(link).collect(),
    ];
    let subjects = elements("subject", entry.subjects.iter().map(String::as_str));
    let places = elements("geogname", entry.places.iter().map(|place| &*place.name));
    let paragraphs = entry.summary.iter().flat_map(|summary| summary.lines());
    [
        wrapped("did", identification.concat()),
        wrapped("scopecontent", elements("p", paragraphs)),
        wrapped("controlaccess", subjects + &places),
    ]
    .concat()
}

/// The finding aid for `top`. `components` are its descendants in document order, each with its depth: 1 for a child of
/// `top`, 2 for a grandchild, and so on.
pub fn ead(top: &Entry, components: &[(usize, Entry)]) -> String {
    let mut nested = String::new();
    let mut open_components: usize = 0;
    for (depth, entry) in components {
        // Close the open components that are as deep as this one, or deeper.
        nested += &"</c>\n".repeat((open_components + 1).saturating_sub(*depth));
        nested += &format!("<c level=\"{}\">{}", level(entry), description(entry));
        open_components = *depth;
    }
    nested += &"</c>\n".repeat(open_components);
    let title = wrapped("titlestmt", elements("titleproper", [top.title.as_str()]));
    let header = elements("eadid", [top.id.as_str()]) + &wrapped("filedesc", title);
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<ead xmlns=\"urn:isbn:1-931666-22-9\" \
         xmlns:xlink=\"http://www.w3.org/1999/xlink\">\n{}\n<archdesc level=\"{}\">{}\n{}</archdesc>\n</ead>\n",
        wrapped("eadheader", header),
        level(top),
        description(top),
        wrapped("dsc", nested),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::tests::records;

    fn entries(file: &str) -> Vec<Entry> {
        let rules = Default::default();
        let records = records(file.as_bytes()).into_iter();
        records
            .map(|record| record.describe(&record.outline(&rules), &rules).entry)
            .collect()
    }

    #[test]
    fn a_component_is_read_back_with_its_number_date_names_and_address() {
        let units = entries(
            "<ead><eadid>f</eadid><archdesc><did><unittitle>甲</unittitle></did><dsc><c><did><unittitle>乙</unittitle>\
             <unitid>Q7-3</unitid><unitdate>1990-</unitdate><origination>Doe, Jane</origination>\
             <dao href='https://example.org/?a=1&amp;b=2'/></did></c></dsc></archdesc></ead>",
        );
        assert_eq!(units[0].urls, ["https://example.org/?a=1&b=2"]);
        assert_eq!(
            entries(&ead(&units[1], &[(1, units[0].clone())]))[0],
            units[0]
        );
    }
}
