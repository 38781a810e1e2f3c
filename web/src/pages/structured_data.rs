//! What the `head` of a record's page tells programs about the record: schema.org's JSON-LD for search engines, a short
//! description for previews of a link, and meta tags for reference managers such as Zotero.

use lantai_schema::codes::language_tag;
use lantai_schema::export::citation;
use lantai_schema::{DateRange, Entry, IdentifierKind, Kind, Level, Relation};
use serde_json::{Value, json};

/// The schema.org type of an entry, or a list of its types.
fn schema_org_type(entry: &Entry) -> Value {
    match (entry.kind, entry.level) {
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
    }
}

/// The entry as JSON-LD, without its empty members. `<`, `>` and `&` are written as JSON escapes, so that no text of
/// the record can close the `script` element that holds the result.
pub(super) fn json_ld(entry: &Entry, url: &str, parent_url: Option<String>) -> String {
    let places = entry.boxes.iter().map(|bbox| {
        let [west, south, east, north] = bbox.degrees();
        let corners = format!("{south} {west} {north} {east}");
        json!({"@type": "Place", "geo": {"@type": "GeoShape", "box": corners}})
    });
    let date_member = match entry.kind {
        Kind::Archive => "dateCreated",
        _ => "datePublished",
    };
    let languages = entry.languages.iter().map(|code| language_tag(code));
    let (authors, contributors) = entry.authors_and_contributors();
    let mut data = json!({
        "@context": "https://schema.org",
        "@type": schema_org_type(entry),
        "url": url,
        "name": entry.title,
        "alternateName": entry.other_titles,
        "identifier": entry.code().unwrap_or(&entry.id),
        "isbn": entry.identifier(IdentifierKind::Isbn),
        "creator": authors,
        "contributor": contributors,
        date_member: entry.date.as_ref().and_then(DateRange::certain),
        "publisher": entry.publisher,
        "description": entry.summary,
        "keywords": entry.subjects,
        "inLanguage": Value::from_iter(languages),
        "isPartOf": parent_url,
        "spatialCoverage": Value::from_iter(places),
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

/// The text that a search engine or a messaging app shows under the title: the start of the summary, or of the
/// citation.
pub(super) fn description(entry: &Entry) -> String {
    const MAX_CHARS: usize = 160;
    let text = entry.summary.clone().unwrap_or_else(|| citation(entry));
    text.replace('\n', " ").chars().take(MAX_CHARS).collect()
}

/// The name and content of each meta tag for reference managers. They are Highwire Press's `citation_…` tags, which
/// Zotero and Google Scholar read, and `DC.type` for the kinds of record that those tags cannot express.
pub(super) fn citation_tags(entry: &Entry) -> Vec<(&'static str, String)> {
    let title = match &entry.subtitle {
        Some(subtitle) => format!("{}: {subtitle}", entry.title),
        None => entry.title.clone(),
    };
    let date = entry.date.as_ref().and_then(DateRange::certain);
    // Google Scholar asks for dates in the form `1955/08/02`.
    let date = date.map(|date| date.to_string().replace('-', "/"));
    // The host is the journal or the proceedings that a paper is published in.
    let mut links = entry.links.iter();
    let host = links.find(|link| link.relation == Relation::PublishedIn);
    let host_tag = match entry.kind {
        Kind::ConferencePaper => "citation_conference_title",
        _ => "citation_journal_title",
    };
    let publisher_tag = match entry.kind {
        Kind::Thesis => "citation_dissertation_institution",
        _ => "citation_publisher",
    };
    let (first_page, last_page) = entry.first_and_last_page();
    let language = entry.languages.first().map(|code| language_tag(code));
    let mut tags = vec![
        ("citation_title", Some(title.as_str())),
        ("DC.type", dublin_core_type(entry.kind)),
        ("citation_publication_date", date.as_deref()),
        (host_tag, host.map(|link| link.title.as_str())),
        (publisher_tag, entry.publisher.as_deref()),
        ("citation_volume", entry.volume.as_deref()),
        ("citation_issue", entry.issue.as_deref()),
        ("citation_firstpage", first_page),
        ("citation_lastpage", last_page),
        ("citation_isbn", entry.identifier(IdentifierKind::Isbn)),
        ("citation_issn", entry.identifier(IdentifierKind::Issn)),
        ("citation_language", language),
    ];
    for name in entry.authors_and_contributors().0 {
        tags.push(("citation_author", Some(name)));
    }
    tags.into_iter()
        .filter_map(|(name, value)| Some((name, value?.into())))
        .collect()
}

fn dublin_core_type(kind: Kind) -> Option<&'static str> {
    match kind {
        Kind::Archive => Some("manuscript"),
        Kind::Book | Kind::Proceedings => Some("book"),
        Kind::Map => Some("map"),
        Kind::Standard => Some("standard"),
        _ => None,
    }
}
