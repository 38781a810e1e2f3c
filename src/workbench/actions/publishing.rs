//! Changing the live catalogue.

use std::sync::Arc;

use anyhow::bail;
use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_index::indexer::{self, BuildOptions, Change, rebuild, undo_withdrawal};
use lantai_schema::say;
use serde::Deserialize;
use tokio::task::block_in_place;

use super::outcome::{act, act_on_form};
use crate::workbench::desk::Desk;
use crate::workbench::review::build_options;

#[derive(Deserialize)]
pub struct Publication {
    review: u64,
    #[serde(default)]
    accepts_losses: bool,
    #[serde(default)]
    accepts_reopening: bool,
}

pub async fn publish(State(desk): State<Arc<Desk>>, Form(asked): Form<Publication>) -> Redirect {
    let started = block_in_place(|| {
        desk.write_as_reviewed(asked.review, move |desk, review, progress| {
            progress.begin("正在发布", "Publishing");
            let rehearsal = &review.preview.as_ref().map_err(Clone::clone)?.rehearsal;
            if rehearsal.changes.contains_key(&Change::Reopened) && !asked.accepts_reopening {
                bail!(say!(
                    "Nothing was published: it would reopen records that were withheld, and that needs its own yes.",
                    "未发布：本次发布会重新开放原不公开的记录，须另行勾选确认。"
                ));
            }
            let workspace = &desk.workspace;
            let options = BuildOptions {
                accepts_losses: asked.accepts_losses,
                ..build_options(workspace, &review.inputs)?
            };
            let records = rebuild(&workspace.location()?, &workspace.sources()?, options, progress)?.records;
            desk.resume_public_site();
            Ok(say!(
                "Published. The catalogue has {records} records.",
                "已发布，目录现有 {records} 条记录。"
            ))
        })
    });
    let page = if started.is_ok() { "live" } else { "publish" };
    act(&desk, page, || started.map(|()| None))
}

pub async fn roll_back(State(desk): State<Arc<Desk>>) -> Redirect {
    act(&desk, "live", || {
        let job = desk.write(|desk, progress| {
            progress.begin("正在退回", "Rolling back");
            let workspace = &desk.workspace;
            indexer::roll_back(&workspace.location()?, Some(&workspace.clearances()?))?;
            Ok(say!(
                "The catalogue is back as it was before.",
                "已退回上一次发布的目录。"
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
    State(desk): State<Arc<Desk>>,
    Form(Withdrawal { code, undo }): Form<Withdrawal>,
) -> Redirect {
    let typed = (!undo).then(|| ("code".into(), code.clone()));
    act_on_form(&desk, "live", typed, || {
        let job = desk.write(move |desk, progress| {
            progress.begin("正在处理", "Working");
            let location = desk.workspace.location()?;
            if undo {
                undo_withdrawal(&location, &[code])?;
                return Ok(say!(
                    "It returns with the next publication.",
                    "已取消撤下，下次发布时恢复。"
                ));
            }
            let records = indexer::withdraw(&location, &[code])?;
            Ok(say!(
                "Records withdrawn: {records}.",
                "已撤下 {records} 条记录。"
            ))
        });
        job.map(|()| None)
    })
}
