//! Overruling how a column or a marking was read.

use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use serde::Deserialize;

use super::outcome::{act, act_on_form, saved};
use crate::workbench::desk::Desk;

#[derive(Deserialize)]
pub struct Mapping {
    file: String,
    header: String,
    meaning: String,
}

pub async fn map_column(
    State(desk): State<Arc<Desk>>,
    Form(Mapping {
        file,
        header,
        meaning,
    }): Form<Mapping>,
) -> Redirect {
    let typed = [(format!("title column of {file}"), header.clone())];
    act_on_form(&desk, "columns", typed, || {
        desk.choose(|choices| choices.map_column(&file, &header, &meaning))?;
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
    State(desk): State<Arc<Desk>>,
    Form(Verdict { marking, open }): Form<Verdict>,
) -> Redirect {
    act(&desk, "withheld", || {
        desk.choose(|choices| choices.settle(&marking, open))?;
        Ok(saved())
    })
}
