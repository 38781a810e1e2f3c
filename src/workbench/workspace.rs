//! The folder that the workbench works in: its settings file, the dropped files and the previews.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, bail};
use lantai_index::indexer::{Clearance, Clearances, withdrawn};
use lantai_index::location::Location;
use lantai_index::settings::Settings;
use lantai_schema::formats::{Source, find_sources, read_text};
use lantai_schema::say;
use tempfile::TempDir;

use crate::arguments::Common;
use crate::settings::{SettingsFile, USUAL_NAME};

/// Holds the copies of dropped files.
pub const DROPPED: &str = "lantai-files";
/// Its name starts with a point, so it is never read as a source.
const OWN: &str = ".lantai-workbench";

pub struct Workspace {
    common: Common,
    pub settings_path: PathBuf,
    /// Held while the workbench is open, so that two do not edit one settings file.
    _lock: File,
}

/// All that decides what a rebuild would publish.
#[derive(PartialEq)]
pub struct Inputs {
    pub settings: Settings,
    pub files: Vec<FileStamp>,
    pub newer_files_win: bool,
    pub clearances: Vec<Clearance>,
    edition: Option<String>,
    withdrawn: Vec<String>,
}

#[derive(PartialEq)]
pub struct FileStamp {
    pub path: PathBuf,
    pub bytes: u64,
    modified: Option<SystemTime>,
}

impl Workspace {
    pub fn open(common: &Common) -> Result<Self> {
        let settings_path = common.config.clone().unwrap_or_else(|| USUAL_NAME.into());
        let own = settings_path.with_file_name(OWN);
        let shown = own.display();
        let lock = fs::create_dir_all(&own).and_then(|()| File::create(own.join("lock")));
        let lock = lock.map_err(|cause| {
            say!(
                "cannot write to {shown} ({cause}); move Lantai to a folder that you may change",
                "无法写入 {shown}（{cause}）；请把兰台放到有写入权限的文件夹中"
            )
        })?;
        if lock.try_lock().is_err() {
            bail!(say!(
                "the workbench is open for this folder already; use that window, or close it first",
                "此文件夹的工作台已经打开；请使用原来的窗口，或先将其关闭"
            ));
        }
        let workspace = Workspace {
            common: common.clone(),
            settings_path,
            _lock: lock,
        };
        workspace.clear_scratch();
        Ok(workspace)
    }

    pub fn folder(&self) -> &Path {
        self.settings_path.parent().unwrap_or(Path::new(""))
    }

    pub fn dropped(&self) -> PathBuf {
        self.folder().join(DROPPED)
    }

    pub fn count_dropped(&self) -> usize {
        find_sources(&[self.dropped()], &[]).map_or(0, |sources| sources.len())
    }

    /// For previews, and for files that are still arriving.
    pub fn scratch(&self) -> Result<TempDir> {
        let scratch = self.folder().join(OWN).join("scratch");
        let made = fs::create_dir_all(&scratch).and_then(|()| TempDir::new_in(&scratch));
        made.with_context(|| scratch.display().to_string())
    }

    /// A preview may hold records that have since been closed, so none outlasts the workbench for long.
    pub fn clear_scratch(&self) {
        let _ = fs::remove_dir_all(self.folder().join(OWN).join("scratch"));
    }

    pub fn settings_text(&self) -> Result<String> {
        match self.settings_path.exists() {
            true => Ok(read_text(&self.settings_path)?),
            false => Ok(String::new()),
        }
    }

    /// Read anew each time, since the keeper may edit the file too.
    pub fn settings(&self) -> Result<SettingsFile> {
        SettingsFile::parse(&self.settings_text()?, &self.settings_path)
    }

    pub fn location(&self) -> Result<Location> {
        self.settings()?.location(&self.common)
    }

    pub fn clearances(&self) -> Result<Clearances> {
        Ok(self.settings()?.clearances())
    }

    /// What `lantai index` would read.
    pub fn sources(&self) -> Result<Vec<Source>> {
        self.sources_in(&self.settings()?)
    }

    fn sources_in(&self, file: &SettingsFile) -> Result<Vec<Source>> {
        Ok(self.common.sources(&file.input.paths, file.own_files())?)
    }

    pub fn files(&self) -> Result<Vec<FileStamp>> {
        self.files_in(&self.settings()?)
    }

    fn files_in(&self, file: &SettingsFile) -> Result<Vec<FileStamp>> {
        let stamp = |path: &Path| {
            let metadata = fs::metadata(path).with_context(|| path.display().to_string())?;
            Ok(FileStamp {
                path: path.into(),
                bytes: metadata.len(),
                modified: metadata.modified().ok(),
            })
        };
        self.sources_in(file)?
            .iter()
            .filter_map(Source::path)
            .map(stamp)
            .collect()
    }

    pub fn inputs(&self) -> Result<Inputs> {
        let file = self.settings()?;
        let location = file.location(&self.common)?;
        Ok(Inputs {
            settings: file.for_index()?,
            files: self.files_in(&file)?,
            newer_files_win: file.input.newer_files_win,
            clearances: file.clearances().list()?,
            edition: location.edition()?,
            withdrawn: withdrawn(&location)?,
        })
    }

    /// A file's name as the keeper knows it, which for a dropped one starts inside their folder.
    pub fn short_name(&self, name: &str) -> String {
        // A clearance names the file from the settings' folder.
        let inside = Path::new(name).strip_prefix(self.dropped());
        let inside = inside.or_else(|_| Path::new(name).strip_prefix(DROPPED));
        inside.map_or(name.into(), |inside| {
            inside.to_string_lossy().replace('\\', "/")
        })
    }
}
