//! Changing the live catalogue.

use std::sync::Arc;

use anyhow::bail;
use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_index::indexer::{self, BuildOptions, rebuild, undo_withdrawal};
use lantai_schema::say;
use serde::Deserialize;
use tokio::task::block_in_place;

use super::outcome::act;
use crate::workbench::desk::{Desk, Reviewed};
use crate::workbench::review::build_options;

#[derive(Deserialize)]
pub struct Publication {
    review: u64,
    #[serde(default)]
    accepts_losses: bool,
}

pub async fn publish(State(desk): State<Arc<Desk>>, Form(asked): Form<Publication>) -> Redirect {
    let unseen = || {
        say!(
            "Nothing was published: the files or the settings have changed since that preview. Look at the new one.",
            "未发布：预览之后，文件或设置又有改动。请查看新的预览。"
        )
    };
    let mut page = "publish";
    let started = block_in_place(|| {
        let review = match desk.review()? {
            Reviewed::Ready(number, review) if number == asked.review => review,
            _ => bail!(unseen()),
        };
        desk.write(move |desk, progress| {
            progress.begin("正在发布", "Publishing");
            let workspace = &desk.workspace;
            if workspace.inputs()? != review.inputs {
                bail!(unseen());
            }
            let options = BuildOptions {
                accepts_losses: asked.accepts_losses,
                ..build_options(&review.inputs)
            };
            let records = rebuild(
                &workspace.location()?,
                &workspace.sources()?,
                options,
                progress,
            )?
            .records;
            desk.resume_public_site();
            Ok(say!(
                "Published. The catalogue has {records} records.",
                "已发布，目录现有 {records} 条记录。"
            ))
        })?;
        page = "live";
        Ok(None)
    });
    act(&desk, page, || started)
}

pub async fn roll_back(State(desk): State<Arc<Desk>>) -> Redirect {
    act(&desk, "live", || {
        let job = desk.write(|desk, progress| {
            progress.begin("正在退回", "Rolling back");
            desk.workspace.location()?.rollback()?;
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
    act(&desk, "live", || {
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
