//! `lantai search`: runs one search and prints the hits.
//!
//! Its flags are made from the table of the HTTP API's parameters, so the two always take the same searches. That is
//! why clap's traits are implemented by hand here, and not derived.

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command};
use lantai_index::query::{PARAMETERS, Parameter, Values};
use lantai_index::{AlsoSearched, Query, Results, Understood};
use lantai_schema::message::Message;
use lantai_schema::{Entry, Level, say};

use super::{Outcome, print_line};
use crate::arguments::Common;
use crate::console::tell;
use crate::failure::Result;
use crate::language::shown;
use crate::language::{self};

/// clap's id for the positional words, which are joined to make the parameter `q`.
const WORDS: &str = "words";

pub struct Arguments {
    /// Each flag that was given, as the name and value of a parameter.
    parameters: Vec<(&'static str, String)>,
}

/// Every parameter but `lang`, which all commands already have as a flag.
fn flags() -> impl Iterator<Item = &'static Parameter> {
    PARAMETERS
        .iter()
        .filter(|parameter| parameter.name != "lang")
}

/// Makes the flag for one parameter. A name such as `facet_size` may also be typed as `--facet-size`.
fn flag(parameter: &Parameter) -> Arg {
    let name = parameter.name;
    let action = if parameter.is_repeatable {
        ArgAction::Append
    } else {
        ArgAction::Set
    };
    // The help mentions `--all-NAME` and `--not-NAME` once, in place of two more lines for every filter.
    let is_hidden = name.starts_with("all_") || name.starts_with("not_");
    let flag = Arg::new(name)
        .long(name)
        .help(shown(parameter.help))
        .action(action)
        // A value may start with a hyphen, as in `--sort -date`.
        .allow_hyphen_values(true)
        .hide(is_hidden)
        .aliases(name.contains('_').then(|| name.replace('_', "-")));
    match parameter.values {
        Values::OneOf(codes) => flag.value_parser(PossibleValuesParser::new(codes())),
        _ => flag,
    }
}

impl clap::Args for Arguments {
    fn augment_args(command: Command) -> Command {
        let words = Arg::new(WORDS)
            .value_name("QUERY")
            .num_args(0..)
            .conflicts_with("q");
        let words_help = say!(
            "检索词；含有 -词 时请整体加引号",
            "What to search for; quote it as a whole if it has a -word"
        );
        let filters_help = say!(
            "同一筛选条件写多次表示“或”。对任一条件 NAME，--all-NAME 要求同时具备各值，--not-NAME 要求都不具备。",
            "A repeated filter means OR. For any filter NAME, --all-NAME wants every value, and --not-NAME none."
        );
        command
            .arg(words.help(shown(words_help)))
            .args(flags().map(flag))
            .after_help(shown(filters_help))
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
    // `--json` gives exactly the API's answer, whose labels are Chinese unless `lang` says otherwise.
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
    // Counting the records that a filter by date leaves out for having no date costs a second search. Only the text for
    // people mentions them.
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
        let asks_for_facets = arguments
            .parameters
            .iter()
            .any(|(name, _)| *name == "facets");
        print(&results, query.offset, asks_for_facets)?;
    }
    Ok(Outcome::Done)
}

/// `offset` is the number of hits on the pages before this one.
fn print(results: &Results, offset: usize, shows_facets: bool) -> Result<()> {
    let total = results.total;
    print_line(&shown(say!(
        "找到 {total} 条记录",
        "Records found: {total}"
    )))?;
    for remark in remarks(results) {
        print_line(&shown(remark))?;
    }
    for (number, hit) in (offset + 1..).zip(&results.hits) {
        print_line("")?;
        print_line(&format!("{number:>3}. {}", hit.entry.title))?;
        for line in [&details(&hit.entry)].into_iter().chain(&hit.snippet) {
            print_line(&format!("     {line}"))?;
        }
    }
    for (name, values) in results.facets.iter().filter(|_| shows_facets) {
        let values = values
            .iter()
            .map(|value| format!("{} ({})", value.label, value.count));
        print_line("")?;
        print_line(&format!("{name}: {}", Vec::from_iter(values).join(", ")))?;
    }
    Ok(())
}

/// The line below a hit's title: its id, its level or kind, its date and its first creator.
fn details(entry: &Entry) -> String {
    let mut parts = vec![
        entry.id.clone(),
        shown(entry.level.map_or(entry.kind.label(), Level::label)),
    ];
    parts.extend(entry.date.as_ref().map(|date| date.span()));
    parts.extend(entry.creators.first().cloned());
    parts.join(" · ")
}

/// Says how the query was interpreted or loosened, and what a filter by date has left out.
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
    for AlsoSearched { text, names, .. } in &results.also_searched {
        let names = names.join("; ");
        remarks.push(say!(
            "“{text}”也按 {names} 检索",
            "{text} is also searched as {names}"
        ));
    }
    if !results.dropped.is_empty() {
        let dropped = results.dropped.join(" ");
        remarks.push(say!(
            "没有包含全部检索词的记录，以下按相符程度排列。最相符的一条缺少：{dropped}",
            "No record has every word, so the nearest come first. The best one lacks: {dropped}"
        ));
    }
    remarks.extend(
        results
            .did_you_mean
            .iter()
            // If the reply is relaxed, the hits are already those of the correction. Otherwise it is only suggested.
            .map(|other| match results.relaxed {
                true => say!(
                    "原词没有结果，以下是“{other}”的结果",
                    "Nothing was found as typed. These are for {other}"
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
