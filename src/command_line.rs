//! The whole command line: a command, and the flags common to all.

use clap::{Parser, Subcommand};

use crate::arguments::Common;
use crate::commands::{
    check, clear, convert, index, inspect, search, serve, update, withdraw, workbench,
};

/// A search engine and public catalogue for Chinese archives and libraries.
#[derive(Parser)]
#[command(
    version,
    after_help = "To begin: `lantai workbench` or `lantai demo`, or `lantai index FILE` and then `lantai serve`.\n\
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
    /// Open the keeper's pages in a browser: from files to a public site
    Workbench(workbench::Arguments),
    /// Serve a catalogue of invented samples
    Demo(serve::DemoArguments),
    /// Build a whole new index from files or folders, then switch to it
    Index(index::Arguments),
    /// Add, replace and delete records by id
    Update(update::Arguments),
    /// Say which rows of some files the public may see
    Clear(clear::Arguments),
    /// Take records down, with all below them, until --undo
    Withdraw(withdraw::Arguments),
    /// Search the index
    Search(search::Arguments),
    /// Serve the site and the API
    Serve(serve::Arguments),
    /// Show how files would be read, and change nothing
    Inspect(inspect::Arguments),
    /// Check files against their standard, without indexing them
    Check(check::Arguments),
    /// Write files in another format, with nothing withheld
    Convert(convert::Arguments),
    /// Describe the index
    Status {
        /// Also check the generation before, the list of withdrawals and the clearances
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
