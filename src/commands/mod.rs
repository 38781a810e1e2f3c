//! One file for each command.

pub mod check;
pub mod convert;
pub mod index;
pub mod inspect;
pub mod search;
pub mod serve;
pub mod status;
pub mod update;
pub mod withdraw;

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};
use lantai_index::generations::is_outdated;
use lantai_index::location::Location;
use lantai_schema::formats::Source;
use lantai_schema::say;
use tempfile::NamedTempFile;

use crate::arguments::Common;
use crate::console::{WrongUsage, tell};
use crate::settings::SettingsFile;

pub enum Outcome {
    Done,
    /// Records were rejected, or a check found errors.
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

/// The same for a command that needs nothing else of the settings. A fault in them matters only if they name a cluster.
fn locate_alone(common: &Common) -> Result<Location> {
    let file = match SettingsFile::load(common) {
        Err(_) if common.cluster.is_none() && !SettingsFile::mentions_cluster(common) => {
            SettingsFile::default()
        }
        outcome => outcome?,
    };
    locate(&file, common)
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

/// Writes a file under another name and then renames it, so that a failure leaves no half of it.
fn write_whole<T>(path: &Path, write: impl FnOnce(&mut std::fs::File) -> Result<T>) -> Result<T> {
    let shown = || path.display().to_string();
    // A device or a pipe, such as /dev/null, must not be replaced.
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return write(&mut std::fs::File::create(path).with_context(shown)?);
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut draft: NamedTempFile = tempfile::Builder::new()
        .make_in(folder, |draft| std::fs::File::create_new(draft))
        .with_context(shown)?;
    let outcome = write(draft.as_file_mut())?;
    draft
        .persist(path)
        .map_err(|failure| failure.error)
        .with_context(shown)?;
    Ok(outcome)
}
