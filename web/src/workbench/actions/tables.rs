//! The forms of the Columns page that write `[tables]` and `[labels]`.

use std::sync::Arc;

use axum::Form;
use axum::extract::State;
use axum::response::Redirect;
use lantai_schema::say;
use serde::Deserialize;

use super::outcome::{act_on_form, settings_saved};
use crate::workbench::app_state::AppState;
use crate::workbench::pages::templates_key;

#[derive(Deserialize)]
pub struct Formula {
    /// The pattern of the section under `[tables]`, which for a new section is the name of a file or a sheet.
    table: String,
    /// As `[tables]` spells it, such as `date` or `kind`.
    meaning: String,
    /// One template on each line. With none, the meaning is removed from the section.
    templates: String,
}

pub async fn set_templates(
    State(app): State<Arc<AppState>>,
    Form(form): Form<Formula>,
) -> Redirect {
    let typed = [(templates_key(&form.table), form.templates.clone())];
    act_on_form(&app, "columns", typed, || {
        let lines = form.templates.lines().map(str::trim);
        let templates: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
        if form.meaning.is_empty() {
            return Err(say!("请选择要指定哪一项", "choose what is to be given"));
        }
        app.change_settings(|editor| editor.set_templates(&form.table, &form.meaning, &templates))?;
        Ok(settings_saved())
    })
}

#[derive(Deserialize)]
pub struct Labelling {
    header: String,
    /// Empty to show the header itself again.
    label: String,
}

pub async fn set_label(State(app): State<Arc<AppState>>, Form(form): Form<Labelling>) -> Redirect {
    act_on_form(&app, "columns", [], || {
        app.change_settings(|editor| editor.set_text("labels", &form.header, form.label.trim()))?;
        Ok(settings_saved())
    })
}
