//! Step 5: the findings of `check`, and its report.

use askama::Template;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Redirect, Response};
use lantai_index::indexer::Checked;
use lantai_schema::finding::{Report, Severity};
use lantai_schema::message::{Message, Result};

use super::frame::Frame;
use crate::check_report::{Form, tables};
use crate::workbench::app_state::Reviewed;
use lantai_index::checking::findings::Findings;

/// The report has the rest.
const MOST_SHOWN: usize = 500;
const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

#[derive(Template)]
#[template(path = "workbench/check.html")]
struct Check<'a> {
    page: &'a Frame,
    checked: &'a Checked,
    errors: u64,
    warnings: u64,
    reports: Vec<&'a Report>,
}

/// In the order of the files and their rows. Each kind of finding gets a share, so that a common one hides no other.
fn by_row(findings: &Findings) -> Vec<&Report> {
    let groups = findings.groups.values();
    let mut ranked: Vec<_> = groups
        .flat_map(|group| group.reports.iter().take(MOST_SHOWN).enumerate())
        .collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    let mut reports: Vec<&Report> = ranked
        .into_iter()
        .take(MOST_SHOWN)
        .map(|(_, report)| report)
        .collect();
    reports.sort_by_key(|report| (&report.file, report.position.number()));
    reports
}

pub async fn check(page: Frame) -> Response {
    page.show_review(|page, _, review| {
        let (checked, findings) = review.check.as_ref().map_err(Clone::clone)?;
        let check = Check {
            page,
            checked,
            errors: findings.count(Severity::Error),
            warnings: findings.count(Severity::Warning),
            reports: by_row(findings),
        };
        check.render().map_err(Message::quoting)
    })
}

pub async fn report(page: Frame) -> Response {
    let workbook = || -> Result<Option<Vec<u8>>> {
        let Reviewed::Ready(_, review) = page.app.review()? else {
            return Ok(None);
        };
        let (checked, findings) = review.check.as_ref().map_err(Clone::clone)?;
        let names = review
            .inputs
            .files
            .iter()
            .map(|file| page.file(&file.path.to_string_lossy()));
        let tables = tables(
            &Vec::from_iter(names).join(", "),
            checked,
            findings,
            &[],
            page.lang,
        );
        let mut bytes = Vec::new();
        Form::Xlsx.write(&tables, page.lang, &mut bytes)?;
        Ok(Some(bytes))
    };
    match tokio::task::block_in_place(workbook) {
        Ok(Some(bytes)) => {
            let attachment = "attachment; filename=\"check-report.xlsx\"";
            (
                [(CONTENT_TYPE, XLSX), (CONTENT_DISPOSITION, attachment)],
                bytes,
            )
                .into_response()
        }
        Ok(None) => Redirect::to(&page.to("check")).into_response(),
        Err(error) => page.show(|_| Err(error)),
    }
}
