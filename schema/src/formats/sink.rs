//! What a format finds, gathered into batches that other threads can work on.

use std::sync::Arc;

use super::source::Progress;
use super::{Item, ReadOptions, Stop, iso2709};
use crate::finding::Position;
use crate::message::Message;
use crate::table::Cell;

/// Enough work to be worth handing to another thread.
const BATCH_BYTES: usize = 256 << 10;

/// Part of one file or sheet.
#[derive(Debug)]
pub struct Batch {
    pub file: Arc<str>,
    /// How many bytes of all the sources have been read so far.
    pub bytes_read: u64,
    /// A marking in the name of the file or its folder. Rows have it among their cells too.
    pub file_marking: Option<Cell>,
    /// Which of the sources it is from, counted from 0. The files of a ZIP archive all count as the archive.
    pub source: usize,
    /// If it is one whole finding aid, the id of that. Each component's id is this, and then its position.
    pub finding_aid: Option<String>,
    /// How much of `file` is the name of the file itself, before that of a sheet.
    file_name_length: usize,
    content: Content,
}

#[derive(Debug)]
enum Content {
    Items(Vec<(Position, Item)>),
    /// Decoding is most of the work of reading a dump, so it is left to whoever takes the batch.
    Frames(iso2709::Frames),
}

impl Batch {
    pub fn file_and_sheet(&self) -> (String, Option<String>) {
        let (file, sheet) = self.file.split_at(self.file_name_length);
        (
            file.into(),
            sheet
                .strip_prefix(" [")
                .and_then(|sheet| sheet.strip_suffix(']'))
                .map(String::from),
        )
    }

    pub fn items(self, options: &ReadOptions) -> Vec<(Position, Item)> {
        match self.content {
            Content::Items(items) => items,
            Content::Frames(frames) => frames.decode(options),
        }
    }
}

pub(super) struct Sink<'a> {
    pub options: &'a ReadOptions,
    /// How many records, whole or broken, have been found.
    pub records: u64,
    pub file_marking: Option<Cell>,
    file: Arc<str>,
    file_name_length: usize,
    progress: Progress,
    items: Vec<(Position, Item)>,
    size: usize,
    take: &'a mut dyn FnMut(Batch) -> bool,
}

impl<'a> Sink<'a> {
    pub fn new(
        file: String,
        options: &'a ReadOptions,
        progress: Progress,
        take: &'a mut dyn FnMut(Batch) -> bool,
    ) -> Self {
        Sink {
            options,
            records: 0,
            file_marking: None,
            file_name_length: file.len(),
            file: file.into(),
            progress,
            items: Vec::new(),
            size: 0,
            take,
        }
    }

    pub fn file(&self) -> Arc<str> {
        self.file.clone()
    }

    /// Gives what follows another name, as each sheet of a workbook has.
    pub fn rename(&mut self, file: Arc<str>) -> Result<(), Stop> {
        self.flush()?;
        self.file = file;
        Ok(())
    }

    fn gather(&mut self, position: Position, mut item: Item) {
        if let Some(row) = item.row_mut() {
            row.cells.extend(self.file_marking.clone());
        }
        self.records += u64::from(!matches!(item, Item::Notice(_)));
        self.size += item.size();
        self.items.push((position, item));
    }

    pub fn push(&mut self, position: Position, item: Item) -> Result<(), Stop> {
        self.gather(position, item);
        if self.size >= BATCH_BYTES {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// Adds the next record of a file that numbers its records.
    pub fn push_next(&mut self, item: Item) -> Result<(), Stop> {
        self.push(Position::Record(self.records + 1), item)
    }

    /// Hands a finding aid on in one batch, since its components can be recognised only beside one another.
    pub fn push_finding_aid(&mut self, id: String, units: Vec<Item>) -> Result<(), Stop> {
        self.flush()?;
        for unit in units {
            self.gather(Position::Record(self.records + 1), unit);
        }
        self.size = 0;
        let units = std::mem::take(&mut self.items);
        self.send(Content::Items(units), Some(id))
    }

    pub fn notice(&mut self, message: Message) -> Result<(), Stop> {
        self.push(Position::File, Item::Notice(message))
    }

    pub fn push_frames(&mut self, frames: iso2709::Frames) -> Result<(), Stop> {
        self.flush()?;
        self.records += frames.len() as u64;
        self.send(Content::Frames(frames), None)
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        self.size = 0;
        let items = std::mem::take(&mut self.items);
        if items.is_empty() {
            Ok(())
        } else {
            self.send(Content::Items(items), None)
        }
    }

    fn send(&mut self, content: Content, finding_aid: Option<String>) -> Result<(), Stop> {
        let batch = Batch {
            file: self.file.clone(),
            file_name_length: self.file_name_length,
            bytes_read: self.progress.bytes(),
            file_marking: self.file_marking.clone(),
            source: 0,
            finding_aid,
            content,
        };
        if (self.take)(batch) {
            Ok(())
        } else {
            Err(Stop::Unwanted)
        }
    }
}
