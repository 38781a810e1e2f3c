//! `lantai search`. Its flags are made from the table of the API's parameters.

use std::io::{self, Write};

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command};
use lantai_index::query::{PARAMETERS, Parameter, Values};
use lantai_index::{Query, Results, Understood};
use lantai_schema::message::Message;
use lantai_schema::{Lang, say};

use super::Outcome;
use crate::arguments::Common;
use crate::console::{printable, tell};
use crate::failure::Result;
use crate::language::shown;
use crate::language::{self};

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
                .help(shown(help))
                .action(action)
                .allow_hyphen_values(true)
                .hide(name.starts_with("all_") || name.starts_with("not_"));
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
            .arg(words.help(shown(say!("检索词；含有 -词 时请整体加引号", "What to search for; quote it as a whole if it has a -word"))))
            .args(flags().map(flag))
.after_help(shown(say!("同一筛选条件写多次表示“或”。对任一条件 NAME，--all-NAME 要求同时具备各值，--not-NAME 要求都不具备。", "A repeated filter means OR. For any filter NAME, --all-NAME wants every value, and --not-NAME none.")))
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
        language::current()
    };
    let parameters = arguments
        .parameters
        .iter()
        .map(|(name, value)| (*name, value.as_str()));
    let mut query = Query::from_parameters(parameters.chain([("lang", lang.code())]))?;
    query.counts_undated = !common.json;
    let index = super::locate(&common.lenient_catalogue()?)?.open()?;
    if index.settings().is_for_staff {
        tell(say!(
            "该索引含有不公开的记录。",
            "This index has restricted records in it."
        ));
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
    writeln!(
        out,
        "{}",
        say!("找到 {total} 条记录", "Records found: {total}").get(lang)
    )?;
    for remark in remarks(results) {
        writeln!(out, "{}", printable(remark.get(lang)))?;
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

/// How the query was taken.
fn remarks(results: &Results) -> Vec<Message> {
    let mut remarks = Vec::new();
    for Understood {
        text, parameters, ..
    } in &results.understood
    {
        let flags: Vec<String> = parameters
            .iter()
            .map(|(name, value)| format!("--{name} {value}"))
            .collect();
        let flags = flags.join(" ");
        remarks.push(say!(
            "“{text}”也按 {flags} 检索",
            "{text} is also read as {flags}"
        ));
    }
    if !results.dropped.is_empty() {
        let dropped = results.dropped.join(" ");
        remarks.push(say!(
            "没有包含全部检索词的记录，已略去：{dropped}",
            "No record has every word. Left out: {dropped}"
        ));
    }
    remarks.extend(
        results
            .did_you_mean
            .iter()
            .map(|other| match results.relaxed {
                true => say!(
                    "没有包含全部检索词的记录，以下是“{other}”的结果",
                    "No record has every word. These are for {other}"
                ),
                false => say!("您是不是要找：{other}", "Did you mean {other}?"),
            }),
    );
    for successor in &results.replaced_by {
        let name = successor.number.as_ref().unwrap_or(&successor.title);
        remarks.push(say!(
            "该标准号已被 {name} 代替",
            "This number is replaced by {name}"
        ));
    }
    if let undated @ 1.. = results.undated {
        remarks.push(say!(
            "另有 {undated} 条记录没有日期，未计入",
            "Left out for having no date: {undated}"
        ));
    }
    remarks
}
