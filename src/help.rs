//! Reading the command line, with its help and its errors in the operator's language.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::builder::StyledStr;
use clap::{Command, CommandFactory, FromArgMatches, Parser};
use lantai_schema::Lang;
use lantai_schema::codes::data_rows;

use crate::arguments::system_language;
use crate::command_line::Arguments;

/// Lantai's own help, text by text.
const HELP: &str = include_str!("help.zh.tsv");
/// The phrases that clap puts around it.
const PHRASES: &str = include_str!("phrases.zh.tsv");

/// If the command is not to run, prints the help or the fault and gives the exit code.
pub fn parse(typed: &[OsString]) -> Result<Arguments, ExitCode> {
    if language(typed) == Lang::En {
        return Ok(Arguments::parse_from(typed));
    }
    let matches = in_chinese(Arguments::command()).try_get_matches_from(typed);
    let error = match matches.and_then(|matches| Arguments::from_arg_matches(&matches)) {
        Ok(arguments) => return Ok(arguments),
        Err(error) => error,
    };
    let mut text = error.render().to_string();
    for [english, chinese] in data_rows(PHRASES) {
        text = text.replace(english, chinese);
    }
    if error.use_stderr() {
        let _ = write!(io::stderr(), "{text}");
        return Err(ExitCode::from(2));
    }
    let _ = write!(io::stdout(), "{text}");
    Err(ExitCode::SUCCESS)
}

/// `--lang` has to be known before the rest can be parsed.
fn language(typed: &[OsString]) -> Lang {
    let words: Vec<_> = typed.iter().map(|word| word.to_string_lossy()).collect();
    let joined = words.iter().filter_map(|word| word.strip_prefix("--lang="));
    let apart = words
        .windows(2)
        .filter(|pair| pair[0] == "--lang")
        .map(|pair| &*pair[1]);
    joined
        .chain(apart)
        .find_map(|code| code.parse().ok())
        .unwrap_or_else(system_language)
}

fn translated(text: &StyledStr) -> String {
    let text = text.to_string();
    let line = |line| {
        data_rows(HELP)
            .find(|[english, _]| *english == line)
            .map_or(line, |[_, chinese]| chinese)
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

fn in_chinese(mut command: Command) -> Command {
    if let Some(about) = command.get_about().map(translated) {
        command = command.about(about);
    }
    if let Some(after) = command.get_after_help().map(translated) {
        command = command.after_help(after);
    }
    let flag_in_chinese = |flag: clap::Arg| match flag.get_help().map(translated) {
        Some(help) => flag.help(help),
        None => flag,
    };
    command
        .mut_args(flag_in_chinese)
        .mut_subcommands(in_chinese)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn texts(command: &Command) -> Vec<String> {
        let flags = command
            .get_arguments()
            .filter(|flag| !flag.is_hide_set())
            .filter_map(|flag| flag.get_help());
        let own = flags
            .chain(command.get_about())
            .chain(command.get_after_help());
        let own = own.flat_map(|text| {
            text.to_string()
                .lines()
                .map(String::from)
                .collect::<Vec<_>>()
        });
        own.chain(command.get_subcommands().flat_map(texts))
            .collect()
    }

    #[test]
    fn every_text_has_a_translation_and_every_translation_a_text() {
        let texts = BTreeSet::from_iter(texts(&Arguments::command()));
        let translated =
            BTreeSet::from_iter(data_rows(HELP).map(|[english, _]| english.to_owned()));
        assert_eq!(
            Vec::from_iter(texts.symmetric_difference(&translated)),
            [""; 0]
        );
    }
}
