//! Overruling the verdict on records that are withheld.

use std::collections::HashSet;
use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_index::indexer::{DryRun, Reason, RowAt, Rows, Scope};
use lantai_schema::Label;
use lantai_schema::message::{Message, Result};
use lantai_schema::say;
use serde::Deserialize;

use super::outcome::act;
use crate::workbench::app_state::AppState;
use crate::workbench::choices::choose;
use crate::workbench::review::{Review, read_options};
use crate::workbench::workspace::Workspace;

#[derive(Deserialize)]
pub struct Overruling {
    review: u64,
    /// The place of the reason among those of the review.
    reason: usize,
    /// `later` for every file and all later ones, `now` for the rows that are withheld now, or a file's place among those.
    reach: String,
}

pub async fn overrule(State(app): State<Arc<AppState>>, Form(asked): Form<Overruling>) -> Redirect {
    act(&app, "withheld", || {
        let job = app.write_as_reviewed(asked.review, move |app, review, progress| {
            progress.begin(Label::new("正在保存", "Saving"));
            save(&asked, &app.workspace, review)
        });
        job.map(|()| None)
    })
}

/// The clearance that lifts a reason. None for one that has a remedy of its own, on another page.
fn exception_to(reason: &Reason, dry_run: &DryRun) -> Option<Scope> {
    Some(match reason {
        Reason::Closed(marking) | Reason::Doubtful(marking) => Scope::Despite {
            header: marking.header.clone(),
            marking: marking.key(),
        },
        Reason::NoMarking | Reason::ClosedParent => Scope::MarkedOpen,
        Reason::ClosedCopy => dry_run.no_copy.clone(),
        Reason::ClosedEarlier => Scope::Reopened,
        Reason::OtherMarkings | Reason::Withdrawn | Reason::Uncleared(_) => return None,
    })
}

fn save(asked: &Overruling, workspace: &Workspace, review: &Review) -> Result<Message> {
    let dry_run = &review.preview.as_ref().map_err(Clone::clone)?.dry_run;
    let found = review.withheld.iter().nth(asked.reason);
    let found =
        found.and_then(|(reason, group)| Some((reason, group, exception_to(reason, dry_run)?)));
    let Some((reason, group, scope)) = found else {
        return Err(say!("该项不能在此更改。", "That cannot be overruled here."));
    };
    if let (Reason::Closed(marking) | Reason::Doubtful(marking), "later") =
        (reason, asked.reach.as_str())
    {
        choose(workspace, |choices| {
            choices.settle(&marking.in_full(), Some(true))
        })?;
        return Ok(say!(
            "已保存到设置文件，对所有文件有效，包括以后放入的。",
            "Saved in the settings file. It holds for every file, later ones too."
        ));
    }
    let is_chosen = |(at, _): &(usize, _)| asked.reach == "now" || asked.reach.parse() == Ok(*at);
    let files: Vec<_> = group
        .rows
        .iter()
        .enumerate()
        .filter(is_chosen)
        .map(|(_, file)| file)
        .collect();
    let rows: HashSet<RowAt> = files
        .iter()
        .flat_map(|&(file, numbers)| numbers.iter().map(|&number| (file.clone(), number)))
        .collect();
    // The name of a sheet, or of a file in an archive, starts with that of its source.
    let mut sources = workspace.sources()?;
    sources.retain(|source| {
        files
            .iter()
            .any(|(file, _)| file.starts_with(&source.name()))
    });
    let count = rows.len();
    workspace.clearances()?.clear(
        &sources,
        &read_options(&review.inputs),
        &Rows::At(rows, scope),
    )?;
    Ok(say!(
        "已保存，只对这 {count} 条有效；其中的行如有改动，将重新判定。",
        "Saved, for these rows alone ({count}). If one of them is changed, it is judged anew."
    ))
}

#[derive(Deserialize)]
pub struct Exception {
    /// When it was given, which names it.
    given: u64,
}

pub async fn take_back_exception(
    State(app): State<Arc<AppState>>,
    Form(asked): Form<Exception>,
) -> Redirect {
    act(&app, "withheld", || {
        app.change(|workspace| {
            let clearances = workspace.clearances()?;
            let all = clearances.list()?;
            let named = all.iter().find(|clearance| clearance.given == asked.given);
            // The page shows those of one file and scope as one.
            let alike = all.iter().filter(|other| {
                named
                    .is_some_and(|named| (&named.file, &named.scope) == (&other.file, &other.scope))
            });
            alike
                .into_iter()
                .try_for_each(|clearance| clearances.remove(clearance))?;
            Ok(Some(say!(
                "已撤销，发布后生效。",
                "Taken back. Readers see it once you publish."
            )))
        })
    })
}
