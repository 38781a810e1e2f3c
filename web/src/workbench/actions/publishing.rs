//! Changing the live catalogue.

use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_index::indexer::{self, BuildOptions, Change, rebuild, undo_withdrawal};
use lantai_schema::Label;
use lantai_schema::say;
use serde::Deserialize;
use tokio::task::block_in_place;

use super::outcome::{act, act_on_form};
use crate::workbench::app_state::AppState;
use crate::workbench::review::build_options;

#[derive(Deserialize)]
pub struct Publication {
    review: u64,
    #[serde(default)]
    accepts_losses: bool,
    #[serde(default)]
    accepts_reopening: bool,
}

pub async fn publish(State(app): State<Arc<AppState>>, Form(asked): Form<Publication>) -> Redirect {
    let started = block_in_place(|| {
        app.write_as_reviewed(asked.review, move |app, review, progress| {
            progress.begin(Label::new("正在发布", "Publishing"));
            let dry_run = &review.preview.as_ref().map_err(Clone::clone)?.dry_run;
            if dry_run.changes.contains_key(&Change::Reopened) && !asked.accepts_reopening {
                return Err(say!(
                    "未发布：本次发布会重新开放原不公开的记录，须另行勾选确认。",
                    "Nothing was published: it would reopen records that were withheld, and that needs its own yes."
                ));
            }
            let workspace = &app.workspace;
            let options = BuildOptions {
                accepts_losses: asked.accepts_losses,
                ..build_options(workspace, &review.inputs)?
            };
            let records = rebuild(&workspace.location()?, &workspace.sources()?, options, progress)?.records;
            app.resume_public_site();
            Ok(say!(
                "已发布，目录现有 {records} 条记录。",
                "Published. The catalogue has {records} records."
            ))
        })
    });
    let page = if started.is_ok() { "live" } else { "publish" };
    act(&app, page, || started.map(|()| None))
}

pub async fn roll_back(State(app): State<Arc<AppState>>) -> Redirect {
    act(&app, "live", || {
        let job = app.write(|app, progress| {
            progress.begin(Label::new("正在退回", "Rolling back"));
            let workspace = &app.workspace;
            indexer::roll_back(&workspace.location()?, Some(&workspace.clearances()?))?;
            Ok(say!(
                "已退回上一次发布的目录。",
                "The catalogue is back as it was before."
            ))
        });
        job.map(|()| None)
    })
}

#[derive(Deserialize)]
pub struct Withdrawal {
    code: String,
    #[serde(default)]
    undo: bool,
}

pub async fn withdraw(
    State(app): State<Arc<AppState>>,
    Form(Withdrawal { code, undo }): Form<Withdrawal>,
) -> Redirect {
    let typed = (!undo).then(|| ("code".into(), code.clone()));
    act_on_form(&app, "live", typed, || {
        let job = app.write(move |app, progress| {
            progress.begin(Label::new("正在处理", "Working"));
            let location = app.workspace.location()?;
            if undo {
                undo_withdrawal(&location, &[code])?;
                return Ok(say!(
                    "已取消撤下，下次发布时恢复。",
                    "It returns with the next publication."
                ));
            }
            let records = indexer::withdraw(&location, &[code])?;
            Ok(say!(
                "已撤下 {records} 条记录。",
                "Records withdrawn: {records}."
            ))
        });
        job.map(|()| None)
    })
}
