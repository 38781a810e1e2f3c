//! The `lantai` command. It holds only arguments, output and exit codes; the work is done by the three libraries.
//!
//! `command_line` and `arguments` declare the commands and their shared flags, and `help` parses them. Each command has
//! a file in `commands`, which calls a library and prints the outcome. `console` writes progress and warnings, and
//! `failure` turns an error into an exit code.

mod arguments;
mod command_line;
mod commands;
mod console;
mod failure;
mod help;
mod language;

use std::process::ExitCode;

use clap::CommandFactory;
use command_line::{Arguments, Command};
use commands::Outcome;
use lantai_schema::say;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let mut typed: Vec<_> = std::env::args_os().collect();
    // An archivist on Windows starts the program by a double click, and then gets the workbench.
    let is_double_click = cfg!(windows) && typed.len() == 1;
    typed.extend(is_double_click.then(|| "workbench".into()));
    let Arguments { command, common } = match help::parse(&typed) {
        Ok(arguments) => arguments,
        Err(code) => return code,
    };
    let outcome = match command {
        Command::Workbench(arguments) => commands::workbench::run(&arguments, &common),
        Command::Demo(arguments) => commands::serve::demo(&arguments, &common),
        Command::Index(arguments) => commands::index::run(&arguments, &common),
        Command::Update(arguments) => commands::update::run(&arguments, &common),
        Command::Clear(arguments) => commands::clear::run(&arguments, &common),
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
        // Codes 1 (failed) and 2 (wrong usage) come from `Failure::report`.
        Ok(Outcome::DoneWithErrors) => ExitCode::from(3),
        Err(failure) => {
            let code = failure.report();
            // The window would close before anyone could read why.
            if is_double_click {
                console::tell(say!("按回车键关闭", "Press Enter to close"));
                let _ = std::io::stdin().read_line(&mut String::new());
            }
            code
        }
    }
}
