//! `lantai clear`: records which rows of some files the public may see, takes that back, or lists it.
//!
//! It needs no index. A clearance is kept beside the settings file, and takes effect at the next `index` or `update`.
//! Most of this file is advice for the cases in which a clearance does less than the keeper may think.

use std::path::PathBuf;

use clap::ArgGroup;
use lantai_index::Catalogue;
use lantai_index::indexer::{Clearance, Rows, Scope};
use lantai_schema::access::Marking;
use lantai_schema::formats::ReadOptions;
use lantai_schema::message::{Message, excerpt};
use lantai_schema::say;
use serde_json::{Value, json};

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::console::tell;
use crate::failure::{Failure, Result};
use crate::language::{self, shown};
use lantai_index::clearance_summary::{Combined, combine};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("action").required(true))]
pub struct Arguments {
    #[arg(help = shown(say!("文件或文件夹；- 表示标准输入", "Files, folders, or - for standard input")))]
    #[arg(required_unless_present = "list", value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(help = shown(say!(
        "放行这些文件现有的全部行；以后新增或改动的行须重新放行",
        "Clear the rows that these files hold now; a row that is later added or changed waits"
    )))]
    #[arg(long, group = "action")]
    all: bool,
    #[arg(help = shown(say!(
        "放行某列为该值的行，对文件以后的版本同样有效；多次使用时，符合其中之一即放行",
        "Clear the rows with this value, in later versions of the files too; if it is repeated, a row needs only one of the values"
    )))]
    #[arg(long = "where", group = "action", value_name = "HEADER = VALUE")]
    values: Vec<String>,
    #[arg(help = shown(say!("收回对这些文件的放行", "Take back the clearances of these files")))]
    #[arg(long, group = "action")]
    undo: bool,
    #[arg(help = shown(say!("列出全部放行记录", "Show all clearances")))]
    #[arg(long, group = "action", conflicts_with = "paths")]
    list: bool,
    #[command(flatten)]
    detection: Detection,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let catalogue = common.catalogue()?;
    if arguments.list {
        catalogue.settings_file().clearances().verify()?;
        let none = say!("还没有放行任何记录。", "Nothing is cleared.");
        let all = catalogue.settings_file().clearances().list()?;
        print(&all, all.is_empty().then_some(none), common)?;
        return Ok(Outcome::Done);
    }
    let options = arguments.detection.read_options(&catalogue)?;
    let (changed, conclusion) = match arguments.undo {
        true => take_back(&arguments.paths, &catalogue, &options)?,
        false => clear(arguments, &catalogue, &options)?,
    };
    // An error in printing is ignored: the change is made, and exit code 1 would say that it was not.
    let _ = print(&changed, Some(conclusion), common);
    Ok(Outcome::Done)
}

/// Parses the value of `--where`, such as `是否上网 = 是` ("put online = yes"). An equals sign between spaces is tried
/// first, so that a header may hold one itself. The full-width sign, which a Chinese keyboard types, works too.
fn parse_condition(text: &str) -> Result<Marking> {
    let sides = text
        .split_once(" = ")
        .or_else(|| text.split_once(['=', '＝']));
    match sides.filter(|(header, _)| !header.trim().is_empty()) {
        Some((header, value)) => Ok(Marking::new(header.trim(), value.trim())),
        None => {
            let text = excerpt(text);
            Err(Failure::WrongUsage(say!(
                "“{text}”不是列名和取值；请写成 --where \"是否上网 = 是\" 的样子",
                "“{text}” is no header and value; write them as in --where \"是否上网 = 是\""
            )))
        }
    }
}

/// Warns that a clearance of some rows does not keep the others back unless the settings require clearance.
fn clearance_is_not_required() -> Message {
    say!(
        "未放行的行目前仍会公开。如要不予公开，请在 lantai.toml 的 [access] 下写明 require_clearance = true。",
        "Rows that are not cleared are still published. To hold them back, put require_clearance = true under [access] in lantai.toml."
    )
}

