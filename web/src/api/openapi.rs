//! `/api/openapi.json`. The document is derived from the attributes and doc comments of the handlers, and from the
//! table of search parameters, so that it cannot drift from the code.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::response::IntoResponse;
use utoipa::OpenApi;
use utoipa::openapi::Server;

use crate::app::App;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Lantai",
        description = "Search a catalogue, read its records and download them."
    ),
    paths(super::search, super::record, super::suggest, super::export::export)
)]
struct Document;

pub(crate) async fn openapi(State(app): State<Arc<App>>) -> impl IntoResponse {
    let mut document = Document::openapi();
    // The document's paths start at `/api`, so a site under a base path has to name that path as its server.
    document.servers = Some(&app.site.base_path)
        .filter(|base| !base.is_empty())
        .map(|base| vec![Server::new(base)]);
    Json(document)
}
