//! Step 7: what publishing would change, and the site as it would be.

use crate::server::Server;
use crate::settings::{Options, Restricted, Site};
use askama::Template;
use axum::extract::{Request, State};
use axum::response::{IntoResponse, Redirect, Response};
use lantai_index::indexer::{Change, Changed, DryRun};
use lantai_schema::Label;
use lantai_schema::message::{Message, Result};
use std::sync::Arc;

use super::frame::Frame;
use crate::workbench::app_state::{AppState, Reviewed};

/// Each kind of change, and its name in Chinese and English.
const CHANGES: [(Change, Label); 5] = [
    (Change::Reopened, Label::new("重新开放", "Reopened")),
    (Change::Added, Label::new("新增", "Added")),
    (Change::Changed, Label::new("修改", "Changed")),
    (Change::Removed, Label::new("删除", "Removed")),
    (Change::Closed, Label::new("转为不公开", "Closed")),
];

#[derive(Template)]
#[template(path = "workbench/publish.html")]
struct Publish<'a> {
    page: &'a Frame,
    review: u64,
    dry_run: &'a DryRun,
    changes: Vec<Listed<'a>>,
    /// The headers that are not known, and so are shown as they stand.
    unknown_columns: Vec<&'a str>,
    reopened: u64,
}

struct Listed<'a> {
    name: &'static str,
    changed: &'a Changed,
    is_in_preview: bool,
    is_reopening: bool,
}

pub async fn publish(page: Frame) -> Response {
    page.show_review(|page, number, review| {
        let dry_run = &review.preview.as_ref().map_err(Clone::clone)?.dry_run;
        let none = Changed::default();
        let changes = CHANGES.map(|(change, label)| Listed {
            name: label.get(page.lang),
            changed: dry_run.changes.get(&change).unwrap_or(&none),
            is_reopening: change == Change::Reopened,
            is_in_preview: !matches!(change, Change::Removed | Change::Closed),
        });
        let columns = review.tables.iter().flat_map(|table| &table.columns);
        let unknown = columns
            .filter(|column| column.read_as.is_none())
            .map(|column| &*column.header);
        let mut unknown_columns = Vec::from_iter(unknown);
        unknown_columns.sort_unstable();
        unknown_columns.dedup();
        let publish = Publish {
            page,
            review: number,
            dry_run,
            changes: changes.into(),
            unknown_columns,
            reopened: dry_run
                .changes
                .get(&Change::Reopened)
                .map_or(0, |changed| changed.count),
        };
        publish.render().map_err(Message::quoting)
    })
}

fn preview_server(app: &AppState) -> Result<Option<Server>> {
    let Reviewed::Ready(_, review) = app.review()? else {
        return Ok(None);
    };
    let settings = app.workspace.settings()?;
    let options = Options {
        site: Site {
            base_path: app.path("preview"),
            url: None,
            workbench: Some(app.path("publish")),
            ..settings.site
        },
        limits: settings.server,
        restricted: Restricted::ToNobody,
    };
    let preview = review.preview.as_ref().map_err(Clone::clone)?;
    Ok(Some(Server::new(preview.index.clone(), options)?))
}

/// The public site's own code answers, from the rehearsed index.
pub async fn preview(
    State(app): State<Arc<AppState>>,
    page: Frame,
    mut request: Request,
) -> Response {
    // The site takes its own base path off, and must not see this route's parameter.
    request.extensions_mut().clear();
    if let Ok(uri) = format!("/{}{}", app.key, request.uri()).parse() {
        *request.uri_mut() = uri;
    }
    match tokio::task::block_in_place(|| preview_server(&app)) {
        Ok(Some(server)) => server.answer(request).await,
        Ok(None) => Redirect::to(&page.to("publish")).into_response(),
        Err(error) => page.show(|_| Err(error)),
    }
}
