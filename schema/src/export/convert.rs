//! Converts the keeper's files to another format, for `lantai convert`. Closed records and private fields are kept.
//!
//! Most records are written as soon as they are added. The exception is DD 2019-13, the geoscience standard, when it is
//! converted to MARC. It lists holdings in a table of their own, which may come after the records, whereas MARC has a
//! record's holdings inside the record. So those records wait in a temporary file until the end.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::sync::Arc;

use super::{Audience, Exporter, Format, Loss, Outgoing};
use crate::description::ReferenceKind;
use crate::entry::{Holding, Link};
use crate::finding::Position;
use crate::formats::Charset;
use crate::message::excerpt;
use crate::profile::Profile;
use crate::profiles::{Attachment, holding};
use crate::record::Record;
use crate::rules::Rules;
use crate::say;

/// The name of a record's file, and the record's position in that file.
pub type SourcePosition = (Arc<str>, Position);

/// An exporter for the keeper that takes source records, and makes their entries itself.
pub struct Converter<W: Write + Send> {
    exporter: Exporter<W>,
    /// The DD 2019-13 records that wait for their holdings, each as one line of JSON.
    waiting: Option<BufWriter<File>>,
    /// The holdings that have not been written yet, by the id of their record.
    holdings: BTreeMap<String, Vec<(SourcePosition, Holding)>>,
}

impl<W: Write + Send> Converter<W> {
    pub fn new(format: Format, charset: Charset, rules: Rules, out: W) -> io::Result<Self> {
        Ok(Converter {
            exporter: Exporter::new(format, charset, Audience::Keeper, rules, out)?,
            waiting: None,
            holdings: BTreeMap::new(),
        })
    }

    /// Writes a record, or keeps it for [`Self::finish`]. `charset` is the set that an ISO 2709 record was read in.
    pub fn add(
        &mut self,
        source_position: &SourcePosition,
        record: &Record,
        charset: Option<Charset>,
    ) -> io::Result<Option<Loss>> {
        // An attachment is a row that only adds to other records: a holding, or the name of an institution.
        match (record, record.attachment()) {
            _ if !self.exporter.format.is_marc() || record.profile() != Profile::Geoscience => {
                self.write(record, charset)
            }
            (Record::Row(row), Some(Attachment::Holding { of, .. })) => {
                let held = (source_position.clone(), holding(row).unwrap_or_default());
                self.holdings.entry(of).or_default().push(held);
                Ok(None)
            }
            (_, Some(_)) => Ok(Some(Loss::Part(say!(
                "MARC 无法表示馆藏机构信息，该行未输出",
                "MARC has no place for a row about an institution"
            )))),
            (_, None) => {
                let waiting = match &mut self.waiting {
                    Some(waiting) => waiting,
                    none => none.insert(BufWriter::new(tempfile::tempfile()?)),
                };
                let (file, position) = source_position;
                serde_json::to_writer(&mut *waiting, &(&**file, position, record))?;
                waiting.write_all(b"\n").map(|()| None)
            }
        }
    }

    /// Makes the record's entry and writes both. There is no index to resolve the parent and the links, so the entry
    /// gets them as the record states them.
    fn write(&mut self, record: &Record, charset: Option<Charset>) -> io::Result<Option<Loss>> {
        let outline = record.outline(&self.exporter.rules);
        let mut entry = record.describe(&outline, &self.exporter.rules).entry;
        let holdings = self.holdings.remove(&entry.id).unwrap_or_default();
        entry
            .holdings
            .extend(holdings.into_iter().map(|(_, held)| held));
        for reference in &outline.references {
            match reference.kind {
                ReferenceKind::Parent => entry.parent = reference.id.clone().or(entry.parent),
                ReferenceKind::Link(relation) => {
                    let link = Link::stated(relation, None, reference.name());
                    entry.links.push(link)
                }
                ReferenceKind::Child => {}
            }
        }
        self.exporter.write(Outgoing {
            record,
            entry: &entry,
            charset,
        })
    }

    /// Writes the records that were waiting, and ends the file. `report` is told of their losses, and of each holding
    /// whose record never came.
    pub fn finish(mut self, report: &mut dyn FnMut(&SourcePosition, Loss)) -> io::Result<W> {
        if let Some(waiting) = self.waiting.take() {
            let mut file = waiting.into_inner()?;
            file.rewind()?;
            for line in BufReader::new(file).lines() {
                let (file, position, record): (String, Position, Record) =
                    serde_json::from_str(&line?)?;
                if let Some(loss) = self.write(&record, None)? {
                    report(&(file.as_str().into(), position), loss);
                }
            }
        }
        for (id, holdings) in &self.holdings {
            let id = excerpt(id);
            let loss = Loss::Whole(say!(
                "没有编码为 {id} 的记录，该馆藏未输出",
                "no record has the ID {id} of this holding"
            ));
            for (source_position, _) in holdings {
                report(source_position, loss.clone());
            }
        }
        self.exporter.finish()
    }
}
