//! A finding aid in EAD 2002.

use super::xml_text;
use crate::entry::{Entry, Level};

fn elements<'a>(name: &str, texts: impl IntoIterator<Item = &'a str>) -> String {
    texts
        .into_iter()
        .map(|text| format!("<{name}>{}</{name}>", xml_text(text)))
        .collect()
}

fn wrapped(name: &str, content: String) -> String {
    if content.is_empty() {
        content
    } else {
        format!("<{name}>{content}</{name}>")
    }
}

fn level(entry: &Entry) -> &'static str {
    match entry.level {
        Some(Level::Part) | None => "otherlevel",
        Some(level) => level.code(),
    }
}

fn description(entry: &Entry) -> String {
    let date = entry.date.as_ref().map(|date| {
        // The schema has no form for an open range, or for a year before the era.
        let is_normal = date.to.is_some_and(|to| to.year() < 3000) && date.from.year() > 0;
        let normal = if is_normal {
            format!(" normal=\"{}\"", date.span())
        } else {
            String::new()
        };
        format!("<unitdate{normal}>{}</unitdate>", xml_text(&date.text))
    });
    let identification = [
        elements("unitid", [entry.code().unwrap_or(&entry.id)]),
        elements("unittitle", [entry.title.as_str()]),
        date.unwrap_or_default(),
        elements("origination", entry.creators.iter().map(String::as_str)),
        wrapped("physdesc", elements("extent", entry.extent.as_deref())),
    ];
    let subjects = elements("subject", entry.subjects.iter().map(String::as_str));
    let places = elements(
        "geogname",
        entry.places.iter().map(|place| place.name.as_str()),
    );
    [
        wrapped("did", identification.concat()),
        wrapped(
            "scopecontent",
            elements(
                "p",
                entry.summary.iter().flat_map(|summary| summary.lines()),
            ),
        ),
        wrapped("controlaccess", subjects + &places),
    ]
    .concat()
}

/// `components` are all that is in `top`, in reading order, each with its depth from 1.
pub fn ead(top: &Entry, components: &[(usize, Entry)]) -> String {
    let mut nested = String::new();
    let mut open: usize = 0;
    for (depth, entry) in components {
        nested += &"</c>\n".repeat((open + 1).saturating_sub(*depth));
        nested += &format!("<c level=\"{}\">{}", level(entry), description(entry));
        open = *depth;
    }
    nested += &"</c>\n".repeat(open);
    let title = wrapped("titlestmt", elements("titleproper", [top.title.as_str()]));
    let header = elements("eadid", [top.id.as_str()]) + &wrapped("filedesc", title);
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<ead xmlns=\"urn:isbn:1-931666-22-9\">\n{}\n<archdesc level=\"{}\">{}\n{}</archdesc>\n</ead>\n",
        wrapped("eadheader", header),
        level(top),
        description(top),
        wrapped("dsc", nested),
    )
}
