//! The one process that may change an index folder.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use lantai_schema::say;

use super::{FORMAT_VERSION, Folder, Manifest, Pointer, now, status};
use crate::error::{AtPath, Error, Result};

/// The system releases a lock on it when its holder dies. It is made first, so it also marks a folder as Lantai's.
const LOCK: &str = "lantai.lock";
/// Names the holder. Windows lets nobody read a locked file, so this is another.
const HOLDER: &str = "WRITER";

pub(crate) struct Writer {
    pub folder: Folder,
    lock: Option<File>,
    /// Makes this writer's file names unlike any other's.
    started: i128,
    segments_named: AtomicU32,
    made_folder: bool,
}

impl Writer {
    /// Locks a folder, making it if need be, and clears what dead writers left.
    pub fn lock(path: &Path, task: &str) -> Result<Self> {
        let (folder, shown, made_folder) = (Folder(path.into()), path.display(), !path.exists());
        let is_foreign = |entry: io::Result<fs::DirEntry>| {
            entry.is_ok_and(|entry| entry.file_name() != "lost+found")
        };
        let is_empty =
            made_folder || fs::read_dir(path).is_ok_and(|mut entries| !entries.any(is_foreign));
        if !is_empty
            && !path.join(LOCK).exists()
            && !folder.is_too_new()
            && !matches!(folder.try_pointer(), Ok(Some(_)))
        {
            return Err(Error::other(say!(
                "{shown} holds other things and is no Lantai index, so it is left alone; name a new or empty folder with --index",
                "{shown} 中有其他内容，不是 Lantai 索引，因此未作改动；请用 --index 指定新的或空的文件夹"
            )));
        }
        fs::create_dir_all(path).at(path)?;
        let lock = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(path.join(LOCK))
            .at(path)?;
        // `status` takes the lock for an instant to see whether it is free.
        let retried = lock.try_lock().or_else(|_| {
            std::thread::sleep(std::time::Duration::from_millis(50));
            lock.try_lock()
        });
        if let Err(TryLockError::WouldBlock) = retried {
            let holder =
                fs::read_to_string(path.join(HOLDER)).unwrap_or_else(|_| "another process".into());
            return Err(Error::other(say!(
                "{shown} is locked by {holder}; wait until that has finished",
                "{shown} 正由 {holder} 写入；请等待其结束"
            )));
        }
        retried.at(path)?;
        let started = jiff::Timestamp::now();
        let writer = Writer {
            folder,
            lock: Some(lock),
            started: started.as_microsecond().into(),
            segments_named: 0.into(),
            made_folder,
        };
        writer.sweep();
        let holder = format!(
            "`lantai {task}`, process {}, since {started:.0}",
            std::process::id()
        );
        fs::write(path.join(HOLDER), holder).at(path)?;
        ["generations", "segments"]
            .iter()
            .try_for_each(|name| fs::create_dir_all(path.join(name)))
            .at(path)?;
        Ok(writer)
    }

    pub fn new_segment_path(&self) -> PathBuf {
        self.folder.segment_path(&format!(
            "{:x}-{}.seg",
            self.started,
            self.segments_named.fetch_add(1, Ordering::Relaxed)
        ))
    }

    /// Switches readers to `next`. `previous` is what a rollback will return to.
    pub fn publish(&self, mut next: Manifest, previous: Option<Manifest>) -> Result<()> {
        let root = &self.folder.0;
        let last = self
            .folder
            .try_pointer()
            .ok()
            .flatten()
            .map_or(0, |pointer| {
                pointer.generation.max(pointer.previous.unwrap_or(0))
            });
        next.published = now();
        // If closed records were taken out of the one before, it is a generation of its own.
        let unchanged = |previous: &Manifest| {
            serde_json::to_vec(previous).ok() == fs::read(self.folder.manifest_path(last)).ok()
        };
        let previous = match previous {
            Some(previous) if unchanged(&previous) => Some(last),
            Some(previous) => Some(self.write_manifest(previous, last + 1)?),
            None => None,
        };
        let generation = self.write_manifest(next, previous.unwrap_or(last) + 1)?;
        ["segments", "generations"]
            .iter()
            .try_for_each(|name| sync_folder(&root.join(name)))
            .at(root)?;
        let pointer = Pointer {
            format: FORMAT_VERSION,
            generation,
            previous,
            written: jiff::Timestamp::now().to_string(),
        };
        let draft = root.join("CURRENT.new");
        write_durably(&draft, &pointer).at(&draft)?;
        fs::rename(&draft, self.folder.pointer_path()).at(root)?;
        // The switch has happened, so a failure here must not be reported as one that changed nothing.
        let _ = sync_folder(root);
        Ok(())
    }

