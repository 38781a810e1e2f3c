//! The forms of the page "What is public". For each file the keeper answers: may the public see all of its rows, some,
//! or none yet? The answer is saved as clearances, as `lantai clear` saves them.
//!
//! A form names files, columns and values by their indexes in the review. Their text would not do, because a browser
//! alters the line breaks in what it sends.

use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_index::Catalogue;
use lantai_index::indexer::{FileSurvey, Rows, Scope};
use lantai_schema::access::Marking;
use lantai_schema::formats::Source;
use lantai_schema::message::{Message, Result};
use lantai_schema::{Label, say};

use super::outcome::{Outcome, act, settings_saved};
use crate::workbench::app_state::AppState;
use crate::workbench::inputs::listed_sources;
use crate::workbench::workspace::Workspace;

pub async fn require_clearance(State(app): State<Arc<AppState>>) -> Redirect {
    act(&app, "clearance", || {
        app.change_settings(|editor| editor.turn_on("access", "require_clearance"))?;
        Ok(settings_saved())
    })
}

/// Saves the keeper's answer in a background job, and returns to the same part of the list of files.
pub async fn answer_clearance(
    State(app): State<Arc<AppState>>,
    Form(fields): Form<Vec<(String, String)>>,
) -> Redirect {
    let fields = Fields(fields);
    let review_number = fields.number("review").unwrap_or_default() as u64;
    let part = fields.number("part").unwrap_or(1);
    act(&app, &format!("clearance?part={part}"), || {
        app.start_writing_as_reviewed(review_number, move |app, catalogue, review, progress| {
            progress.begin(Label::new("正在保存", "Saving"));
            Answer::from_form(&fields, review.surveys()?)?.save(&app.workspace, catalogue)
        })?;
        Ok(Outcome::JobStarted)
    })
}

/// A form's names and values. A name may occur many times, as it does for a group of checkboxes.
struct Fields(Vec<(String, String)>);

impl Fields {
    fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let named = self.0.iter().filter(move |(key, _)| key == name);
        named.map(|(_, value)| value.as_str())
    }

    fn numbers<'a>(&'a self, name: &'a str) -> impl Iterator<Item = usize> {
        self.all(name).filter_map(|number| number.parse().ok())
    }

    fn number(&self, name: &str) -> Option<usize> {
        self.numbers(name).next()
    }
}

/// The keeper's answer for one or more files.
struct Answer {
    /// Indexes into the review's surveys. A survey lists one file's columns and their values, and the surveys are in
    /// the order of the sources.
    files: Vec<usize>,
    /// The rows that the public may see. None stands for "none yet".
    rows: Option<Rows>,
}

/// The values that are ticked, in the column that the form is about.
fn ticked_values(fields: &Fields, file: &FileSurvey) -> Vec<Marking> {
    let Some(column) = fields.number("column").and_then(|at| file.columns.get(at)) else {
        return Vec::new();
    };
    fields
        .numbers("value")
        .filter_map(|at| column.values.keys().nth(at))
        .map(|value| Marking::new(&column.header, value))
        .collect()
}

impl Answer {
    fn from_form(fields: &Fields, surveys: &[FileSurvey]) -> Result<Self> {
        let mut files = Vec::from_iter(fields.numbers("file").filter(|&at| at < surveys.len()));
        let Some(&first) = files.first() else {
            return Err(say!("请至少勾选一个文件。", "Tick at least one file."));
        };
        let rows = match fields.all("answer").next() {
            Some("all") => Some(Rows::All),
            Some("some") => {
                let values = ticked_values(fields, &surveys[first]);
                let Some(Marking { header, .. }) = values.first() else {
                    return Err(say!("请至少勾选一个取值。", "Tick at least one value."));
                };
                // The checkbox `others` gives the same answer for every file that has this column.
                if fields.all("others").next().is_some() {
                    files = (0..surveys.len())
                        .filter(|&at| surveys[at].has_column(header))
                        .collect();
                }
                Some(Rows::Where(values))
            }
            _ => None,
        };
        Ok(Answer { files, rows })
    }

    /// Whether a file's earlier clearance stays in force.
    ///
    /// A new answer replaces the old one, but a clearance that it repeats is kept, so that a rollback keeps the records
    /// that were published under that clearance. Exceptions for single rows stay too, unless the answer is "none yet".
    fn keeps(&self, scope: &Scope) -> bool {
        match (&self.rows, scope) {
            // `Scope` says which rows an earlier clearance covers: all, those with one value, or an exception's.
            (None, _) => false,
            (_, scope) if scope.is_exception() => true,
            (Some(Rows::All), Scope::All) => true,
            (Some(Rows::Where(values)), Scope::Where { header, value }) => {
                values.contains(&Marking::new(header, value))
            }
            _ => false,
        }
    }

    /// Takes back the files' earlier clearances, gives the new ones, and returns the notice for the keeper.
    fn save(&self, workspace: &Workspace, catalogue: &Catalogue) -> Result<Message> {
        let all_sources = listed_sources(catalogue)?;
        let sources = self.files.iter().filter_map(|&at| all_sources.get(at));
        let sources: Vec<Source> = sources.cloned().collect();
        let clearances = catalogue.settings_file().clearances();
        let options = catalogue.read_options()?;
        let taken = clearances.take_back(&[], &sources, &options, |old| self.keeps(&old.scope))?;
        if let Some(rows) = &self.rows {
            clearances.clear(&sources, &options, rows)?;
        }
        // A row that is also in another cleared file stays cleared, which the keeper may not expect.
        let others = taken.still_cleared_in.iter();
        let others = Vec::from_iter(others.map(|name| workspace.short_name(name))).join(", ");
        Ok(
            match others.is_empty() || matches!(self.rows, Some(Rows::All)) {
                true => say!(
                    "已保存，发布后生效。",
                    "Saved. Readers see it once you publish."
                ),
                false => say!(
                    "已保存。部分相同的行也在 {others} 中，因而仍属放行。",
                    "Saved. Some of the same rows stay cleared, since they are in {others} too."
                ),
            },
        )
    }
}
