//! The commands, and the flags that several of them share.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use lantai_schema::Lang;
use lantai_schema::internal::{Charset, Profile, ReadError, Source, find_sources};

use crate::commands::{check, convert, index, search, serve, update};

/// A search engine and public catalogue for Chinese archives and libraries.
#[derive(Parser)]
#[command(
    version,
    after_help = "To begin: `lantai demo`, or `lantai index FILE` and then `lantai serve`.\n\
                  Exit codes: 0 done, 1 failed and nothing changed, 2 wrong usage, 3 done but records were rejected."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub enum Command {
    /// Serve a catalogue of invented samples
    Demo(serve::DemoArguments),
    /// Build a whole new index from files or folders, then switch to it
    Index(index::Arguments),
    /// Add, replace and delete records by id
    Update(update::Arguments),
    /// Search the index
    Search(search::Arguments),
    /// Serve the site and the API
    Serve(serve::Arguments),
    /// Check files against their standard, without indexing them
    Check(check::Arguments),
    /// Write files in another format, with nothing withheld
    Convert(convert::Arguments),
    /// Describe the index
    Status {
        /// Also read every file of the index and compare its checksum
        #[arg(long)]
        verify: bool,
    },
    /// Return to the generation before
    Rollback,
    /// Rebuild an index that an older release made, from its own records
    Upgrade,
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// The index folder
    #[arg(
        long,
        global = true,
        value_name = "DIR",
        default_value = "lantai-index"
    )]
    pub index: PathBuf,
    /// The settings [default: lantai.toml, if it is there]
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Print results, or a server's log, as JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// The language of messages: zh or en [default: the system's]
    #[arg(long, global = true)]
    pub lang: Option<Lang>,
    /// Print every warning, however many are alike
    #[arg(long, short, global = true)]
    pub verbose: bool,
}

impl Common {
    pub fn lang(&self) -> Lang {
        self.lang
            .or_else(|| sys_locale::get_locale()?.parse().ok())
            .unwrap_or(Lang::En)
    }

    /// The files that some paths name. Lantai's own files are not among those found in a folder.
    pub fn sources(
        &self,
        paths: &[PathBuf],
        mut own_files: Vec<PathBuf>,
    ) -> Result<Vec<Source>, ReadError> {
        own_files.push(self.index.clone());
        find_sources(paths, &own_files)
    }
}

#[derive(Args)]
pub struct Detection {
    /// Read text as this instead of detecting it: utf-8, gb18030, big5, utf-16, marc-8, windows-1252…
    #[arg(long)]
    pub encoding: Option<Charset>,
    /// Read records by this instead of detecting it: archives, cnmarc, marc21, geoscience, standards, archive-list, table
    #[arg(long, value_parser = Profile::from_name)]
    pub profile: Option<Profile>,
}
