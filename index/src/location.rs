//! Where a catalogue's index is kept: in a folder or on a cluster.
//!
//! This is the one place that chooses between the two. Code that searches gets an `Engine` from it. The indexer gets a
//! `Storage`, to which it writes generations, and `Documents`, through which it reads one. So neither needs to know
//! which kind of index it has.

use std::fmt;
use std::path::{Path, PathBuf};

use lantai_schema::message::Message;
use lantai_schema::say;

use crate::engine::{
    Cluster, ClusterBackend, ClusterDocuments, ClusterStorage, Engine, FolderBackend,
};
use crate::error::Result;
use crate::generations::{
    self, Documents, Folder, FolderLock, GenerationReader, Manifest, Status, Storage, holder,
    leftovers, open_live,
};

/// Where an index is, or will be, kept. Making a location opens nothing.
#[derive(Clone)]
pub enum Location {
    Folder(PathBuf),
    Cluster(Cluster),
}

impl Location {
    /// Opens the live generation for reading.
    pub fn open(&self) -> Result<Engine> {
        Ok(match self {
            Location::Folder(path) => Engine::new(FolderBackend::open(path)?),
            Location::Cluster(cluster) => Engine::new(ClusterBackend::open(cluster)?),
        })
    }

    /// What `lantai status` shows. With `verify`, the checksums of a folder's previous generation are compared too. A
    /// cluster checks its own files, and ignores `verify`.
    pub fn status(&self, verify: bool) -> Result<Status> {
        match self {
            Location::Folder(path) => generations::status(path, verify),
            Location::Cluster(cluster) => ClusterBackend::open(cluster)?.status(),
        }
    }

    /// Whether anything has been published here.
    pub fn exists(&self) -> Result<bool> {
        Ok(self.publication_id()?.is_some())
    }

    /// The files of earlier generations that a writer could not remove. The list is empty while a writer is at work,
    /// and for a cluster, because it cannot be known then.
    fn leftovers(&self) -> Vec<PathBuf> {
        match self {
            // `holder` names the writer that holds the folder's lock, if there is one.
            Location::Folder(path) if holder(&Folder::new(path)).is_none() => {
                leftovers(&Folder::new(path))
            }
            _ => Vec::new(),
        }
    }

    /// Warns of old files that a writer could not remove, if there are any.
    pub fn leftovers_notice(&self) -> Option<Message> {
        let leftovers = self.leftovers();
        let names: Vec<String> = leftovers
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let names = Some(names.join(", ")).filter(|names| !names.is_empty())?;
        Some(say!(
            "索引的旧文件未能删除，其中可能还有现已不公开或已撤下的记录：{names}。读者访问不到它们。请手工删除，或确保下次更改索引时有权删除。",
            "Old files of the index have not been removed, and may hold records that are now closed or withdrawn: {names}. \
             Readers cannot reach them. Delete them, or see that the next change of the index may."
        ))
    }

    /// The manifests that can still be read, with the newest first, however damaged the rest of the index is.
    pub(crate) fn surviving_manifests(&self) -> Result<Vec<Manifest>> {
        match self {
            Location::Folder(path) => Ok(Folder::new(path).surviving_manifests()),
            Location::Cluster(cluster) => cluster.surviving_manifests(),
        }
    }

    /// The documents of a generation whose manifest has survived. Fails if they are damaged.
    pub(crate) fn verified_documents(&self, manifest: Manifest) -> Result<Box<dyn Documents>> {
        match self {
            Location::Folder(path) => Ok(Box::new(GenerationReader::open_verified(
                &Folder::new(path),
                manifest,
            )?)),
            Location::Cluster(cluster) => {
                let documents = ClusterDocuments::new(cluster, manifest);
                documents.verify()?;
                Ok(Box::new(documents))
            }
        }
    }

    /// Takes the writer's lock, which is held until the storage is dropped. `task` is shown to any other writer.
    pub(crate) fn lock(&self, task: &str) -> Result<Box<dyn Storage>> {
        Ok(match self {
            Location::Folder(path) => Box::new(FolderLock::acquire(path, task)?),
            Location::Cluster(cluster) => Box::new(ClusterStorage::acquire(cluster, task)?),
        })
    }

    /// As [`Location::lock`], but fails if nothing has been published here.
    pub(crate) fn lock_existing(&self, task: &str) -> Result<Box<dyn Storage>> {
        match self.exists()? {
            true => self.lock(task),
            false => Err(self.nothing_here()),
        }
    }

    /// The live generation's documents in a storage that this location has locked. Fails if there are none.
    pub(crate) fn live_in(&self, storage: &dyn Storage) -> Result<Box<dyn Documents>> {
        storage.live()?.ok_or_else(|| self.nothing_here())
    }

    /// The live generation's documents, if there are any. It does not take the lock.
    pub(crate) fn documents(&self) -> Result<Option<Box<dyn Documents>>> {
        Ok(match self {
            _ if !self.exists()? => None,
            Location::Folder(path) => Some(Box::new(open_live(&Folder::new(path))?.reader)),
            Location::Cluster(cluster) => Some(ClusterBackend::open(cluster)?.into_documents()),
        })
    }

    /// A text that differs between any two publications. It is `None` before the first publication.
    pub fn publication_id(&self) -> Result<Option<String>> {
        Ok(match self {
            Location::Folder(path) => Folder::new(path)
                .try_pointer()?
                .map(|pointer| pointer.written),
            Location::Cluster(cluster) => cluster.publication_id()?,
        })
    }

    /// The list of withdrawals as JSON, if one has been kept.
    pub(crate) fn withdrawals(&self) -> Result<Option<String>> {
        match self {
            Location::Folder(path) => Folder::new(path).withdrawals(),
            Location::Cluster(cluster) => cluster.withdrawals(),
        }
    }

    fn nothing_here(&self) -> crate::Error {
        match self {
            Location::Folder(path) => Folder::new(path).nothing_here(),
            Location::Cluster(cluster) => cluster.nothing_here(),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Location::Folder(path) => path.display().fmt(formatter),
            Location::Cluster(cluster) => cluster.fmt(formatter),
        }
    }
}

impl From<&Path> for Location {
    fn from(path: &Path) -> Self {
        Location::Folder(path.into())
    }
}
