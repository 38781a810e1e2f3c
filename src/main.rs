//! The `lantai` command: arguments, progress and exit codes.

mod arguments;
mod command_line;
mod commands;
mod console;
mod settings;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use command_line::{Arguments, Command};
use commands::Outcome;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, common } = Arguments::parse();
    let outcome = match command {
        Command::Demo(arguments) => commands::serve::demo(&arguments, &common),
        Command::Index(arguments) => commands::index::run(&arguments, &common),
        Command::Update(arguments) => commands::update::run(&arguments, &common),
        Command::Withdraw(arguments) => commands::withdraw::run(&arguments, &common),
        Command::Search(arguments) => commands::search::run(&arguments, &common),
        Command::Serve(arguments) => commands::serve::run(&arguments, &common),
        Command::Inspect(arguments) => commands::inspect::run(&arguments, &common),
        Command::Check(arguments) => commands::check::run(&arguments, &common),
        Command::Convert(arguments) => commands::convert::run(&arguments, &common),
        Command::Status { verify } => commands::status::run(verify, &common),
        Command::Rollback => commands::status::rollback(&common),
        Command::Upgrade => commands::status::upgrade(&common),
        Command::Completions { shell } => commands::completions(shell, Arguments::command()),
    };
    match outcome {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::DoneWithErrors) => ExitCode::from(3),
        Err(error) => console::fail(&error, common.lang()),
    }
}
