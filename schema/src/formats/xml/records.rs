//! Finds the records of a format whose record is one known element, and makes a row of each.
//!
//! The records may stand alone, in a collection, in METS, or in an SRU, OAI-PMH or CSW reply. Inside the `record` of
//! a reply, the row is made only when that element ends, because the reply's identifier may come before or after the
//! content.

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::repeated::names_a_marking;
use super::tree::{Collected, Collector, Element};
use super::walk::{Visitor, attribute, walk_whole};
use crate::formats::tables::fields::Fields;
use crate::formats::{Sink, Stop};
use crate::markings::note_verdict;
use crate::message::excerpt;
use crate::say;
use crate::table::{Table, column};

pub(super) struct Format {
    pub name: &'static str,
    /// The names that a record's element may have.
    pub records: &'static [&'static str],
    /// Picks the elements that must not be published. They are removed before the record is read.
    pub is_private: fn(&Element) -> bool,
    pub fields_of: fn(&Element) -> Fields,
}

pub(super) fn read(input: impl BufRead, format: &Format, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut records = Records {
        format,
        collector: Collector::default(),
        path: Vec::new(),
        markings: Vec::new(),
        reply: Reply::default(),
    };
    walk_whole(input, &mut records, sink)?;
    let name = format.name;
    match sink.records {
        0 => Err(Stop::NoCatalogue(say!(
            "该 XML 中没有 {name} 记录",
            "this XML holds no {name} records"
        ))),
        _ => Ok(()),
    }
}

struct Records<'a> {
    format: &'a Format,
    /// Collects a record, or the identifier that a reply gives it.
    collector: Collector,
    /// The names of the open elements, outside the one that is being collected.
    path: Vec<String>,
    /// The markings on the open elements and directly inside them, each with the length that `path` had there.
    markings: Vec<(usize, Marking)>,
    reply: Reply,
}

/// What the open `record` of a reply has held so far.
#[derive(Default)]
struct Reply {
    id: String,
    is_deleted: bool,
    /// The last record inside it.
    waiting: Option<Fields>,
    /// Whether it holds several records, so that its identifier belongs to none of them.
    has_several: bool,
}

fn push(fields: Fields, sink: &mut Sink<'_>) -> Result<(), Stop> {
    match fields.is_empty() {
        true => Ok(()),
        false => sink.push_next(fields.into_item(Table::General, &sink.options.rules)),
    }
}

