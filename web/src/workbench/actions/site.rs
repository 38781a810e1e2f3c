//! The forms about the public site: its name, reading room and logo, and who can reach it.
//!
//! A server reads these settings only when it starts, so each handler restarts the public site after saving them.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::Form;
use axum::body::Body;
use axum::extract::{Query, State};
use axum::http::HeaderMap;
use axum::response::{Redirect, Response};
use lantai_schema::say;
use serde::Deserialize;
use tokio::task::block_in_place;

use super::files::FileName;
use super::outcome::{act, act_on_form, reply_to_upload, settings_saved};
use crate::workbench::app_state::AppState;
use crate::workbench::pages::SITE_FIELDS;
use crate::workbench::settings_editor::edit_settings;
use crate::workbench::uploads::{self, MAX_LOGO_BYTES};

const DEFAULT_PORT: u16 = 2709;

/// Saves an uploaded picture as `lantai-logo.*` beside the settings file, and names it there as the logo.
pub async fn upload_logo(
    State(app): State<Arc<AppState>>,
    Query(file): Query<FileName>,
    headers: HeaderMap,
    body: Body,
) -> Response {
    let outcome = async {
        let extension = file.name.rsplit('.').next().unwrap_or_default();
        let extension = extension.to_ascii_lowercase();
        if !["png", "jpg", "jpeg", "gif", "webp", "svg"].contains(&&*extension) {
            return Err(say!(
                "徽标应为 .png、.jpg、.gif、.webp 或 .svg 文件",
                "a logo is a .png, .jpg, .gif, .webp or .svg file"
            ));
        }
        let scratch = app.workspace.new_scratch_folder()?;
        let received = scratch.path().join("logo");
        uploads::receive(&headers, body, &received, MAX_LOGO_BYTES).await?;
        block_in_place(|| {
            let name = format!("lantai-logo.{extension}");
            app.change(|workspace| {
                std::fs::rename(&received, workspace.folder().join(&name))?;
                edit_settings(workspace, |editor| editor.set_text("site", "logo", &name))
            })?;
            app.restart_public_site()
        })
    };
    reply_to_upload(&app, &headers, outcome.await)
}

/// Saves the fields that the form has sent. The logo's own form sends only `no_logo`, so the other keys stay.
pub async fn save_site_details(
    State(app): State<Arc<AppState>>,
    Form(form): Form<BTreeMap<String, String>>,
) -> Redirect {
    act_on_form(&app, "site", form.clone(), || {
        app.change_settings(|editor| {
            for field in &SITE_FIELDS {
                if let Some(text) = form.get(field.key) {
                    editor.set_text("site", field.key, &text.trim().replace("\r\n", "\n"))?;
                }
            }
            if form.contains_key("no_logo") {
                editor.set_text("site", "logo", "")?;
            }
            Ok(())
        })?;
        app.restart_public_site().map(|()| settings_saved())
    })
}

/// Who can reach the public site while the workbench is open.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Audience {
    Nobody,
    Computer,
    Network,
}

#[derive(Deserialize)]
pub struct Serving {
    to: Audience,
}

/// Saves the public site's address as `[workbench] site`, and starts or stops the site.
pub async fn set_audience(State(app): State<Arc<AppState>>, Form(form): Form<Serving>) -> Redirect {
    act(&app, "live", || {
        app.change(|workspace| {
            // The keeper may have written another port into the settings, and that port is kept.
            let old = workspace.settings()?.workbench.site;
            let old = old.and_then(|address| address.parse::<SocketAddr>().ok());
            let port = old.map_or(DEFAULT_PORT, |address| address.port());
            let address = match form.to {
                Audience::Nobody => String::new(),
                Audience::Computer => format!("127.0.0.1:{port}"),
                Audience::Network => format!("0.0.0.0:{port}"),
            };
            edit_settings(workspace, |editor| {
                editor.set_text("workbench", "site", &address)
            })
        })?;
        app.restart_public_site().map(|()| settings_saved())
    })
}
