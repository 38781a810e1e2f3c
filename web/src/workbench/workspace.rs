//! The folder that the workbench works in, which is the folder of the settings file.
//!
//! Beside the settings file the workbench keeps copies of the dropped files, and a folder of its own for its lock and
//! its temporary files. Nothing is cached here: every call reads the disk.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use lantai_index::settings_file::SettingsFile;
use lantai_index::{Catalogue, Overrides};
use lantai_schema::formats::{find_sources, read_text};
use lantai_schema::message::{Message, Result};
use lantai_schema::say;
use tempfile::TempDir;

/// Holds the copies of dropped files.
pub const DROPPED_FOLDER: &str = "lantai-files";
/// Holds the lock and the temporary files. Its name starts with a dot, so a build never reads it as a source.
const OWN_FOLDER: &str = ".lantai-workbench";

pub struct Workspace {
    overrides: Overrides,
    pub settings_path: PathBuf,
    /// Locked while the workbench is open, so that two workbenches never edit one settings file.
    _lock: File,
}

impl Workspace {
    /// Takes the folder's lock, and deletes any temporary files that a killed workbench has left.
    pub fn open(overrides: Overrides) -> Result<Self> {
        let settings_path = overrides.settings_path();
        let own_folder = settings_path.with_file_name(OWN_FOLDER);
        let shown = own_folder.display();
        let lock =
            fs::create_dir_all(&own_folder).and_then(|()| File::create(own_folder.join("lock")));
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

    /// The folder of the settings file. Its path is empty if that is the current folder.
    pub fn folder(&self) -> &Path {
        self.settings_path.parent().unwrap_or(Path::new(""))
    }

    pub fn dropped_folder(&self) -> PathBuf {
        self.folder().join(DROPPED_FOLDER)
    }

    pub fn count_dropped(&self) -> usize {
        find_sources(&[self.dropped_folder()], &[]).map_or(0, |sources| sources.len())
    }

    /// Makes a temporary folder, for a preview or for a file that is still being uploaded.
    pub fn new_scratch_folder(&self) -> Result<TempDir> {
        let scratch = self.folder().join(OWN_FOLDER).join("scratch");
        let made = fs::create_dir_all(&scratch).and_then(|()| TempDir::new_in(&scratch));
        made.map_err(|cause| Message::from(cause).about(scratch.display()))
    }

    /// Deletes all temporary folders. The workbench does this when it starts and when it stops, because an old preview
    /// may hold records that have since been closed.
    pub fn clear_scratch(&self) {
        let _ = fs::remove_dir_all(self.folder().join(OWN_FOLDER).join("scratch"));
    }

    /// The text of the settings file, which is empty if there is no such file yet.
    pub fn settings_text(&self) -> Result<String> {
        match self.settings_path.exists() {
            true => Ok(read_text(&self.settings_path)?),
            false => Ok(String::new()),
        }
    }

    /// Reads the settings file anew, because the keeper may also edit it by hand.
    pub fn settings(&self) -> Result<SettingsFile> {
        let text = self.settings_text()?;
        Ok(SettingsFile::parse(&text, &self.settings_path)?)
    }

    /// The catalogue as the settings file now describes it. Unlike [`Catalogue::load`], this accepts that a settings
    /// file named by `--config` is missing, since the workbench creates the file with the keeper's first choice.
    pub fn catalogue(&self) -> Result<Catalogue> {
        Ok(Catalogue::new(self.settings()?, self.overrides.clone()))
    }

    /// A file's name as the keeper knows it: the dropped file `archive/lantai-files/1956/list.csv` is `1956/list.csv`.
    /// The name of any other file is left as it is.
    pub fn short_name(&self, name: &str) -> String {
        let inside = Path::new(name).strip_prefix(self.dropped_folder());
        // A clearance names its file relative to the settings' folder, as `lantai-files/1956/list.csv`.
        let inside = inside.or_else(|_| Path::new(name).strip_prefix(DROPPED_FOLDER));
        inside.map_or(name.into(), |inside| {
            inside.to_string_lossy().replace('\\', "/")
        })
    }
}
