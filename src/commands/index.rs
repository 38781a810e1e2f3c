//! `lantai index`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use lantai_index::indexer::{BuildOptions, Counts, Reason, Summary, rebuild};
use lantai_index::location::Location;
use lantai_index::settings::Settings;
use lantai_schema::access::Marking;
use lantai_schema::label::Message;
use lantai_schema::say;

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::console::{Console, WrongUsage, printable, tell};
use crate::settings::SettingsFile;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input [default: those under [input] in the settings]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    detection: Detection,
    /// Make each cluster of duplicates one entry with all its holdings
    #[arg(long)]
    merge_duplicates: bool,
    /// Build an index for staff, with the records that are not public
    #[arg(long)]
    include_restricted: bool,
    /// Fail, and change nothing, if any record is rejected
    #[arg(long)]
    strict: bool,
    /// Go ahead even if the index would lose over half its records, or settings that withheld some; and let older versions reopen records
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let file = SettingsFile::load(common)?;
    let paths = if arguments.paths.is_empty() {
        &file.input.paths
    } else {
        &arguments.paths
    };
    if paths.is_empty() {
        bail!(WrongUsage(say!(
            "name the files or folders to index, or list them as paths under [input] in lantai.toml",
            "请指定要建立索引的文件或文件夹，或在 lantai.toml 的 [input] 下用 paths 列出"
        )));
    }
    let options = BuildOptions {
        settings: Settings {
            is_for_staff: arguments.include_restricted,
            ..file.for_index()?
        },
        encoding: arguments.detection.encoding,
        profile: arguments.detection.profile,
        merges_duplicates: arguments.merge_duplicates,
        is_strict: arguments.strict,
        is_forced: arguments.force,
        accepts_losses: false,
    };
    let location = super::locate(&file, common)?;
    let summary = rebuild(
        &location,
        &common.sources(paths, file.own_files())?,
        options,
        &Console::new(common),
    )?;
    if arguments.include_restricted {
        tell(
            say!(
                "This index has restricted records in it. It is for staff only.",
                "该索引含有不公开的记录，仅供内部使用。"
            )
            .get(common.lang()),
        );
    }
    Ok(conclude(&summary, &location, common))
}

/// The index has changed by now, so a failure to print must not read as "nothing changed".
pub(super) fn conclude(summary: &Summary, location: &Location, common: &Common) -> Outcome {
    let Counts {
        read,
        indexed,
        withheld,
        deleted,
        superseded,
        rejected,
        warnings,
        ..
    } = summary.counts;
    let lang = common.lang();
    let records = summary.records;
    for message in explanations(summary) {
        tell(&printable(message.get(lang)));
    }
    let text = say!(
        "Read {read}: indexed {indexed}, withheld {withheld}, deleted {deleted}, superseded {superseded}, rejected {rejected}. \
         Warnings: {warnings}.\nRecords in {location}: {records}. `lantai serve` shows them in a browser.",
        "共读取 {read} 条：收录 {indexed}，不公开 {withheld}，删除 {deleted}，被新版本取代 {superseded}，拒收 {rejected}。\
         警告 {warnings} 条。\n{location} 现有 {records} 条记录。运行 `lantai serve` 即可在浏览器中检索。"
    );
    let _ = if common.json {
        super::print_json(&summary.counts).ok()
    } else {
        writeln!(io::stdout(), "{}", text.get(lang)).ok()
    };
    Outcome::with_errors(rejected)
}

/// Why records were withheld or reopened. A doubt comes with the line of settings that settles it.
fn explanations(summary: &Summary) -> Vec<Message> {
    let explain = |(reason, count): (&Reason, &u64)| match reason {
        Reason::Closed(marking) => say!(
            "withheld for {marking}: {count}",
            "因 {marking} 不公开：{count} 条"
        ),
        Reason::Doubtful(marking) => doubt(marking, *count),
        Reason::OtherMarkings => say!(
            "withheld for other markings: {count}",
            "因其他标记不公开：{count} 条"
        ),
        Reason::NoMarking => say!(
            "withheld for want of an open marking, which require_open demands: {count}",
            "因没有开放标记（require_open）不公开：{count} 条"
        ),
        Reason::ClosedCopy => say!(
            "withheld because another copy, or a version that is no older, is closed: {count}",
            "因同一记录另有不公开的副本，且本条不比它新，不公开：{count} 条"
        ),
        Reason::ClosedParent => say!(
            "withheld because the record above is closed: {count}",
            "因上级记录不公开而不公开：{count} 条"
        ),
        Reason::Withdrawn => say!(
            "withheld by `lantai withdraw`: {count}",
            "因 `lantai withdraw` 撤下：{count} 条"
        ),
    };
    let mut messages: Vec<Message> = summary.reasons.iter().map(explain).collect();
    if summary
        .reasons
        .keys()
        .any(|reason| matches!(reason, Reason::Closed(_)))
    {
        messages.push(say!(
            "If one of these markings is public, list it under [access] in lantai.toml, as open = [\"header = value\"].",
            "若其中某个标记其实表示开放，请在 lantai.toml 的 [access] 下写明 open = [\"列名 = 标记\"]。"
        ));
    }
    if let count @ 1.. = summary.closed_in_index {
        messages.push(say!(
            "taken out of the index as now closed: {count}",
            "原已公开、现从索引中撤除：{count} 条"
        ));
    }
    if let count @ 1.. = summary.counts.reopened {
        messages.push(say!(
            "reopened, withheld before and public now: {count}",
            "原不公开、现重新开放：{count} 条"
        ));
    }
    messages
}

pub(super) fn doubt(marking: &Marking, count: u64) -> Message {
    let line = marking.setting();
    say!(
        "withheld in doubt for {marking}: {count}. To settle it, put open = [{line}] or closed = [{line}] under [access] in lantai.toml",
        "因 {marking} 含义不明，暂不公开：{count} 条。请在 lantai.toml 的 [access] 下写明 open = [{line}] 或 closed = [{line}]"
    )
}
