//! The forms of the Files page, which add files to the catalogue and remove them.
//!
//! A file is either dropped on the page, and then copied, or listed by its path and read where it is. The folder of
//! dropped files is itself listed in the settings, so `lantai index` reads both kinds.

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

use super::outcome::{Outcome, act, act_on_form, reply_to_upload, settings_saved};
use crate::workbench::app_state::AppState;
use crate::workbench::settings_editor::edit_settings;
use crate::workbench::uploads::{self, MAX_FILE_BYTES, MAX_FILES, safe_path};
use crate::workbench::workspace::{DROPPED_FOLDER, Workspace};

/// The name of an uploaded file, or a path that the keeper has typed.
#[derive(Deserialize)]
pub struct FileName {
    pub(super) name: String,
}

/// Receives one dropped file, whose bytes are the request's body.
pub async fn upload(
    State(app): State<Arc<AppState>>,
    Query(file): Query<FileName>,
    headers: HeaderMap,
    body: Body,
) -> Response {
    let outcome = async {
        let name = safe_path(&file.name)?;
        let scratch = app.workspace.new_scratch_folder()?;
        let received = scratch.path().join("file");
        uploads::receive(&headers, body, &received, MAX_FILE_BYTES).await?;
        block_in_place(|| app.change(|workspace| add_dropped_file(workspace, &name, &received)))
    };
    reply_to_upload(&app, &headers, outcome.await)
}

/// Moves a file that was received whole into the folder of dropped files, under the relative path `name`.
fn add_dropped_file(workspace: &Workspace, name: &Path, received: &Path) -> Result<()> {
    let folder = workspace.dropped_folder();
    if !folder.join(name).exists() && workspace.count_dropped() >= MAX_FILES {
        return Err(say!(
            "工作台最多存放 {MAX_FILES} 个文件",
            "the workbench holds at most {MAX_FILES} files"
        ));
    }
    std::fs::create_dir_all(&folder)?;
    // The settings are saved first, so that no build can find the file before clearance is required.
    add_input_path(workspace, DROPPED_FOLDER)?;
    uploads::put(&folder, name, received)
}

/// Lists a path under `[input] paths`, and turns on the workbench's defaults unless the keeper has set those keys.
///
/// A new catalogue requires clearance from its first file on. A published catalogue does not get that setting unasked,
/// because all its records would be withheld at the next build. The exception is a catalogue that was published under
/// clearance, and whose settings have since lost the key.
fn add_input_path(workspace: &Workspace, path: &str) -> Result<()> {
    let location = workspace.catalogue()?.location()?;
    let is_new = matches!(location.exists(), Ok(false));
    let was_required = location
        .status(/* verify */ false)
        .is_ok_and(|status| status.requires_clearance);
    edit_settings(workspace, |editor| {
        if is_new || was_required {
            editor.turn_on_by_default("access", "require_clearance")?;
        }
        // With this, a corrected list replaces the records of the earlier one, whatever the two files are called.
        editor.turn_on_by_default("input", "newer_files_win")?;
        editor.add_path(path)
    })
}

/// Adds a file or folder of this computer to the catalogue, without copying it.
pub async fn add_folder(
    State(app): State<Arc<AppState>>,
    Form(folder): Form<FileName>,
) -> Redirect {
    // Windows' "Copy as path" puts quotes around the path.
    let name = folder.name.trim().trim_matches('"');
    // The Files page has the empty path.
    act_on_form(&app, "", [("name".into(), folder.name.clone())], || {
        app.change(|workspace| {
            // A build would take `-` for standard input.
            if name.is_empty() || name == "-" || !workspace.folder().join(name).exists() {
                return Err(say!(
                    "本机上没有“{name}”这个文件或文件夹",
                    "there is no file or folder “{name}” on this computer"
                ));
            }
            add_input_path(workspace, name).map(|()| settings_saved())
        })
    })
}

/// How a file came into the catalogue.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    /// A copy that the workbench keeps. Removing it sets the copy aside.
    Dropped,
    /// A path in the settings. Removing it leaves the files where they are.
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
            Origin::Dropped => uploads::set_aside(&workspace.dropped_folder(), &safe_path(&name)?),
            Origin::Listed => edit_settings(workspace, |editor| {
                editor.remove_path(workspace.folder(), Path::new(&name))
            }),
        })?;
        Ok(Outcome::Done(say!(
            "不再读取 {name}。",
            "{name} is no longer read."
        )))
    })
}
