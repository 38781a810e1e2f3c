//! One file for each command, and the few steps that several of them share.
//!
//! Each file declares the command's flags as `Arguments`, and has a `run` that calls a library and prints the outcome.
//! Results go to standard output, as text or as JSON; everything else goes to standard error through `console`.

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

use lantai_index::Catalogue;
use lantai_index::generations::is_outdated;
use lantai_index::location::Location;
use lantai_schema::formats::Source;
use lantai_schema::say;

use crate::failure::{Failure, Result};

use crate::console::{printable, tell};

/// How a command ended that did not fail. `main` turns it into the exit code.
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

/// Prints one line of a result. Text from a record may be in it, so control characters are taken out.
fn print_line(line: &str) -> Result<()> {
    Ok(writeln!(io::stdout(), "{}", printable(line))?)
}

fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let json = serde_json::to_string(value).map_err(io::Error::from)?;
    Ok(writeln!(io::stdout(), "{json}")?)
}

/// Finds where the index is kept. Opening an outdated index upgrades it, which takes as long as a build, so the
/// operator is told beforehand why nothing seems to happen.
fn locate(catalogue: &Catalogue) -> Result<Location> {
    let location = catalogue.location()?;
    if matches!(&location, Location::Folder(path) if is_outdated(path)) {
        let message = say!(
            "该索引由旧版本建立，正在用其中保存的记录升级。",
            "An older release made this index; upgrading it from its own records."
        );
        tell(message);
    }
    Ok(location)
}

/// Tells of old files that a writer could not remove, and returns whether there are any.
fn tell_of_leftovers(location: &Location) -> bool {
    location.leftovers_notice().map(tell).is_some()
}

/// Refuses an output file that is also one of the inputs, however the two paths are written.
fn refuse_to_overwrite(sources: &[Source], output: Option<&Path>, flag: &str) -> Result<()> {
    let real = |path: Option<&Path>| path?.canonicalize().ok();
    match real(output) {
        output @ Some(_) if sources.iter().any(|source| real(source.path()) == output) => {
            Err(Failure::WrongUsage(say!(
                "{flag} 不能是要读取的文件",
                "{flag} names one of the files to be read"
            )))
        }
        _ => Ok(()),
    }
}
