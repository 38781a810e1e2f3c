//! `lantai update`: adds, replaces and deletes some records, and keeps the rest of the index.

use lantai_schema::say;
use std::path::PathBuf;

use lantai_index::indexer::{UpdateOptions, update};

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::console::Console;
use crate::failure::Result;
use crate::language::shown;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = shown(say!("文件或文件夹；- 表示标准输入", "Files, folders, or - for standard input")))]
    #[arg(required_unless_present = "delete", value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(help = shown(say!("删除该标识号的记录；可多次使用", "Delete the record with this id; may be repeated")))]
    #[arg(long, value_name = "ID")]
    delete: Vec<String>,
    #[command(flatten)]
    detection: Detection,
    #[arg(help = shown(say!("只要有记录被拒收，就中止且不作改动", "Fail, and change nothing, if any record is rejected")))]
    #[arg(long)]
    strict: bool,
    #[arg(help = shown(say!("文件中不再标为不开放的记录，一律重新开放", "Reopen records whose files no longer close them")))]
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let catalogue = common.catalogue()?;
    let options = UpdateOptions {
        encoding: arguments.detection.encoding,
        profile: arguments.detection.profile,
        is_strict: arguments.strict,
        delete: arguments.delete.clone(),

        is_forced: arguments.force,
        ..catalogue.update_options()?
    };
    let location = super::locate(&catalogue)?;
    let summary = update(
        &location,
        &catalogue.sources(&arguments.paths)?,
        options,
        &Console::new(common.verbose),
    )?;
    Ok(super::conclusion::conclude(&summary, &location, common))
}
