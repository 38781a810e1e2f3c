//! Tells the keeper how an action went.
//!
//! A form's outcome is left in the session as a notice, and the browser is redirected to a page that shows it. So
//! reloading that page does not repeat the action. An upload is sent by the page's script, and gets a direct reply.

use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use lantai_schema::message::{Message, Result};
use lantai_schema::say;
use tokio::task::block_in_place;

use crate::server::preferred_language;
use crate::workbench::app_state::AppState;

/// What an action that succeeded has done.
pub(super) enum Outcome {
    /// The change is made, and this is the notice for the keeper.
    Done(Message),
    /// A background job has been started, which will leave its own notice when it ends.
    JobStarted,
}

/// Runs an action, keeps its notice, and redirects to `page`.
pub(super) fn act(
    app: &AppState,
    page: &str,
    action: impl FnOnce() -> Result<Outcome>,
) -> Redirect {
    act_on_form(app, page, [], action)
}

/// Like [`act`], for a form with text fields. `typed` has their names and values, which the page fills in again if the
/// action fails.
pub(super) fn act_on_form(
    app: &AppState,
    page: &str,
    typed: impl IntoIterator<Item = (String, String)>,
    action: impl FnOnce() -> Result<Outcome>,
) -> Redirect {
    app.lock_session().typed = typed.into_iter().collect();
    let result = block_in_place(action);
    let mut session = app.lock_session();
    // A notice is `Ok` for a success and `Err` for an error. Earlier successes are no longer worth showing, but an
    // error stays until the keeper has seen it.
    session.notices.retain(Result::is_err);
    match result {
        Ok(Outcome::Done(notice)) => {
            session.typed.clear();
            session.notices.push(Ok(notice));
        }
        // The job may still fail, so what was typed is kept until it ends.
        Ok(Outcome::JobStarted) => {}
        Err(error) => session.notices.push(Err(error)),
    }
    Redirect::to(&app.path(page))
}

/// The outcome of the actions that only edit the settings.
pub(super) fn settings_saved() -> Outcome {
    Outcome::Done(say!("已保存到设置文件。", "Saved in the settings file."))
}

/// Replies with 204, or with 400 and the reason as plain text, which the script shows beside the file's name.
pub(super) fn reply_to_upload(app: &AppState, headers: &HeaderMap, result: Result<()>) -> Response {
    let chosen = app.lock_session().lang;
    let lang = chosen.unwrap_or_else(|| preferred_language(headers));
    match result {
        Ok(()) => StatusCode::NO_CONTENT.into_response(),
        Err(error) => (StatusCode::BAD_REQUEST, error.get(lang).to_owned()).into_response(),
    }
}
