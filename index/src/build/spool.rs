//! The records between the two passes, in a temporary file.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use lantai_schema::internal::Position;
use serde::{Deserialize, Serialize};

use super::ledger::Card;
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

    pub fn read(&self, card: &Card) -> io::Result<(Stored, Place)> {
        Reader {
            spool: self,
            ahead: 0,
            start: 0,
            buffer: Vec::new(),
        }
        .read(card)
    }

    /// A reader for cards that come in order.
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
    pub fn read(&mut self, card: &Card) -> io::Result<(Stored, Place)> {
        if card.at < self.start
            || card.at + u64::from(card.length) > self.start + self.buffer.len() as u64
        {
            self.start = card.at;
            self.buffer.resize(
                self.ahead
                    .max(card.length.into())
                    .min(self.spool.length - card.at) as usize,
                0,
            );
            read_at(&self.spool.file, &mut self.buffer, card.at)?;
        }
        postcard::from_bytes(&self.buffer[(card.at - self.start) as usize..])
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