    fn write_manifest(&self, mut manifest: Manifest, generation: u64) -> Result<u64> {
        manifest
            .segments
            .iter_mut()
            .filter(|segment| segment.published == 0)
            .for_each(|segment| segment.published = now());
        let path = self.folder.manifest_path(generation);
        write_durably(&path, &manifest)
            .at(&path)
            .map(|()| generation)
    }

    /// Removes every file that neither kept generation needs. One that Windows will not let go of waits for next time.
    fn sweep(&self) {
        let Ok(pointer) = self.folder.try_pointer() else {
            return;
        };
        let mut needed = HashSet::new();
        for generation in pointer
            .iter()
            .flat_map(|pointer| [Some(pointer.generation), pointer.previous])
            .flatten()
        {
            let Ok(manifest) = self.folder.manifest(generation) else {
                return;
            };
            needed.insert(self.folder.manifest_path(generation));
            needed.extend(
                manifest
                    .segments
                    .iter()
                    .map(|segment| self.folder.segment_path(&segment.name)),
            );
        }
        for (name, ending) in [("generations", "json"), ("segments", "seg")] {
            let paths = fs::read_dir(self.folder.0.join(name))
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.path());
            let is_litter = |path: &PathBuf| {
                path.extension().is_some_and(|found| found == ending) && !needed.contains(path)
            };
            paths
                .filter(is_litter)
                .for_each(|path| drop(fs::remove_file(path)));
        }
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.sweep();
        let root = &self.folder.0;
        ["CURRENT.new", HOLDER]
            .iter()
            .for_each(|name| drop(fs::remove_file(root.join(name))));
        if self.made_folder && !self.folder.pointer_path().exists() {
            ["generations", "segments"]
                .iter()
                .for_each(|name| drop(fs::remove_dir(root.join(name))));
            let _ = fs::remove_file(root.join(LOCK));
            self.lock = None;
            let _ = fs::remove_dir(root);
        }
    }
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

pub(super) fn holder(folder: &Folder) -> Option<String> {
    let holder = fs::read_to_string(folder.0.join(HOLDER)).ok()?;
    matches!(
        File::open(folder.0.join(LOCK)).ok()?.try_lock_shared(),
        Err(TryLockError::WouldBlock)
    )
    .then_some(holder)
}

/// Returns to the generation before. A second rollback undoes the first.
pub fn rollback(path: &Path) -> Result<()> {
    Folder(path.into()).pointer()?;
    let writer = Writer::lock(path, "rollback")?;
    let (folder, pointer) = (&writer.folder, writer.folder.pointer()?);
    let previous = pointer.previous.ok_or_else(|| {
        Error::other(say!(
            "there is no earlier generation to return to",
            "没有可以回退的上一代索引"
        ))
    })?;
    let restored = Manifest {
        restored: now(),
        ..folder.manifest(previous)?
    };
    for segment in &restored.segments {
        let path = folder.segment_path(&segment.name);
        status::inspect(&path, segment, false).map_err(|cause| Error::damaged(&path, cause))?;
    }
    // A staff index must not linger in the folder of a public one.
    let current = folder.manifest(pointer.generation).ok();
    let kept =
        current.filter(|current| restored.settings.is_for_staff || !current.settings.is_for_staff);
    writer.publish(restored, kept)
}
