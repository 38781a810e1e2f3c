//! The one process that may change an index folder.

use std::fmt::Display;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use jiff::Timestamp;
use lantai_schema::say;

use super::folder::{FORMAT_VERSION, Folder, Pointer};
use super::leftovers::{SUBFOLDERS, leftovers};
use super::manifest::Manifest;
use crate::error::{AtPath, Error, Result};

/// The system releases a lock on it when its holder dies. It is made first, so it also marks a folder as Lantai's.
const LOCK: &str = "lantai.lock";
/// Names the holder. Windows lets nobody read a locked file, so this is another.
const HOLDER: &str = "WRITER";
const NEXT_POINTER: &str = "CURRENT.new";

pub(crate) struct FolderLock {
    pub folder: Folder,
    file: Option<File>,
    started: Timestamp,
    names_given: AtomicU32,
    made_folder: bool,
}

impl FolderLock {
    /// Locks a folder, making it if need be, and clears what dead writers left.
    pub fn acquire(path: &Path, task: &str) -> Result<Self> {
        let folder = Folder::new(path);
        let made_folder = !path.exists();
        if !made_folder {
            refuse_foreign(&folder)?;
        }
        fs::create_dir_all(path).at(path)?;
        let file = Some(lock_file(path)?);
        let lock = FolderLock {
            folder,
            file,
            started: Timestamp::now(),
            names_given: 0.into(),
            made_folder,
        };
        lock.sweep();
        fs::write(path.join(HOLDER), name_of_writer(task)).at(path)?;
        for name in SUBFOLDERS {
            fs::create_dir_all(path.join(name)).at(path)?;
        }
        Ok(lock)
    }

    /// A name that no writer has used before.
    pub fn new_name(&self) -> String {
        format!(
            "{:x}-{}",
            self.started.as_microsecond(),
            self.names_given.fetch_add(1, Ordering::Relaxed)
        )
    }

    /// Switches readers to `live`. `previous` is what a rollback will return to.
    pub fn switch_to(&self, live: Manifest, previous: Option<Manifest>) -> Result<()> {
        let root = &self.folder.path;
        let pointer = Pointer {
            format: FORMAT_VERSION,
            generation: live.generation,
            previous: previous.as_ref().map(|previous| previous.generation),
            written: Timestamp::now().to_string(),
            suffix: format!("-{}", self.new_name()),
        };
        let spare = live.to_json().at(root)?;
        for mut manifest in previous.into_iter().chain([live]) {
            manifest.date_batches();
            let path = self.folder.manifest_path(&pointer, manifest.generation);
            write_durably(&path, &manifest.to_json().at(&path)?).at(&path)?;
        }
        for name in SUBFOLDERS {
            sync_folder(&root.join(name)).at(root)?;
        }
        let next_pointer = root.join(NEXT_POINTER);
        write_durably(&next_pointer, &pointer).at(&next_pointer)?;
        patiently(|| fs::rename(&next_pointer, self.folder.pointer_path())).at(root)?;
        // The switch has happened, so a failure here must not be reported as one that changed nothing.
        let _ = write_durably(&self.folder.spare_manifest_path(), &spare);
        let _ = sync_folder(root);
        Ok(())
    }

    /// Removes all that neither kept generation needs. What cannot be removed waits for the next writer, and the
    /// commands tell of it.
    fn sweep(&self) {
        for path in leftovers(&self.folder) {
            let _ = patiently(|| fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)));
        }
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        self.sweep();
        let root = &self.folder.path;
        for name in [NEXT_POINTER, HOLDER] {
            let _ = fs::remove_file(root.join(name));
        }
        if self.made_folder && !self.folder.pointer_path().exists() {
            for name in SUBFOLDERS {
                let _ = fs::remove_dir(root.join(name));
            }
            let _ = fs::remove_file(root.join(LOCK));
            self.file = None;
            let _ = fs::remove_dir(root);
        }
    }
}

fn refuse_foreign(folder: &Folder) -> Result<()> {
    let is_content = |entry: io::Result<fs::DirEntry>| {
        entry.is_ok_and(|entry| entry.file_name() != "lost+found")
    };
    let is_empty = fs::read_dir(&folder.path).is_ok_and(|mut entries| !entries.any(is_content));
    let is_index = folder.path.join(LOCK).exists()
        || folder.is_too_new()
        || matches!(folder.try_pointer(), Ok(Some(_)));
    if is_empty || is_index {
        return Ok(());
    }
    let shown = folder.path.display();
    Err(Error::other(say!(
        "{shown} 中有其他内容，不是 Lantai 索引，因此未作改动；请用 --index 指定新的或空的文件夹",
        "{shown} holds other things and is no Lantai index, so it is left alone; name a new or empty folder with --index"
    )))
}

fn lock_file(folder: &Path) -> Result<File> {
    let file = File::options()
        .create(true)
        .truncate(false)
        .write(true)
        .open(folder.join(LOCK))
        .at(folder)?;
    // `status` takes the lock for an instant to see whether it is free.
    let outcome = file.try_lock().or_else(|_| {
        std::thread::sleep(Duration::from_millis(50));
        file.try_lock()
    });
    if let Err(TryLockError::WouldBlock) = outcome {
        let holder =
            fs::read_to_string(folder.join(HOLDER)).unwrap_or_else(|_| "another process".into());
        return Err(locked_by(&folder.display(), &holder));
    }
    outcome
        .map_err(std::io::Error::from)
        .at(folder)
        .map(|()| file)
}

/// This process, as others are told of it.
pub(crate) fn name_of_writer(task: &str) -> String {
    let process = std::process::id();
    format!(
        "`lantai {task}`, process {process}, since {:.0}",
        Timestamp::now()
    )
}

pub(crate) fn locked_by(place: &dyn Display, holder: &str) -> Error {
    Error::other(say!(
        "{place} 正由 {holder} 写入；请等待其结束",
        "{place} is locked by {holder}; wait until that has finished"
    ))
}

/// Who is writing to a folder now.
pub(crate) fn holder(folder: &Folder) -> Option<String> {
    let holder = fs::read_to_string(folder.path.join(HOLDER)).ok()?;
    let attempt = File::open(folder.path.join(LOCK)).ok()?.try_lock_shared();
    matches!(attempt, Err(TryLockError::WouldBlock)).then_some(holder)
}

/// Windows refuses to replace or delete a file that a server or a virus scanner has open, and they soon let go.
fn patiently(change: impl Fn() -> io::Result<()>) -> io::Result<()> {
    const PAUSE: Duration = Duration::from_millis(100);
    let retries = if cfg!(windows) { 30 } else { 0 };
    for _ in 0..retries {
        if change().is_ok() {
            return Ok(());
        }
        std::thread::sleep(PAUSE);
    }
    change()
}

fn write_durably(path: &Path, value: &impl serde::Serialize) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(&serde_json::to_vec(value)?)?;
    file.sync_all()
}

/// Windows cannot open a folder as a file, and needs no such call.
fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) {
        File::open(path)?.sync_all()
    } else {
        Ok(())
    }
}
