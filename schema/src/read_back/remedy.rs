//! A warning about how a table was read, with the setting that mends it.

use std::sync::Arc;

use serde_json::Value;

use super::sample::SampledRow;
use crate::message::Message;
use crate::say;
use crate::table::{Evidence, Role, Table, header_key};
use crate::text::push_new;

#[derive(Clone, Debug, PartialEq)]
pub struct Remedy {
    /// The file's name, with that of the sheet in brackets after it.
    pub table: Arc<str>,
    /// Whether another table of the run has the same name in another folder.
    pub has_namesake: bool,
    /// What seems to be wrong.
    pub fault: Message,
    /// The meaning to give under `[tables]`, such as `date`.
    pub key: &'static str,
    /// The templates to give it, in the order in which they are tried. Empty if only the keeper can know the value.
    pub templates: Vec<String>,
}

/// The template that stands for the value of one column.
pub(super) fn template_for(header: &str) -> String {
    format!("{{{header}}}")
}

fn role_of(key: &str) -> Option<Role> {
    Table::column_in_any(&header_key(key)).map(|column| column.role)
}

/// Whether the keeper has already said where a meaning comes from.
pub(super) fn has_template(key: &str, rows: &[SampledRow]) -> bool {
    let role = role_of(key);
    let mut cells = rows.iter().flat_map(|sampled| &sampled.row.cells);
    cells.any(|cell| cell.evidence == Evidence::Template && Some(cell.role()) == role)
}

/// The templates for the columns that give a part now. They come first in a remedy, so that it changes only the records
/// that lack the part.
pub(super) fn present_sources(key: &str, rows: &[SampledRow]) -> Vec<String> {
    let role = role_of(key);
    let mut templates = Vec::new();
    for row in rows.iter().map(|sampled| &sampled.row) {
        let Some(cell) = role.and_then(|role| row.cell(role)) else {
            continue;
        };
        let end = row
            .cell(Role::EndDate)
            .filter(|_| cell.role() == Role::Date);
        let end = end.map(|end| format!("~{}", template_for(&end.header)));
        push_new(
            &mut templates,
            template_for(&cell.header) + &end.unwrap_or_default(),
        );
    }
    templates
}

/// A table's name without its folders.
pub(super) fn own_name(table: &str) -> &str {
    table.rsplit(['/', '\\']).next().unwrap_or_default()
}

impl Remedy {
    pub(super) fn new(
        table: &Arc<str>,
        key: &'static str,
        fault: Message,
        templates: Vec<String>,
    ) -> Self {
        Remedy {
            table: table.clone(),
            has_namesake: false,
            fault,
            key,
            templates,
        }
    }

    /// The whole warning, for someone who edits the settings file.
    pub fn warning(&self) -> Message {
        let fault = &self.fault;
        // TOML needs quotes around a key that has a space.
        let key = match self.key.contains(' ') {
            true => Value::from(self.key).to_string(),
            false => self.key.into(),
        };
        // A pattern matches the end of a path, so the file's own name is enough wherever the command is run.
        let name = match self.has_namesake {
            true => &self.table,
            false => own_name(&self.table),
        };
        // JSON quotes and escapes a string in a way that is valid TOML too.
        let section = format!("[tables.{}]", Value::from(name));
        let value = match &self.templates[..] {
            [] => Value::from("book"),
            [only] => Value::from(only.as_str()),
            several => Value::from(several),
        };
        let advice = match self.templates.is_empty() {
            true => say!(
                "请在 lantai.toml 的 {section} 下写明，如 {key} = {value}；也可以是 archive、map、article、journal、thesis、standard 或 other",
                "say which under {section} in lantai.toml, as in {key} = {value}; or archive, map, article, journal, thesis, standard or other"
            ),
            false => say!(
                "如确是如此，请在 lantai.toml 的 {section} 下写 {key} = {value}",
                "if so, put {key} = {value} under {section} in lantai.toml"
            ),
        };
        say!("{fault}；{advice}", "{fault}; {advice}", fault, advice)
    }
}
