//! Telling the keeper how an action went.

use crate::server::preferred_language;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use lantai_schema::message::{Message, Result};
use lantai_schema::say;
use tokio::task::block_in_place;

use crate::workbench::app_state::AppState;

/// `action` gives what to tell the keeper at once, if anything.
pub(super) fn act(
    app: &AppState,
    page: &str,
    action: impl FnOnce() -> Result<Option<Message>>,
) -> Redirect {
    act_on_form(app, page, [], action)
}

/// The same for a form that is typed into. If the action fails, the page shows what was typed again.
pub(super) fn act_on_form(
    app: &AppState,
    page: &str,
    typed: impl IntoIterator<Item = (String, String)>,
    action: impl FnOnce() -> Result<Option<Message>>,
) -> Redirect {
    app.state().typed = typed.into_iter().collect();
    let notice = block_in_place(action).transpose();
    let mut state = app.state();
    // With no notice, a job has been started, and its outcome decides.
    if matches!(notice, Some(Ok(_))) {
        state.typed.clear();
    }
    // What went well before is no news any more.
    state.notices.retain(Result::is_err);
    state.notices.extend(notice);
    Redirect::to(&app.path(page))
}

pub(super) fn saved() -> Option<Message> {
    Some(say!("已保存到设置文件。", "Saved in the settings file."))
}

/// The script shows the text of a refusal beside the file's name.
pub(super) fn reply_to_upload(
    app: &AppState,
    headers: &HeaderMap,
    outcome: Result<()>,
) -> Response {
    let lang = app
        .state()
        .lang
        .unwrap_or_else(|| preferred_language(headers));
    match outcome {
        Ok(()) => StatusCode::NO_CONTENT.into_response(),
        Err(error) => (StatusCode::BAD_REQUEST, error.get(lang).to_owned()).into_response(),
    }
}
