//! The keeper's answer for a file: may the public see all of its rows, some, or none yet?

use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_index::indexer::{Clearance, FileSurvey, Rows, Scope};
use lantai_schema::Label;
use lantai_schema::access::Marking;
use lantai_schema::formats::Source;
use lantai_schema::message::{Message, Result};
use lantai_schema::say;

use super::outcome::{act, saved};
use crate::workbench::app_state::AppState;
use crate::workbench::review::{Review, read_options};
use crate::workbench::workspace::Workspace;

pub async fn require_clearance(State(app): State<Arc<AppState>>) -> Redirect {
    act(&app, "clearance", || {
        app.choose(|choices| choices.turn_on("access", "require_clearance"))?;
        Ok(saved())
    })
}

/// A form in which a name may come many times, as those of checkboxes do.
struct Fields(Vec<(String, String)>);

impl Fields {
    fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let named = self.0.iter().filter(move |(key, _)| key == name);
        named.map(|(_, value)| value.as_str())
    }

    /// Files, columns and values are named by their places in the review, since a browser alters line breaks in text.
    fn numbers<'a>(&'a self, name: &'a str) -> impl Iterator<Item = usize> {
        self.all(name).filter_map(|number| number.parse().ok())
    }
}

/// The values that are ticked, in the column that the form is about.
fn ticked_values(fields: &Fields, file: &FileSurvey) -> Vec<Marking> {
    let Some(column) = fields
        .numbers("column")
        .next()
        .and_then(|at| file.columns.get(at))
    else {
        return Vec::new();
    };
    let values = fields
        .numbers("value")
        .filter_map(|at| column.values.keys().nth(at));
    values
        .map(|value| Marking::new(&column.header, value))
        .collect()
}

pub async fn answer(
    State(app): State<Arc<AppState>>,
    Form(fields): Form<Vec<(String, String)>>,
) -> Redirect {
    let fields = Fields(fields);
    let review = fields.numbers("review").next().unwrap_or_default() as u64;
    let part = fields.numbers("part").next().unwrap_or(1);
    act(&app, &format!("clearance?part={part}"), || {
        let job = app.write_as_reviewed(review, move |app, review, progress| {
            progress.begin(Label::new("正在保存", "Saving"));
            save_answer(&fields, &app.workspace, review)
        });
        job.map(|()| None)
    })
}

fn save_answer(fields: &Fields, workspace: &Workspace, review: &Review) -> Result<Message> {
    let surveys = review.files.as_ref().map_err(Clone::clone)?;
    let mut files: Vec<usize> = fields
        .numbers("file")
        .filter(|&at| at < surveys.len())
        .collect();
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
            if fields.all("others").next().is_some() {
                files = (0..surveys.len())
                    .filter(|&at| surveys[at].has_column(header))
                    .collect();
            }
            Some(Rows::Where(values))
        }
        _ => None,
    };
    let all_sources = workspace.sources()?;
    let sources: Vec<Source> = files
        .iter()
        .filter_map(|&at| all_sources.get(at))
        .cloned()
        .collect();
    let clearances = workspace.clearances()?;
    let options = read_options(&review.inputs);

    // The new answer takes the place of the old one. What it repeats stays, so that a rollback keeps those records.
    let stays = |clearance: &Clearance| match (&rows, &clearance.scope) {
        (None, _) => false,
        (_, scope) if scope.is_exception() => true,
        (Some(Rows::All), Scope::All) => true,
        (Some(Rows::Where(values)), Scope::Where { header, value }) => {
            values.contains(&Marking::new(header, value))
        }
        _ => false,
    };
    let taken = clearances.take_back(&[], &sources, &options, stays)?;
    if let Some(rows) = &rows {
        clearances.clear(&sources, &options, rows)?;
    }
    let others: Vec<String> = taken
        .still_cleared_in
        .iter()
        .map(|name| workspace.short_name(name))
        .collect();
    let others = others.join(", ");
    Ok(match others.is_empty() || matches!(rows, Some(Rows::All)) {
        true => say!(
            "已保存，发布后生效。",
            "Saved. Readers see it once you publish."
        ),
        false => say!(
            "已保存。部分相同的行也在 {others} 中，因而仍属放行。",
            "Saved. Some of the same rows stay cleared, since they are in {others} too."
        ),
    })
}
