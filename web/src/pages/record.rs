//! The page of one record.

use askama::Template;
use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::response::Response;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_schema::export::citation;
use lantai_schema::record::Record;
use lantai_schema::{Entry, LabelledField, Relation, Status};

use super::details::{Row, links, rows};
use super::editions::{Editions, editions};
use super::map::Map;
use super::reading_list::shelf_mark;
use super::structured_data::{citation_tags, description, json_ld};
use super::tree::{Tree, tree};
use super::{Frame, Link, html};
use crate::api::RELATED;
use crate::failure::Failure;
use crate::parameters::path_part;

#[derive(Template)]
#[template(path = "record.html")]
struct RecordPage<'a> {
    page: &'a Frame,
    entry: &'a Entry,
    /// The stable address.
    address: String,
    json_address: String,
    json_ld: String,
    description: String,
    citation_tags: Vec<(&'static str, String)>,
    /// Where to ask for the original.
    request: Option<String>,
    is_withdrawn: bool,
    successors: Vec<Link>,
    editions: Editions,
    rows: Vec<Row>,
    links: Vec<Row>,
    /// A holder, with the call number as its note.
    holdings: Vec<Link>,
    fields: Vec<LabelledField>,
    /// Tag, indicators and data.
    marc: Vec<[String; 3]>,
    citation: String,
    tree: Tree,
    related: Vec<Link>,
    map: Option<Map>,
}

pub(crate) async fn record(frame: Frame, id: Result<Path<String>, PathRejection>) -> Response {
    frame.serve(|frame, index| page(&id.map_err(|_| Failure::NotFound)?, frame, index))
}

fn page(id: &str, frame: &Frame, index: &Engine) -> Result<Response, Failure> {
    let record = index.full_record(id)?.ok_or(Failure::NotFound)?;
    let entry = &record.entry;
    let stable = |id: &str| format!("{}/records/{}", frame.site_address, path_part(id));
    let links = links(entry, index, frame)?;
    let successors = links
        .iter()
        .filter(|row| row.label == Relation::ReplacedBy.label().get(frame.lang))
        .flat_map(|row| row.values.clone());
    let holdings = entry.holdings.iter().map(|held| {
        let link = Link::new(
            held.name.as_ref().unwrap_or(&held.holder),
            frame.search_for(Facet::Holder.name(), &held.holder),
        );
        link.noted(held.call_number.clone().unwrap_or_default())
    });
    let related = index.related(entry, RELATED)?.into_iter();
    html(&RecordPage {
        page: frame,
        entry,
        json_ld: json_ld(
            entry,
            &stable(&entry.id),
            entry.parent.as_deref().map(stable),
        ),
        description: description(entry),
        citation_tags: citation_tags(entry),
        request: frame
            .context
            .app
            .site
            .request_url
            .as_deref()
            .map(|pattern| request_address(pattern, entry)),
        address: stable(&entry.id),
        json_address: format!("{}/api/records/{}", frame.base(), path_part(&entry.id)),
        is_withdrawn: entry.status == Some(Status::Withdrawn),
        successors: successors.collect(),
        editions: editions(entry, index, frame)?,
        rows: rows(entry, index, frame),
        links,
        holdings: holdings.collect(),
        fields: record.source.labelled_fields(frame.lang),
        marc: marc_view(&record.source),
        citation: citation(entry),
        tree: tree(&record, index, frame)?,
        related: related
            .map(|other| {
                Link::new(other.title, frame.record(&other.id))
                    .noted(other.code.unwrap_or_default())
            })
            .collect(),
        map: Map::for_record(entry),
    })
}

fn request_address(pattern: &str, entry: &Entry) -> String {
    pattern
        .replace("{code}", &path_part(shelf_mark(entry)))
        .replace("{title}", &path_part(&entry.title))
}

/// As the standards print records: `#` for a blank, and `$` before a subfield.
fn marc_view(source: &Record) -> Vec<[String; 3]> {
    let Record::Marc(_, marc) = source else {
        return Vec::new();
    };
    let fields = marc.fields().map(|field| {
        let data = field.data[field.indicators().len()..].replace('\x1f', " $");
        [
            field.tag.into(),
            field.indicators().replace(' ', "#"),
            data.trim_start().into(),
        ]
    });
    [["LDR".into(), String::new(), marc.leader().replace(' ', "#")]]
        .into_iter()
        .chain(fields)
        .collect()
}
