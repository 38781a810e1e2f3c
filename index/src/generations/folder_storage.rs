//! The [`Storage`] of an index folder.
//!
//! The trait is implemented for [`FolderLock`], so a folder can be changed only by the process that holds its lock.

use std::fs;
use std::io::Write;
use std::path::Path;

use super::documents::Documents;
use super::folder::Pointer;
use super::lock::FolderLock;
use super::manifest::{Manifest, now};
use super::reader::GenerationReader;
use super::storage::{DocumentWriter, Start, Storage};
use super::tantivy_writer::TantivyWriter;
use super::upgrade::open_up_to_date;
use crate::error::{AtPath, Result};

/// Opens the generation that `choose` picks from `CURRENT`, and upgrades it first if an older release wrote it.
fn open_generation(
    lock: &FolderLock,
    choose: impl Fn(&Pointer) -> Option<u64>,
) -> Result<Option<Box<dyn Documents>>> {
    let pointer = lock.folder.try_pointer()?;
    let generation = pointer.as_ref().and_then(choose);
    let (Some(pointer), Some(generation)) = (&pointer, generation) else {
        return Ok(None);
    };
    let reader = open_up_to_date(&lock.folder, pointer, generation, lock)?;
    Ok(Some(Box::new(reader)))
}

impl Storage for FolderLock {
    fn scratch(&self) -> &Path {
        &self.folder.path
    }

    fn live(&self) -> Result<Option<Box<dyn Documents>>> {
        open_generation(self, |pointer| Some(pointer.generation))
    }

    fn previous(&self) -> Result<Option<Box<dyn Documents>>> {
        open_generation(self, |pointer| pointer.previous)
    }

    fn open(&self, manifest: Manifest) -> Result<Box<dyn Documents>> {
        Ok(Box::new(GenerationReader::open(&self.folder, manifest)?))
    }

    fn start(
        &self,
        manifest: &mut Manifest,
        start: Start,
        documents: usize,
    ) -> Result<Box<dyn DocumentWriter + '_>> {
        let writer = TantivyWriter::new(self, manifest, start, documents)?;
        Ok(Box::new(writer))
    }

    fn publish(&self, mut next: Manifest, previous: Option<Manifest>) -> Result<()> {
        // A rebuild may replace a folder whose `CURRENT` is damaged. The numbering then starts again at 1.
        let pointer = self.folder.try_pointer().ok().flatten();
        let last = pointer.and_then(|pointer| pointer.generations().max());
        next.generation = last.unwrap_or(0) + 1;
        next.published = now();
        self.switch_to(next, previous)
    }

    fn withdrawals(&self) -> Result<Option<String>> {
        self.folder.withdrawals()
    }

    /// Writes a new file and renames it over the old one, so that a crash never leaves half a list.
    fn save_withdrawals(&self, json: &str) -> Result<()> {
        let path = self.folder.withdrawals_path();
        let next = path.with_extension("new");
        let write = || {
            let mut file = fs::File::create(&next)?;
            file.write_all(json.as_bytes())?;
            file.sync_all()?;
            fs::rename(&next, &path)
        };
        write().at(&path)
    }
}
