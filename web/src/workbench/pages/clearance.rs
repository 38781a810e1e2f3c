//! Step 3, "What is public": one question for each file. May the public see all of its rows, some, or none yet?
//!
//! For "some", the keeper picks a column and ticks the values whose rows may be public.

use askama::Template;
use axum::response::Response;
use lantai_index::clearance_summary::{Combined, combine};
use lantai_index::indexer::{ColumnSurvey, FileSurvey, Scope};

use super::frame::{Frame, Part, render};

/// Every file lists the values of its columns, so a page of all files could be too long to load.
const FILES_PER_PART: usize = 10;

#[derive(Template)]
#[template(path = "workbench/clearance.html")]
struct QuestionPage<'a> {
    page: &'a Frame,
    review_number: u64,
    /// The files that have any rows, each with its index among the review's surveys. A survey counts a file's cleared
    /// rows, and lists the columns and values that the keeper can tick.
    files: &'a [(usize, &'a FileSurvey)],
    /// The files that this page asks about one by one.
    part: Part<'a, (usize, &'a FileSurvey)>,
    /// The clearances in force, with those of the same file and scope combined into one.
    clearances: Vec<Combined<'a>>,
}

/// Shown in place of the questions if the catalogue does not require clearance. It offers to turn that on.
#[derive(Template)]
#[template(path = "workbench/clearance_offer.html")]
struct OfferPage<'a> {
    page: &'a Frame,
    /// How many archival records would be public although nothing marks them open.
    unmarked: u64,
}

impl QuestionPage<'_> {
    /// The clearances that answer for this file as a whole. Exceptions for single rows are on the Withheld page.
    fn answers_for(&self, file: &FileSurvey) -> Vec<&Combined<'_>> {
        let is_its_answer =
            |answer: &&Combined<'_>| answer.file == file.file && !answer.scope.is_exception();
        self.clearances.iter().filter(is_its_answer).collect()
    }

    /// Whether the file's present answer clears the rows with this value.
    fn is_ticked(&self, file: &FileSurvey, column: &ColumnSurvey, value: &str) -> bool {
        let scope = Scope::Where {
            header: column.header.clone(),
            value: value.into(),
        };
        self.answers_for(file)
            .iter()
            .any(|answer| *answer.scope == scope)
    }

    /// How many other files have a column with the same header.
    fn other_files_with(&self, column: &ColumnSurvey) -> usize {
        let with_column = self
            .files
            .iter()
            .filter(|(_, file)| file.has_column(&column.header));
        with_column.count().saturating_sub(1)
    }
}

pub async fn clearance(page: Frame) -> Response {
    page.respond_with_review(|page, review| {
        if !review.inputs.settings.rules.access().require_clearance {
            let preview = review.preview();
            let unmarked = preview.map_or(0, |preview| preview.dry_run.summary.counts.unmarked);
            return render(OfferPage { page, unmarked });
        }
        let surveys = review.surveys()?.iter().enumerate();
        let files = Vec::from_iter(surveys.filter(|(_, file)| file.rows > 0));
        render(QuestionPage {
            page,
            review_number: review.number,
            files: &files,
            part: page.part_of(&files, FILES_PER_PART),
            clearances: combine(&review.inputs.clearances),
        })
    })
}
