//! The keeper's conversion of whole files, which keeps closed records and private fields.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::sync::Arc;

use super::{Audience, Exporter, Format, Loss, Outgoing};
use crate::description::Tie;
use crate::entry::{Holding, Link};
use crate::finding::Position;
use crate::formats::Charset;
use crate::message::excerpt;
use crate::profile::Profile;
use crate::profiles::{Attachment, holding};
use crate::record::Record;
use crate::rules::Rules;
use crate::say;

/// A record's file and its place there.
pub type Place = (Arc<str>, Position);

pub struct Converter<W: Write + Send> {
    exporter: Exporter<W>,
    /// MARC has a record's holdings inside it, and their table may come later, so DD 2019-13's rows wait here.
    waiting: Option<BufWriter<File>>,
    holdings: BTreeMap<String, Vec<(Place, Holding)>>,
}

impl<W: Write + Send> Converter<W> {
    pub fn new(format: Format, charset: Charset, rules: Rules, out: W) -> io::Result<Self> {
        Ok(Converter {
            exporter: Exporter::new(format, charset, Audience::Keeper, rules, out)?,
            waiting: None,
            holdings: BTreeMap::new(),
        })
    }

    pub fn add(
        &mut self,
        place: &Place,
        record: &Record,
        charset: Option<Charset>,
    ) -> io::Result<Option<Loss>> {
        match (record, record.attachment()) {
            _ if !self.exporter.format.is_marc() || record.profile() != Profile::Geoscience => {
                self.write(record, charset)
            }
            (Record::Row(row), Some(Attachment::Holding { of, .. })) => {
                self.holdings
                    .entry(of)
                    .or_default()
                    .push((place.clone(), holding(row).unwrap_or_default()));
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
                let (file, position) = place;
                serde_json::to_writer(&mut *waiting, &(&**file, position, record))?;
                waiting.write_all(b"\n").map(|()| None)
            }
        }
    }

    fn write(&mut self, record: &Record, charset: Option<Charset>) -> io::Result<Option<Loss>> {
        let outline = record.outline(&self.exporter.rules);
        let mut entry = record.describe(&outline, &self.exporter.rules).entry;
        entry.holdings.extend(
            self.holdings
                .remove(&entry.id)
                .into_iter()
                .flatten()
                .map(|(_, held)| held),
        );
        for reference in &outline.references {
            match reference.tie {
                Tie::Parent => entry.parent = reference.id.clone().or(entry.parent),
                Tie::Link(relation) => {
                    entry
                        .links
                        .push(Link::stated(relation, None, reference.name()))
                }
                Tie::Child => {}
            }
        }
        self.exporter.write(Outgoing {
            record,
            entry: &entry,
            charset,
        })
    }

    pub fn finish(mut self, report: &mut dyn FnMut(&Place, Loss)) -> io::Result<W> {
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
            holdings
                .iter()
                .for_each(|(place, _)| report(place, loss.clone()));
        }
        self.exporter.finish()
    }
}
