//! `lantai index`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use lantai_index::indexer::{BuildOptions, Counts, Summary, rebuild};
use lantai_index::settings::Settings;
use lantai_schema::say;

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::console::{Console, printable, tell};
use crate::settings::SettingsFile;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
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
    /// Go ahead even if the index would lose more than half its records
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let file = SettingsFile::load(common)?;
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
    };
    super::announce_upgrade(common);
    let summary = rebuild(
        &common.index,
        &common.sources(&arguments.paths, file.own_files())?,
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
    Ok(conclude(&summary, common))
}

/// The index has changed by now, so a failure to print must not read as "nothing changed".
pub(super) fn conclude(summary: &Summary, common: &Common) -> Outcome {
    let Counts {
        read,
        indexed,
        withheld,
        deleted,
        superseded,
        rejected,
        warnings,
    } = summary.counts;
    let lang = common.lang();
    let records = summary.records;
    let folder = common.index.display();
    for (marking, count) in &summary.markings {
        tell(&printable(
            say!(
                "withheld for {marking}: {count}",
                "因 {marking} 不公开：{count} 条"
            )
            .get(lang),
        ));
    }
    if !summary.markings.is_empty() {
        tell(
            say!(
                "[access] in lantai.toml says which markings are public.",
                "哪些标记表示公开，可在 lantai.toml 的 [access] 中设置。"
            )
            .get(lang),
        );
    }
    let text = say!(
        "Read {read}: indexed {indexed}, withheld {withheld}, deleted {deleted}, superseded {superseded}, rejected {rejected}. \
         Warnings: {warnings}.\nRecords in {folder}: {records}. `lantai serve` shows them in a browser.",
        "共读取 {read} 条：收录 {indexed}，不公开 {withheld}，删除 {deleted}，被新版本取代 {superseded}，拒收 {rejected}。\
         警告 {warnings} 条。\n{folder} 现有 {records} 条记录。运行 `lantai serve` 即可在浏览器中检索。"
    );
    let _ = if common.json {
        super::print_json(&summary.counts).ok()
    } else {
        writeln!(io::stdout(), "{}", text.get(lang)).ok()
    };
    Outcome::with_errors(rejected)
}
