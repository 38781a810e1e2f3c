//! The folder that the workbench works in: its settings file, the dropped files and the previews.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use lantai_index::indexer::{Clearance, Clearances, withdrawn};
use lantai_index::location::Location;
use lantai_index::settings::Settings;
use lantai_schema::formats::{Source, find_sources, read_text};
use lantai_schema::message::{Message, Result};
use lantai_schema::say;
use tempfile::TempDir;

use lantai_index::settings_file::SettingsFile;
use lantai_index::{Catalogue, Overrides};

/// Holds the copies of dropped files.
pub const DROPPED: &str = "lantai-files";
/// Its name starts with a point, so it is never read as a source.
const OWN: &str = ".lantai-workbench";

pub struct Workspace {
    overrides: Overrides,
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
    publication_id: Option<String>,
    withdrawn: Vec<String>,
}

#[derive(PartialEq)]
pub struct FileStamp {
    pub path: PathBuf,
    pub bytes: u64,
    modified: Option<SystemTime>,
}

impl Workspace {
    pub fn open(overrides: Overrides) -> Result<Self> {
        let settings_path = overrides.settings_path();
        let own = settings_path.with_file_name(OWN);
        let shown = own.display();
        let lock = fs::create_dir_all(&own).and_then(|()| File::create(own.join("lock")));
        let lock = lock.map_err(Message::from).map_err(|cause| {
            say!(
                "无法写入 {shown}（{cause}）；请把兰台放到有写入权限的文件夹中",
                "cannot write to {shown} ({cause}); move Lantai to a folder that you may change",
                cause
            )
        })?;
        if lock.try_lock().is_err() {
            return Err(say!(
                "此文件夹的工作台已经打开；请使用原来的窗口，或先将其关闭",
                "the workbench is open for this folder already; use that window, or close it first"
            ));
        }
        let workspace = Workspace {
            overrides,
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
        made.map_err(|cause| Message::from(cause).about(scratch.display()))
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
        Ok(SettingsFile::parse(
            &self.settings_text()?,
            &self.settings_path,
        )?)
    }

    pub fn catalogue(&self) -> Result<Catalogue> {
        Ok(Catalogue::new(self.settings()?, self.overrides.clone()))
    }

    pub fn location(&self) -> Result<Location> {
        Ok(self.catalogue()?.location()?)
    }

    pub fn clearances(&self) -> Result<Clearances> {
        Ok(self.settings()?.clearances())
    }

    /// What `lantai index` would read.
    pub fn sources(&self) -> Result<Vec<Source>> {
        Workspace::sources_in(&self.catalogue()?)
    }

    fn sources_in(catalogue: &Catalogue) -> Result<Vec<Source>> {
        Ok(catalogue.sources(&catalogue.settings_file().input.paths)?)
    }

    pub fn files(&self) -> Result<Vec<FileStamp>> {
        Workspace::files_in(&self.catalogue()?)
    }

    fn files_in(catalogue: &Catalogue) -> Result<Vec<FileStamp>> {
        let stamp = |path: &Path| {
            let metadata =
                fs::metadata(path).map_err(|cause| Message::from(cause).about(path.display()))?;
            Ok(FileStamp {
                path: path.into(),
                bytes: metadata.len(),
                modified: metadata.modified().ok(),
            })
        };
        Workspace::sources_in(catalogue)?
            .iter()
            .filter_map(Source::path)
            .map(stamp)
            .collect()
    }

    pub fn inputs(&self) -> Result<Inputs> {
        let catalogue = self.catalogue()?;
        let file = catalogue.settings_file();
        let location = catalogue.location()?;
        Ok(Inputs {
            settings: file.for_index()?,
            files: Workspace::files_in(&catalogue)?,
            newer_files_win: file.input.newer_files_win,
            clearances: file.clearances().list()?,
            publication_id: location.publication_id()?,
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
