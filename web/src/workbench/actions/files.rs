//! Adding and removing the files that are read.

use std::path::Path;
use std::sync::Arc;

use axum::Form;
use axum::body::Body;
use axum::extract::{Query, State};
use axum::http::HeaderMap;
use axum::response::{Redirect, Response};
use lantai_schema::message::Result;
use lantai_schema::say;
use serde::Deserialize;
use tokio::task::block_in_place;

use super::outcome::{act, act_on_form, reply_to_upload, saved};
use crate::workbench::app_state::AppState;
use crate::workbench::choices::choose;
use crate::workbench::uploads::{self, LARGEST_FILE, MOST_FILES, safe_path};
use crate::workbench::workspace::{DROPPED, Workspace};

#[derive(Deserialize)]
pub struct Named {
    pub(super) name: String,
}

pub async fn upload(
    State(app): State<Arc<AppState>>,
    Query(file): Query<Named>,
    headers: HeaderMap,
    body: Body,
) -> Response {
    let outcome = async {
        let name = safe_path(&file.name)?;
        let scratch = app.workspace.scratch()?;
        let arrived = scratch.path().join("file");
        uploads::receive(&headers, body, &arrived, LARGEST_FILE).await?;
        block_in_place(|| {
            app.change(|workspace| {
                let folder = workspace.dropped();
                if !folder.join(&name).exists() && workspace.count_dropped() >= MOST_FILES {
                    return Err(say!(
                        "工作台最多存放 {MOST_FILES} 个文件",
                        "the workbench holds at most {MOST_FILES} files"
                    ));
                }
                // The settings come first, so that no build can find the file before clearance is required.
                std::fs::create_dir_all(&folder)?;
                start_reading(workspace, DROPPED)?;
                uploads::put(&folder, &name, &arrived)
            })
        })
    };
    reply_to_upload(&app, &headers, outcome.await)
}

/// A new catalogue requires clearance from its first file on. One that has been published is only offered that, since
/// it would take all its records down, unless it was published under clearance and has lost the setting.
fn start_reading(workspace: &Workspace, path: &str) -> Result<()> {
    let location = workspace.location()?;
    let is_new = matches!(location.exists(), Ok(false));
    let was_required = location
        .status(false)
        .is_ok_and(|status| status.requires_clearance);
    choose(workspace, |choices| {
        if is_new || was_required {
            choices.turn_on_by_default("access", "require_clearance")?;
        }
        choices.turn_on_by_default("input", "newer_files_win")?;
        choices.add_path(path)
    })
}

pub async fn add_folder(State(app): State<Arc<AppState>>, Form(folder): Form<Named>) -> Redirect {
    // Windows puts quotes around a path that is copied.
    let name = folder.name.trim().trim_matches('"');
    act_on_form(&app, "", [("name".into(), folder.name.clone())], || {
        app.change(|workspace| {
            if name.is_empty() || name == "-" || !workspace.folder().join(name).exists() {
                return Err(say!(
                    "本机上没有“{name}”这个文件或文件夹",
                    "there is no file or folder “{name}” on this computer"
                ));
            }
            start_reading(workspace, name).map(|()| saved())
        })
    })
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    Dropped,
    Listed,
}

#[derive(Deserialize)]
pub struct Removal {
    origin: Origin,
    name: String,
}

pub async fn remove(
    State(app): State<Arc<AppState>>,
    Form(Removal { origin, name }): Form<Removal>,
) -> Redirect {
    act(&app, "", || {
        app.change(|workspace| match origin {
            Origin::Dropped => uploads::set_aside(&workspace.dropped(), &safe_path(&name)?),
            Origin::Listed => choose(workspace, |choices| {
                choices.remove_path(workspace.folder(), Path::new(&name))
            }),
        })?;
        Ok(Some(say!("不再读取 {name}。", "{name} is no longer read.")))
    })
}
