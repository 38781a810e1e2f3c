//! A ZIP archive, read as a folder.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::charset::{GB18030, UTF8};
use super::{Source, Stop};
use crate::say;

const MOST_FILES: usize = 10_000;
/// Each file is unpacked into memory.
const LARGEST_FILE: u64 = 256 << 20;
const LARGEST_UNPACKED: u64 = 4 << 30;

/// Whether a ZIP archive is no workbook or other document.
pub(super) fn is_folder(bytes: &[u8]) -> bool {
    let parts_of_documents = ["[Content_Types].xml", "mimetype", "xl/workbook.xml"];
    ZipArchive::new(Cursor::new(bytes)).is_ok_and(|archive| {
        parts_of_documents
            .iter()
            .all(|name| archive.index_for_name(name).is_none())
    })
}

/// Gives `take` each file of the archive, in order of name.
pub(super) fn unpack(
    bytes: &[u8],
    archive_source: &Source,
    take: &mut dyn FnMut(Source) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let damaged = |error: &dyn std::fmt::Display| {
        Stop::Failed(say!(
            "ZIP 压缩包已损坏或设有密码",
            "the ZIP archive is damaged or has a password: {error}"
        ))
    };
    let too_large = || {
        Stop::Failed(say!(
            "ZIP 压缩包超过 {MOST_FILES} 个文件、单个文件 256 MiB 或总计 4 GiB 的上限；请先解压",
            "the ZIP archive is over the limit of {MOST_FILES} files, 256 MiB a file or 4 GiB in all; unpack it first"
        ))
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    if archive.len() > MOST_FILES {
        return Err(too_large());
    }
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let file = archive
            .by_index_raw(index)
            .map_err(|error| damaged(&error))?;
        // Windows writes names in its own code page, and does not say so.
        let charset = if str::from_utf8(file.name_raw()).is_ok() {
            UTF8
        } else {
            GB18030
        };
        members.push((charset.decode(file.name_raw()).replace('\\', "/"), index));
    }
    members
        .retain(|(name, _)| !name.ends_with('/') && !name.split('/').any(super::source::is_litter));
    members.sort();
    if members.is_empty() {
        return Err(Stop::NoCatalogue(say!("文件是空的", "it is empty")));
    }
    let mut allowed = LARGEST_UNPACKED;
    for (name, index) in members {
        let file = archive.by_index(index).map_err(|error| damaged(&error))?;
        let mut bytes = Vec::new();
        let size = file
            .take(LARGEST_FILE + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| damaged(&error))? as u64;
        allowed = allowed
            .checked_sub(size)
            .filter(|_| size <= LARGEST_FILE)
            .ok_or_else(too_large)?;
        take(archive_source.member(&name, bytes))?;
    }
    Ok(())
}
