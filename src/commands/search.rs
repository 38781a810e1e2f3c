//! `lantai search`. Its flags are made from the table of the API's parameters.

use std::io::{self, Write};

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command};
use lantai_index::query::{PARAMETERS, Parameter, Values};
use lantai_index::{Query, Results};
use lantai_schema::{Lang, say};

use super::Outcome;
use crate::arguments::Common;
use crate::console::{printable, tell};

const WORDS: &str = "words";

pub struct Arguments {
    parameters: Vec<(&'static str, String)>,
}

/// `--lang` is common to all commands.
fn flags() -> impl Iterator<Item = &'static Parameter> {
    PARAMETERS
        .iter()
        .filter(|parameter| parameter.name != "lang")
}

impl clap::Args for Arguments {
    fn augment_args(command: Command) -> Command {
        let flag = |&Parameter {
                        name,
                        values,
                        is_repeatable,
                        help,
                    }: &Parameter| {
            let action = if is_repeatable {
                ArgAction::Append
            } else {
                ArgAction::Set
            };
            let flag = Arg::new(name)
                .long(name)
                .help(help)
                .action(action)
                .allow_hyphen_values(true);
            let flag = if name.contains('_') {
                flag.alias(name.replace('_', "-"))
            } else {
                flag
            };
            if let Values::OneOf(codes) = values {
                flag.value_parser(PossibleValuesParser::new(codes()))
            } else {
                flag
            }
        };
        let words = Arg::new(WORDS)
            .value_name("QUERY")
            .num_args(0..)
            .conflicts_with("q");
        command
            .arg(words.help("What to search for; quote it as a whole if it has a -word"))
            .args(flags().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Arguments {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let values = |name| {
            matches
                .get_many::<String>(name)
                .into_iter()
                .flatten()
                .cloned()
        };
        let given = flags()
            .flat_map(|parameter| values(parameter.name).map(|value| (parameter.name, value)));
        Ok(Arguments {
            parameters: given
                .chain([("q", values(WORDS).collect::<Vec<_>>().join(" "))])
                .collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|arguments| *self = arguments)
    }
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    // JSON is the API's answer, whose labels do not follow the system's language.
    let lang = if common.json {
        common.lang.unwrap_or_default()
    } else {
        common.lang()
    };
    let parameters = arguments
        .parameters
        .iter()
        .map(|(name, value)| (*name, value.as_str()));
    let query = Query::from_parameters(parameters.chain([("lang", lang.code())]))?;
    let index = super::open_index(common)?;
    if index.settings().is_for_staff {
        tell(
            say!(
                "This index has restricted records in it.",
                "该索引含有不公开的记录。"
            )
            .get(common.lang()),
        );
    }
    let results = index.search(&query)?;
    if common.json {
        super::print_json(&results)?;
    } else {
        print(
            &results,
            query.offset,
            arguments
                .parameters
                .iter()
                .any(|(name, _)| *name == "facets"),
            lang,
        )?;
    }
    Ok(Outcome::Done)
}

fn print(results: &Results, offset: usize, shows_facets: bool, lang: Lang) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let total = results.total;
    let heading = match results.relaxed && total > 0 {
        true => say!(
            "No record has every word. Records with some: {total}",
            "没有包含全部检索词的记录。包含其中一部分的有 {total} 条"
        ),
        false => say!("Records found: {total}", "找到 {total} 条记录"),
    };
    writeln!(out, "{}", heading.get(lang))?;
    if let Some(other) = results.did_you_mean.as_deref().map(printable) {
        writeln!(
            out,
            "{}",
            say!("Did you mean {other}?", "您是不是要找：{other}").get(lang)
        )?;
    }
    for (number, hit) in (offset + 1..).zip(&results.hits) {
        let entry = &hit.entry;
        let kind = entry
            .level
            .map_or(entry.kind.label(), |level| level.label())
            .get(lang);
        let date = entry.date.as_ref().map(|date| date.span());
        let details = [
            Some(entry.id.as_str()),
            Some(kind),
            date.as_deref(),
            entry.creators.first().map(String::as_str),
        ];
        writeln!(out, "\n{number:>3}. {}", printable(&entry.title))?;
        writeln!(
            out,
            "     {}",
            printable(
                &details
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>()
                    .join(" · ")
            )
        )?;
        hit.snippet
            .iter()
            .try_for_each(|snippet| writeln!(out, "     {}", printable(snippet)))?;
    }
    for (name, values) in results.facets.iter().filter(|_| shows_facets) {
        let values: Vec<String> = values
            .iter()
            .map(|value| format!("{} ({})", printable(&value.label), value.count))
            .collect();
        writeln!(out, "\n{name}: {}", values.join(", "))?;
    }
    Ok(())
}
