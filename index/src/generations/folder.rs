//! The layout of an index folder, and the reading of its small files.
//!
//! [`Folder`] knows the path of each file. [`Pointer`] is the content of `CURRENT`, which names the live generation.
//! Nothing here writes or needs a lock, so a server can use it on a read-only folder. An index that a newer release
//! wrote is refused here, before any of it can be misread.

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

/// The version of the index format. Raise it whenever an older release could not read what this release writes.
pub const FORMAT_VERSION: u32 = 3;
/// The oldest format that is searched as it is. An index in an older format is upgraded first.
pub(super) const MIN_READABLE_FORMAT: u32 = 2;

/// The content of the file `CURRENT`, which says which generation is live and which is the previous one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pointer {
    pub format: u32,
    pub generation: u64,
    pub previous: Option<u64>,
    /// The time of publication. It tells this generation apart from a generation with the same number in a folder that
    /// was deleted and built again.
    pub written: String,
    /// The end of the file names of both manifests, as in `3{suffix}.json`. No suffix is used twice, so copying the
    /// folder to a replica never has to overwrite a manifest.
    #[serde(default)]
    pub suffix: String,
}

impl Pointer {
    /// Returns the number of the live generation, and then that of the previous one if there is one.
    pub fn generations(&self) -> impl Iterator<Item = u64> {
        [self.generation].into_iter().chain(self.previous)
    }
}

/// The path of an index folder, which need not exist yet.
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

    /// Returns the path of a generation's tantivy index or, in format 1, of one segment file.
    pub fn segments_path(&self, name: &str) -> PathBuf {
        self.inside("segments", name)
    }

    /// Returns the path of `name` in a subfolder. The name was read from a file and must not lead out of the folder, so
    /// only its last component is used.
    fn inside(&self, subfolder: &str, name: &str) -> PathBuf {
        self.path
            .join(subfolder)
            .join(Path::new(name).file_name().unwrap_or_default())
    }

    /// Reads `CURRENT`, or returns `None` if no index has been built here.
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
        match format_if_too_new(&bytes) {
            Some(format) => Err(self.too_new(say!("格式 {format}", "format {format}"))),
            None => serde_json::from_slice(&bytes).map_err(|cause| Error::damaged(&path, cause)),
        }
    }

    /// Whether `CURRENT` names a format that only a newer release can read.
    pub fn is_too_new(&self) -> bool {
        fs::read(self.pointer_path()).is_ok_and(|bytes| format_if_too_new(&bytes).is_some())
    }

    /// Reads `CURRENT`, and fails if no index has been built here.
    pub fn pointer(&self) -> Result<Pointer> {
        self.try_pointer()?.ok_or_else(|| self.nothing_here())
    }

    /// Returns the error that says that the folder holds no index.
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

    /// Reads the list of withdrawals as JSON text, or returns `None` if the file is missing.
    pub fn withdrawals(&self) -> Result<Option<String>> {
        let path = self.withdrawals_path();
        match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            // Invalid UTF-8 means that the file is damaged. The caller finds that out from the list's own checksum.
            outcome => Ok(Some(String::from_utf8_lossy(&outcome.at(&path)?).into())),
        }
    }

    /// Returns the path of a second copy of the live manifest. Thanks to this copy, the manifest's `guards`, which keep
    /// withheld records from becoming public, survive the loss of any one file.
    pub fn spare_manifest_path(&self) -> PathBuf {
        self.path.join("SPARE")
    }

    /// Returns every undamaged manifest in the folder, the newest first. It works even if `CURRENT` is lost or damaged.
    pub fn surviving_manifests(&self) -> Vec<Manifest> {
        let listing = fs::read_dir(self.path.join("generations"));
        let entries = listing.into_iter().flatten().flatten();
        let paths = entries.map(|entry| entry.path());
        let paths = paths.chain([self.spare_manifest_path()]);
        let mut manifests: Vec<Manifest> =
            paths.flat_map(|path| self.read_manifest(&path)).collect();
        manifests.sort_by_key(|manifest| Reverse(manifest.generation));
        manifests
    }

    /// Reads a generation's manifest. The generation must not be of format 1, but an older analyser may have written
    /// it.
    pub fn manifest(&self, pointer: &Pointer, generation: u64) -> Result<Manifest> {
        self.read_manifest(&self.manifest_path(pointer, generation))
    }

    fn read_manifest(&self, path: &Path) -> Result<Manifest> {
        let json = read_json(path)?;
        if !Manifest::has_valid_checksum(&json) {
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

/// Reads a JSON file that must exist. Any failure is reported as damage to the index.
pub(super) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes = fs::read(path).map_err(|cause| Error::damaged(path, cause))?;
    serde_json::from_slice(&bytes).map_err(|cause| Error::damaged(path, cause))
}

/// Returns the format that the bytes of `CURRENT` name, if this release is too old for it. The bytes are not parsed as
/// a [`Pointer`], because a newer format may have other members.
fn format_if_too_new(bytes: &[u8]) -> Option<u64> {
    let pointer: serde_json::Value = serde_json::from_slice(bytes).ok()?;
    pointer["format"]
        .as_u64()
        .filter(|&format| format > FORMAT_VERSION.into())
}
