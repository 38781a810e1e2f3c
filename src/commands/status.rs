//! `lantai status`, which describes the index, and `rollback` and `upgrade`, which change it and then describe it.

use lantai_index::generations::{self, Status};
use lantai_index::indexer::{Clearances, roll_back, verify_withdrawals};
use lantai_index::location::Location;
use lantai_schema::message::Message;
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
    }
    let status = location.status(verify)?;
    if verify {
        verify_clearances(&catalogue.settings_file().clearances(), &status)?;
    }
    print(&location, &status, verify, common)
}

/// Checks the files of the clearances. A missing folder is only a warning, since a machine that only serves needs none.
fn verify_clearances(clearances: &Clearances, status: &Status) -> Result<()> {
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

fn print(
    location: &Location,
    status: &Status,
    was_verified: bool,
    common: &Common,
) -> Result<Outcome> {
    super::tell_of_leftovers(location);
    if common.json {
        return super::print_json(status).map(|()| Outcome::Done);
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
    } = status;
    let size = indicatif::HumanBytes(*bytes);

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
        Some(describe_previous(status)),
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
            .as_deref()
            .map(generations::describe_writer)
            .map(|writer| say!("正在写入  {writer}", "Locked by   {writer}", writer)),
        (was_verified && matches!(location, Location::Folder(_)))
            .then(|| say!("校验和    全部相符", "Checksums   all match")),
    ];
    lines
        .iter()
        .flatten()
        .try_for_each(|line| super::print_line(line.get(language::current())))?;
    Ok(Outcome::Done)
}

/// The line that says what a rollback would return to.
fn describe_previous(status: &Status) -> Message {
    match &status.previous {
        Some(previous) => {
            let (generation, built, records) =
                (previous.generation, &previous.built, previous.records);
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
    }
}

pub fn rollback(common: &Common) -> Result<Outcome> {
    let catalogue = common.lenient_catalogue()?;
    let location = super::locate(&catalogue)?;
    roll_back(&location, Some(&catalogue.settings_file().clearances()))?;
    let status = location.status(/* verify */ false)?;
    print(&location, &status, /* was_verified */ false, common)
}

pub fn upgrade(common: &Common) -> Result<Outcome> {
    let location = super::locate(&common.lenient_catalogue()?)?;
    if let Location::Folder(path) = &location {
        generations::upgrade(path)?;
    }
    let status = location.status(/* verify */ false)?;
    print(&location, &status, /* was_verified */ false, common)
}
