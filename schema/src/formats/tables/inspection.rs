//! Looking a workbook over before calamine opens it, which would take whatever memory the file asks for.

use std::fmt::Display;
use std::io::{self, BufReader, Cursor, Read, Write};

use zip::ZipArchive;

use super::open_document::{self, Survey};
use crate::formats::{LARGEST_RECORD, Stop};
use crate::say;

const LARGEST_UNPACKED: u64 = 1 << 30;

pub(super) fn damaged(error: impl Display) -> Stop {
    Stop::Failed(say!(
        "工作簿已损坏或设有密码",
        "the workbook is damaged or has a password: {error}"
    ))
}

pub(super) fn too_large() -> Stop {
    Stop::Failed(say!(
        "工作簿超过 256 MiB（解压后 1 GiB）的上限；请另存为 CSV",
        "the workbook is over the limit of 256 MiB, or 1 GiB unpacked; save it as CSV, which has none"
    ))
}

/// Refuses what is no workbook or too large, and gives the survey of each sheet if it is an ODS.
pub(super) fn inspect(bytes: &[u8]) -> Result<Vec<Survey>, Stop> {
    if bytes.starts_with(b"PK") {
        inspect_zip(bytes)
    } else {
        inspect_compound(bytes)
    }
}

fn no_workbook() -> Stop {
    Stop::NoCatalogue(say!(
        "这是 Word 一类的文档，不是工作簿；请把其中的表格复制到电子表格中",
        "this is a document, such as one of Word, and not a workbook; copy its table into a spreadsheet"
    ))
}

/// Old Word files share their container with XLS.
fn inspect_compound(bytes: &[u8]) -> Result<Vec<Survey>, Stop> {
    let has_stream = |name: &str| {
        memchr::memmem::find(
            bytes,
            &name.bytes().flat_map(|byte| [byte, 0]).collect::<Vec<_>>(),
        )
        .is_some()
    };
    if ["Workbook", "Book\0", "EncryptedPackage"]
        .into_iter()
        .any(has_stream)
    {
        Ok(Vec::new())
    } else {
        Err(no_workbook())
    }
}

/// Unpacks the archive once to see that it is within the limit, since the sizes that it declares may lie.
fn inspect_zip(bytes: &[u8]) -> Result<Vec<Survey>, Stop> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_open_document =
        memchr::memmem::find(&bytes[..bytes.len().min(200)], b"opendocument.spreadsheet").is_some();
    if !is_open_document
        && ["xl/workbook.xml", "xl/workbook.bin"]
            .iter()
            .all(|name| archive.index_for_name(name).is_none())
    {
        return Err(no_workbook());
    }
    let mut allowed = LARGEST_UNPACKED;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let mut runs = TextRuns::default();
        let is_xml = part.name_raw().ends_with(b".xml");
        let size = io::copy(&mut part.take(allowed + 1), &mut runs);
        allowed = allowed
            .checked_sub(size.map_err(damaged)?)
            .ok_or_else(too_large)?;
        if is_xml && runs.longest > LARGEST_RECORD {
            return Err(Stop::Failed(say!(
                "有单元格远超 1 MiB 的上限",
                "a cell is far longer than the limit of 1 MiB"
            )));
        }
    }
    let Ok(content) = archive.by_name("content.xml") else {
        return Ok(Vec::new());
    };
    let sheets = open_document::survey(BufReader::new(content)).map_err(damaged)?;
    if sheets.iter().fold(0, |sum: u64, sheet| {
        sum.saturating_add(sheet.bytes_unfolded())
    }) > LARGEST_UNPACKED / 2
    {
        return Err(Stop::Failed(say!(
            "工作簿的范围超过约 800 万个单元格，可能是表格之外有多余的内容；请将其删除，或另存为 XLSX 或 CSV",
            "the workbook spans more than about 8 million cells, perhaps because of a stray one far from the table; \
             delete that, or save it as XLSX or CSV"
        )));
    }
    Ok(sheets)
}

/// Measures the longest stretch of XML without a tag, to within a buffer.
#[derive(Default)]
struct TextRuns {
    current: usize,
    longest: usize,
}

impl Write for TextRuns {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.current =
            memchr::memrchr(b'<', bytes).map_or(self.current + bytes.len(), |at| bytes.len() - at);
        self.longest = self.longest.max(self.current);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
