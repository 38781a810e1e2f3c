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

use lantai_index::Catalogue;
use lantai_index::generations::is_outdated;
use lantai_index::location::Location;
use lantai_schema::formats::Source;
use lantai_schema::say;

use crate::failure::{Failure, Result};

use crate::console::tell;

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
    let json = serde_json::to_string(value).map_err(io::Error::from)?;
    Ok(writeln!(io::stdout(), "{json}")?)
}

/// Where the catalogue is. An upgrade takes as long as a build, so the operator is told why nothing seems to happen.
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
