//! The page of one record, `/records/ID`. It gathers the parts that `details`, `tree`, `status`, `editions`, `map` and
//! `structured_data` make, and adds the holdings, the citation and the source record's own fields.

use askama::Template;
use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::response::Response;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_schema::export::citation;
use lantai_schema::record::Record;
use lantai_schema::text::percent_encoded;
use lantai_schema::{Entry, LabelledField, Status};

use super::details::{Row, links, rows, rows_of_links};
use super::editions::{Editions, editions};
use super::map::Map;
use super::reading_list::shelf_mark;
use super::status::{Notice, notices};
use super::structured_data::{citation_tags, description, json_ld};
use super::tree::{Tree, tree};
use super::{Frame, Link, html};
use crate::api::MAX_RELATED;
use crate::failure::Failure;
use crate::parameters::record_path;

#[derive(Template)]
#[template(path = "record.html")]
struct RecordPage<'a> {
    page: &'a Frame,
    entry: &'a Entry,
    /// The page's absolute URL without a language, which is the one to cite.
    stable_url: String,
    json_url: String,
    json_ld: String,
    /// The text of the `description` meta tag.
    description: String,
    citation_tags: Vec<(&'static str, String)>,
    /// Where a reader asks to see the original, if the settings name such a page.
    request_url: Option<String>,
    /// Whether the record is a standard that is no longer in force. This has nothing to do with `lantai withdraw`.
    is_withdrawn: bool,
    /// Why a standard has its status.
    notices: Vec<Notice>,
    editions: Editions,
    rows: Vec<Row>,
    /// The records that this one is linked to, with a row for each relation.
    links: Vec<Row>,
    /// The institutions that have a copy, each with its call number as the note.
    holdings: Vec<Link>,
    /// Every public field of the source record.
    fields: Vec<LabelledField>,
    /// The same fields as MARC. It is empty unless the source is a MARC record.
    marc: Vec<MarcLine>,
    citation: String,
    tree: Tree,
    related: Vec<Link>,
    map: Option<Map>,
}

/// The leader or one field of a MARC record.
struct MarcLine {
    tag: String,
    indicators: String,
    data: String,
}

pub(crate) async fn record(frame: Frame, id: Result<Path<String>, PathRejection>) -> Response {
    frame.serve(|frame, index| page(&id.map_err(|_| Failure::NotFound)?, frame, index))
}

fn page(id: &str, frame: &Frame, index: &Engine) -> Result<Response, Failure> {
    let record = index.full_record(id)?.ok_or(Failure::NotFound)?;
    let entry = &record.entry;
    let stable_url = |id: &str| format!("{}{}", frame.site_url, record_path(id));
    let parent_url = entry.parent.as_deref().map(stable_url);
    let request_pattern = frame.context.app.site.request_url.as_deref();
    let links = links(entry, index, frame)?;
    let holdings = entry.holdings.iter().map(|held| {
        let url = frame.search_url_for(Facet::Holder.name(), &held.holder);
        let link = Link::new(held.name.as_ref().unwrap_or(&held.holder), url);
        link.with_note(held.call_number.clone().unwrap_or_default())
    });
    let related = index.related(entry, MAX_RELATED)?.into_iter().map(|other| {
        let link = frame.record_link(other.title, &other.id);
        link.with_note(other.code.unwrap_or_default())
    });
    html(&RecordPage {
        page: frame,
        entry,
        json_ld: json_ld(entry, &stable_url(&entry.id), parent_url),
        description: description(entry),
        citation_tags: citation_tags(entry),
        request_url: request_pattern.map(|pattern| request_url(pattern, entry)),
        stable_url: stable_url(&entry.id),
        json_url: format!(
            "{}/api/records/{}",
            frame.base_path(),
            percent_encoded(&entry.id)
        ),
        is_withdrawn: entry.status == Some(Status::Withdrawn),
        notices: notices(entry, &links, frame),
        editions: editions(entry, index, frame)?,
        rows: rows(entry, index, frame),
        links: rows_of_links(entry, links, frame),
        holdings: holdings.collect(),
        fields: record
            .source
            .labelled_fields(frame.lang, &index.settings().rules),
        marc: marc_view(&record.source),
        citation: citation(entry),
        tree: tree(&record, index, frame)?,
        related: related.collect(),
        map: Map::for_record(entry),
    })
}

/// Fills the record's `{code}` and `{title}` into the pattern that `[site] request_url` gives.
fn request_url(pattern: &str, entry: &Entry) -> String {
    pattern
        .replace("{code}", &percent_encoded(shelf_mark(entry)))
        .replace("{title}", &percent_encoded(&entry.title))
}

/// A MARC record as the standards print one: with `#` for a blank in the leader or an indicator, and `$` before each
/// subfield.
fn marc_view(source: &Record) -> Vec<MarcLine> {
    let Record::Marc(_, marc) = source else {
        return Vec::new();
    };
    let line = |tag: &str, indicators: &str, data: &str| MarcLine {
        tag: tag.into(),
        indicators: indicators.replace(' ', "#"),
        data: data.into(),
    };
    let mut lines = vec![line("LDR", "", &marc.leader().replace(' ', "#"))];
    for field in marc.fields() {
        // A field's data starts with its indicators, and the byte 0x1F starts each subfield.
        let data = field.data[field.indicators().len()..].replace('\x1f', " $");
        lines.push(line(field.tag, field.indicators(), data.trim_start()));
    }
    lines
}
