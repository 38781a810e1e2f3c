//! Streams the elements and text of an XML file to a [`Visitor`].
//!
//! A hostile file cannot take much memory: the depth of nesting and the size of each tag or text are limited, and the
//! entities that a document defines for itself are never expanded.

use std::io::BufRead;

use quick_xml::errors::IllFormedError;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::{MAX_RECORD_BYTES, Sink, Stop};
use crate::message::{Message, excerpt};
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
    /// The file ended inside a tag, or while elements were still open.
    CutOff(Message),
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
        Ending::CutOff(message) | Ending::Malformed(message) => Err(Stop::Failed(message)),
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
    let mut open = OpenElements::default();
    // The line on which the current tag or text starts.
    let mut line = 1;
    let cause = loop {
        line += memchr::memchr_iter(b'\n', &buffer).count();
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
            Ok(Event::Start(_)) if open.depth() == MAX_DEPTH => {
                break say!(
                    "元素嵌套超过 {MAX_DEPTH} 层的上限",
                    "elements nest deeper than the limit of {MAX_DEPTH}"
                );
            }
            Ok(Event::Start(element)) => {
                open.push(element.name().as_ref());
                visitor.start(element.local_name().as_ref(), &element, sink)?;
            }
            Ok(Event::End(element)) => {
                open.pop();
                visitor.end(element.local_name().as_ref(), sink)?;
            }
            Ok(Event::Text(text)) => visitor.text(&text.xml10_content()),
            Ok(Event::CData(text)) => visitor.text(&text.xml10_content()),
            Ok(Event::GeneralRef(reference)) => resolve(&reference, visitor),
            Ok(Event::Eof) if open.depth() == 0 => return Ok(Ending::Complete),
            // A syntax error at the very end of the input is a tag that was cut off.
            Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_))
                if reader.get_mut().fill_buf()?.is_empty() =>
            {
                let at = reader.buffer_position();
                return Ok(Ending::CutOff(cut_off(line, at, open.innermost())));
            }
            Ok(_) => {}
            Err(quick_xml::Error::Io(error)) => {
                let cause = Message::from(&*error);
                return Err(Stop::Failed(unreadable(
                    line,
                    reader.buffer_position(),
                    cause,
                )));
            }
            Err(quick_xml::Error::IllFormed(IllFormedError::UnmatchedEndTag(found))) => {
                break say!(
                    "</{found}> 没有对应的开始标签",
                    "</{found}> ends no open element"
                );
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
            Err(error) => break say!("标签或注释的写法有误", "{error}"),
        }
    };
    Ok(Ending::Malformed(unreadable(
        line,
        reader.buffer_position(),
        cause,
    )))
}

/// The names of the open elements. They share one string, so that an element costs no allocation.
#[derive(Default)]
struct OpenElements {
    names: String,
    starts: Vec<usize>,
}

impl OpenElements {
    fn depth(&self) -> usize {
        self.starts.len()
    }

    fn push(&mut self, name: &str) {
        self.starts.push(self.names.len());
        self.names.push_str(name);
    }

    fn pop(&mut self) {
        self.names.truncate(self.starts.pop().unwrap_or(0));
    }

    fn innermost(&self) -> Option<&str> {
        self.names.get(*self.starts.last()?..)
    }
}

/// The byte is given beside the line, because many XML files are one long line.
fn unreadable(line: usize, at: u64, cause: Message) -> Message {
    say!(
        "XML 在第 {line} 行（字节 {at}）无法读取：{cause}",
        "the XML is unreadable at line {line} (byte {at}): {cause}",
        cause
    )
}

fn cut_off(line: usize, at: u64, innermost: Option<&str>) -> Message {
    let cause = match innermost.map(excerpt) {
        Some(name) => say!("<{name}> 没有结束", "<{name}> is never closed"),
        None => say!("标签没有写完", "a tag is unfinished"),
    };
    say!(
        "XML 文件不完整，在第 {line} 行（字节 {at}）中断：{cause}",
        "the XML is cut off at line {line} (byte {at}): {cause}",
        cause
    )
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
