//! An entry in the terms of search engines and reference managers.

use lantai_schema::codes::language_tag;
use lantai_schema::export::citation;
use lantai_schema::{Entry, IdentifierKind, Kind, Level, Relation};
use serde_json::{Value, json};

/// JSON-LD that is safe inside a `script` element.
pub(super) fn json_ld(entry: &Entry, address: &str, parent_address: Option<String>) -> String {
    let kind = match (entry.kind, entry.level) {
        (_, Some(Level::Fonds | Level::Series | Level::File)) => {
            json!(["ArchiveComponent", "Collection"])
        }
        (Kind::Archive, _) => json!("ArchiveComponent"),
        (Kind::Book | Kind::Proceedings, _) => json!("Book"),
        (Kind::Map, _) => json!("Map"),
        (Kind::Article | Kind::ConferencePaper, _) => json!("ScholarlyArticle"),
        (Kind::Thesis, _) => json!("Thesis"),
        (Kind::Journal, _) => json!("Periodical"),
        _ => json!("CreativeWork"),
    };
    let place = |[west, south, east, north]: [f64; 4]| json!({"@type": "Place", "geo": {"@type": "GeoShape", "box": format!("{south} {west} {north} {east}")}});
    let date = if entry.kind == Kind::Archive {
        "dateCreated"
    } else {
        "datePublished"
    };
    let languages: Vec<&str> = entry
        .languages
        .iter()
        .map(|code| language_tag(code))
        .collect();
    let mut data = json!({
        "@context": "https://schema.org", "@type": kind, "url": address, "name": entry.title, "alternateName": entry.other_titles,
        "identifier": entry.code().unwrap_or(&entry.id), "isbn": entry.identifier(IdentifierKind::Isbn), "creator": entry.creators,
        date: entry.date.as_ref().map(|date| date.from), "publisher": entry.publisher, "description": entry.summary,
        "keywords": entry.subjects, "inLanguage": languages, "isPartOf": parent_address,
        "spatialCoverage": entry.boxes.iter().map(|found| place(found.degrees())).collect::<Vec<_>>(),
    });
    if let Value::Object(members) = &mut data {
        members.retain(|_, value| {
            !value.is_null() && value.as_array().is_none_or(|list| !list.is_empty())
        });
    }
    data.to_string()
        .replace('<', "\\u003c")
        .replace('>', "\\u003e")
        .replace('&', "\\u0026")
}

/// What a search engine or a messenger shows under the title.
pub(super) fn description(entry: &Entry) -> String {
    const LONGEST: usize = 160;
    let text = entry.summary.clone().unwrap_or_else(|| citation(entry));
    text.replace('\n', " ").chars().take(LONGEST).collect()
}

/// Highwire's tags, which Zotero and Google Scholar read, and Dublin Core's type for what those cannot say.
pub(super) fn citation_tags(entry: &Entry) -> Vec<(&'static str, String)> {
    let title: Vec<&str> = [&entry.title]
        .into_iter()
        .chain(&entry.subtitle)
        .map(String::as_str)
        .collect();
    let host = entry
        .links
        .iter()
        .find(|link| link.relation == Relation::PublishedIn);
    let host_tag = if entry.kind == Kind::ConferencePaper {
        "citation_conference_title"
    } else {
        "citation_journal_title"
    };
    let publisher_tag = if entry.kind == Kind::Thesis {
        "citation_dissertation_institution"
    } else {
        "citation_publisher"
    };
    let item_type = match entry.kind {
        Kind::Archive => Some("manuscript"),
        Kind::Book | Kind::Proceedings => Some("book"),
        Kind::Map => Some("map"),
        Kind::Standard => Some("standard"),
        _ => None,
    };
    let (first_page, last_page) = entry.first_and_last_page();
    let identifier = |kind| entry.identifier(kind).map(String::from);
    let tags = [
        ("citation_title", Some(title.join(": "))),
        ("DC.type", item_type.map(String::from)),
        (
            "citation_publication_date",
            entry
                .date
                .as_ref()
                .map(|date| date.from.to_string().replace('-', "/")),
        ),
        (host_tag, host.map(|link| link.title.clone())),
        (publisher_tag, entry.publisher.clone()),
        ("citation_volume", entry.volume.clone()),
        ("citation_issue", entry.issue.clone()),
        ("citation_firstpage", first_page.map(String::from)),
        ("citation_lastpage", last_page.map(String::from)),
        ("citation_isbn", identifier(IdentifierKind::Isbn)),
        ("citation_issn", identifier(IdentifierKind::Issn)),
        (
            "citation_language",
            entry
                .languages
                .first()
                .map(|code| language_tag(code).into()),
        ),
    ];
    let authors = entry
        .creators
        .iter()
        .map(|name| ("citation_author", name.clone()));
    tags.into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .chain(authors)
        .collect()
}
