//! What a reader finds in a file: a record, a record that cannot be read, or a notice.
//!
//! Every reader makes its records with [`Item::marc`] or [`Item::row`], so that all formats report damaged characters
//! in the same way.

use super::charset::with_references_resolved;
use super::{Charset, MAX_CELL_BYTES, ReadOptions};
use crate::finding::{Finding, Rule};
use crate::marc::MarcRecord;
use crate::marking::Marking;
use crate::message::Message;
use crate::record::Record;
use crate::say;
use crate::table::Row;

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Record {
        record: Record,
        /// Warnings about damage that did not stop the record from being read, such as undecodable bytes.
        findings: Vec<Finding>,
        /// The character set that an ISO 2709 record was decoded from. It is `None` for plain ASCII and for other
        /// formats.
        charset: Option<Charset>,
        /// For a row, the cells that look like doubtful markings when they are compared with the rest of their columns.
        doubts: Vec<Marking>,
    },
    /// A record that cannot be read. `id` is given if that much of the record could be made out.
    Broken { id: Option<String>, cause: Message },
    /// A remark about the file. It does not count as a record.
    Notice(Message),
}

impl Item {
    /// Makes an item of a MARC record, with a warning if some of its text could not be decoded.
    pub(super) fn marc(
        mut marc: MarcRecord,
        charset: Option<Charset>,
        options: &ReadOptions,
    ) -> Self {
        // MARC-8 writes a character that it lacks as `&#x4E2D;`. A record of unknown character set may do so too.
        if matches!(charset, None | Some(Charset::Marc8))
            && marc.fields().any(|field| field.data.contains("&#x"))
        {
            marc = marc.rewritten(|_, field| Some(with_references_resolved(field.data)));
        }
        let damaged = marc.undecoded_field();
        let findings = Vec::from_iter(damaged.map(|field| decoding_warning(field.tag, field.data)));
        Item::Record {
            record: Record::from_marc(marc, options.profile),
            findings,
            charset,
            doubts: Vec::new(),
        }
    }

    /// Makes an item of a row, with a warning if some of its text could not be decoded. A row with an oversize cell
    /// becomes a broken item.
    pub(super) fn row(row: Row) -> Self {
        if let Some(cell) = row
            .cells
            .iter()
            .find(|cell| cell.value.len() > MAX_CELL_BYTES)
        {
            let name = cell.name();
            return Item::broken(say!(
                "“{name}”超过单元格 1 MiB 的上限",
                "{name} is longer than the limit of 1 MiB"
            ));
        }
        let damaged = row
            .cells
            .iter()
            .find(|cell| cell.value.contains(char::REPLACEMENT_CHARACTER));
        let findings = Vec::from_iter(damaged.map(|cell| decoding_warning(cell.name(), "")));
        Item::Record {
            record: Record::Row(row),
            findings,
            charset: None,
            doubts: Vec::new(),
        }
    }

    pub fn row_mut(&mut self) -> Option<&mut Row> {
        match self {
            Item::Record {
                record: Record::Row(row),
                ..
            } => Some(row),
            _ => None,
        }
    }

    pub(super) fn broken(cause: Message) -> Self {
        Item::Broken { id: None, cause }
    }

    /// The broken item that stands for a record of more than [`super::MAX_RECORD_BYTES`] bytes.
    pub(super) fn too_large() -> Self {
        Item::broken(say!(
            "超过单条记录 8 MiB 的上限",
            "it is longer than the limit of 8 MiB"
        ))
    }

    /// A rough size in bytes, which serves only to decide when a batch or a queue is full. The 32 bytes for each cell
    /// and the 256 for an item that is not a record are estimates.
    pub(super) fn size(&self) -> usize {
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

/// The warning for a field or column with characters that could not be decoded. `data` is looked at only to tell
/// whether the text was MARC-8.
fn decoding_warning(field: &str, data: &str) -> Finding {
    let message = if data.contains(super::charset::UNDECODED_MARC8) {
        say!(
            "部分 MARC-8 文字的编码不在其字符集中，已略去",
            "some MARC-8 text has codes that its character set lacks, and is left out"
        )
    } else {
        say!(
            "部分字符已损坏，显示为 \u{fffd}；若是编码判断有误，请把文件另存为 UTF-8，或用 --encoding 指定编码",
            "some characters are damaged and show as \u{fffd}; if the encoding was misjudged, save the file as UTF-8 or use --encoding"
        )
    };
    Finding::warning(field, Rule::Invalid, message)
}
