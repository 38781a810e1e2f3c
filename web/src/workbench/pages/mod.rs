//! The workbench's pages, in one file for each of the eight steps.
//!
//! Each file has a handler and the struct that its template in `web/templates/workbench` is filled from. `frame` has
//! what they all share. Showing a page changes no file or setting; the forms are handled in `actions`.

mod check;
mod clearance;
mod columns;
mod files;
mod frame;
mod live;
mod publish;
mod site;
mod withheld;

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde_json::{Value, json};

use super::app_state::AppState;
pub use check::{check, report};
pub use clearance::clearance;
pub use columns::{columns, templates_key, title_column_key};
pub use files::files;
use frame::Frame;
pub use live::live;
pub use publish::{preview, publish};
pub use site::{SITE_FIELDS, site};
pub use withheld::withheld;

/// What the background job is doing, or null if none is running. The script polls this, and reloads the page at null.
/// A page that waits for the review adds `?review`.
pub async fn progress(State(app): State<Arc<AppState>>, page: Frame) -> Json<Value> {
    let with_review = page.parameter("review").is_some();
    let activity = tokio::task::block_in_place(|| app.activity(with_review));
    let reply = activity.map(|now| json!({"name": now.name.get(page.lang), "done": now.done}));
    Json(reply.unwrap_or(Value::Null))
}

pub async fn style() -> impl IntoResponse {
    (
        [(CONTENT_TYPE, "text/css; charset=utf-8")],
        include_str!("../../../assets/workbench.css"),
    )
}

pub async fn script() -> impl IntoResponse {
    (
        [(CONTENT_TYPE, "text/javascript; charset=utf-8")],
        include_str!("../../../assets/workbench.js"),
    )
}
