//! One thing that a format finds: a record, a broken record or a notice.

use super::charset::with_references_resolved;
use super::{Charset, LARGEST_CELL, ReadOptions};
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
        /// Damage that the reader got past.
        findings: Vec<Finding>,
        /// The character set that an ISO 2709 record was read in, unless it is plain ASCII.
        charset: Option<Charset>,
        /// The cells of a row that the rest of their columns put in doubt.
        doubts: Vec<Marking>,
    },
    /// A record that cannot be read.
    Broken { id: Option<String>, cause: Message },
    /// A remark on the file, which stands for no record.
    Notice(Message),
}

impl Item {
    pub(super) fn marc(
        mut marc: MarcRecord,
        charset: Option<Charset>,
        options: &ReadOptions,
    ) -> Self {
        if matches!(charset, None | Some(Charset::Marc8))
            && marc.fields().any(|field| field.data.contains("&#x"))
        {
            marc = marc.rewritten(|_, field| Some(with_references_resolved(field.data)));
        }
        let findings = marc
            .undecoded_field()
            .map(|field| undecoded(field.tag, field.data))
            .into_iter()
            .collect();
        Item::Record {
            record: Record::from_marc(marc, options.profile),
            findings,
            charset,
            doubts: Vec::new(),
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
                "“{name}”超过单元格 1 MiB 的上限",
                "{name} is longer than the limit of 1 MiB"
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

    pub(super) fn too_large() -> Self {
        Item::broken(say!(
            "超过单条记录 8 MiB 的上限",
            "it is longer than the limit of 8 MiB"
        ))
    }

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

fn undecoded(field: &str, data: &str) -> Finding {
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
