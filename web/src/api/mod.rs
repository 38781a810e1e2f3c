//! The JSON API, which `docs/api.md` describes. The handlers for searches, records and suggestions are here, and
//! `export` streams downloads. `openapi` makes the API's description, for which `parameters` lists the parameters.
//!
//! The doc comments on the handlers, and on the types that derive `ToSchema`, are published in that description.

mod export;
mod openapi;
mod parameters;

use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
pub(crate) use export::export;
use lantai_index::{RecordSummary, Results};
use lantai_schema::{Entry, LabelledField};
pub(crate) use openapi::openapi;
use parameters::SearchParameters;
use serde::Serialize;
use utoipa::ToSchema;

use crate::failure::{ErrorReply, Failure};
use crate::parameters::Parameters;
use crate::request_context::RequestContext;

const MAX_SUGGESTIONS: usize = 10;
/// How many related records are listed with a record, both here and on its page.
pub(crate) const MAX_RELATED: usize = 5;

fn json(value: &impl Serialize) -> Result<Response, Failure> {
    let body = serde_json::to_vec(value)?;
    Ok(([(CONTENT_TYPE, "application/json")], body).into_response())
}

/// Search the catalogue
#[utoipa::path(get, path = "/api/search", params(SearchParameters), responses(
    (status = 200, description = "The total, a page of hits and the facets", body = Results),
    (status = 400, description = "A parameter is wrong", body = ErrorReply),
    (status = 503, description = "The server is busy, or the search took too long", body = ErrorReply),
))]
pub(crate) async fn search(
    context: RequestContext,
    parameters: Parameters,
) -> Result<Response, Failure> {
    context.with_index(|index| json(&index.search(&parameters.query()?)?))
}

#[derive(Serialize, ToSchema)]
struct Record {
    #[serde(flatten)]
    entry: Entry,
    /// The fonds first.
    ancestors: Vec<RecordSummary>,
    /// Every public field of the source record.
    fields: Vec<LabelledField>,
    /// Other records with like subjects, creators or titles.
    related: Vec<RecordSummary>,
}

/// Get one record
#[utoipa::path(get, path = "/api/records/{id}", params(
    ("id" = String, Path, description = "The record's id, percent-encoded", example = "q001-0001"),
    ("lang" = Option<String>, Query, description = "Language of labels", pattern = "^(zh|en)$"),
), responses(
    (status = 200, description = "The entry, its place in the tree and its fields", body = Record),
    (status = 400, description = "A parameter is wrong", body = ErrorReply),
    (status = 404, description = "No public record has this id", body = ErrorReply),
    (status = 503, description = "The server is busy", body = ErrorReply),
))]
pub(crate) async fn record(
    context: RequestContext,
    id: Result<Path<String>, PathRejection>,
    parameters: Parameters,
) -> Result<Response, Failure> {
    let Path(id) = id.map_err(|_| Failure::NotFound)?;
    context.with_index(|index| {
        let lang = parameters.retaining(|name, _| name == "lang").query()?.lang;
        let record = index.full_record(&id)?.ok_or(Failure::NotFound)?;
        let ancestors = index.summaries(&record.ancestor_ids)?;
        let related = index.related(&record.entry, MAX_RELATED)?;
        json(&Record {
            fields: record.source.labelled_fields(lang, &index.settings().rules),
            entry: record.entry,
            ancestors,
            related,
        })
    })
}

#[derive(Serialize, ToSchema)]
struct Suggestions {
    suggestions: Vec<Suggestion>,
}

#[derive(Serialize, ToSchema)]
struct Suggestion {
    text: String,
}

/// Complete what is being typed
#[utoipa::path(get, path = "/api/suggest", params(
    ("q" = Option<String>, Query, description = "Characters or pinyin", max_length = 1000, example = "lanj"),
), responses(
    (status = 200, description = "Titles, subjects and creators", body = Suggestions),
    (status = 400, description = "A parameter is wrong", body = ErrorReply),
    (status = 503, description = "The server is busy", body = ErrorReply),
))]
pub(crate) async fn suggest(
    context: RequestContext,
    parameters: Parameters,
) -> Result<Response, Failure> {
    context.with_index(|index| {
        let typed = parameters.retaining(|name, _| name == "q").query()?.text;
        let texts = index.suggest(&typed, MAX_SUGGESTIONS)?;
        json(&Suggestions {
            suggestions: texts.into_iter().map(|text| Suggestion { text }).collect(),
        })
    })
}
