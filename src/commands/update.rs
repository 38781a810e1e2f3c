//! `lantai update`.

use std::path::PathBuf;

use anyhow::Result;
use lantai_index::indexer::{UpdateOptions, update};

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::console::Console;
use crate::settings::SettingsFile;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input
    #[arg(required_unless_present = "delete", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Delete the record with this id; may be repeated
    #[arg(long, value_name = "ID")]
    delete: Vec<String>,
    #[command(flatten)]
    detection: Detection,
    /// Fail, and change nothing, if any record is rejected
    #[arg(long)]
    strict: bool,
    /// Reopen records whose files no longer close them
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let file = SettingsFile::load(common)?;
    let options = UpdateOptions {
        rules: file.path.is_some().then(|| file.rules()).transpose()?,
        encoding: arguments.detection.encoding,
        profile: arguments.detection.profile,
        is_strict: arguments.strict,
        delete: arguments.delete.clone(),
        clearances: Some(file.clearances()),
        is_forced: arguments.force,
    };
    let location = super::locate(&file, common)?;
    let summary = update(
        &location,
        &common.sources(&arguments.paths, file.own_files())?,
        options,
        &Console::new(common),
    )?;
    Ok(super::conclusion::conclude(&summary, &location, common))
}
