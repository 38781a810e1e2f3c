//! The index folder. Segments and manifests are written once; one rename of `CURRENT` switches readers over.
//!
//! ```text
//! CURRENT              the format version, the live generation and the one before
//! generations/N.json   a manifest: settings, and which segments with which deletions
//! segments/*.seg       shared by the generations that list them
//! ```

mod manifest;
mod status;
mod writer;

use std::path::{Path, PathBuf};
use std::{fs, io};

use lantai_schema::say;
pub use manifest::Settings;
pub(crate) use manifest::{Manifest, SegmentEntry};
use serde::{Deserialize, Serialize};
pub use status::{Status, status};
pub(crate) use writer::Writer;
pub use writer::rollback;

use crate::error::{AtPath, Error, Result};

/// Raised whenever an older release could not read what this one writes.
pub const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pointer {
    format: u32,
    pub generation: u64,
    pub previous: Option<u64>,
    /// Tells this generation from one of the same number in a folder that was deleted and built again.
    pub written: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Folder(pub PathBuf);

impl Folder {
    fn pointer_path(&self) -> PathBuf {
        self.0.join("CURRENT")
    }

    fn manifest_path(&self, generation: u64) -> PathBuf {
        self.0
            .join("generations")
            .join(format!("{generation}.json"))
    }

    pub fn segment_path(&self, name: &str) -> PathBuf {
        self.0
            .join("segments")
            .join(Path::new(name).file_name().unwrap_or_default())
    }

    /// None if nothing has been built here.
    pub fn try_pointer(&self) -> Result<Option<Pointer>> {
        let path = self.pointer_path();
        let bytes = match fs::read(&path) {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                return Ok(None);
            }
            outcome => outcome.at(&path)?,
        };
        match newer_format(&bytes) {
            Some(format) => Err(self.too_new(&format!("format {format}"))),
            None => serde_json::from_slice(&bytes)
                .map(Some)
                .map_err(|cause| Error::damaged(&path, cause)),
        }
    }

    pub fn is_too_new(&self) -> bool {
        fs::read(self.pointer_path()).is_ok_and(|bytes| newer_format(&bytes).is_some())
    }

    pub fn pointer(&self) -> Result<Pointer> {
        let path = self.0.display();
        self.try_pointer()?.ok_or_else(|| {
            Error::other(say!(
                "there is no index in {path}; build one with `lantai index FILE`, or name another folder with --index",
                "{path} 中没有索引；请先运行 `lantai index 文件`，或用 --index 指定其他文件夹"
            ))
        })
    }

    pub fn manifest(&self, generation: u64) -> Result<Manifest> {
        let path = self.manifest_path(generation);
        let bytes = fs::read(&path).map_err(|cause| Error::damaged(&path, cause))?;
        serde_json::from_slice(&bytes).map_err(|cause| Error::damaged(&path, cause))
    }

    pub fn too_new(&self, version: &str) -> Error {
        let path = self.0.display();
        Error::other(say!(
            "the index in {path} was written by a newer release of Lantai ({version}); use that release, or build into another folder",
            "{path} 中的索引由较新版本的 Lantai 写成（{version}）；请使用新版本，或在其他文件夹中重建"
        ))
    }
}

fn newer_format(pointer: &[u8]) -> Option<u64> {
    serde_json::from_slice::<serde_json::Value>(pointer).ok()?["format"]
        .as_u64()
        .filter(|&format| format > FORMAT_VERSION.into())
}

/// Seconds since 1970.
pub(crate) fn now() -> u32 {
    u32::try_from(jiff::Timestamp::now().as_second()).unwrap_or(u32::MAX)
}
