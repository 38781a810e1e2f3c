//! Step 3: one question for each file. May the public see all of its rows, some, or none yet?

use askama::Template;
use axum::response::Response;
use lantai_index::indexer::{ColumnSurvey, FileSurvey, Scope};
use lantai_schema::message::Message;

use super::frame::Frame;
use lantai_index::clearance_summary::{Combined, combine};

/// Every file lists the values of its columns, so a page of all files could be too long to load.
const FILES_A_PAGE: usize = 10;

#[derive(Template)]
#[template(path = "workbench/clearance.html")]
struct Question<'a> {
    page: &'a Frame,
    review: u64,
    /// All files, each with its place in the review.
    files: Vec<(usize, &'a FileSurvey)>,
    answers: Vec<Combined<'a>>,
    /// From 1.
    part: usize,
    parts: usize,
}

/// For a catalogue that does not require clearance.
#[derive(Template)]
#[template(path = "workbench/clearance_offer.html")]
struct Offer<'a> {
    page: &'a Frame,
    unmarked: u64,
}

impl Question<'_> {
    fn files_of_part(&self) -> &[(usize, &FileSurvey)] {
        let mut parts = self.files.chunks(FILES_A_PAGE);
        parts.nth(self.part - 1).unwrap_or_default()
    }

    fn answers_for(&self, file: &FileSurvey) -> Vec<&Combined<'_>> {
        let is_its_answer =
            |answer: &&Combined<'_>| answer.file == file.file && !answer.scope.is_exception();
        self.answers.iter().filter(is_its_answer).collect()
    }

    fn is_ticked(&self, file: &FileSurvey, column: &ColumnSurvey, value: &str) -> bool {
        let scope = Scope::Where {
            header: column.header.clone(),
            value: value.into(),
        };
        self.answers_for(file)
            .iter()
            .any(|answer| *answer.scope == scope)
    }

    fn other_files_with(&self, column: &ColumnSurvey) -> usize {
        let with_it = self
            .files
            .iter()
            .filter(|(_, file)| file.has_column(&column.header));
        with_it.count().saturating_sub(1)
    }
}

pub async fn clearance(page: Frame) -> Response {
    page.show_review(|page, number, review| {
        if !review.inputs.settings.rules.access().require_clearance {
            let preview = review.preview.as_ref().ok();
            let unmarked = preview.map_or(0, |preview| preview.dry_run.summary.counts.unmarked);
            return Offer { page, unmarked }.render().map_err(Message::quoting);
        }
        let surveys = review.files.as_ref().map_err(Clone::clone)?;
        let files: Vec<_> = surveys
            .iter()
            .enumerate()
            .filter(|(_, file)| file.rows > 0)
            .collect();
        let (part, parts) = page.part(files.len(), FILES_A_PAGE);
        let question = Question {
            page,
            review: number,
            files,
            answers: combine(&review.inputs.clearances),
            part,
            parts,
        };
        question.render().map_err(Message::quoting)
    })
}
