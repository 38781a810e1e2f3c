//! The forms that change the live index: publishing, the rollback, and withdrawals. Each starts a background job.
//!
//! Publishing does not reuse the preview's index. It builds again, as `lantai index` does, after the inputs have been
//! found to be the same as in the review that the keeper saw.

use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_index::Catalogue;
use lantai_index::indexer::{self, BuildOptions, Change, rebuild, undo_withdrawal};
use lantai_schema::message::Result;
use lantai_schema::{Label, say};
use serde::Deserialize;
use tokio::task::block_in_place;

use super::outcome::{Outcome, act, act_on_form};
use crate::workbench::app_state::AppState;
use crate::workbench::inputs::listed_sources;
use crate::workbench::jobs::Progress;
use crate::workbench::review::Review;

#[derive(Deserialize)]
pub struct Publication {
    /// The number of the review that the page showed.
    review: u64,
    /// The keeper has agreed to go ahead although the index would lose many records, or a safeguard. Unlike `lantai
    /// index --force`, this does not forget earlier closures.
    #[serde(default)]
    accepts_losses: bool,
    /// The keeper has confirmed that records which were withheld may become public.
    #[serde(default)]
    accepts_reopening: bool,
}

pub async fn publish(State(app): State<Arc<AppState>>, Form(form): Form<Publication>) -> Redirect {
    let started = block_in_place(|| {
        app.start_writing_as_reviewed(form.review, move |app, catalogue, review, progress| {
            progress.begin(Label::new("正在发布", "Publishing"));
            let records = rebuild_as_confirmed(&form, catalogue, review, progress)?;
            app.resume_public_site();
            Ok(say!(
                "已发布，目录现有 {records} 条记录。",
                "Published. The catalogue has {records} records."
            ))
        })
    });
    let page = if started.is_ok() { "live" } else { "publish" };
    act(&app, page, || started.map(|()| Outcome::JobStarted))
}

/// Rebuilds the live index, unless that would reopen records without the keeper's tick. Returns how many records the
/// index then has.
fn rebuild_as_confirmed(
    form: &Publication,
    catalogue: &Catalogue,
    review: &Review,
    progress: &Progress,
) -> Result<u64> {
    let changes = &review.preview()?.dry_run.changes;
    if changes.contains_key(&Change::Reopened) && !form.accepts_reopening {
        return Err(say!(
            "未发布：本次发布会重新开放原不公开的记录，须另行勾选确认。",
            "Nothing was published: it would reopen records that were withheld, and that needs its own yes."
        ));
    }
    let options = BuildOptions {
        accepts_losses: form.accepts_losses,
        ..catalogue.build_options()?
    };
    let (location, sources) = (catalogue.location()?, listed_sources(catalogue)?);
    Ok(rebuild(&location, &sources, options, progress)?.records)
}

pub async fn roll_back(State(app): State<Arc<AppState>>) -> Redirect {
    act(&app, "live", || {
        app.start_writing(|app, progress| {
            progress.begin(Label::new("正在退回", "Rolling back"));
            let catalogue = app.workspace.catalogue()?;
            let clearances = catalogue.settings_file().clearances();
            indexer::roll_back(&catalogue.location()?, Some(&clearances))?;
            Ok(say!(
                "已退回上一次发布的目录。",
                "The catalogue is back as it was before."
            ))
        })?;
        Ok(Outcome::JobStarted)
    })
}

#[derive(Deserialize)]
pub struct Withdrawal {
    /// A reference code or an id.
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
        app.start_writing(move |app, progress| {
            progress.begin(Label::new("正在处理", "Working"));
            let location = app.workspace.catalogue()?.location()?;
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
        })?;
        Ok(Outcome::JobStarted)
    })
}
