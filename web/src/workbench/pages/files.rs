//! Step 1, Files: where the keeper drops files. It lists the files that the catalogue is built from, and counts what
//! would become of their records.

use askama::Template;
use axum::response::Response;
use indicatif::HumanBytes;
use lantai_index::indexer::Counts;
use lantai_schema::message::Result;

use super::frame::{Frame, render};
use crate::workbench::app_state::ReviewStatus;
use crate::workbench::inputs::{FileStamp, file_stamps};

#[derive(Template)]
#[template(path = "workbench/files.html")]
struct FilesPage<'a> {
    page: &'a Frame,
    /// The name and size of each dropped file.
    dropped: Vec<(String, HumanBytes)>,
    /// The other paths in the settings, which are read without being copied.
    listed: Vec<String>,
    /// What a build would do with the records. None while there is no review.
    outcome: Option<Result<Counts>>,
}

/// The counts of the dry run, if the review is ready.
fn dry_run_counts(page: &mut Frame) -> Result<Option<Counts>> {
    let status = page.app.review()?;
    page.awaits_review = matches!(status, ReviewStatus::Pending);
    match status {
        ReviewStatus::Ready(review) => Ok(Some(review.preview()?.dry_run.summary.counts)),
        ReviewStatus::NoFiles | ReviewStatus::Pending => Ok(None),
    }
}

pub async fn files(page: Frame) -> Response {
    page.respond(|page| {
        // A faulty file or folder must not replace the page by an error, because this is where it can be removed.
        let outcome = dry_run_counts(page).transpose();
        let catalogue = page.app.workspace.catalogue()?;
        let files = file_stamps(&catalogue).unwrap_or_default();

        let dropped_folder = page.app.workspace.dropped_folder();
        let name_and_size = |file: &FileStamp| {
            let name = page.short_name(&file.path.to_string_lossy());
            (name, HumanBytes(file.bytes))
        };
        let dropped = files
            .iter()
            .filter(|file| file.path.starts_with(&dropped_folder));
        // The folder of dropped files is among the paths. It is shown only if it is missing, so that it can be removed.
        let paths = catalogue.settings_file().input.paths.iter();
        let listed = paths.filter(|path| **path != dropped_folder || !path.exists());
        render(FilesPage {
            page,
            dropped: dropped.map(name_and_size).collect(),
            listed: listed.map(|path| path.display().to_string()).collect(),
            outcome,
        })
    })
}
