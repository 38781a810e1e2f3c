//! Step 7, "Preview and publish": how the dry run differs from the live catalogue, and the button that publishes.
//!
//! This file also serves the preview, which is the public site as readers would see it after publishing.

use std::collections::BTreeSet;
use std::sync::Arc;

use askama::Template;
use axum::extract::{Request, State};
use axum::response::{IntoResponse, Redirect, Response};
use lantai_index::indexer::{Change, Changed, DryRun};
use lantai_schema::Label;
use lantai_schema::message::Result;

use super::frame::{Frame, render};
use crate::server::Server;
use crate::settings::{Options, Restricted, Site};
use crate::workbench::app_state::{AppState, ReviewStatus};

/// Each kind of change with its name, in the order of the page.
const CHANGES: [(Change, Label); 5] = [
    (Change::Reopened, Label::new("重新开放", "Reopened")),
    (Change::Added, Label::new("新增", "Added")),
    (Change::Changed, Label::new("修改", "Changed")),
    (Change::Removed, Label::new("删除", "Removed")),
    (Change::Closed, Label::new("转为不公开", "Closed")),
];

#[derive(Template)]
#[template(path = "workbench/publish.html")]
struct PublishPage<'a> {
    page: &'a Frame,
    review_number: u64,
    dry_run: &'a DryRun,
    changes: Vec<ChangeList<'a>>,
    /// The headers whose meaning is not known. Readers will see those columns unchanged, so the page warns of them.
    unknown_columns: Vec<&'a str>,
    /// How many withheld records would become public.
    reopened: u64,
}

/// The records that would undergo one kind of change.
struct ChangeList<'a> {
    name: &'static str,
    changed: &'a Changed,
    /// Whether the preview has these records, so that their titles can link to it.
    is_in_preview: bool,
    is_reopening: bool,
}

pub async fn publish(page: Frame) -> Response {
    page.respond_with_review(|page, review| {
        let dry_run = &review.preview()?.dry_run;
        let no_records = Changed::default();
        let changes = CHANGES.map(|(change, label)| ChangeList {
            name: label.get(page.lang),
            changed: dry_run.changes.get(&change).unwrap_or(&no_records),
            is_reopening: change == Change::Reopened,
            is_in_preview: !matches!(change, Change::Removed | Change::Closed),
        });
        let columns = review.tables.iter().flat_map(|table| &table.columns);
        let unknown_columns: BTreeSet<&str> = columns
            .filter(|column| column.read_as.is_none())
            .map(|column| &*column.header)
            .collect();
        let reopened = dry_run.changes.get(&Change::Reopened);
        render(PublishPage {
            page,
            review_number: review.number,
            dry_run,
            changes: changes.into(),
            unknown_columns: Vec::from_iter(unknown_columns),
            reopened: reopened.map_or(0, |changed| changed.count),
        })
    })
}

/// A server of the public site over the preview's index, or None if there is no review at the moment. It is made for
/// each request, so a change of the site's details shows at once.
fn preview_server(app: &AppState) -> Result<Option<Server>> {
    let ReviewStatus::Ready(review) = app.review()? else {
        return Ok(None);
    };
    let settings = app.workspace.settings()?;
    let options = Options {
        site: Site {
            // The preview's links must stay inside the preview, and not lead to the real site's `url`.
            base_path: app.path("preview"),
            url: None,
            workbench: Some(app.path("publish")),
            ..settings.site
        },
        limits: settings.server,
        restricted: Restricted::ToNobody,
    };
    let preview = review.preview()?;
    Ok(Some(Server::new(preview.index.clone(), options)?))
}

/// Answers a request under `/preview` with the public site's own code, from the index that the dry run built.
pub async fn preview(
    State(app): State<Arc<AppState>>,
    page: Frame,
    mut request: Request,
) -> Response {
    // The extensions hold this route's `{*path}` parameter, which the site's own routes must not see.
    request.extensions_mut().clear();
    // The site's base path starts with the key, which the guard has removed. So put the key back.
    if let Ok(uri) = format!("/{}{}", app.key, request.uri()).parse() {
        *request.uri_mut() = uri;
    }
    match tokio::task::block_in_place(|| preview_server(&app)) {
        Ok(Some(server)) => server.answer(request).await,
        Ok(None) => Redirect::to(&page.url("publish")).into_response(),
        Err(error) => page.respond(|_| Err(error)),
    }
}
