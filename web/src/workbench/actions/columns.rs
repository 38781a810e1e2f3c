//! The forms of the Columns page, by which the keeper gives a column another meaning than the one that was inferred.

use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use serde::Deserialize;

use super::outcome::{act_on_form, settings_saved};
use crate::workbench::app_state::AppState;
use crate::workbench::pages::title_column_key;

#[derive(Deserialize)]
pub struct Mapping {
    file: String,
    header: String,
    /// As `[fields]` spells it, such as `date` or `private`.
    meaning: String,
}

pub async fn map_column(State(app): State<Arc<AppState>>, Form(form): Form<Mapping>) -> Redirect {
    // The header is typed only in the form that asks for a file's title column.
    let typed = [(title_column_key(&form.file), form.header.clone())];
    act_on_form(&app, "columns", typed, || {
        app.change_settings(|editor| editor.map_column(&form.file, &form.header, &form.meaning))?;
        Ok(settings_saved())
    })
}
