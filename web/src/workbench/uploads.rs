//! Receives the files that the keeper drops on the page, and keeps copies of them.
//!
//! A file is first written to a temporary folder, and is moved among the dropped files only when it is whole. So a
//! build never reads half a file. A dropped file is never deleted: when it is replaced or removed, it is set aside.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use axum::body::Body;
use axum::http::HeaderMap;
use axum::http::header::CONTENT_LENGTH;
use lantai_schema::message::{Message, Result, excerpt};
use lantai_schema::say;
use tokio::task::block_in_place;
use tokio_stream::StreamExt;

/// A larger file need not be uploaded: the keeper can add its path, and it is then read without a copy.
pub const MAX_FILE_BYTES: u64 = 2 << 30;
pub const MAX_LOGO_BYTES: u64 = 2 << 20;
pub const MAX_FILES: usize = 5000;
const MAX_PATH_COMPONENTS: usize = 10;
const MAX_COMPONENT_BYTES: usize = 255;
/// Holds the files that were replaced or removed. Its name starts with a dot, so a build never reads it as a source.
const SET_ASIDE_FOLDER: &str = ".removed";

/// Turns the name that a browser gives a file, such as `1956/list.csv`, into a path inside the folder of dropped files.
///
/// The folders in the name are kept, because a folder's name may be a marking that closes the records in it. Windows'
/// rules for names apply on every system, so that the catalogue can later be moved to Windows.
pub fn safe_path(name: &str) -> Result<PathBuf> {
    let components: Vec<&str> = name.split('/').collect();
    if components.len() > MAX_PATH_COMPONENTS || !components.iter().copied().all(is_safe_name) {
        let name = excerpt(name);
        return Err(say!(
            "“{name}”不能用作文件名，请改名后再试",
            "“{name}” cannot be a file's name here; rename it"
        ));
    }
    Ok(components.into_iter().collect())
}

/// Whether one component of a path is legal on Windows. A leading dot is refused too, which rules out `..`.
fn is_safe_name(name: &str) -> bool {
    (1..=MAX_COMPONENT_BYTES).contains(&name.len())
        && !name.starts_with('.')
        && !name.ends_with(['.', ' '])
        && !name.contains(|c: char| c.is_control() || "\\:*?\"<>|".contains(c))
        && !is_windows_device(name)
}

/// Whether Windows takes a name for a device, as it does `COM1` and even `nul.csv`.
fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    let stem = stem.trim_end().to_ascii_uppercase();
    let is_one_digit = |text: &str| text.chars().count() == 1 && text.starts_with(char::is_numeric);
    let port_number = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem)
        || port_number.is_some_and(is_one_digit)
}

/// Writes a request's body to a new file, and fails if the body has more than `limit` bytes.
pub async fn receive(headers: &HeaderMap, body: Body, path: &Path, limit: u64) -> Result<()> {
    let mebibytes = limit >> 20;
    let too_large = || {
        say!(
            "文件超过了 {mebibytes} MiB",
            "the file is larger than {mebibytes} MiB"
        )
    };
    let length = headers
        .get(CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse().ok());
    // Refuse at once if the request declares too great a length. It may declare none, so the bytes are counted too.
    if length > Some(limit) {
        return Err(too_large());
    }
    let mut file = fs::File::create_new(path)?;
    let mut chunks = body.into_data_stream();
    let mut bytes = 0;
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(|cause| {
            say!(
                "上传中断，请重新上传",
                "the upload was broken off ({cause}); try again"
            )
        })?;
        bytes += chunk.len() as u64;
        if bytes > limit {
            return Err(too_large());
        }
        block_in_place(|| file.write_all(&chunk))?;
    }
    Ok(block_in_place(|| file.sync_all())?)
}

/// Joins a file's name to the folder. It refuses if any component is a symbolic link, which could lead outside.
fn path_inside(folder: &Path, name: &Path) -> Result<PathBuf> {
    let mut ancestors = name.ancestors().filter(|path| !path.as_os_str().is_empty());
    if ancestors.any(|path| folder.join(path).is_symlink()) {
        let name = name.display();
        return Err(say!(
            "{name} 指向工作台文件夹之外",
            "{name} leads out of the workbench's folder"
        ));
    }
    Ok(folder.join(name))
}

/// Moves a file that was received whole into the folder. An earlier file of the same name is set aside.
pub fn put(folder: &Path, name: &Path, received: &Path) -> Result<()> {
    let path = path_inside(folder, name)?;
    if path.is_file() {
        set_aside(folder, name)?;
    }
    move_file(received, &path)
}

/// Moves a dropped file to `.removed/TIME/NAME`, where builds no longer read it.
pub fn set_aside(folder: &Path, name: &Path) -> Result<()> {
    let time = jiff::Timestamp::now()
        .strftime("%Y%m%d-%H%M%S%.3f")
        .to_string();
    move_file(
        &path_inside(folder, name)?,
        &folder.join(SET_ASIDE_FOLDER).join(time).join(name),
    )
}

fn move_file(from: &Path, to: &Path) -> Result<()> {
    let moved = to
        .parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::rename(from, to));
    moved.map_err(|cause| Message::from(cause).about(to.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_inside_the_folder_on_every_system() {
        assert_eq!(
            safe_path("控制 档案/卷 1.xlsx").unwrap(),
            Path::new("控制 档案").join("卷 1.xlsx")
        );
        // This name has only 90 characters, but 270 bytes.
        let long = "长".repeat(90);
        for name in [
            "",
            // These lead out of the folder, or have an empty component.
            "../a",
            "a/../../b",
            "/etc/a",
            "a//b",
            "..\\a",
            // Windows takes these for a drive, a stream or a device, or would drop a final dot or space.
            "C:a",
            "a:stream",
            "nul.csv",
            "COM1",
            "a.",
            "a /b",
            // These are hidden, have a control character, are too long, or are too deep.
            ".removed/a",
            "a\0b",
            &long,
            "a/a/a/a/a/a/a/a/a/a/a",
        ] {
            assert!(safe_path(name).is_err(), "{name}");
        }
    }

    #[test]
    fn a_body_of_unknown_length_is_cut_off_at_the_limit() {
        let folder = tempfile::tempdir().unwrap();
        let endless = tokio_stream::iter(std::iter::repeat_with(|| {
            Ok::<_, std::io::Error>(vec![0u8; 1000])
        }));
        let path = folder.path().join("file");
        let runtime = tokio::runtime::Runtime::new().unwrap();
        assert!(
            runtime
                .block_on(receive(
                    &HeaderMap::new(),
                    Body::from_stream(endless),
                    &path,
                    4500
                ))
                .is_err()
        );
        // Four chunks fit in the limit, and the fifth is not written.
        assert_eq!(path.metadata().unwrap().len(), 4000);
    }
}
