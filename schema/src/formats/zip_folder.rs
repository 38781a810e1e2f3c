//! Reads a ZIP archive as if it were a folder: each file in it becomes a [`Source`].
//!
//! Files are unpacked into memory one at a time, and never written to disk. The limits count the bytes that really come
//! out, not the sizes that the archive declares.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::charset::{GB18030, UTF8};
use super::{Source, Stop};
use crate::say;

const MAX_FILES: usize = 10_000;
/// The limit for one unpacked file, which is held in memory whole.
const MAX_FILE_BYTES: u64 = 256 << 20;
const MAX_TOTAL_BYTES: u64 = 4 << 30;

/// Whether the bytes are a plain ZIP archive. Workbooks and other office documents are ZIP archives too, and are
/// recognised by the parts that they contain.
pub(super) fn is_folder(bytes: &[u8]) -> bool {
    let parts_of_documents = ["[Content_Types].xml", "mimetype", "xl/workbook.xml"];
    ZipArchive::new(Cursor::new(bytes)).is_ok_and(|archive| {
        parts_of_documents
            .iter()
            .all(|name| archive.index_for_name(name).is_none())
    })
}

/// A file that an archive lists. Files sort by path.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    path: String,
    index: usize,
}

fn damaged(error: impl std::fmt::Display) -> Stop {
    Stop::Failed(say!(
        "ZIP 压缩包已损坏或设有密码",
        "the ZIP archive is damaged or has a password: {error}"
    ))
}

/// Lists the files that are to be read, in order of path.
fn members(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<Vec<Member>, Stop> {
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index_raw(index).map_err(damaged)?;
        // Chinese Windows writes names in GBK, and the archive does not say so.
        let is_utf8 = str::from_utf8(file.name_raw()).is_ok();
        let charset = if is_utf8 { UTF8 } else { GB18030 };
        let path = charset.decode(file.name_raw()).replace('\\', "/");
        if !path.ends_with('/') && !path.split('/').any(super::source::is_ignored) {
            members.push(Member { path, index });
        }
    }
    members.sort();
    Ok(members)
}

/// Gives `take` each file of the archive, in order of path.
pub(super) fn unpack(
    bytes: &[u8],
    archive_source: &Source,
    take: &mut dyn FnMut(Source) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let too_large = || {
        Stop::Failed(say!(
            "ZIP 压缩包超过 {MAX_FILES} 个文件、单个文件 256 MiB 或总计 4 GiB 的上限；请先解压",
            "the ZIP archive is over the limit of {MAX_FILES} files, 256 MiB a file or 4 GiB in all; unpack it first"
        ))
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MAX_FILES {
        return Err(too_large());
    }
    let members = members(&mut archive)?;
    if members.is_empty() {
        return Err(Stop::NoCatalogue(say!("文件是空的", "it is empty")));
    }
    let mut bytes_left = MAX_TOTAL_BYTES;
    for Member { path, index } in members {
        let file = archive.by_index(index).map_err(damaged)?;
        let mut limited = file.take(MAX_FILE_BYTES + 1);
        let mut bytes = Vec::new();
        let size = limited.read_to_end(&mut bytes).map_err(damaged)? as u64;
        if size > MAX_FILE_BYTES || size > bytes_left {
            return Err(too_large());
        }
        bytes_left -= size;
        take(archive_source.member(&path, bytes))?;
    }
    Ok(())
}
