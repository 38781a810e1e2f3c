//! The lock that lets one process at a time change an index folder, and the step that publishes a generation.
//!
//! The lock is the operating system's lock on a file, so a writer that dies leaves no stale lock behind. Readers take
//! no lock. [`FolderLock::switch_to`] first makes the new manifests durable and then renames one file, so a reader, or
//! the next writer after a crash, finds either the old generation or the new one. Leftovers are removed both when the
//! lock is taken and when it is released.

use std::fmt::Display;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use jiff::Timestamp;
use lantai_schema::message::Message;
use lantai_schema::say;

use super::folder::{FORMAT_VERSION, Folder, Pointer};
use super::leftovers::{SUBFOLDERS, leftovers};
use super::manifest::Manifest;
use crate::error::{AtPath, Error, Result};

/// The file that is locked. It is the first file that a writer creates, so it also marks a folder as Lantai's.
const LOCK_FILE: &str = "lantai.lock";
/// The file that says who holds the lock. It is a separate file because Windows lets nobody read a locked file.
const HOLDER_FILE: &str = "WRITER";
/// The next `CURRENT`, while it is being written.
const NEXT_POINTER_FILE: &str = "CURRENT.new";

/// The right to change an index folder. Dropping it releases the lock.
pub(crate) struct FolderLock {
    pub folder: Folder,
    /// The locked file. It is `None` only while the lock is being dropped.
    file: Option<File>,
    started: Timestamp,
    /// How many names [`FolderLock::new_name`] has given out.
    names_given: AtomicU32,
    /// Whether this writer created the folder. If so, and nothing is published, the folder is removed again.
    made_folder: bool,
}

impl FolderLock {
    /// Locks a folder, creating it if need be, and removes what dead writers left in it. `task` is the name of the
    /// command, such as `index`, which other processes are told if they find the folder locked.
    pub fn acquire(path: &Path, task: &str) -> Result<Self> {
        let folder = Folder::new(path);
        let made_folder = !path.exists();
        if !made_folder {
            refuse_unrelated_folder(&folder)?;
        }
        fs::create_dir_all(path).at(path)?;
        let file = Some(take_lock(path)?);
        let lock = FolderLock {
            folder,
            file,
            started: Timestamp::now(),
            names_given: 0.into(),
            made_folder,
        };
        lock.remove_leftovers();
        fs::write(path.join(HOLDER_FILE), name_of_writer(task)).at(path)?;
        for name in SUBFOLDERS {
            fs::create_dir_all(path.join(name)).at(path)?;
        }
        Ok(lock)
    }

    /// Returns a name for a file or folder that no writer has used before.
    pub fn new_name(&self) -> String {
        format!(
            "{:x}-{}",
            self.started.as_microsecond(),
            self.names_given.fetch_add(1, Ordering::Relaxed)
        )
    }

    /// Publishes `live`, so that readers switch to it. `previous` is the generation that a rollback will return to.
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
        let next_pointer = root.join(NEXT_POINTER_FILE);
        write_durably(&next_pointer, &pointer).at(&next_pointer)?;
        retry_on_windows(|| fs::rename(&next_pointer, self.folder.pointer_path())).at(root)?;
        // Readers have now switched. An error would tell the operator that nothing has changed, so failures from here
        // on are ignored.
        let _ = write_durably(&self.folder.spare_manifest_path(), &spare);
        let _ = sync_folder(root);
        Ok(())
    }

    /// Removes the files that neither the live nor the previous generation needs. A file that cannot be removed is left
    /// for the next writer, and the commands warn of it.
    fn remove_leftovers(&self) {
        for path in leftovers(&self.folder) {
            let _ =
                retry_on_windows(|| fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)));
        }
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        self.remove_leftovers();
        let root = &self.folder.path;
        for name in [NEXT_POINTER_FILE, HOLDER_FILE] {
            let _ = fs::remove_file(root.join(name));
        }
        // A first build that failed leaves no folder behind. `remove_dir` removes a folder only if it is empty.
        if self.made_folder && !self.folder.pointer_path().exists() {
            for name in SUBFOLDERS {
                let _ = fs::remove_dir(root.join(name));
            }
            let _ = fs::remove_file(root.join(LOCK_FILE));
            // Close the lock file first, since Windows may not remove a folder while a file in it is open.
            self.file = None;
            let _ = fs::remove_dir(root);
        }
    }
}