/// Returns the new clearances, and what to tell the keeper.
fn clear(
    arguments: &Arguments,
    catalogue: &Catalogue,
    options: &ReadOptions,
) -> Result<(Vec<Clearance>, Message)> {
    let values = arguments.values.iter().map(|text| parse_condition(text));
    let rows = match arguments.all {
        true => Rows::All,
        false => Rows::Where(values.collect::<Result<_, _>>()?),
    };
    let clearances = catalogue.settings_file().clearances();
    let sources = catalogue.sources(&arguments.paths)?;
    let mut cleared = clearances.clear(&sources, options, &rows)?;
    // An earlier `--all` stays in force, so a later `--where` does not narrow it, and the keeper is told so. Finding
    // such a clearance reads the files again, which cannot be done with standard input.
    if !arguments.all && sources.iter().all(|source| source.path().is_some()) {
        for file in clearances.cleared_whole(&sources, options)? {
            cleared.notices.push(say!(
                "{file} 此前还曾全部放行，对其中各行现仍有效；如要缩小范围，请先用 --undo 收回",
                "{file} was also cleared whole, and that still holds for its rows; to clear fewer, use --undo first"
            ));
        }
    }
    // Conditions on two different columns look like an AND, but they are an OR.
    if let Rows::Where(values) = &rows
        && values.iter().any(|value| value.header != values[0].header)
    {
        cleared.notices.push(say!(
            "只要具有其中任何一个取值即放行，不必同时具有；如非此意，请用 --undo 收回",
            "a row is cleared if it has any one of these values, and need not have them all; if that is not meant, use --undo"
        ));
    }
    if arguments.all && !catalogue.settings_file().access.require_clearance {
        cleared.notices.push(clearance_is_not_required());
    }
    for notice in &cleared.notices {
        tell(notice);
    }
    let conclusion = say!(
        "已放行，下次对这些文件运行 `lantai index` 或 `lantai update` 时生效。文件中标为不开放的记录仍不公开；只在以前的文件中标为不开放的，将重新开放。",
        "Cleared. This takes effect at the next `lantai index` or `lantai update` of these files. A marking of closure in the files \
         still wins, but a record that was closed only by an earlier file is reopened."
    );
    Ok((cleared.clearances, conclusion))
}

/// Returns the clearances that were removed, and what to tell the keeper.
fn take_back(
    paths: &[PathBuf],
    catalogue: &Catalogue,
    options: &ReadOptions,
) -> Result<(Vec<Clearance>, Message)> {
    // A file that has been deleted may still have public records, so its clearance can be taken back by name alone.
    let existing: Vec<PathBuf> = paths.iter().filter(|path| path.exists()).cloned().collect();
    let sources = catalogue.sources(&existing)?;
    let taken =
        catalogue
            .settings_file()
            .clearances()
            .take_back(paths, &sources, options, |_| false)?;
    let others = Vec::from_iter(taken.still_cleared_in).join(", ");
    if !others.is_empty() {
        let notice = say!(
            "部分相同的行也在 {others} 中，因而仍属放行",
            "some of the same rows stay cleared, since they are in {others} too"
        );
        tell(notice);
    }
    if taken.clearances.is_empty() {
        return Err(say!(
            "这些文件没有放行记录，未作改动；可用 `lantai clear --list` 查看",
            "these files have no clearance, so nothing is changed; `lantai clear --list` shows which have").into());
    }
    if !catalogue.settings_file().access.require_clearance {
        tell(clearance_is_not_required());
    }
    // Even where clearance is not required, a `--where` clearance withholds the other rows of its file. Taking it back
    // can therefore make more rows public, which deserves a warning.
    let kept_rows_back = |clearance: &Clearance| matches!(clearance.scope, Scope::Where { .. });
    let conclusion = match !catalogue.settings_file().access.require_clearance
        && taken.clearances.iter().any(kept_rows_back)
    {
        true => say!(
            "已收回。原先因此不公开的行有可能随之公开。如现有索引是凭它建立的，则在重新放行、启用 require_clearance 或加 --force 之前，不能更新索引。",
            "Taken back. The rows that it kept back may now be published. If the index was built with it, the next run is refused \
             until you clear the files again, require clearance, or add --force."
        ),
        false => say!(
            "已收回，下次运行 `lantai index` 或 `lantai update` 时生效。",
            "Taken back. This takes effect at the next `lantai index` or `lantai update`."
        ),
    };
    Ok((taken.clearances, conclusion))
}

fn as_json(combined: &Combined<'_>) -> Value {
    let (scope, header, value) = match combined.scope {
        Scope::All => ("all", None, None),
        Scope::Where { header, value } => ("where", Some(header), Some(value)),
        _ => ("exception", None, None),
    };
    json!({"file": combined.file, "scope": scope, "header": header, "value": value, "rows": combined.rows, "given": combined.time()})
}

fn print(clearances: &[Clearance], conclusion: Option<Message>, common: &Common) -> Result<()> {
    let combined = combine(clearances);
    if common.json {
        return super::print_json(
            &json!({"clearances": Vec::from_iter(combined.iter().map(as_json))}),
        );
    }
    let lang = language::current();
    let line =
        |one: &Combined<'_>| format!("{}  {}: {}", one.time(), one.file, one.describe().get(lang));
    let conclusion = conclusion.map(|conclusion| conclusion.get(lang).to_owned());
    combined
        .iter()
        .map(line)
        .chain(conclusion)
        .try_for_each(|line| super::print_line(&line))
}
