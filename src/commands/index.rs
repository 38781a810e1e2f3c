//! `lantai index`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use lantai_index::indexer::{BuildOptions, rebuild};
use lantai_index::settings::Settings;
use lantai_schema::say;

use super::Outcome;
use super::conclusion::conclude;
use crate::arguments::{Common, Detection};
use crate::console::{Console, WrongUsage, tell};
use crate::settings::SettingsFile;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input [default: those under [input] in the settings]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    detection: Detection,
    /// Make each cluster of duplicates one entry with all its holdings
    #[arg(long)]
    merge_duplicates: bool,
    /// Build an index for staff, with the records that are not public
    #[arg(long)]
    include_restricted: bool,
    /// Fail, and change nothing, if any record is rejected
    #[arg(long)]
    strict: bool,
    /// Go ahead even if the index would lose over half its records, or settings that withheld some; and reopen records whose files no longer close them
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let file = SettingsFile::load(common)?;
    let paths = if arguments.paths.is_empty() {
        &file.input.paths
    } else {
        &arguments.paths
    };
    if paths.is_empty() {
        bail!(WrongUsage(say!(
            "name the files or folders to index, or list them as paths under [input] in lantai.toml",
            "请指定要建立索引的文件或文件夹，或在 lantai.toml 的 [input] 下用 paths 列出"
        )));
    }
    let options = BuildOptions {
        settings: Settings {
            is_for_staff: arguments.include_restricted,
            ..file.for_index()?
        },
        encoding: arguments.detection.encoding,
        profile: arguments.detection.profile,
        merges_duplicates: arguments.merge_duplicates,
        clearances: Some(file.clearances()),
        newer_files_win: file.input.newer_files_win,
        is_strict: arguments.strict,
        is_forced: arguments.force,
        accepts_losses: false,
    };
    let location = super::locate(&file, common)?;
    let summary = rebuild(
        &location,
        &common.sources(paths, file.own_files())?,
        options,
        &Console::new(common),
    )?;
    if arguments.include_restricted {
        tell(
            say!(
                "This index has restricted records in it. It is for staff only.",
                "该索引含有不公开的记录，仅供内部使用。"
            )
            .get(common.lang()),
        );
    }
    Ok(conclude(&summary, &location, common))
}
