//! The records between the two passes, in a temporary file.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use lantai_schema::finding::Position;
use serde::{Deserialize, Serialize};

use super::candidate::Candidate;
use crate::stored::Stored;

/// Where a record was read. One that comes from the index has no file.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Place {
    pub file: Option<u32>,
    pub position: Position,
}

impl Place {
    pub const INDEX: Place = Place {
        file: None,
        position: Position::File,
    };
}

#[derive(Deserialize)]
pub(super) struct Spooled {
    pub stored: Stored,
    pub place: Place,
}

pub(super) struct Spool {
    file: File,
    length: u64,
}

impl Spool {
    pub fn new(folder: &Path) -> io::Result<Self> {
        Ok(Spool {
            file: tempfile::tempfile_in(folder)?,
            length: 0,
        })
    }

    /// Appends entries, each a [`Stored`] and then its [`Place`], and returns where they start.
    pub fn append(&mut self, entries: &[u8]) -> io::Result<u64> {
        // On Windows a read moves the cursor.
        io::Seek::seek(&mut self.file, io::SeekFrom::End(0))?;
        self.file.write_all(entries)?;
        self.length += entries.len() as u64;
        Ok(self.length - entries.len() as u64)
    }

    pub fn read(&self, candidate: &Candidate) -> io::Result<Spooled> {
        Reader {
            spool: self,
            ahead: 0,
            start: 0,
            buffer: Vec::new(),
        }
        .read(candidate)
    }

    /// A reader for candidates that come in order.
    pub fn in_order(&self) -> Reader<'_> {
        Reader {
            spool: self,
            ahead: 128 << 10,
            start: 0,
            buffer: Vec::new(),
        }
    }
}

pub(super) struct Reader<'a> {
    spool: &'a Spool,
    ahead: u64,
    start: u64,
    buffer: Vec<u8>,
}

impl Reader<'_> {
    pub fn read(&mut self, candidate: &Candidate) -> io::Result<Spooled> {
        let length = u64::from(candidate.spool_length);
        let buffered = self.start..self.start + self.buffer.len() as u64;
        if candidate.spool_start < buffered.start || candidate.spool_start + length > buffered.end {
            self.start = candidate.spool_start;
            let wanted = self.ahead.max(length).min(self.spool.length - self.start);
            self.buffer.resize(wanted as usize, 0);
            read_at(&self.spool.file, &mut self.buffer, self.start)?;
        }
        postcard::from_bytes(&self.buffer[(candidate.spool_start - self.start) as usize..])
            .map_err(io::Error::other)
    }
}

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
