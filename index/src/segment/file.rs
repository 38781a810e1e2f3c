//! A segment's file: named sections, then their table in JSON, then that table's length in eight bytes.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use tantivy::Directory;
use tantivy::directory::{MmapDirectory, OwnedBytes};
use xxhash_rust::xxh3::Xxh3;

use crate::error::{Error, Result};

/// Sections start at multiples of this, so that numbers can be read in place.
const ALIGNMENT: usize = 8;

type Table = BTreeMap<String, Range<usize>>;

pub(super) struct FileWriter {
    out: io::BufWriter<File>,
    length: usize,
    table: Table,
    checksum: Xxh3,
}

impl FileWriter {
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(FileWriter {
            out: io::BufWriter::new(File::create_new(path)?),
            length: 0,
            table: Table::new(),
            checksum: Xxh3::new(),
        })
    }

    pub fn add<T: Pod>(&mut self, name: &str, values: &[T]) -> io::Result<()> {
        let bytes = bytemuck::cast_slice(values);
        self.table
            .insert(name.into(), self.length..self.length + bytes.len());
        self.write(bytes)?;
        self.write(&[0; ALIGNMENT][..self.length.next_multiple_of(ALIGNMENT) - self.length])
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.length += bytes.len();
        self.checksum.update(bytes);
        self.out.write_all(bytes)
    }

    /// Makes the file durable, and returns its length and checksum.
    pub fn finish(mut self) -> io::Result<(u64, u64)> {
        let table = serde_json::to_vec(&self.table)?;
        self.write(&table)?;
        self.write(&(table.len() as u64).to_le_bytes())?;
        self.out.into_inner()?.sync_all()?;
        Ok((self.length as u64, self.checksum.digest()))
    }
}

#[derive(Clone, Debug)]
pub(super) struct SegmentFile {
    pub path: PathBuf,
    bytes: OwnedBytes,
    table: Table,
}

impl SegmentFile {
    pub fn open(path: &Path, length: u64) -> Result<Self> {
        let open = || -> Result<_, Box<dyn std::error::Error>> {
            let folder = MmapDirectory::open(path.parent().ok_or("no folder")?)?;
            let bytes = folder
                .open_read(Path::new(path.file_name().ok_or("no name")?))?
                .read_bytes()?;
            let (rest, size) = bytes
                .split_last_chunk()
                .filter(|_| bytes.len() as u64 == length)
                .ok_or("its size is wrong")?;
            let start = rest
                .len()
                .checked_sub(u64::from_le_bytes(*size) as usize)
                .ok_or("its table is missing")?;
            let table: Table = serde_json::from_slice(&rest[start..])?;
            if table
                .values()
                .any(|range| range.start > range.end || range.end > start)
            {
                return Err("a section lies outside it".into());
            }
            Ok(SegmentFile {
                path: path.into(),
                bytes,
                table,
            })
        };
        open().map_err(|cause| Error::damaged(path, cause))
    }

    pub fn bytes(&self, name: &str) -> Option<OwnedBytes> {
        Some(self.bytes.slice(self.table.get(name)?.clone()))
    }

    pub fn section<T: Pod>(&self, name: &str) -> Result<Section<T>> {
        let bytes = self
            .bytes(name)
            .filter(|bytes| bytemuck::try_cast_slice::<u8, T>(bytes).is_ok());
        bytes
            .map(|bytes| Section(bytes, PhantomData))
            .ok_or_else(|| Error::damaged(&self.path, format!("no section {name}")))
    }
}

/// A section as numbers.
pub(crate) struct Section<T>(OwnedBytes, PhantomData<T>);

impl<T: Pod> Deref for Section<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::try_cast_slice(self.0.as_slice()).unwrap_or_default()
    }
}
