//! A growing array in a temporary file, whose pages the system can take back.

use std::fs::File;
use std::io::{self, Write};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::path::Path;

use bytemuck::Pod;
use memmap2::MmapMut;

pub(super) struct Scratch<T> {
    file: File,
    /// How many values have been appended. Only those before the last `settle` can be seen.
    appended: usize,
    map: Option<MmapMut>,
    values: PhantomData<T>,
}

impl<T: Pod> Scratch<T> {
    pub fn new(folder: &Path) -> io::Result<Self> {
        Ok(Scratch {
            file: tempfile::tempfile_in(folder)?,
            appended: 0,
            map: None,
            values: PhantomData,
        })
    }

    pub fn appended(&self) -> usize {
        self.appended
    }

    /// Appends by writing and not through the map, so that a full disk is an error and not a signal.
    pub fn append(&mut self, values: &[T]) -> io::Result<()> {
        self.appended += values.len();
        self.file.write_all(bytemuck::cast_slice(values))
    }

    pub fn append_all(&mut self, values: impl IntoIterator<Item = T>) -> io::Result<()> {
        let mut values = values.into_iter().peekable();
        while values.peek().is_some() {
            self.append(&values.by_ref().take(1 << 14).collect::<Vec<_>>())?;
        }
        self.settle()
    }

    #[expect(
        unsafe_code,
        reason = "the file has no name, so nothing else can change or shorten it"
    )]
    pub fn settle(&mut self) -> io::Result<()> {
        if self.len() != self.appended {
            self.map = None;
            self.map = Some(unsafe { MmapMut::map_mut(&self.file) }?);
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
