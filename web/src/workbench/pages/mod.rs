//! The workbench's pages, one for each step.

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
pub use columns::columns;
pub use files::files;
use frame::Frame;
pub use live::live;
pub use publish::{preview, publish};
pub use site::{SITE_TEXTS, site};
pub use withheld::withheld;

/// The step that is under way, or null.
pub async fn progress(State(app): State<Arc<AppState>>, page: Frame) -> Json<Value> {
    let step = tokio::task::block_in_place(|| app.step(page.given("review").is_some()));
    Json(step.map_or(
        Value::Null,
        |step| json!({"name": step.name.get(page.lang), "done": step.done}),
    ))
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
