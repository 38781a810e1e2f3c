//! Streams the elements and text of an XML file to a [`Visitor`].
//!
//! A hostile file cannot take much memory: the depth of nesting and the size of each tag or text are limited, and the
//! entities that a document defines for itself are never expanded.

use std::io::BufRead;

use quick_xml::errors::IllFormedError;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::{MAX_RECORD_BYTES, Sink, Stop};
use crate::message::Message;
use crate::say;

const MAX_DEPTH: usize = 64;

/// Receives the parts of a document in order. Element names come without their namespace prefix, and an empty element
/// gets both a `start` and an `end`.
pub(super) trait Visitor {
    fn start(
        &mut self,
        name: &str,
        element: &BytesStart<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop>;

    /// Receives some text. One element's text may arrive in several calls.
    fn text(&mut self, text: &str);

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop>;

    /// Receives an entity other than XML's five predefined ones. By default an entity of HTML, such as `&nbsp;`, is
    /// resolved, and any other is kept as it is written.
    fn entity(&mut self, name: &str) {
        let written = format!("&{name};");
        self.text(&htmlescape::decode_html(&written).unwrap_or(written));
    }
}

/// How a walk ended.
pub(super) enum Ending {
    Complete,
    /// The file ended while elements were still open.
    CutOff,
    /// The XML is malformed or over a limit, and the rest of the file was not read.
    Malformed(Message),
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

/// Replaces each run of white space, such as the file's line breaks and indents, by one space, and trims the ends.
pub(super) fn collapsed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Like [`walk`], but fails unless the document is complete. This is for formats in which a record depends on the
/// elements around it, so that the records of a cut-off file cannot be trusted.
pub(super) fn walk_whole(
    input: impl BufRead,
    visitor: &mut impl Visitor,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    match walk(input, visitor, sink)? {
        Ending::Complete => Ok(()),
        Ending::CutOff => Err(Stop::Failed(say!("XML 文件不完整", "the XML is cut off"))),
        Ending::Malformed(message) => Err(Stop::Failed(message)),
    }
}

/// Walks the document as far as it can be read, and says how it ended.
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
        // The parser buffers a whole tag or text, so give it a fresh allowance of bytes for each event.
        reader.get_mut().set_limit(MAX_RECORD_BYTES as u64);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            break say!(
                "其中一段超过 8 MiB 的上限",
                "one piece of it is longer than the limit of 8 MiB"
            );
        }
        match event {
            Ok(Event::Start(_)) if depth == MAX_DEPTH => {
                break say!(
                    "元素嵌套超过 {MAX_DEPTH} 层的上限",
                    "elements nest deeper than the limit of {MAX_DEPTH}"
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
            // A syntax error at the very end of the input is a tag that was cut off.
            Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_))
                if reader.get_mut().fill_buf()?.is_empty() =>
            {
                return Ok(if depth == 0 {
                    Ending::Complete
                } else {
                    Ending::CutOff
                });
            }
            Ok(_) => {}
            Err(quick_xml::Error::Io(error)) => {
                return Err(std::io::Error::from(Message::from(&*error)).into());
            }
            Err(quick_xml::Error::IllFormed(IllFormedError::MismatchedEndTag {
                expected,
                found,
            })) => {
                break say!(
                    "标签不配对，应为 </{expected}>，却是 </{found}>",
                    "expected </{expected}>, but found </{found}>"
                );
            }
            Err(error) => break say!("标签不配对，或写法有误", "{error}"),
        }
    };
    let at = reader.buffer_position();
    Ok(Ending::Malformed(say!(
        "XML 在字节 {at} 处无法读取：{cause}",
        "the XML is unreadable at byte {at}: {cause}",
        cause
    )))
}

/// Passes a reference such as `&#x4e59;` or `&amp;` to the visitor as text, and any other reference as an entity.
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
