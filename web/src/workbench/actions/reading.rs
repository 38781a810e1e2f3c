//! Overruling how a column or a marking was read.

use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use serde::Deserialize;

use super::outcome::{act, act_on_form, saved};
use crate::workbench::app_state::AppState;

#[derive(Deserialize)]
pub struct Mapping {
    file: String,
    header: String,
    meaning: String,
}

pub async fn map_column(
    State(app): State<Arc<AppState>>,
    Form(Mapping {
        file,
        header,
        meaning,
    }): Form<Mapping>,
) -> Redirect {
    let typed = [(format!("title column of {file}"), header.clone())];
    act_on_form(&app, "columns", typed, || {
        app.choose(|choices| choices.map_column(&file, &header, &meaning))?;
        Ok(saved())
    })
}

#[derive(Deserialize)]
pub struct Verdict {
    marking: String,
    /// It holds for every file, later ones too. None takes an earlier verdict back.
    open: Option<bool>,
}

pub async fn settle(
    State(app): State<Arc<AppState>>,
    Form(Verdict { marking, open }): Form<Verdict>,
) -> Redirect {
    act(&app, "withheld", || {
        app.choose(|choices| choices.settle(&marking, open))?;
        Ok(saved())
    })
}
