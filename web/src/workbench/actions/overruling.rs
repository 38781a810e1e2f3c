//! The forms of the Withheld page, by which the keeper overrules the verdict on withheld records.
//!
//! There are two ways to save that. A marking can be listed in the settings as open or closed, which holds for every
//! file. Or certain rows get an *exception*: a clearance that opens just those rows, until one of them is changed.

use std::collections::HashSet;
use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_index::Catalogue;
use lantai_index::indexer::{DryRun, Reason, RowAt, Rows, Scope};
use lantai_schema::message::{Message, Result};
use lantai_schema::{Label, say};
use serde::Deserialize;

use super::outcome::{Outcome, act, settings_saved};
use crate::workbench::app_state::AppState;
use crate::workbench::inputs::listed_sources;
use crate::workbench::review::{Review, WithheldGroup};
use crate::workbench::settings_editor::edit_settings;
use crate::workbench::workspace::Workspace;

#[derive(Deserialize)]
pub struct Decision {
    /// The marking as `header = value`.
    marking: String,
    /// Whether the marking means open or closed. `None` takes an earlier decision back.
    open: Option<bool>,
}

/// Lists a marking in the settings as open or closed, for every file and all later ones, or takes that back.
pub async fn decide_marking(
    State(app): State<Arc<AppState>>,
    Form(form): Form<Decision>,
) -> Redirect {
    act(&app, "withheld", || {
        app.change_settings(|editor| editor.decide_marking(&form.marking, form.open))?;
        Ok(settings_saved())
    })
}

#[derive(Deserialize)]
pub struct Overruling {
    /// The number of the review that the page showed.
    review: u64,
    /// The index of the reason in [`Review::withheld`].
    reason: usize,
    /// Which records to open. `later` means those with this marking in every file, later ones too. `now` means the rows
    /// that are withheld for this reason now. A number means those rows in one file, by its index in the group.
    reach: String,
}

/// Opens records that are withheld for one reason.
pub async fn overrule(State(app): State<Arc<AppState>>, Form(form): Form<Overruling>) -> Redirect {
    act(&app, "withheld", || {
        app.start_writing_as_reviewed(form.review, move |app, catalogue, review, progress| {
            progress.begin(Label::new("正在保存", "Saving"));
            save_overruling(&form, &app.workspace, catalogue, review)
        })?;
        Ok(Outcome::JobStarted)
    })
}

/// The scope of the clearance that opens rows despite this reason. None if no exception can do that: a withdrawal, for
/// example, is undone on the Published page, and uncleared rows are cleared under "What is public".
fn exception_to(reason: &Reason, dry_run: &DryRun) -> Option<Scope> {
    Some(match reason {
        // Overrule this one marking. Its value may be closed text, so the clearance keeps only a hash of it.
        Reason::Closed(marking) | Reason::Doubtful(marking) => Scope::Despite {
            header: marking.header.clone(),
            marking: marking.key(),
        },
        // Count the rows as marked open, which also makes them public below a withheld parent.
        Reason::NoMarking | Reason::ClosedParent => Scope::MarkedOpen,
        // Declare that the rows are not copies of the closed records that withhold them in this dry run.
        Reason::ClosedCopy => dry_run.no_copy.clone(),
        // Lift a closure that only the index still remembers.
        Reason::ClosedEarlier => Scope::Reopened,
        Reason::OtherMarkings | Reason::Withdrawn | Reason::Uncleared(_) => return None,
    })
}

/// Saves the keeper's choice, in the settings if it is to hold for later files, and otherwise as an exception.
fn save_overruling(
    form: &Overruling,
    workspace: &Workspace,
    catalogue: &Catalogue,
    review: &Review,
) -> Result<Message> {
    let dry_run = &review.preview()?.dry_run;
    let refusal = || say!("该项不能在此更改。", "That cannot be overruled here.");
    let chosen = review.withheld.iter().nth(form.reason);
    let (reason, group) = chosen.ok_or_else(refusal)?;
    let scope = exception_to(reason, dry_run).ok_or_else(refusal)?;
    match reason {
        Reason::Closed(marking) | Reason::Doubtful(marking) if form.reach == "later" => {
            edit_settings(workspace, |editor| {
                editor.decide_marking(&marking.in_full(), Some(true))
            })?;
            Ok(say!(
                "已保存到设置文件，对所有文件有效，包括以后放入的。",
                "Saved in the settings file. It holds for every file, later ones too."
            ))
        }
        _ => save_exception(catalogue, group, &form.reach, scope),
    }
}

/// Clears the rows of a group that `reach` selects, as [`Overruling::reach`] describes.
fn save_exception(
    catalogue: &Catalogue,
    group: &WithheldGroup,
    reach: &str,
    scope: Scope,
) -> Result<Message> {
    let mut files = Vec::new();
    let mut rows = HashSet::<RowAt>::new();
    for (index, (file, numbers)) in group.rows.iter().enumerate() {
        if reach == "now" || reach.parse() == Ok(index) {
            files.push(file);
            rows.extend(numbers.iter().map(|&number| (file.clone(), number)));
        }
    }
    // A "file" here may be a sheet, or a member of a ZIP archive. Its name then starts with the name of its source.
    let mut sources = listed_sources(catalogue)?;
    sources.retain(|source| files.iter().any(|file| file.starts_with(&source.name())));
    let count = rows.len();
    let clearances = catalogue.settings_file().clearances();
    clearances.clear(&sources, &catalogue.read_options()?, &Rows::At(rows, scope))?;
    Ok(say!(
        "已保存，只对这 {count} 条有效；其中的行如有改动，将重新判定。",
        "Saved, for these rows alone ({count}). If one of them is changed, it is judged anew."
    ))
}

#[derive(Deserialize)]
pub struct Exception {
    /// The time at which the clearance was given, which is also its id.
    given: u64,
}

/// Removes an exception. The page shows all clearances of one file and scope as one exception, so all are removed.
pub async fn take_back_exception(
    State(app): State<Arc<AppState>>,
    Form(form): Form<Exception>,
) -> Redirect {
    act(&app, "withheld", || {
        app.change(|workspace| {
            let clearances = workspace.settings()?.clearances();
            let all = clearances.list()?;
            if let Some(named) = all.iter().find(|clearance| clearance.id == form.given) {
                all.iter()
                    .filter(|other| other.file == named.file && other.scope == named.scope)
                    .try_for_each(|clearance| clearances.remove(clearance))?;
            }
            Ok(Outcome::Done(say!(
                "已撤销，发布后生效。",
                "Taken back. Readers see it once you publish."
            )))
        })
    })
}
