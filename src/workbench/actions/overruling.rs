//! Overruling the verdict on records that are withheld.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Result, bail};
use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_index::indexer::{Reason, Rehearsal, RowAt, Rows, Scope};
use lantai_schema::label::Message;
use lantai_schema::say;
use serde::Deserialize;

use super::outcome::act;
use crate::workbench::choices::choose;
use crate::workbench::desk::Desk;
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

pub async fn overrule(State(desk): State<Arc<Desk>>, Form(asked): Form<Overruling>) -> Redirect {
    act(&desk, "withheld", || {
        let job = desk.write_as_reviewed(asked.review, move |desk, review, progress| {
            progress.begin("正在保存", "Saving");
            save(&asked, &desk.workspace, review)
        });
        job.map(|()| None)
    })
}

/// The clearance that lifts a reason. None for one that has a remedy of its own, on another page.
fn exception_to(reason: &Reason, rehearsal: &Rehearsal) -> Option<Scope> {
    Some(match reason {
        Reason::Closed(marking) | Reason::Doubtful(marking) => Scope::Despite {
            header: marking.header.clone(),
            marking: marking.key(),
        },
        Reason::NoMarking | Reason::ClosedParent => Scope::MarkedOpen,
        Reason::ClosedCopy => rehearsal.no_copy.clone(),
        Reason::ClosedEarlier => Scope::Reopened,
        Reason::OtherMarkings | Reason::Withdrawn | Reason::Uncleared(_) => return None,
    })
}

fn save(asked: &Overruling, workspace: &Workspace, review: &Review) -> Result<Message> {
    let rehearsal = &review.preview.as_ref().map_err(Clone::clone)?.rehearsal;
    let found = review.withheld.iter().nth(asked.reason);
    let found =
        found.and_then(|(reason, group)| Some((reason, group, exception_to(reason, rehearsal)?)));
    let Some((reason, group, scope)) = found else {
        bail!(say!("That cannot be overruled here.", "该项不能在此更改。"));
    };
    if let (Reason::Closed(marking) | Reason::Doubtful(marking), "later") =
        (reason, asked.reach.as_str())
    {
        choose(workspace, |choices| {
            choices.settle(&marking.in_full(), Some(true))
        })?;
        return Ok(say!(
            "Saved in the settings file. It holds for every file, later ones too.",
            "已保存到设置文件，对所有文件有效，包括以后放入的。"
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
        "Saved, for these rows alone ({count}). If one of them is changed, it is judged anew.",
        "已保存，只对这 {count} 条有效；其中的行如有改动，将重新判定。"
    ))
}

#[derive(Deserialize)]
pub struct Exception {
    /// When it was given, which names it.
    given: u64,
}

pub async fn take_back_exception(
    State(desk): State<Arc<Desk>>,
    Form(asked): Form<Exception>,
) -> Redirect {
    act(&desk, "withheld", || {
        desk.change(|workspace| {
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
                "Taken back. Readers see it once you publish.",
                "已撤销，发布后生效。"
            )))
        })
    })
}
