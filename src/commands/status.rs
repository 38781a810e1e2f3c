//! `lantai status`, and the two commands that end by printing it.

use std::io::{self, Write};

use lantai_index::generations::{self, Status};
use lantai_index::indexer::{Clearances, roll_back, verify_withdrawals};
use lantai_index::location::Location;
use lantai_schema::say;

use super::Outcome;
use crate::arguments::Common;
use crate::console::tell;
use crate::failure::Result;
use crate::language::{self};

pub fn run(verify: bool, common: &Common) -> Result<Outcome> {
    let catalogue = common.lenient_catalogue()?;
    let location = super::locate(&catalogue)?;
    if verify {
        verify_withdrawals(&location)?;
        verify_clearances(&catalogue.settings_file().clearances(), &location)?;
    }
    print(&location, verify, common)
}

/// A machine that only serves has no clearances, so a missing folder is told of and is no failure.
fn verify_clearances(clearances: &Clearances, location: &Location) -> Result<()> {
    let status = location.status(false)?;
    if status.requires_clearance && status.records > 0 && !clearances.folder().exists() {
        let folder = clearances.folder().display();
        let notice = say!(
            "找不到放行记录文件夹 {folder}。仅提供检索服务不需要它，但在此重建索引将不公开任何记录。",
            "The folder of clearances, {folder}, is not there. A server needs none, but a rebuild here would publish nothing."
        );
        tell(notice);
    }
    Ok(clearances.verify()?)
}

fn print(location: &Location, verify: bool, common: &Common) -> Result<Outcome> {
    let status = location.status(verify)?;
    super::tell_of_leftovers(location);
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
                "可回退至  第 {generation} 代（{built}，{records} 条）",
                "Rollback    to generation {generation} of {built}; records: {records}"
            )
        }
        None if status.previous_is_damaged => say!(
            "可回退至  无：上一代索引已损坏",
            "Rollback    not possible: the generation before is damaged"
        ),
        None => say!("可回退至  无", "Rollback    no earlier generation"),
    };
    let lines = [
        Some(say!("索引      {location}", "Index       {location}")),
        Some(say!("记录      {records}", "Records     {records}")),
        Some(say!(
            "当前      第 {generation} 代（{built}）",
            "Generation  {generation}, of {built}"
        )),
        Some(say!(
            "大小      {size}，{segments} 个分段",
            "Size        {size}; segments: {segments}"
        )),
        Some(say!(
            "版本      格式 {format}，分析器 {analyser}",
            "Versions    format {format}, analyser {analyser}"
        )),
        Some(rollback),
        status.includes_restricted.then(|| {
            say!(
                "范围      仅供内部使用：含不公开的记录",
                "Access      for staff only: it has restricted records"
            )
        }),
        (status.requires_clearance && !status.includes_restricted).then(|| {
            say!(
                "范围      仅限已放行的记录",
                "Access      only what is cleared"
            )
        }),
        status
            .writer
            .as_ref()
            .map(|writer| say!("正在写入  {writer}", "Locked by   {writer}")),
        (verify && matches!(location, Location::Folder(_)))
            .then(|| say!("校验和    全部相符", "Checksums   all match")),
    ];
    lines
        .iter()
        .flatten()
        .try_for_each(|line| writeln!(io::stdout(), "{}", line.get(language::current())))?;
    Ok(Outcome::Done)
}

pub fn rollback(common: &Common) -> Result<Outcome> {
    let catalogue = common.lenient_catalogue()?;
    let location = super::locate(&catalogue)?;
    roll_back(&location, Some(&catalogue.settings_file().clearances()))?;
    print(&location, false, common)
}

pub fn upgrade(common: &Common) -> Result<Outcome> {
    let location = super::locate(&common.lenient_catalogue()?)?;
    if let Location::Folder(path) = &location {
        generations::upgrade(path)?;
    }
    print(&location, false, common)
}
