//! Step 1: the files that the catalogue is built from.

use askama::Template;
use axum::response::Response;
use indicatif::HumanBytes;
use lantai_index::indexer::Counts;
use lantai_schema::message::Message;

use super::frame::Frame;
use crate::workbench::app_state::Reviewed;

#[derive(Template)]
#[template(path = "workbench/files.html")]
struct Files<'a> {
    page: &'a Frame,
    /// Names and sizes.
    dropped: Vec<(String, HumanBytes)>,
    /// The paths that are read where they lie.
    listed: Vec<String>,
    outcome: Option<Result<Counts, Message>>,
}

pub async fn files(page: Frame) -> Response {
    page.show(|page| {
        // A fault in one file or folder must not hide the list, from which it can be removed.
        let outcome = match page.app.review() {
            Ok(Reviewed::NoFiles) => None,
            Ok(Reviewed::NotYet) => {
                page.awaits_review = true;
                None
            }
            Ok(Reviewed::Ready(_, review)) => Some(
                review
                    .preview
                    .as_ref()
                    .map(|preview| preview.dry_run.summary.counts)
                    .map_err(Clone::clone),
            ),
            Err(error) => Some(Err(error)),
        };
        let workspace = &page.app.workspace;
        let folder = workspace.dropped();
        let files = workspace.files().unwrap_or_default();
        let dropped = files.iter().filter(|file| file.path.starts_with(&folder));
        let listed = workspace
            .settings()?
            .input
            .paths
            .into_iter()
            .filter(|path| *path != folder || !path.exists());
        let files = Files {
            page,
            dropped: dropped
                .map(|file| {
                    (
                        page.file(&file.path.to_string_lossy()),
                        HumanBytes(file.bytes),
                    )
                })
                .collect(),
            listed: listed.map(|path| path.display().to_string()).collect(),
            outcome,
        };
        files.render().map_err(Message::quoting)
    })
}