impl Records<'_> {
    fn is_reply_id(&self, name: &str) -> bool {
        let parent = self.path.last().map_or("", String::as_str);
        matches!(
            (parent, name),
            ("header", "identifier") | ("record", "recordIdentifier")
        )
    }

    fn take(&mut self, collected: Collected, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let mut fields = Fields::default();
        match collected {
            Collected::Whole(id) if self.is_reply_id(&id.name) => {
                self.reply.id = id.text();
                return Ok(());
            }
            Collected::Whole(marking) if is_local_marking(&marking.name) => {
                return self.take_marking(&marking, sink);
            }
            Collected::Whole(mut record) => {
                let own_markings = record.values_named(is_local_marking);
                // A note that is only for the staff may be just where they say that the record is secret.
                let private_notes = record
                    .descendants("note")
                    .into_iter()
                    .filter(|note| (self.format.is_private)(note));
                let is_closed = (self.format.is_private)(&record)
                    || private_notes
                        .map(Element::text)
                        .any(|text| note_verdict(&text).withholds());
                record.remove(self.format.is_private);
                fields = (self.format.fields_of)(&record);
                fields.keep_headings_whole();
                if is_closed {
                    fields.add_apart(column::ACCESS, NOT_OPEN);
                }
                let outer_markings = self.markings.iter().map(|(_, marking)| marking);
                for (name, value) in own_markings.iter().chain(outer_markings) {
                    fields.add_under(name, value);
                }
            }
            Collected::TooLarge => fields.mark_too_large(),
        }
        if self.reply.is_deleted {
            fields.add(column::RECORD_STATUS, DELETED);
        }
        // In METS, the first record describes the work, and any others its chapters.
        let is_in_mets = self.path.iter().any(|open| open == "mets");
        if let (true, Some(work)) = (is_in_mets, &mut self.reply.waiting) {
            work.add(
                column::CONTENTS,
                fields.get(column::TITLE).unwrap_or_default(),
            );
            return Ok(());
        }
        if !is_in_mets && !self.path.iter().any(|open| open == "record") {
            return push(fields, sink);
        }
        let earlier = self.reply.waiting.replace(fields);
        self.reply.has_several |= earlier.is_some();
        push(earlier.unwrap_or_default(), sink)
    }

    /// Takes a marking that is an element outside the records. It must stand before all of them, and holds for all.
    fn take_marking(&mut self, marking: &Element, sink: &Sink<'_>) -> Result<(), Stop> {
        if sink.records > 0 || self.reply.waiting.is_some() {
            let name = excerpt(&marking.name);
            return Err(Stop::Failed(say!(
                "标记“{name}”在记录之外，且在一些记录之后；请把它移到文件开头，或写入每条记录",
                "the marking “{name}” stands outside the records, after some of them; move it to the top, or into each record"
            )));
        }
        self.markings
            .push((0, (marking.name.clone(), marking.text())));
        Ok(())
    }

    /// Ends the `record` of a reply, or a METS document, and passes on the record that it held.
    fn finish_reply(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let reply = std::mem::take(&mut self.reply);
        let mut fields = reply.waiting.unwrap_or_default();
        if reply.is_deleted {
            fields.set(column::RECORD_STATUS, DELETED);
        }
        // A later deletion has only the reply's identifier, so that wins over the record's own.
        if !fields.is_empty() && !reply.id.is_empty() && !reply.has_several {
            if let Some(own) = fields
                .get(column::ID)
                .filter(|own| *own != reply.id)
                .map(String::from)
            {
                fields.add_apart(column::OTHER_NUMBER, &own);
            }
            fields.set(column::ID, &reply.id);
        }
        push(fields, sink)
    }
}

/// The status of a record that the reply's header marks as deleted.
const DELETED: &str = "删除";
/// The mark of a record that is private as a whole: "not open".
const NOT_OPEN: &str = "不开放";

/// The name and the value of a marking.
type Marking = (String, String);

/// Whether a name is that of a marking which a keeper has added to the format, such as 密级 ("secrecy grade"). The
/// formats' own names for conditions of access are English, and each format says what those mean.
fn is_local_marking(name: &str) -> bool {
    !name.is_ascii() && names_a_marking(name)
}

impl Visitor for Records<'_> {
    fn start(
        &mut self,
        name: &str,
        element: &BytesStart<'_>,
        _: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        if self.collector.is_collecting()
            || self.format.records.contains(&name)
            || self.is_reply_id(name)
            || is_local_marking(name)
        {
            self.collector.start(name, element);
        } else {
            self.reply.is_deleted |= name == "header"
                && self.path.last().is_some_and(|parent| parent == "record")
                && attribute(element, "status").as_deref() == Some("deleted");
            self.path.push(name.into());
            let mut tag = Collector::default();
            tag.start(name, element);
            if let Some(Collected::Whole(tag)) = tag.end() {
                let markings = tag.values_named(is_local_marking).into_iter();
                self.markings
                    .extend(markings.map(|marking| (self.path.len(), marking)));
            }
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        self.collector.text(text);
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if self.collector.is_collecting() {
            return self
                .collector
                .end()
                .map_or(Ok(()), |collected| self.take(collected, sink));
        }
        self.path.pop();
        self.markings.retain(|(depth, _)| *depth <= self.path.len());
        let is_in_reply = self.path.iter().any(|open| open == "record");
        if name == "record" || (name == "mets" && !is_in_reply) {
            self.finish_reply(sink)
        } else {
            Ok(())
        }
    }
}
