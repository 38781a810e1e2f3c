//! One file for each command.

pub mod check;
pub mod clear;
mod conclusion;
pub mod convert;
pub mod index;
pub mod inspect;
pub mod search;
pub mod serve;
pub mod status;
pub mod update;
pub mod withdraw;
pub mod workbench;

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use lantai_index::generations::is_outdated;
use lantai_index::location::Location;
use lantai_schema::formats::Source;
use lantai_schema::say;

use crate::arguments::Common;
use crate::console::{WrongUsage, leftovers_notice, tell};
use crate::settings::SettingsFile;

pub enum Outcome {
    Done,
    /// Records were rejected, a check found errors, or a withdrawn record is still on the disk.
    DoneWithErrors,
}

impl Outcome {
    fn with_errors(count: u64) -> Self {
        if count > 0 {
            Outcome::DoneWithErrors
        } else {
            Outcome::Done
        }
    }
}

pub fn completions(shell: clap_complete::Shell, mut command: clap::Command) -> Result<Outcome> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "lantai", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Outcome::Done)
}

fn print_json(value: &impl serde::Serialize) -> Result<()> {
    Ok(writeln!(io::stdout(), "{}", serde_json::to_string(value)?)?)
}

/// Where the catalogue is. An upgrade takes as long as a build, so the operator is told why nothing seems to happen.
fn locate(file: &SettingsFile, common: &Common) -> Result<Location> {
    let location = file.location(common)?;
    if matches!(&location, Location::Folder(path) if is_outdated(path)) {
        let message = say!(
            "An older release made this index; upgrading it from its own records.",
            "该索引由旧版本建立，正在用其中保存的记录升级。"
        );
        tell(message.get(common.lang()));
    }
    Ok(location)
}

/// For a command that needs little of the settings. A fault in them matters only if they name a cluster.
fn lenient_settings(common: &Common) -> Result<SettingsFile> {
    match SettingsFile::load(common) {
        Err(_) if common.cluster.is_none() && !SettingsFile::mentions_cluster(common) => {
            Ok(SettingsFile::unread(common))
        }
        outcome => outcome,
    }
}

fn locate_alone(common: &Common) -> Result<Location> {
    locate(&lenient_settings(common)?, common)
}

/// Tells of old files that a writer could not remove, and returns whether there are any.
fn tell_of_leftovers(location: &Location, common: &Common) -> bool {
    let notice = leftovers_notice(location);
    notice
        .iter()
        .for_each(|notice| tell(notice.get(common.lang())));
    notice.is_some()
}

fn refuse_to_overwrite(
    sources: &[Source],
    output: Option<&Path>,
    flag: &str,
) -> Result<(), WrongUsage> {
    let real = |path: Option<&Path>| path?.canonicalize().ok();
    match real(output) {
        output @ Some(_) if sources.iter().any(|source| real(source.path()) == output) => {
            Err(WrongUsage(say!(
                "{flag} names one of the files to be read",
                "{flag} 不能是要读取的文件"
            )))
        }
        _ => Ok(()),
    }
}
