//! Parses the command line, with clap's own words in the operator's language.
//!
//! Each flag has its help beside it, as a message. But clap writes the headings around that help, and its usage errors,
//! in English. This module sets those headings, and words each error by its kind.

use std::error::Error as _;
use std::ffi::OsString;
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, ArgAction, Command, CommandFactory, FromArgMatches, Parser};
use lantai_schema::message::Message;
use lantai_schema::{Lang, say};

use crate::command_line::Arguments;
use crate::failure::Failure;
use crate::language::{self, shown};

/// Parses the arguments. If they are wrong or ask for help, it prints the fault or the help, and then either returns
/// the exit code or lets clap end the process.
pub fn parse(typed: &[OsString]) -> Result<Arguments, ExitCode> {
    if language::current() == Lang::En {
        return Ok(Arguments::parse_from(typed));
    }
    let mut command = Arguments::command();
    // Building adds clap's own flags and its `help` command, so that they are translated too.
    command.build();
    let matches = translate_command(command).try_get_matches_from(typed);
    let arguments = matches.and_then(|matches| Arguments::from_arg_matches(&matches));
    arguments.map_err(|error| match error.kind() {
        ErrorKind::DisplayHelp
        | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
        | ErrorKind::DisplayVersion => error.exit(),
        _ => Failure::WrongUsage(usage_error(&error)).report(),
    })
}

fn translate_command(mut command: Command) -> Command {
    if command.get_name() == "help" {
        command = command.about(shown(say!(
            "显示本帮助，或某个命令的帮助",
            "Print this message, or a command's help"
        )));
    }
    let usage = shown(say!("用法", "Usage"));
    command
        .help_template(format!(
            "{{about}}\n\n{usage}: {{usage}}\n\n{{all-args}}{{after-help}}"
        ))
        .subcommand_help_heading(shown(say!("命令", "Commands")))
        .mut_args(translate_argument)
        .mut_subcommands(translate_command)
}

/// Puts a flag under a translated heading. clap would add its default and possible values in English, so those are
/// hidden and written into the help text instead.
fn translate_argument(argument: Arg) -> Arg {
    let mut help = match argument.get_action() {
        ArgAction::Help => shown(say!("显示帮助", "Print help")),
        ArgAction::Version => shown(say!("显示版本", "Print version")),
        _ => argument
            .get_help()
            .map(ToString::to_string)
            .unwrap_or_default(),
    };
    let heading = match argument.get_help_heading() {
        Some(heading) => heading.to_owned(),
        None if argument.is_positional() => shown(say!("参数", "Arguments")),
        None => shown(say!("选项", "Options")),
    };
    if !argument.get_action().takes_values() {
        return argument.help(help).help_heading(heading);
    }
    if let [value] = argument.get_default_values() {
        let value = value.display();
        help += &shown(say!(" [默认: {value}]", " [default: {value}]"));
    }
    let possible = argument.get_possible_values();
    if !possible.is_empty() {
        let values = Vec::from_iter(possible.iter().map(|value| value.get_name())).join(", ");
        help += &shown(say!(" [可取: {values}]", " [possible values: {values}]"));
    }
    argument
        .help(help)
        .help_heading(heading)
        .hide_default_value(true)
        .hide_possible_values(true)
}

/// Words one of clap's errors in Chinese, by its kind. The English half of each message is clap's own text.
fn usage_error(error: &clap::Error) -> Message {
    let part = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let argument = part(ContextKind::InvalidArg);
    let value = part(ContextKind::InvalidValue);
    let other = part(ContextKind::PriorArg);
    let fault = match error.kind() {
        ErrorKind::InvalidSubcommand => {
            let name = part(ContextKind::InvalidSubcommand);
            say!("没有 {name} 这个命令", "{error}")
        }
        ErrorKind::MissingSubcommand => say!("缺少命令", "{error}"),
        // A word with one hyphen is more likely an excluded word of a search, as in `盐 -水`, than a mistyped flag.
        ErrorKind::UnknownArgument if argument.starts_with('-') && !argument.starts_with("--") => {
            say!(
                "无法识别的参数 {argument}；如果它是检索词或文件名的开头，请在它前面单独写一个 --",
                "{error}"
            )
        }
        ErrorKind::UnknownArgument => say!("无法识别的参数 {argument}", "{error}"),
        ErrorKind::MissingRequiredArgument => say!("缺少以下参数：{argument}", "{error}"),
        // clap reports a flag that is given twice as a conflict of the flag with itself.
        ErrorKind::ArgumentConflict if other == argument => {
            say!("{argument} 只能使用一次", "{error}")
        }
        ErrorKind::ArgumentConflict => say!("{argument} 不能与 {other} 同时使用", "{error}"),
        ErrorKind::InvalidValue if value.is_empty() => say!("{argument} 缺少取值", "{error}"),
        ErrorKind::InvalidValue => {
            let values = part(ContextKind::ValidValue);
            say!("{argument} 不能取“{value}”，应为 {values} 之一", "{error}")
        }
        ErrorKind::ValueValidation => {
            // Lantai's value parsers give their cause in the current language.
            let cause = error.source().map(ToString::to_string).unwrap_or_default();
            say!("{argument} 不能取“{value}”：{cause}", "{error}")
        }
        ErrorKind::TooManyValues => say!("{argument} 不需要取值“{value}”", "{error}"),
        ErrorKind::InvalidUtf8 => say!("参数中有无法识别的字符", "{error}"),
        _ => say!("用法有误", "{error}"),
    };
    let suggestions = [
        ContextKind::SuggestedSubcommand,
        ContextKind::SuggestedArg,
        ContextKind::SuggestedValue,
    ];
    match suggestions.map(part).concat() {
        similar if similar.is_empty() => say!("{fault}。加 --help 可查看用法", "{fault}", fault),
        similar => say!(
            "{fault}。相近的有 {similar}；加 --help 可查看用法",
            "{fault}",
            fault
        ),
    }
}
