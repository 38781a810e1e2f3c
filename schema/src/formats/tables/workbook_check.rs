//! Checks a workbook before the calamine crate opens it.
//!
//! calamine allocates whatever memory a file asks for, so a small file could exhaust the machine. This module refuses a
//! file that is too large once unpacked, and a file that only shares a workbook's container, such as a Word document.
//! It also holds the errors that the other workbook modules share.

use std::fmt::Display;
use std::io::{self, BufReader, Cursor, Read, Write};

use zip::ZipArchive;

use super::open_document::{self, SheetSurvey};
use crate::formats::{MAX_RECORD_BYTES, Stop};
use crate::say;

const MAX_UNPACKED_BYTES: u64 = 1 << 30;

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

/// Refuses a file that is not a workbook or is too large. Measuring an ODS file takes a survey of each sheet, and those
/// surveys are returned for later use. For other formats the list is empty.
pub(super) fn check_workbook(bytes: &[u8]) -> Result<Vec<SheetSurvey>, Stop> {
    // Every ZIP archive starts with these letters.
    if bytes.starts_with(b"PK") {
        check_zip(bytes)
    } else {
        check_compound_file(bytes)
    }
}

fn not_a_workbook() -> Stop {
    Stop::NoCatalogue(say!(
        "这是 Word 一类的文档，不是工作簿；请把其中的表格复制到电子表格中",
        "this is a document, such as one of Word, and not a workbook; copy its table into a spreadsheet"
    ))
}

/// Checks that an OLE compound file is an XLS workbook, since old Word files have the same container. It looks for the
/// name of a workbook's stream, in UTF-16. An encrypted file passes, and is reported when it fails to open.
fn check_compound_file(bytes: &[u8]) -> Result<Vec<SheetSurvey>, Stop> {
    let has_stream = |name: &&str| {
        let utf16: Vec<u8> = name.bytes().flat_map(|byte| [byte, 0]).collect();
        memchr::memmem::find(bytes, &utf16).is_some()
    };
    // Excel 5 and 95 call the stream "Book". Its closing NUL is included, so that the word in a text does not count.
    let streams = ["Workbook", "Book\0", "EncryptedPackage"];
    if streams.iter().any(has_stream) {
        Ok(Vec::new())
    } else {
        Err(not_a_workbook())
    }
}

/// Checks an XLSX, XLSB or ODS file. The archive is unpacked once, keeping nothing, because the sizes that it declares
/// may be false.
fn check_zip(bytes: &[u8]) -> Result<Vec<SheetSurvey>, Stop> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    // An ODS file starts with its media type, uncompressed, so that it can be recognised from the first bytes.
    let is_open_document =
        memchr::memmem::find(&bytes[..bytes.len().min(200)], b"opendocument.spreadsheet").is_some();
    let has_part = |name| archive.index_for_name(name).is_some();
    if !(is_open_document || has_part("xl/workbook.xml") || has_part("xl/workbook.bin")) {
        return Err(not_a_workbook());
    }
    let mut allowed = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let mut runs = TextRuns::default();
        let is_xml = part.name_raw().ends_with(b".xml");
        let size = io::copy(&mut part.take(allowed + 1), &mut runs);
        allowed = allowed
            .checked_sub(size.map_err(damaged)?)
            .ok_or_else(too_large)?;
        if is_xml && runs.longest > MAX_RECORD_BYTES {
            return Err(Stop::Failed(say!(
                "有单元格远超 1 MiB 的上限",
                "a cell is far longer than the limit of 1 MiB"
            )));
        }
    }
    // Only an ODS file has this part.
    let Ok(content) = archive.by_name("content.xml") else {
        return Ok(Vec::new());
    };
    let sheets = open_document::survey(BufReader::new(content)).map_err(damaged)?;
    let sizes = sheets.iter().map(SheetSurvey::bytes_in_memory);
    // At the 64 bytes that a cell is taken to need, this is the 8 million cells of the message.
    if sizes.fold(0, u64::saturating_add) > MAX_UNPACKED_BYTES / 2 {
        return Err(Stop::Failed(say!(
            "工作簿的范围超过约 800 万个单元格，可能是表格之外有多余的内容；请将其删除，或另存为 XLSX 或 CSV",
            "the workbook spans more than about 8 million cells, perhaps because of a stray one far from the table; \
             delete that, or save it as XLSX or CSV"
        )));
    }
    Ok(sheets)
}

/// A writer that discards XML, and measures the longest stretch of it without a tag. It looks only at the last `<` of
/// each write, so the measure is exact only to the size of a buffer.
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
