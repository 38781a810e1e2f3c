//! Telling the keeper how an action went.

use anyhow::Result;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use lantai_schema::label::Message;
use lantai_schema::say;
use lantai_web::server::preferred_language;
use tokio::task::block_in_place;

use crate::console::explain;
use crate::workbench::desk::Desk;

/// `action` gives what to tell the keeper at once, if anything.
pub(super) fn act(
    desk: &Desk,
    page: &str,
    action: impl FnOnce() -> Result<Option<Message>>,
) -> Redirect {
    act_on_form(desk, page, [], action)
}

/// The same for a form that is typed into. If the action fails, the page shows what was typed again.
pub(super) fn act_on_form(
    desk: &Desk,
    page: &str,
    typed: impl IntoIterator<Item = (String, String)>,
    action: impl FnOnce() -> Result<Option<Message>>,
) -> Redirect {
    desk.state().typed = typed.into_iter().collect();
    let notice = block_in_place(action)
        .map_err(|error| explain(&error))
        .transpose();
    let mut state = desk.state();
    // With no notice, a job has been started, and its outcome decides.
    if matches!(notice, Some(Ok(_))) {
        state.typed.clear();
    }
    // What went well before is no news any more.
    state.notices.retain(Result::is_err);
    state.notices.extend(notice);
    Redirect::to(&desk.path(page))
}

pub(super) fn saved() -> Option<Message> {
    Some(say!("Saved in the settings file.", "已保存到设置文件。"))
}

/// The script shows the text of a refusal beside the file's name.
pub(super) fn reply_to_upload(desk: &Desk, headers: &HeaderMap, outcome: Result<()>) -> Response {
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
