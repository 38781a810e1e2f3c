//! Step 5, Check: the faults that `lantai check` finds in the records, listed by row, and its report for download.

use askama::Template;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Redirect, Response};
use lantai_index::checking::findings::Findings;
use lantai_index::indexer::Checked;
use lantai_schema::finding::{Report, Severity};
use lantai_schema::message::Result;

use super::frame::{Frame, render};
use crate::check_report::{Form, tables};
use crate::workbench::app_state::ReviewStatus;

/// The page lists up to this many findings. The rest are only in the report.
const MAX_SHOWN: usize = 500;
const XLSX_MEDIA_TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

#[derive(Template)]
#[template(path = "workbench/check.html")]
struct CheckPage<'a> {
    page: &'a Frame,
    checked: &'a Checked,
    errors: u64,
    warnings: u64,
    reports: Vec<&'a Report>,
}

/// Chooses the findings for the page, and sorts them by file and row.
///
/// It takes the first finding of every kind, then the second of every kind, and so on. So thousands of findings of one
/// kind do not crowd out a rare kind.
fn findings_to_show(findings: &Findings) -> Vec<&Report> {
    let groups = findings.groups.values();
    let mut ranked: Vec<_> = groups
        .flat_map(|group| group.reports.iter().take(MAX_SHOWN).enumerate())
        .collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    let mut reports: Vec<&Report> = ranked
        .into_iter()
        .take(MAX_SHOWN)
        .map(|(_, report)| report)
        .collect();
    reports.sort_by_key(|report| (&report.file, report.position.number()));
    reports
}

pub async fn check(page: Frame) -> Response {
    page.respond_with_review(|page, review| {
        let (checked, findings) = review.check()?;
        render(CheckPage {
            page,
            checked,
            errors: findings.count(Severity::Error),
            warnings: findings.count(Severity::Warning),
            reports: findings_to_show(findings),
        })
    })
}

/// The report as a workbook, or None if there is no review at the moment.
fn report_workbook(page: &Frame) -> Result<Option<Vec<u8>>> {
    let ReviewStatus::Ready(review) = page.app.review()? else {
        return Ok(None);
    };
    let (checked, findings) = review.check()?;
    let files = review.inputs.files.iter();
    let names = Vec::from_iter(files.map(|file| page.short_name(&file.path.to_string_lossy())));
    let tables = tables(&names.join(", "), checked, findings, &[], page.lang);
    let mut bytes = Vec::new();
    Form::Xlsx.write(&tables, page.lang, &mut bytes)?;
    Ok(Some(bytes))
}

/// Downloads the report that `lantai check --report` writes, without a sample.
pub async fn report(page: Frame) -> Response {
    let headers = [
        (CONTENT_TYPE, XLSX_MEDIA_TYPE),
        (
            CONTENT_DISPOSITION,
            "attachment; filename=\"check-report.xlsx\"",
        ),
    ];
    match tokio::task::block_in_place(|| report_workbook(&page)) {
        Ok(Some(bytes)) => (headers, bytes).into_response(),
        Ok(None) => Redirect::to(&page.url("check")).into_response(),
        Err(error) => page.respond(|_| Err(error)),
    }
}
