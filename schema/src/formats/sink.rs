//! What a format finds, gathered into batches that other threads can work on.

use std::sync::Arc;

use super::source::Progress;
use super::{Charset, LARGEST_CELL, ReadOptions, Stop, iso2709};
use crate::finding::{Finding, Position, Rule};
use crate::label::Message;
use crate::marc::MarcRecord;
use crate::record::Record;
use crate::say;
use crate::table::Row;

/// Enough work to be worth handing to another thread.
const BATCH_BYTES: usize = 256 << 10;

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Record {
        record: Record,
        /// Damage that the reader got past.
        findings: Vec<Finding>,
        /// Of an ISO 2709 record that is not plain ASCII.
        charset: Option<Charset>,
    },
    /// A record that cannot be read.
    Broken { id: Option<String>, cause: Message },
    /// A remark on the file, which stands for no record.
    Notice(Message),
}

impl Item {
    pub(super) fn marc(marc: MarcRecord, charset: Option<Charset>, options: &ReadOptions) -> Self {
        let findings = marc
            .undecoded_field()
            .map(|field| undecoded(field.tag, field.data))
            .into_iter()
            .collect();
        Item::Record {
            record: Record::from_marc(marc, options.profile),
            findings,
            charset,
        }
    }

    pub(super) fn row(row: Row) -> Self {
        if let Some(cell) = row
            .cells
            .iter()
            .find(|cell| cell.value.len() > LARGEST_CELL)
        {
            let name = cell.name();
            return Item::broken(say!(
                "{name} is longer than the limit of 1 MiB",
                "“{name}”超过单元格 1 MiB 的上限"
            ));
        }
        let damaged = row
            .cells
            .iter()
            .find(|cell| cell.value.contains(char::REPLACEMENT_CHARACTER));
        let findings = damaged
            .map(|cell| undecoded(cell.name(), ""))
            .into_iter()
            .collect();
        Item::Record {
            record: Record::Row(row),
            findings,
            charset: None,
        }
    }

    pub(super) fn broken(cause: Message) -> Self {
        Item::Broken { id: None, cause }
    }

    pub(super) fn too_large() -> Self {
        Item::broken(say!(
            "it is longer than the limit of 8 MiB",
            "超过单条记录 8 MiB 的上限"
        ))
    }

    fn size(&self) -> usize {
        match self {
            Item::Record {
                record: Record::Marc(_, marc),
                ..
            } => marc.size(),
            Item::Record {
                record: Record::Row(row),
                ..
            } => row.cells.iter().map(|cell| cell.value.len() + 32).sum(),
            _ => 256,
        }
    }
}

fn undecoded(field: &str, data: &str) -> Finding {
    let message = if data.contains(super::charset::UNDECODED_MARC8) {
        say!(
            "MARC-8 text outside the Latin sets (such as EACC) is left out; convert the file first with \
             `yaz-marcdump -f MARC-8 -t UTF-8 -l 9=97 -o marc` or MarcEdit",
            "MARC-8 中拉丁字母以外的文字（如 EACC）无法解码；请先用 \
             `yaz-marcdump -f MARC-8 -t UTF-8 -l 9=97 -o marc` 或 MarcEdit 转为 UTF-8"
        )
    } else {
        say!(
            "some characters are damaged and show as \u{fffd}; if the encoding was misjudged, name it with --encoding",
            "部分字符已损坏，显示为 \u{fffd}；若是编码判断有误，请用 --encoding 指定"
        )
    };
    Finding::warning(field, Rule::Invalid, message)
}

/// Part of one file or sheet.
#[derive(Debug)]
pub struct Batch {
    pub file: Arc<str>,
    /// How many bytes of all the sources have been read so far.
    pub bytes_read: u64,
    content: Content,
}

#[derive(Debug)]
enum Content {
    Items(Vec<(Position, Item)>),
    /// Decoding is most of the work of reading a dump, so it is left to whoever takes the batch.
    Frames(iso2709::Frames),
}

impl Batch {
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
    file: Arc<str>,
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

    pub fn push(&mut self, position: Position, item: Item) -> Result<(), Stop> {
        self.records += u64::from(!matches!(item, Item::Notice(_)));
        self.size += item.size();
        self.items.push((position, item));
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

    pub fn notice(&mut self, message: Message) -> Result<(), Stop> {
        self.push(Position::File, Item::Notice(message))
    }

    pub fn push_frames(&mut self, frames: iso2709::Frames) -> Result<(), Stop> {
        self.flush()?;
        self.records += frames.len() as u64;
        self.send(Content::Frames(frames))
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        self.size = 0;
        let items = std::mem::take(&mut self.items);
        if items.is_empty() {
            Ok(())
        } else {
            self.send(Content::Items(items))
        }
    }

    fn send(&mut self, content: Content) -> Result<(), Stop> {
        let batch = Batch {
            file: self.file.clone(),
            bytes_read: self.progress.bytes(),
            content,
        };
        if (self.take)(batch) {
            Ok(())
        } else {
            Err(Stop::Unwanted)
        }
    }
}
