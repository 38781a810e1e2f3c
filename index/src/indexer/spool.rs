//! The spool: a temporary file that holds the text of the records between the first pass and the second.
//!
//! Each entry is a [`Stored`] document followed by its [`SourcePosition`], encoded with postcard. A candidate on the
//! ledger knows where its entry starts and how long it is. Entries are only ever appended.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use lantai_schema::finding::Position;
use serde::{Deserialize, Serialize};

use super::candidate::Candidate;
use crate::error::{AtPath, Error, Result};
use crate::stored::Stored;

/// Where a record was read, for reports about it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct SourcePosition {
    /// The number of the file on the ledger. None if the record comes from the index.
    pub file: Option<u32>,
    pub position: Position,
}

impl SourcePosition {
    /// For a candidate that was not read from any file.
    pub const NONE: SourcePosition = SourcePosition {
        file: None,
        position: Position::File,
    };
}

/// An entry of the spool.
#[derive(Deserialize)]
pub(super) struct Spooled {
    pub stored: Stored,
    pub source_position: SourcePosition,
}

/// Appends part of an entry to a buffer, in the spool's encoding.
pub(super) fn encode(value: &impl Serialize, buffer: &mut Vec<u8>) -> Result<()> {
    match postcard::to_io(value, buffer) {
        Ok(_) => Ok(()),
        Err(cause) => Err(Error::other(io::Error::other(cause).into())),
    }
}

pub(super) struct Spool {
    file: File,
    /// The file has no name, so errors name this folder.
    folder: PathBuf,
    length: u64,
}

impl Spool {
    pub fn new(folder: &Path) -> Result<Self> {
        Ok(Spool {
            file: tempfile::tempfile_in(folder).at(folder)?,
            folder: folder.into(),
            length: 0,
        })
    }

    /// Appends encoded entries, and returns the offset at which they start.
    pub fn append(&mut self, entries: &[u8]) -> Result<u64> {
        // On Windows a read moves the file's cursor.
        self.file.seek(SeekFrom::End(0)).at(&self.folder)?;
        self.file.write_all(entries).at(&self.folder)?;
        self.length += entries.len() as u64;
        Ok(self.length - entries.len() as u64)
    }

    /// Reads a single entry.
    pub fn read(&self, candidate: &Candidate) -> Result<Spooled> {
        self.reader(0).read(candidate)
    }

    /// A reader that reads ahead, for candidates that are read in order.
    pub fn in_order(&self) -> Reader<'_> {
        self.reader(128 << 10)
    }

    fn reader(&self, ahead: u64) -> Reader<'_> {
        Reader {
            spool: self,
            ahead,
            start: 0,
            buffer: Vec::new(),
        }
    }
}

/// Reads entries through a buffer of its own, so each thread can have a reader of the same spool.
pub(super) struct Reader<'a> {
    spool: &'a Spool,
    /// How many bytes to read at a time, unless an entry is longer.
    ahead: u64,
    /// The offset in the spool at which the buffer starts.
    start: u64,
    buffer: Vec<u8>,
}

impl Reader<'_> {
    pub fn read(&mut self, candidate: &Candidate) -> Result<Spooled> {
        let length = u64::from(candidate.spool_length);
        let buffered = self.start..self.start + self.buffer.len() as u64;
        if candidate.spool_start < buffered.start || candidate.spool_start + length > buffered.end {
            self.start = candidate.spool_start;
            let wanted = self.ahead.max(length).min(self.spool.length - self.start);
            self.buffer.resize(wanted as usize, 0);
            read_at(&self.spool.file, &mut self.buffer, self.start).at(&self.spool.folder)?;
        }
        postcard::from_bytes(&self.buffer[(candidate.spool_start - self.start) as usize..])
            .map_err(io::Error::other)
            .at(&self.spool.folder)
    }
}

/// Fills the buffer from an offset. Several threads may do so at once.
#[cfg(unix)]
fn read_at(file: &File, buffer: &mut [u8], at: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, at)
}

#[cfg(windows)]
fn read_at(file: &File, buffer: &mut [u8], at: u64) -> io::Result<()> {
    let mut done = 0;
    while done < buffer.len() {
        match std::os::windows::fs::FileExt::seek_read(file, &mut buffer[done..], at + done as u64)?
        {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => done += count,
        }
    }
    Ok(())
}
