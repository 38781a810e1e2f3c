//! `lantai status`, and the two commands that end by printing it.

use std::io::{self, Write};

use anyhow::Result;
use lantai_index::generations::{self, Status};
use lantai_index::indexer::{Clearances, roll_back, verify_withdrawals};
use lantai_index::location::Location;
use lantai_schema::say;

use super::Outcome;
use crate::arguments::Common;
use crate::console::tell;

pub fn run(verify: bool, common: &Common) -> Result<Outcome> {
    let file = super::lenient_settings(common)?;
    let location = super::locate(&file, common)?;
    if verify {
        verify_withdrawals(&location)?;
        verify_clearances(&file.clearances(), &location, common)?;
    }
    print(&location, verify, common)
}

/// A machine that only serves has no clearances, so a missing folder is told of and is no failure.
fn verify_clearances(clearances: &Clearances, location: &Location, common: &Common) -> Result<()> {
    let status = location.status(false)?;
    if status.requires_clearance && status.records > 0 && !clearances.folder().exists() {
        let folder = clearances.folder().display();
        let notice = say!(
            "The folder of clearances, {folder}, is not there. A server needs none, but a rebuild here would publish nothing.",
            "找不到放行记录文件夹 {folder}。仅提供检索服务不需要它，但在此重建索引将不公开任何记录。"
        );
        tell(notice.get(common.lang()));
    }
    Ok(clearances.verify()?)
}

fn print(location: &Location, verify: bool, common: &Common) -> Result<Outcome> {
    let status = location.status(verify)?;
    super::tell_of_leftovers(location, common);
    if common.json {
        return super::print_json(&status).map(|()| Outcome::Done);
    }
    let Status {
        records,
        generation,
        built,
        bytes,
        segments,
        format,
        analyser,
        ..
    } = &status;
    let size = indicatif::HumanBytes(*bytes);
    let rollback = match &status.previous {
        Some(previous) => {
            let generation = previous.generation;
            let records = previous.records;
            let built = &previous.built;
            say!(
                "Rollback    to generation {generation} of {built}; records: {records}",
                "可回退至  第 {generation} 代（{built}，{records} 条）"
            )
        }
        None if status.previous_is_damaged => say!(
            "Rollback    not possible: the generation before is damaged",
            "可回退至  无：上一代索引已损坏"
        ),
        None => say!("Rollback    no earlier generation", "可回退至  无"),
    };
    let lines = [
        Some(say!("Index       {location}", "索引      {location}")),
        Some(say!("Records     {records}", "记录      {records}")),
        Some(say!(
            "Generation  {generation}, of {built}",
            "当前      第 {generation} 代（{built}）"
        )),
        Some(say!(
            "Size        {size}; segments: {segments}",
            "大小      {size}，{segments} 个分段"
        )),
        Some(say!(
            "Versions    format {format}, analyser {analyser}",
            "版本      格式 {format}，分析器 {analyser}"
        )),
        Some(rollback),
        status.includes_restricted.then(|| {
            say!(
                "Access      for staff only: it has restricted records",
                "范围      仅供内部使用：含不公开的记录"
            )
        }),
        (status.requires_clearance && !status.includes_restricted).then(|| {
            say!(
                "Access      only what is cleared",
                "范围      仅限已放行的记录"
            )
        }),
        status
            .writer
            .as_ref()
            .map(|writer| say!("Locked by   {writer}", "正在写入  {writer}")),
        (verify && matches!(location, Location::Folder(_)))
            .then(|| say!("Checksums   all match", "校验和    全部相符")),
    ];
    lines
        .iter()
        .flatten()
        .try_for_each(|line| writeln!(io::stdout(), "{}", line.get(common.lang())))?;
    Ok(Outcome::Done)
}

pub fn rollback(common: &Common) -> Result<Outcome> {
    let file = super::lenient_settings(common)?;
    let location = super::locate(&file, common)?;
    roll_back(&location, Some(&file.clearances()))?;
    print(&location, false, common)
}

pub fn upgrade(common: &Common) -> Result<Outcome> {
    let location = super::locate_alone(common)?;
    if let Location::Folder(path) = &location {
        generations::upgrade(path)?;
    }
    print(&location, false, common)
}
