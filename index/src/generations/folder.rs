//! Where an index folder keeps what, and which generation is live.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::{fs, io};

use lantai_schema::message::Message;
use lantai_schema::say;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::manifest::Manifest;
use crate::analysis::ANALYSER_VERSION;
use crate::error::{AtPath, Error, Result};

/// Raised whenever an older release could not read what this one writes.
pub const FORMAT_VERSION: u32 = 3;
/// Formats from this one on are read as they stand, and need no upgrade.
pub(super) const OLDEST_PLAIN_FORMAT: u32 = 2;

/// The file `CURRENT`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pointer {
    pub format: u32,
    pub generation: u64,
    pub previous: Option<u64>,
    /// Tells this generation from one of the same number in a folder that was deleted and built again.
    pub written: String,
    /// Ends the names of both manifests. No name is used twice, so a copy of the folder never has to overwrite one.
    #[serde(default)]
    pub suffix: String,
}

impl Pointer {
    pub fn generations(&self) -> impl Iterator<Item = u64> {
        [self.generation].into_iter().chain(self.previous)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Folder {
    pub path: PathBuf,
}

impl Folder {
    pub fn new(path: &Path) -> Self {
        Folder { path: path.into() }
    }

    pub fn pointer_path(&self) -> PathBuf {
        self.path.join("CURRENT")
    }

    pub fn manifest_path(&self, pointer: &Pointer, generation: u64) -> PathBuf {
        self.inside(
            "generations",
            &format!("{generation}{}.json", pointer.suffix),
        )
    }

    pub fn segments_path(&self, name: &str) -> PathBuf {
        self.inside("segments", name)
    }

    /// A name comes from a file, and must not lead out of the folder.
    fn inside(&self, subfolder: &str, name: &str) -> PathBuf {
        self.path
            .join(subfolder)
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
            Some(format) => Err(self.too_new(say!("格式 {format}", "format {format}"))),
            None => serde_json::from_slice(&bytes).map_err(|cause| Error::damaged(&path, cause)),
        }
    }

    pub fn is_too_new(&self) -> bool {
        fs::read(self.pointer_path()).is_ok_and(|bytes| newer_format(&bytes).is_some())
    }

    pub fn pointer(&self) -> Result<Pointer> {
        self.try_pointer()?.ok_or_else(|| self.nothing_here())
    }

    pub fn nothing_here(&self) -> Error {
        let path = self.path.display();
        Error::other(say!(
            "{path} 中没有索引；请先运行 `lantai index 文件`，或用 --index 指定其他文件夹",
            "there is no index in {path}; build one with `lantai index FILE`, or name another folder with --index"
        ))
    }

    pub fn withdrawals_path(&self) -> PathBuf {
        self.path.join("WITHDRAWN")
    }

    pub fn withdrawals(&self) -> Result<Option<String>> {
        let path = self.withdrawals_path();
        match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            // Bytes that are no text are damage, which the list's own checksum shows.
            outcome => Ok(Some(String::from_utf8_lossy(&outcome.at(&path)?).into())),
        }
    }

    /// A second copy of the live manifest. With it, the loss of any one file leaves the folder's guards known.
    pub fn spare_manifest_path(&self) -> PathBuf {
        self.path.join("SPARE")
    }

    /// Every manifest in the folder that is whole, the newest first, whatever has become of `CURRENT`.
    pub fn surviving_manifests(&self) -> Vec<Manifest> {
        let listing = fs::read_dir(self.path.join("generations"))
            .into_iter()
            .flatten();
        let paths = listing
            .flatten()
            .map(|entry| entry.path())
            .chain([self.spare_manifest_path()]);
        let mut manifests: Vec<Manifest> =
            paths.flat_map(|path| self.read_manifest(&path)).collect();
        manifests.sort_by_key(|manifest| Reverse(manifest.generation));
        manifests
    }

    /// Of a generation in today's format, which an older analyser may have written.
    pub fn manifest(&self, pointer: &Pointer, generation: u64) -> Result<Manifest> {
        self.read_manifest(&self.manifest_path(pointer, generation))
    }

    fn read_manifest(&self, path: &Path) -> Result<Manifest> {
        let json = read_json(path)?;
        if !Manifest::is_whole(&json) {
            return Err(Error::damaged(
                path,
                say!("校验和不符", "its checksum is wrong"),
            ));
        }
        let manifest: Manifest =
            serde_json::from_value(json).map_err(|cause| Error::damaged(path, cause))?;
        let analyser = manifest.analyser;
        if analyser > ANALYSER_VERSION {
            return Err(self.too_new(say!("分析器 {analyser}", "analyser {analyser}")));
        }
        let format = manifest.tantivy_format;
        if format > tantivy::INDEX_FORMAT_VERSION {
            return Err(self.too_new(say!("tantivy 格式 {format}", "tantivy format {format}")));
        }
        Ok(manifest)
    }

    fn too_new(&self, version: Message) -> Error {
        let path = self.path.display();
        Error::other(say!(
            "{path} 中的索引由较新版本的 Lantai 写成（{version}）；请使用新版本，或在其他文件夹中重建",
            "the index in {path} was written by a newer release of Lantai ({version}); use that release, or build into another folder",
            version
        ))
    }
}

pub(super) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes = fs::read(path).map_err(|cause| Error::damaged(path, cause))?;
    serde_json::from_slice(&bytes).map_err(|cause| Error::damaged(path, cause))
}

fn newer_format(pointer: &[u8]) -> Option<u64> {
    let pointer: serde_json::Value = serde_json::from_slice(pointer).ok()?;
    pointer["format"]
        .as_u64()
        .filter(|&format| format > FORMAT_VERSION.into())
}
