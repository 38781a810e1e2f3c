//! What the workbench's forms do. Each leads back to a page, which tells how it went.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use axum::Form;
use axum::body::Body;
use axum::extract::{Query, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use lantai_index::indexer::{self, BuildOptions, rebuild, undo_withdrawal};
use lantai_schema::label::Message;
use lantai_schema::say;
use lantai_web::server::preferred_language;
use serde::Deserialize;
use tokio::task::block_in_place;

use super::choices::choose;
use super::desk::{Desk, Reviewed};
use super::pages::SITE_TEXTS;
use super::public_site::{THE_NETWORK, THIS_COMPUTER};
use super::review::build_options;
use super::uploads::{self, LARGEST_FILE, LARGEST_LOGO, MOST_FILES, safe_path};
use super::workspace::DROPPED;
use crate::console::explain;

type Shared = State<Arc<Desk>>;

/// `action` gives what to tell the keeper at once, if anything.
fn act(desk: &Desk, page: &str, action: impl FnOnce() -> Result<Option<Message>>) -> Redirect {
    let notice = block_in_place(action)
        .map_err(|error| explain(&error))
        .transpose();
    let mut state = desk.state();
    // What went well before is no news any more.
    state.notices.retain(Result::is_err);
    state.notices.extend(notice);
    Redirect::to(&desk.path(page))
}

fn saved() -> Option<Message> {
    Some(say!("Saved in the settings file.", "已保存到设置文件。"))
}

/// The script shows the text of a refusal beside the file's name.
fn reply_to_upload(desk: &Desk, headers: &HeaderMap, outcome: Result<()>) -> Response {
    let lang = desk
        .state()
        .lang
        .unwrap_or_else(|| preferred_language(headers));
    match outcome {
        Ok(()) => StatusCode::NO_CONTENT.into_response(),
        Err(error) => (
            StatusCode::BAD_REQUEST,
            explain(&error).get(lang).to_owned(),
        )
            .into_response(),
    }
}

#[derive(Deserialize)]
pub struct Named {
    name: String,
}

pub async fn upload(
    State(desk): Shared,
    Query(file): Query<Named>,
    headers: HeaderMap,
    body: Body,
) -> Response {
    let outcome = async {
        let name = safe_path(&file.name)?;
        let scratch = desk.workspace.scratch()?;
        let arrived = scratch.path().join("file");
        uploads::receive(&headers, body, &arrived, LARGEST_FILE).await?;
        block_in_place(|| {
            desk.change(|workspace| {
                let folder = workspace.dropped();
                if !folder.join(&name).exists() && workspace.count_dropped() >= MOST_FILES {
                    bail!(say!(
                        "the workbench holds at most {MOST_FILES} files",
                        "工作台最多存放 {MOST_FILES} 个文件"
                    ));
                }
                uploads::put(&folder, &name, &arrived)?;
                choose(workspace, |choices| choices.add_path(DROPPED))
            })
        })
    };
    reply_to_upload(&desk, &headers, outcome.await)
}

pub async fn upload_logo(
    State(desk): Shared,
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
            bail!(say!(
                "a logo is a .png, .jpg, .gif, .webp or .svg file",
                "徽标应为 .png、.jpg、.gif、.webp 或 .svg 文件"
            ));
        }
        let scratch = desk.workspace.scratch()?;
        let arrived = scratch.path().join("logo");
        uploads::receive(&headers, body, &arrived, LARGEST_LOGO).await?;
        block_in_place(|| {
            let name = format!("lantai-logo.{ending}");
            desk.change(|workspace| {
                std::fs::rename(&arrived, workspace.folder().join(&name))?;
                choose(workspace, |choices| choices.set_text("site", "logo", &name))
            })?;
            desk.restart_public_site()
        })
    };
    reply_to_upload(&desk, &headers, outcome.await)
}

pub async fn add_folder(State(desk): Shared, Form(folder): Form<Named>) -> Redirect {
    // Windows puts quotes around a path that is copied.
    let name = folder.name.trim().trim_matches('"');
    act(&desk, "", || {
        desk.change(|workspace| {
            if name.is_empty() || name == "-" || !workspace.folder().join(name).exists() {
                bail!(say!(
                    "there is no file or folder “{name}” on this computer",
                    "本机上没有“{name}”这个文件或文件夹"
                ));
            }
            choose(workspace, |choices| choices.add_path(name)).map(|()| saved())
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
    State(desk): Shared,
    Form(Removal { origin, name }): Form<Removal>,
) -> Redirect {
    act(&desk, "", || {
        desk.change(|workspace| match origin {
            Origin::Dropped => uploads::set_aside(&workspace.dropped(), &safe_path(&name)?),
            Origin::Listed => choose(workspace, |choices| {
                choices.remove_path(workspace.folder(), Path::new(&name))
            }),
        })?;
        Ok(Some(say!("{name} is no longer read.", "不再读取 {name}。")))
    })
}

#[derive(Deserialize)]
pub struct Mapping {
    file: String,
    header: String,
    meaning: String,
}

pub async fn map_column(
    State(desk): Shared,
    Form(Mapping {
        file,
        header,
        meaning,
    }): Form<Mapping>,
) -> Redirect {
    act(&desk, "columns", || {
        desk.choose(|choices| choices.map_column(&file, &header, &meaning))?;
        Ok(saved())
    })
}

#[derive(Deserialize)]
pub struct Verdict {
    marking: String,
    /// None takes an earlier verdict back.
    open: Option<bool>,
}

pub async fn settle(
    State(desk): Shared,
    Form(Verdict { marking, open }): Form<Verdict>,
) -> Redirect {
    act(&desk, "withheld", || {
        desk.choose(|choices| choices.settle(&marking, open))?;
        Ok(saved())
    })
}

#[derive(Deserialize)]
pub struct Publication {
    review: u64,
    #[serde(default)]
    accepts_losses: bool,
}

pub async fn publish(State(desk): Shared, Form(asked): Form<Publication>) -> Redirect {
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

pub async fn roll_back(State(desk): Shared) -> Redirect {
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
    State(desk): Shared,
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

pub async fn describe_site(
    State(desk): Shared,
    Form(texts): Form<BTreeMap<String, String>>,
) -> Redirect {
    act(&desk, "site", || {
        let keys = SITE_TEXTS.iter().map(|text| text.key);
        let given =
            keys.filter_map(|key| Some((key, texts.get(key)?.trim().replace("\r\n", "\n"))));
        let without_logo = texts
            .contains_key("no_logo")
            .then(|| ("logo", String::new()));
        desk.choose(|choices| {
            given
                .chain(without_logo)
                .try_for_each(|(key, text)| choices.set_text("site", key, &text))
        })?;
        desk.restart_public_site().map(|()| saved())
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

pub async fn serve(State(desk): Shared, Form(serving): Form<Serving>) -> Redirect {
    let address = match serving.to {
        Audience::Nobody => "",
        Audience::Computer => THIS_COMPUTER,
        Audience::Network => THE_NETWORK,
    };
    act(&desk, "live", || {
        desk.change(|workspace| {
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
        desk.restart_public_site().map(|()| saved())
    })
}
