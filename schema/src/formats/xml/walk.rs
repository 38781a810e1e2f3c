//! Walking an XML file within limits. Entities that a document defines are never expanded.

use std::io::BufRead;

use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::{LARGEST_RECORD, Sink, Stop};
use crate::message::Message;
use crate::say;

const DEEPEST: usize = 64;

/// Names are local, without their prefix.
pub(super) trait Visitor {
    fn start(
        &mut self,
        name: &str,
        element: &BytesStart<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop>;

    fn text(&mut self, text: &str);

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop>;

    /// An entity that is none of XML's own five. HTML's are resolved, and the rest stay as they are written.
    fn entity(&mut self, name: &str) {
        let written = format!("&{name};");
        self.text(&htmlescape::decode_html(&written).unwrap_or(written));
    }
}

pub(super) enum Ending {
    Whole,
    CutOff,
    Fault(Message),
}

pub(super) fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = element.try_get_attribute(name).ok().flatten()?;
    Some(
        found
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .into_owned(),
    )
}

/// Text without the line breaks and indents of its file.
pub(super) fn collapsed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// For a format in which a record depends on the elements around it, so that a file cut off is not to be trusted.
pub(super) fn walk_whole(
    input: impl BufRead,
    visitor: &mut impl Visitor,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    match walk(input, visitor, sink)? {
        Ending::Whole => Ok(()),
        Ending::CutOff => Err(Stop::Failed(say!("XML 文件不完整", "the XML is cut off"))),
        Ending::Fault(message) => Err(Stop::Failed(message)),
    }
}

pub(super) fn walk(
    input: impl BufRead,
    visitor: &mut impl Visitor,
    sink: &mut Sink<'_>,
) -> Result<Ending, Stop> {
    let mut reader = Reader::from_reader(input.take(0));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut buffer = Vec::new();
    let mut depth = 0usize;
    let cause = loop {
        buffer.clear();
        reader.get_mut().set_limit(LARGEST_RECORD as u64);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            break say!(
                "其中一段超过 8 MiB 的上限",
                "one piece of it is longer than the limit of 8 MiB"
            );
        }
        match event {
            Ok(Event::Start(_)) if depth == DEEPEST => {
                break say!(
                    "元素嵌套超过 {DEEPEST} 层的上限",
                    "elements nest deeper than the limit of {DEEPEST}"
                );
            }
            Ok(Event::Start(element)) => {
                depth += 1;
                visitor.start(element.local_name().as_ref(), &element, sink)?;
            }
            Ok(Event::End(element)) => {
                depth = depth.saturating_sub(1);
                visitor.end(element.local_name().as_ref(), sink)?;
            }
            Ok(Event::Text(text)) => visitor.text(&text.xml10_content()),
            Ok(Event::CData(text)) => visitor.text(&text.xml10_content()),
            Ok(Event::GeneralRef(reference)) => resolve(&reference, visitor),
            Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_))
                if reader.get_mut().fill_buf()?.is_empty() =>
            {
                return Ok(if depth == 0 {
                    Ending::Whole
                } else {
                    Ending::CutOff
                });
            }
            Ok(_) => {}
            Err(quick_xml::Error::Io(error)) => {
                return Err(std::io::Error::from(Message::from(&*error)).into());
            }
            Err(error) => break say!("标签不配对，或写法有误", "{error}"),
        }
    };
    let at = reader.buffer_position();
    Ok(Ending::Fault(say!(
        "XML 在字节 {at} 处无法读取：{cause}",
        "the XML is unreadable at byte {at}: {cause}",
        cause
    )))
}

fn resolve(reference: &BytesRef<'_>, visitor: &mut impl Visitor) {
    let name: &str = reference;
    match (
        reference.resolve_char_ref(),
        quick_xml::escape::resolve_xml_entity(name),
    ) {
        (Ok(Some(c)), _) => visitor.text(c.encode_utf8(&mut [0; 4])),
        (_, Some(text)) => visitor.text(text),
        _ => visitor.entity(name),
    }
}
