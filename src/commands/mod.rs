//! One file for each command.

pub mod check;
pub mod convert;
pub mod index;
pub mod search;
pub mod serve;
pub mod status;
pub mod update;

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};
use lantai_index::{ErrorKind, Index};
use lantai_schema::formats::Source;
use lantai_schema::say;
use tempfile::{NamedTempFile, TempDir};

use crate::console::WrongUsage;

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

/// Opens an index, rebuilding it first if an older analyser made it. One that cannot be written to is rebuilt into a
/// temporary folder, which has to outlive it.
fn open_index(path: &Path) -> Result<(Index, Option<TempDir>)> {
    match Index::open(path) {
        Err(error) if *error.kind() == ErrorKind::Outdated => {
            crate::console::tell(
                "An older analyser made this index; rebuilding it from its own records.",
            );
            if lantai_index::internal::upgrade(path, path).is_ok() {
                return Ok((Index::open(path)?, None));
            }
            let copy = TempDir::new()?;
            lantai_index::internal::upgrade(path, copy.path())?;
            Ok((Index::open(copy.path())?, Some(copy)))
        }
        outcome => Ok((outcome?, None)),
    }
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
