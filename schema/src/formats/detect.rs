//! Telling a file's format from its first bytes. Names are never trusted.

use std::io::{self, BufRead, Read};

use flate2::read::MultiGzDecoder;

use super::charset::{self, Decoded};
use super::peek::peek;
use super::source::Progress;
use super::tables::{dbf, delimited, workbook};
use super::{Sink, Source, Stop, dump, json, mrk, tagged, xml, zip_folder};
use crate::say;

/// Formats that hold catalogues and are not read, by how their files start.
const NOT_READ: [(&[u8], &str); 5] = [
    (b"Rar!", "RAR"),
    (b"7z\xbc\xaf", "7-Zip"),
    (b"\0\x01\0\0Standard Jet DB", "Access"),
    (b"\0\x01\0\0Standard ACE DB", "Access"),
    (b"SQLite format 3", "SQLite"),
];

fn not_read(name: &str) -> Stop {
    Stop::Unread(say!(
        "这是 {name} 格式，兰台不能读取；请解压或导出为 ISO 2709、RIS、XLSX 或 CSV",
        "this is {name}, which Lantai does not read; unpack or export the records as ISO 2709, RIS, XLSX or CSV"
    ))
}

/// Gives back the bytes of a ZIP folder, whose files are sources themselves.
pub(super) fn read(
    input: Box<dyn Read + '_>,
    source: &Source,
    sink: &mut Sink<'_>,
) -> Result<Option<Vec<u8>>, Stop> {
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
        let bytes = workbook::load(input)?;
        if zip_folder::is_folder(&bytes) {
            return Ok(Some(bytes));
        }
        return workbook::read(&bytes, sink).map(|()| None);
    }
    read_stream(head, input, source, sink).map(|()| None)
}

fn read_stream(
    mut head: Vec<u8>,
    mut input: Box<dyn Read + '_>,
    source: &Source,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    if let Some((_, name)) = NOT_READ.iter().find(|(start, _)| head.starts_with(start)) {
        return Err(not_read(name));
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
            "不是可识别的目录文件；可读取 ISO 2709、MARCXML、MarcEdit 文本、CSV、TSV、XLSX、XLS、ODS、DBF、JSON、EAD、Dublin Core、RIS 及其 gzip 或 ZIP 压缩件",
            "this is no catalogue that Lantai reads: it takes ISO 2709, MARCXML, MarcEdit text, CSV, TSV, XLSX, XLS, \
             ODS, DBF, JSON, EAD, Dublin Core and RIS, also gzipped or in a ZIP"
        )));
    }
    read_text(Decoded::new(input, sink.options.encoding)?, sink)
}

fn read_text(mut text: Decoded<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let head = String::from_utf8_lossy(text.fill_buf()?).into_owned();
    let head = head.trim_start();
    let is_followed_by = |marks: &[char]| head[1..].trim_start().starts_with(marks);
    let outcome = match head.chars().next() {
        None => Err(Stop::NoCatalogue(say!("文件是空的", "it is empty"))),
        Some('<')
            if head[1..].starts_with(|c: char| c.is_ascii_alphabetic() || "?!".contains(c)) =>
        {
            xml::read(&mut text, head, sink)
        }
        Some('{') if is_followed_by(&['"', '}']) => json::read(&mut text, sink),
        Some('[') if is_followed_by(&['{', '[', ']']) => json::read(&mut text, sink),
        _ if mrk::is_mrk(head) => mrk::read(&mut text, sink),
        _ if is_marc_display(head) => Err(not_read("a MARC display (MARC 显示文本)")),
        Some('@') if head.lines().next().is_some_and(|line| line.contains('{')) => {
            Err(not_read("BibTeX"))
        }
        _ => match tagged::Dialect::of(head) {
            Some(dialect) => tagged::read(&mut text, dialect, sink),
            None => delimited::read(&mut text, head, sink),
        },
    };
    if outcome.is_ok()
        && let Some(doubt) = text.doubt()
    {
        sink.notice(doubt)?;
    }
    outcome
}

/// Fields as a catalogue shows them on a page: a tag at the start of each line, and marks before the subfields.
fn is_marc_display(head: &str) -> bool {
    let is_field = |line: &&str| {
        let (tag, rest) = line.split_at_checked(3).unwrap_or_default();
        let has_subfield = ["$a", "|a", "‡a", "▼a", "@a"]
            .iter()
            .any(|mark| rest.contains(mark));
        tag.bytes().all(|byte| byte.is_ascii_digit())
            && rest.starts_with([' ', '\t'])
            && has_subfield
    };
    head.lines().take(12).filter(is_field).count() > 1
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
            return Err(io::Error::from(say!(
                "解压后超过原大小的 200 倍；如确是目录，请先解压",
                "it unpacks to over 200 times its size; if it is real, unpack it first"
            )));
        }
        Ok(count)
    }
}
