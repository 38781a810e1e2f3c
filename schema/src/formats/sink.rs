//! Collects the items that a reader finds, and hands them to the caller in batches.
//!
//! Every reader writes to a [`Sink`]. A file is read on one thread, and each [`Batch`] carries all that another thread
//! needs to work on its records. An [`Item`] is a record, a record that cannot be read, or a notice.

use std::sync::Arc;

use super::source::Progress;
use super::templates::Templates;
use super::{Item, ReadOptions, Stop, iso2709};
use crate::finding::Position;
use crate::message::Message;
use crate::record::Record;
use crate::table::{Cell, Row};

/// A batch is sent once it holds about this many bytes, which is enough work to be worth handing to another thread.
const BATCH_BYTES: usize = 256 << 10;

/// Consecutive items of one file, or of one sheet of a workbook.
#[derive(Debug)]
pub struct Batch {
    /// The file's name. For a workbook, the sheet's name follows in brackets: `a.xlsx [卷内]`.
    pub file: Arc<str>,
    /// How many bytes of all the sources have been read so far.
    pub bytes_read: u64,
    /// A closing marking in the name of the file or of one of its folders. Each row also has it as an extra cell.
    pub file_marking: Option<Cell>,
    /// The index of the batch's source among all the sources. Every file in a ZIP archive has the archive's index.
    pub source: usize,
    /// The finding aid's id, if the batch is one whole EAD finding aid. A component's id is this id followed by the
    /// component's position at each level, as in `aoa271-2-1`.
    pub finding_aid: Option<String>,
    /// How many bytes of `file` come before the sheet's name.
    file_name_length: usize,
    content: Content,
}

#[derive(Debug)]
enum Content {
    Items(Vec<(Position, Item)>),
    /// ISO 2709 records. Decoding is most of the work of reading them, so it is left to the thread that takes the
    /// batch.
    Undecoded(iso2709::UndecodedRecords),
}

impl Batch {
    /// Splits `file` into the file's own name and, for a workbook, the sheet's name.
    pub fn file_and_sheet(&self) -> (String, Option<String>) {
        let (file, rest) = self.file.split_at(self.file_name_length);
        let sheet = rest
            .strip_prefix(" [")
            .and_then(|rest| rest.strip_suffix(']'));
        (file.into(), sheet.map(String::from))
    }

    /// The rows among the items, which can be looked at before the batch is handed on.
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        let items = match &self.content {
            Content::Items(items) => items.as_slice(),
            Content::Undecoded(_) => &[],
        };
        items.iter().filter_map(|(_, item)| match item {
            Item::Record {
                record: Record::Row(row),
                ..
            } => Some(row),
            _ => None,
        })
    }

    /// Returns the items with their source positions. ISO 2709 records are decoded by this call.
    pub fn items(self, options: &ReadOptions) -> Vec<(Position, Item)> {
        match self.content {
            Content::Items(items) => items,
            Content::Undecoded(records) => records.decode(options),
        }
    }
}

/// Receives the items of one file. Its methods return [`Stop::Cancelled`] once the caller wants no more batches.
pub(super) struct Sink<'a> {
    pub options: &'a ReadOptions,
    /// How many records have been found in this file so far, broken ones included.
    pub records: u64,
    /// See [`Batch::file_marking`].
    pub file_marking: Option<Cell>,
    /// The keeper's `[tables]` for the present file or sheet.
    pub templates: Templates,
    file: Arc<str>,
    file_name_length: usize,
    progress: Progress,
    /// The items that have not been sent yet.
    items: Vec<(Position, Item)>,
    /// The rough size of `items`.
    held_bytes: usize,
    take: &'a mut dyn FnMut(Batch) -> bool,
}

impl<'a> Sink<'a> {
    pub fn new(
        file: String,
        options: &'a ReadOptions,
        progress: Progress,
        take: &'a mut dyn FnMut(Batch) -> bool,
    ) -> Self {
        let mut templates = Templates::default();
        templates.choose(&file, &options.rules);
        Sink {
            options,
            templates,
            records: 0,
            file_marking: None,
            file_name_length: file.len(),
            file: file.into(),
            progress,
            items: Vec::new(),
            held_bytes: 0,
            take,
        }
    }

    pub fn file(&self) -> Arc<str> {
        self.file.clone()
    }

    /// Sends the items held so far, and gives later batches another name. A workbook calls this for each sheet.
    pub fn rename(&mut self, file: Arc<str>) -> Result<(), Stop> {
        self.flush()?;
        self.templates.choose(&file, &self.options.rules);
        self.file = file;
        Ok(())
    }

    /// Adds an item to the next batch, without sending the batch.
    fn hold(&mut self, position: Position, mut item: Item) -> Result<(), Stop> {
        if let Some(row) = item.row_mut() {
            self.templates.apply(row).map_err(Stop::Failed)?;
            row.cells.extend(self.file_marking.clone());
        } else if matches!(item, Item::Record { .. }) {
            self.templates.check_for_marc().map_err(Stop::Failed)?;
        }
        self.records += u64::from(!matches!(item, Item::Notice(_)));
        self.held_bytes += item.size();
        self.items.push((position, item));
        Ok(())
    }

    /// Adds an item, and sends the batch if it is now full.
    pub fn push(&mut self, position: Position, item: Item) -> Result<(), Stop> {
        self.hold(position, item)?;
        if self.held_bytes >= BATCH_BYTES {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// Adds an item whose source position is its number in the file, for formats that have no rows or byte offsets.
    pub fn push_next(&mut self, item: Item) -> Result<(), Stop> {
        self.push(Position::Record(self.records + 1), item)
    }

    /// Sends all the units of a finding aid as one batch, whatever its size. The indexer can recognise the components
    /// that it has seen before only if it sees them together.
    pub fn push_finding_aid(&mut self, id: String, units: Vec<Item>) -> Result<(), Stop> {
        self.flush()?;
        for unit in units {
            self.hold(Position::Record(self.records + 1), unit)?;
        }
        self.held_bytes = 0;
        let units = std::mem::take(&mut self.items);
        self.send(Content::Items(units), Some(id))
    }

    /// Adds a notice about the file as a whole.
    pub fn notice(&mut self, message: Message) -> Result<(), Stop> {
        self.push(Position::File, Item::Notice(message))
    }

    /// Sends ISO 2709 records as a batch of their own.
    pub fn push_undecoded(&mut self, records: iso2709::UndecodedRecords) -> Result<(), Stop> {
        self.flush()?;
        self.templates.check_for_marc().map_err(Stop::Failed)?;
        self.records += records.len() as u64;
        self.send(Content::Undecoded(records), None)
    }

    /// Sends the items held so far, if there are any.
    pub fn flush(&mut self) -> Result<(), Stop> {
        self.held_bytes = 0;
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
            // `formats::read` fills this in.
            source: 0,
            finding_aid,
            content,
        };
        if (self.take)(batch) {
            Ok(())
        } else {
            Err(Stop::Cancelled)
        }
    }
}
