//! What the public site is called, how it looks, and who can reach it.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::Form;
use axum::body::Body;
use axum::extract::{Query, State};
use axum::http::HeaderMap;
use axum::response::{Redirect, Response};
use lantai_schema::say;
use serde::Deserialize;
use tokio::task::block_in_place;

use super::files::Named;
use super::outcome::{act, act_on_form, reply_to_upload, saved};
use crate::workbench::app_state::AppState;
use crate::workbench::choices::choose;
use crate::workbench::pages::SITE_TEXTS;
use crate::workbench::public_site::{THE_NETWORK, THIS_COMPUTER};
use crate::workbench::uploads::{self, LARGEST_LOGO};

pub async fn upload_logo(
    State(app): State<Arc<AppState>>,
    Query(file): Query<Named>,
    headers: HeaderMap,
    body: Body,
) -> Response {
    let outcome = async {
        let ending = file
            .name
            .rsplit('.')
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        if !["png", "jpg", "jpeg", "gif", "webp", "svg"].contains(&&*ending) {
            return Err(say!(
                "徽标应为 .png、.jpg、.gif、.webp 或 .svg 文件",
                "a logo is a .png, .jpg, .gif, .webp or .svg file"
            ));
        }
        let scratch = app.workspace.scratch()?;
        let arrived = scratch.path().join("logo");
        uploads::receive(&headers, body, &arrived, LARGEST_LOGO).await?;
        block_in_place(|| {
            let name = format!("lantai-logo.{ending}");
            app.change(|workspace| {
                std::fs::rename(&arrived, workspace.folder().join(&name))?;
                choose(workspace, |choices| choices.set_text("site", "logo", &name))
            })?;
            app.restart_public_site()
        })
    };
    reply_to_upload(&app, &headers, outcome.await)
}

pub async fn describe_site(
    State(app): State<Arc<AppState>>,
    Form(texts): Form<BTreeMap<String, String>>,
) -> Redirect {
    act_on_form(&app, "site", texts.clone(), || {
        let keys = SITE_TEXTS.iter().map(|text| text.key);
        let given =
            keys.filter_map(|key| Some((key, texts.get(key)?.trim().replace("\r\n", "\n"))));
        let without_logo = texts
            .contains_key("no_logo")
            .then(|| ("logo", String::new()));
        app.choose(|choices| {
            given
                .chain(without_logo)
                .try_for_each(|(key, text)| choices.set_text("site", key, &text))
        })?;
        app.restart_public_site().map(|()| saved())
    })
}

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

pub async fn serve(State(app): State<Arc<AppState>>, Form(serving): Form<Serving>) -> Redirect {
    let address = match serving.to {
        Audience::Nobody => "",
        Audience::Computer => THIS_COMPUTER,
        Audience::Network => THE_NETWORK,
    };
    act(&app, "live", || {
        app.change(|workspace| {
            // The keeper may have written another port into the settings.
            let before = workspace
                .settings()?
                .workbench
                .site
                .and_then(|before| before.parse::<std::net::SocketAddr>().ok());
            let address = match (before, address.split_once(':')) {
                (Some(before), Some((host, _))) => format!("{host}:{}", before.port()),
                _ => address.into(),
            };
            choose(workspace, |choices| {
                choices.set_text("workbench", "site", &address)
            })
        })?;
        app.restart_public_site().map(|()| saved())
    })
}