/// Fails unless the folder is empty or is a Lantai index, so that a mistyped `--index` does no harm to other files.
fn refuse_unrelated_folder(folder: &Folder) -> Result<()> {
    // The root of a newly formatted Linux disk has a folder `lost+found`, and still counts as empty.
    let is_content = |entry: io::Result<fs::DirEntry>| {
        entry.is_ok_and(|entry| entry.file_name() != "lost+found")
    };
    let is_empty = fs::read_dir(&folder.path).is_ok_and(|mut entries| !entries.any(is_content));
    let is_index = folder.path.join(LOCK_FILE).exists()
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

/// Locks the folder's lock file and returns it, or fails with the name of the writer that holds it.
fn take_lock(folder: &Path) -> Result<File> {
    let file = File::options()
        .create(true)
        .truncate(false)
        .write(true)
        .open(folder.join(LOCK_FILE))
        .at(folder)?;
    // `lantai status` takes the lock for an instant to see whether it is free, so one failure is worth a retry.
    let outcome = file.try_lock().or_else(|_| {
        std::thread::sleep(Duration::from_millis(50));
        file.try_lock()
    });
    if let Err(TryLockError::WouldBlock) = outcome {
        let holder = fs::read_to_string(folder.join(HOLDER_FILE)).unwrap_or_default();
        return Err(locked_by(&folder.display(), &holder));
    }
    outcome.map_err(io::Error::from).at(folder)?;
    Ok(file)
}

/// Describes this process for others that find the index locked: its command, its process id and the time.
pub(crate) fn name_of_writer(task: &str) -> String {
    let process = std::process::id();
    format!(
        "`lantai {task}`, process {process}, since {:.0}",
        Timestamp::now()
    )
}

/// Puts a text from `name_of_writer` into every language. That text is stored in English, and other releases read it.
pub fn describe_writer(name: &str) -> Message {
    let parts = name
        .split_once(", process ")
        .and_then(|(command, rest)| Some((command, rest.split_once(", since ")?)));
    match parts {
        Some((command, (process, time))) => {
            say!("{command}（进程 {process}，始于 {time}）", "{name}")
        }
        None => say!("另一个进程", "another process"),
    }
}

/// Returns the error that says that another writer is at work on `location`, which is a folder or a cluster.
pub(crate) fn locked_by(location: &dyn Display, holder: &str) -> Error {
    let holder = describe_writer(holder);
    Error::other(say!(
        "{location} 正由 {holder} 写入；请等待其结束",
        "{location} is locked by {holder}; wait until that has finished",
        holder
    ))
}

/// Says who is writing to a folder now, or returns `None` if the folder is not locked.
pub(crate) fn holder(folder: &Folder) -> Option<String> {
    // A writer that died leaves its name behind, so the name counts only if the lock is really held.
    let holder = fs::read_to_string(folder.path.join(HOLDER_FILE)).ok()?;
    let attempt = File::open(folder.path.join(LOCK_FILE))
        .ok()?
        .try_lock_shared();
    matches!(attempt, Err(TryLockError::WouldBlock)).then_some(holder)
}

/// Makes a change to a file, and on Windows retries it for three seconds. Windows refuses to replace or delete a file
/// that a server or a virus scanner has open, but those usually close it soon.
fn retry_on_windows(change: impl Fn() -> io::Result<()>) -> io::Result<()> {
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

/// Writes a value as JSON, and waits until it is on the disk.
fn write_durably(path: &Path, value: &impl serde::Serialize) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(&serde_json::to_vec(value)?)?;
    file.sync_all()
}

/// Waits until a folder's list of files is on the disk. Windows cannot open a folder as a file, and needs no such call.
fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) {
        File::open(path)?.sync_all()
    } else {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use lantai_schema::Lang;

    use super::*;

    #[test]
    fn a_writer_is_named_in_both_languages() {
        let name = name_of_writer("index");
        let writer = describe_writer(&name);
        assert_eq!(writer.get(Lang::En), name);
        assert!(writer.get(Lang::Zh).starts_with("`lantai index`（进程 "));
    }
}
