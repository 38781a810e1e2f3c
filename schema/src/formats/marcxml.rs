//! MARCXML and MarcXchange, alone or inside an SRU or OAI-PMH reply.

use std::io::{BufRead, Take};

use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Item, LARGEST_RECORD, Sink, Stop};
use crate::label::Message;
use crate::marc::{MarcRecord, SUBFIELD_MARK};
use crate::say;

const DEEPEST: usize = 64;

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut reader = Reader::from_reader(input.take(0));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut state = State::default();
    if let Err(Message { en, zh }) = read_events(&mut reader, &mut state, sink)? {
        let at = reader.buffer_position();
        let message = say!(
            "the XML is unreadable at byte {at}: {en}",
            "XML 在字节 {at} 处无法读取：{zh}"
        );
        // What follows the fault cannot be counted, so the file fails as a whole.
        return Err(if sink.records == 0 && state.record.is_none() {
            Stop::NoCatalogue(message)
        } else {
            Stop::Failed(message)
        });
    }
    if state.depth > 0 && (sink.records > 0 || state.record.is_some()) {
        sink.push_next(Item::broken(say!(
            "the file is cut off here",
            "文件在此中断"
        )))?;
    }
    if let deleted @ 1.. = state.deleted_headers {
        sink.notice(say!(
            "headers that OAI-PMH marks as deleted have no record and are not applied ({deleted}); use `lantai update --delete ID`",
            "有 {deleted} 条 OAI-PMH 删除标记不含记录，未予处理；请用 `lantai update --delete 标识号` 删除"
        ))?;
    } else if sink.records == 0 {
        return Err(Stop::NoCatalogue(say!(
            "this XML or HTML holds no MARC records; if it is a spreadsheet, save it as XLSX or CSV",
            "该 XML 或 HTML 中没有 MARC 记录；如果是表格，请另存为 XLSX 或 CSV"
        )));
    }
    Ok(())
}

/// Reads to the end, or to the fault that it returns.
fn read_events<R: BufRead>(
    reader: &mut Reader<Take<R>>,
    state: &mut State,
    sink: &mut Sink<'_>,
) -> Result<Result<(), Message>, Stop> {
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        reader.get_mut().set_limit(LARGEST_RECORD as u64);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Ok(Err(say!(
                "one piece of it is longer than the limit of 8 MiB",
                "其中一段超过 8 MiB 的上限"
            )));
        }
        match event {
            Ok(Event::Start(_)) if state.depth == DEEPEST => {
                return Ok(Err(say!(
                    "elements nest deeper than the limit of {DEEPEST}",
                    "元素嵌套超过 {DEEPEST} 层的上限"
                )));
            }
            Ok(Event::Start(element)) => state.start(&element),
            Ok(Event::End(element)) => {
                if let Some(record) = state.end(element.local_name().as_ref()) {
                    let item = record.map_or_else(
                        |broken| *broken,
                        |marc| Item::marc(marc, None, sink.options),
                    );
                    sink.push_next(item)?;
                }
            }
            Ok(Event::Text(text)) => state.text(&text.xml10_content()),
            Ok(Event::CData(text)) => state.text(&text.xml10_content()),
            Ok(Event::GeneralRef(reference)) => state.reference(&reference),
            Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_))
                if reader.get_mut().fill_buf()?.is_empty() =>
            {
                return Ok(Ok(()));
            }
            Ok(_) => {}
            Err(quick_xml::Error::Io(error)) => return Err(std::io::Error::other(error).into()),
            Err(error) => return Ok(Err(say!("{error}", "{error}"))),
        }
    }
}

#[derive(Default)]
struct State {
    depth: usize,
    /// The record being read, and the depth of its fields. Any element that holds fields is a record.
    record: Option<(MarcRecord, usize)>,
    fault: Option<Item>,
    tag: String,
    data: String,
    is_in_value: bool,
    deleted_headers: u64,
}

impl State {
    fn start(&mut self, element: &BytesStart<'_>) {
        let attribute = |name: &str| {
            let found = element.try_get_attribute(name).ok().flatten();
            found.and_then(|found| {
                Some(
                    found
                        .normalized_value(XmlVersion::Implicit1_0)
                        .ok()?
                        .into_owned(),
                )
            })
        };
        let letter = |name| {
            attribute(name)
                .and_then(|value| value.chars().next())
                .unwrap_or(' ')
        };
        self.depth += 1;
        let name = element.local_name();
        match name.as_ref() {
            name @ ("leader" | "controlfield" | "datafield") => {
                let depth = self
                    .record
                    .get_or_insert_with(|| (MarcRecord::new(""), self.depth))
                    .1;
                let tag = attribute("tag").unwrap_or_default();
                if self.depth > depth {
                    // MarcXchange nests the fields that a link embeds.
                    self.data
                        .extend([SUBFIELD_MARK, '1'].into_iter().chain(tag.chars()));
                } else {
                    self.tag = tag;
                    self.data.clear();
                }
                self.is_in_value = name != "datafield";
                if name == "datafield" {
                    self.data.extend([letter("ind1"), letter("ind2")]);
                }
            }
            "header" => {
                self.deleted_headers += u64::from(attribute("status").as_deref() == Some("deleted"))
            }
            "subfield" => {
                self.data.extend([SUBFIELD_MARK, letter("code")]);
                self.is_in_value = true;
            }
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        let size = self.record.as_ref().map_or(0, |(record, _)| record.size());
        if size + self.data.len() > LARGEST_RECORD {
            self.fault = Some(Item::too_large());
        } else if self.is_in_value {
            self.data.push_str(text);
        }
    }

    /// Entities that a document defines are never expanded.
    fn reference(&mut self, reference: &BytesRef<'_>) {
        let name: &str = reference;
        match (
            reference.resolve_char_ref(),
            quick_xml::escape::resolve_xml_entity(name),
        ) {
            (Ok(Some(c)), _) => self.text(c.encode_utf8(&mut [0; 4])),
            (_, Some(text)) => self.text(text),
            _ if self.is_in_value => {
                let name = crate::label::excerpt(name);
                self.fault = Some(Item::broken(say!(
                    "it uses the entity &{name}; and only XML's own five are read",
                    "使用了实体 &{name};，而只能读取 XML 预定义的五种实体"
                )));
            }
            _ => {}
        }
    }

    /// The record, if this element closes one.
    fn end(&mut self, name: &str) -> Option<Result<MarcRecord, Box<Item>>> {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        self.is_in_value &= !["leader", "controlfield", "subfield"].contains(&name);
        let (record, field_depth) = self.record.as_mut()?;
        match name {
            _ if record.size() + self.data.len() > LARGEST_RECORD && depth >= *field_depth => {
                self.data.clear();
                self.fault = Some(Item::too_large());
            }
            "leader" => record.set_leader(self.data.trim_start_matches(['\n', '\r', '\t'])),
            "controlfield" | "datafield" if depth == *field_depth => {
                record.push(&self.tag, &self.data)
            }
            _ if depth < *field_depth => {
                let record = self.record.take()?.0;
                return Some(
                    self.fault
                        .take()
                        .map_or(Ok(record), |fault| Err(Box::new(fault))),
                );
            }
            _ => {}
        }
        None
    }
}
