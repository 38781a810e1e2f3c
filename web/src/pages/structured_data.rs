//! An entry in schema.org's terms, for search engines.

use lantai_schema::{Entry, IdentifierKind, Kind, Level};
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
    let mut data = json!({
        "@context": "https://schema.org", "@type": kind, "url": address, "name": entry.title, "alternateName": entry.other_titles,
        "identifier": entry.code().unwrap_or(&entry.id), "isbn": entry.identifier(IdentifierKind::Isbn), "creator": entry.creators,
        date: entry.date.as_ref().map(|date| date.from), "publisher": entry.publisher, "description": entry.summary,
        "keywords": entry.subjects, "inLanguage": entry.languages, "isPartOf": parent_address,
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
