//! Dropped files. Each is copied into the workbench's folder, whole or not at all, and nothing there is ever deleted.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use axum::body::Body;
use axum::http::HeaderMap;
use axum::http::header::CONTENT_LENGTH;
use lantai_schema::message::excerpt;
use lantai_schema::message::{Message, Result};
use lantai_schema::say;
use tokio::task::block_in_place;
use tokio_stream::StreamExt;

/// A larger dump can be read where it lies.
pub const LARGEST_FILE: u64 = 2 << 30;
pub const LARGEST_LOGO: u64 = 2 << 20;
pub const MOST_FILES: usize = 5000;
const DEEPEST: usize = 10;
/// In bytes, of one step of a path.
const LONGEST_NAME: usize = 255;
/// Holds what was replaced or removed. Its name starts with a point, so it is never read as a source.
const SET_ASIDE: &str = ".removed";

/// The path inside the folder that a browser's name for a file stands for. A folder's name may close the records in
/// it, so the steps are kept. The rules are those of Windows everywhere, so that the folder can be moved there.
pub fn safe_path(name: &str) -> Result<PathBuf> {
    let is_device = |step: &str| {
        let stem = step
            .split('.')
            .next()
            .unwrap_or_default()
            .trim_end()
            .to_ascii_uppercase();
        let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
        ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem)
            || port.is_some_and(|number| {
                number.chars().count() == 1 && number.starts_with(char::is_numeric)
            })
    };
    let is_safe = |step: &&str| {
        (1..=LONGEST_NAME).contains(&step.len())
            && !step.starts_with('.')
            && !step.ends_with(['.', ' '])
            && !step.contains(|c: char| c.is_control() || "\\:*?\"<>|".contains(c))
            && !is_device(step)
    };
    let steps: Vec<&str> = name.split('/').collect();
    if steps.len() > DEEPEST || !steps.iter().all(is_safe) {
        let name = excerpt(name);
        return Err(say!(
            "“{name}”不能用作文件名，请改名后再试",
            "“{name}” cannot be a file's name here; rename it"
        ));
    }
    Ok(steps.into_iter().collect())
}

/// Writes a request's body to a new file.
pub async fn receive(headers: &HeaderMap, body: Body, path: &Path, most: u64) -> Result<()> {
    let mebibytes = most >> 20;
    let too_large = || {
        say!(
            "文件超过了 {mebibytes} MiB",
            "the file is larger than {mebibytes} MiB"
        )
    };
    let length = headers
        .get(CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse().ok());
    if length > Some(most) {
        return Err(too_large());
    }
    let mut file = fs::File::create_new(path)?;
    let mut pieces = body.into_data_stream();
    let mut bytes = 0;
    while let Some(piece) = pieces.next().await {
        let piece = piece.map_err(|cause| {
            say!(
                "上传中断，请重新上传",
                "the upload was broken off ({cause}); try again"
            )
        })?;
        bytes += piece.len() as u64;
        if bytes > most {
            return Err(too_large());
        }
        block_in_place(|| file.write_all(&piece))?;
    }
    Ok(block_in_place(|| file.sync_all())?)
}

/// The file's whole path, unless a link on the way leads out of the folder.
fn inside(folder: &Path, name: &Path) -> Result<PathBuf> {
    let mut steps = name.ancestors().filter(|step| !step.as_os_str().is_empty());
    if steps.any(|step| folder.join(step).is_symlink()) {
        let name = name.display();
        return Err(say!(
            "{name} 指向工作台文件夹之外",
            "{name} leads out of the workbench's folder"
        ));
    }
    Ok(folder.join(name))
}

/// Moves a file that has arrived to its place. One of the same name is set aside.
pub fn put(folder: &Path, name: &Path, arrived: &Path) -> Result<()> {
    let path = inside(folder, name)?;
    if path.is_file() {
        set_aside(folder, name)?;
    }
    move_file(arrived, &path)
}

pub fn set_aside(folder: &Path, name: &Path) -> Result<()> {
    let time = jiff::Timestamp::now()
        .strftime("%Y%m%d-%H%M%S%.3f")
        .to_string();
    move_file(
        &inside(folder, name)?,
        &folder.join(SET_ASIDE).join(time).join(name),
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
        let long = "长".repeat(90);
        for name in [
            "",
            "../a",
            "a/../../b",
            "/etc/a",
            "a//b",
            "..\\a",
            "C:a",
            "a:stream",
            "nul.csv",
            "COM1",
            "a.",
            "a /b",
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
        assert_eq!(path.metadata().unwrap().len(), 4000);
    }
}
