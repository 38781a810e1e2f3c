//! `lantai index`: builds a whole new index from files, and switches readers to it.

use std::path::PathBuf;

use lantai_index::indexer::{BuildOptions, rebuild};

use lantai_schema::say;

use super::Outcome;
use super::conclusion::conclude;
use crate::arguments::{Common, Detection};
use crate::console::{Console, tell};
use crate::failure::{Failure, Result};
use crate::language::shown;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = shown(say!(
        "文件或文件夹；- 表示标准输入 [默认: 设置中 [input] 下所列]",
        "Files, folders, or - for standard input [default: those under [input] in the settings]"
    )))]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    detection: Detection,
    #[arg(help = shown(say!("把每组重复记录合并为一条，保留全部馆藏", "Make each cluster of duplicates one entry with all its holdings")))]
    #[arg(long)]
    merge_duplicates: bool,
    #[arg(help = shown(say!("建立内部索引，不公开的记录也收入", "Build an index for staff, with the records that are not public")))]
    #[arg(long)]
    include_restricted: bool,
    #[arg(help = shown(say!("只要有记录被拒收，就中止且不作改动", "Fail, and change nothing, if any record is rejected")))]
    #[arg(long)]
    strict: bool,
    #[arg(help = shown(say!(
        "即使将减少一半以上的记录，或原有的保密设置已不存在，也照样执行；文件中不再标为不开放的记录也将重新开放",
        "Go ahead even if the index would lose over half its records, or settings that withheld some; and reopen records whose files no longer close them"
    )))]
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let catalogue = common.catalogue()?;
    let paths = if arguments.paths.is_empty() {
        &catalogue.settings_file().input.paths
    } else {
        &arguments.paths
    };
    if paths.is_empty() {
        return Err(Failure::WrongUsage(say!(
            "请指定要建立索引的文件或文件夹，或在 lantai.toml 的 [input] 下用 paths 列出",
            "name the files or folders to index, or list them as paths under [input] in lantai.toml"
        )));
    }
    let mut options = BuildOptions {
        encoding: arguments.detection.encoding,
        profile: arguments.detection.profile,
        merges_duplicates: arguments.merge_duplicates,
        is_strict: arguments.strict,
        is_forced: arguments.force,
        ..catalogue.build_options()?
    };
    options.settings.is_for_staff = arguments.include_restricted;
    let location = super::locate(&catalogue)?;
    let summary = rebuild(
        &location,
        &catalogue.sources(paths)?,
        options,
        &Console::new(common.verbose),
    )?;
    if arguments.include_restricted {
        tell(say!(
            "该索引含有不公开的记录，仅供内部使用。",
            "This index has restricted records in it. It is for staff only."
        ));
    }
    Ok(conclude(&summary, &location, common))
}
