//! Telling a file's format from its first bytes. Names are never trusted.

use std::io::{self, BufRead, Read};

use flate2::read::MultiGzDecoder;

use super::charset::{self, Decoded};
use super::peek::peek;
use super::source::Progress;
use super::tables::{dbf, delimited, workbook};
use super::{Sink, Source, Stop, dump, json, marcxml, mrk};
use crate::say;

pub(super) fn read(
    input: Box<dyn Read + '_>,
    source: &Source,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let (mut head, mut input) = peek(input)?;
    if head.starts_with(&[0x1f, 0x8b]) {
        let packed = Progress::default();
        let inner = MultiGzDecoder::new(packed.counting(input));
        (head, input) = peek(Box::new(Unpacking {
            inner,
            packed,
            unpacked: 0,
        }))?;
    }
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xd0\xcf\x11\xe0") {
        return workbook::read(input, sink);
    }
    if dbf::is_dbf(&head) {
        return dbf::read(input, source.path(), sink);
    }
    if charset::utf16_of(&head).is_some() {
        (head, input) = peek(charset::from_utf16(&head, input))?;
        if dump::is_dump(&head) {
            return dump::read(input, sink);
        }
        return read_text(Decoded::new(input, Some(charset::UTF8))?, sink);
    }
    if dump::is_dump(&head) {
        return dump::read(input, sink);
    }
    let controls = head
        .iter()
        .filter(|&&byte| byte < 0x20 && !b"\t\n\r\x0b\x0c\x1a\x1b".contains(&byte))
        .count();
    if controls > 2 + head.len() / 50 || head.starts_with(b"%PDF") {
        return Err(Stop::NoCatalogue(say!(
            "this is no catalogue that Lantai reads: it takes ISO 2709, MARCXML, MarcEdit text, CSV, TSV, XLSX, XLS, \
             ODS, DBF and JSON, also gzipped",
            "不是可识别的目录文件；可读取 ISO 2709、MARCXML、MarcEdit 文本、CSV、TSV、XLSX、XLS、ODS、DBF、JSON 及其 gzip 压缩件"
        )));
    }
    read_text(Decoded::new(input, sink.options.encoding)?, sink)
}

fn read_text(mut text: Decoded<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let head = String::from_utf8_lossy(text.fill_buf()?).into_owned();
    let head = head.trim_start();
    let is_followed_by = |marks: &[char]| head[1..].trim_start().starts_with(marks);
    let outcome = match head.chars().next() {
        None => Err(Stop::NoCatalogue(say!("it is empty", "文件是空的"))),
        Some('<')
            if head[1..].starts_with(|c: char| c.is_ascii_alphabetic() || "?!".contains(c)) =>
        {
            marcxml::read(&mut text, sink)
        }
        Some('{') if is_followed_by(&['"', '}']) => json::read(&mut text, sink),
        Some('[') if is_followed_by(&['{', '[', ']']) => json::read(&mut text, sink),
        _ if mrk::is_mrk(head) => mrk::read(&mut text, sink),
        _ => delimited::read(&mut text, head, sink),
    };
    if outcome.is_ok()
        && let Some(doubt) = text.doubt()
    {
        sink.notice(doubt)?;
    }
    outcome
}

/// A gzip stream that refuses to grow more than any real catalogue does.
struct Unpacking<R> {
    inner: R,
    packed: Progress,
    unpacked: u64,
}

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const ALWAYS_ALLOWED: u64 = 64 << 20;
        const LARGEST_RATIO: u64 = 200;
        let count = self.inner.read(buffer)?;
        self.unpacked += count as u64;
        if self.unpacked > ALWAYS_ALLOWED.max(self.packed.bytes().saturating_mul(LARGEST_RATIO)) {
            return Err(io::Error::other(
                "it unpacks to over 200 times its size; if it is real, unpack it first",
            ));
        }
        Ok(count)
    }
}
