//! A growing array in a temporary file, for tables that may be larger than memory.
//!
//! Values are appended by writing to the file. [`Scratch::flush`] then maps the file into memory, after which the array
//! can be read, changed and sorted as a slice. The system can take the mapped pages back whenever it needs the memory.

use std::fs::File;
use std::io::Write;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::error::{AtPath, Result};

/// The array. It dereferences to a slice of the flushed values, and its file is deleted when it is dropped.
pub(super) struct Scratch<T> {
    file: File,
    /// The file has no name, so errors name this folder.
    folder: PathBuf,
    /// How many values have been appended. Only those that came before the last flush can be seen.
    appended: usize,
    /// None until a value has been flushed.
    map: Option<MmapMut>,
    values: PhantomData<T>,
}

impl<T: Pod> Scratch<T> {
    pub fn new(folder: &Path) -> Result<Self> {
        Ok(Scratch {
            file: tempfile::tempfile_in(folder).at(folder)?,
            folder: folder.into(),
            appended: 0,
            map: None,
            values: PhantomData,
        })
    }

    /// How many values there are, including those that are not flushed yet.
    pub fn appended(&self) -> usize {
        self.appended
    }

    /// Appends by writing to the file and not through the map, so that a full disk gives an error and not a signal.
    pub fn append(&mut self, values: &[T]) -> Result<()> {
        self.appended += values.len();
        self.file
            .write_all(bytemuck::cast_slice(values))
            .at(&self.folder)
    }

    /// Appends any number of values, a piece at a time, and flushes.
    pub fn append_all(&mut self, values: impl IntoIterator<Item = T>) -> Result<()> {
        let mut values = values.into_iter().peekable();
        while values.peek().is_some() {
            self.append(&values.by_ref().take(1 << 14).collect::<Vec<_>>())?;
        }
        self.flush()
    }

    /// Makes the appended values visible, by mapping the file again.
    #[expect(
        unsafe_code,
        reason = "the file has no name, so nothing else can change or shorten it"
    )]
    pub fn flush(&mut self) -> Result<()> {
        if self.len() != self.appended {
            self.map = None;
            self.map = Some(unsafe { MmapMut::map_mut(&self.file) }.at(&self.folder)?);
        }
        Ok(())
    }
}

impl<T: Pod> Deref for Scratch<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.map.as_deref().map_or(&[], bytemuck::cast_slice)
    }
}

impl<T: Pod> DerefMut for Scratch<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        self.map
            .as_deref_mut()
            .map_or(&mut [], bytemuck::cast_slice_mut)
    }
}
