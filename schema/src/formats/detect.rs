//! Tells a file's format from its first bytes, and calls the reader for that format. The file's name is never used,
//! since names mislead: many `.xls` files are really HTML or XML.
//!
//! There are three steps. [`read`] handles gzip, ZIP archives and workbooks. [`read_stream`] handles the other binary
//! formats. [`read_text`] handles what is left, once it has been decoded to UTF-8.

use std::io::{self, BufRead, Read};

use flate2::read::MultiGzDecoder;

use super::charset::{self, Decoded};
use super::peek::peek;
use super::source::Progress;
use super::tables::{dbf, delimited, workbook};
use super::{Sink, Source, Stop, dump, json, mrk, tagged, xml, zip_folder};
use crate::message::Message;
use crate::say;

const GZIP_START: &[u8] = b"\x1f\x8b";
/// XLSX and ODS workbooks are ZIP archives too.
const ZIP_START: &[u8] = b"PK\x03\x04";
/// Microsoft's compound file is the container of an XLS workbook.
const COMPOUND_FILE_START: &[u8] = b"\xd0\xcf\x11\xe0";

/// The first bytes and the names of formats that may hold a catalogue, but that Lantai does not read.
const UNSUPPORTED: [(&[u8], &str); 5] = [
    (b"Rar!", "RAR"),
    (b"7z\xbc\xaf", "7-Zip"),
    (b"\0\x01\0\0Standard Jet DB", "Access"),
    (b"\0\x01\0\0Standard ACE DB", "Access"),
    (b"SQLite format 3", "SQLite"),
];

fn unsupported(name: Message) -> Stop {
    Stop::Unread(say!(
        "这是 {name} 格式，兰台不能读取；请解压或导出为 ISO 2709、RIS、XLSX 或 CSV",
        "this is {name}, which Lantai does not read; unpack or export the records as ISO 2709, RIS, XLSX or CSV",
        name
    ))
}

/// Whether a file starts as a workbook does. So does any other ZIP archive.
pub(super) fn is_workbook(head: &[u8]) -> bool {
    head.starts_with(ZIP_START) || head.starts_with(COMPOUND_FILE_START)
}

/// Reads the file into `sink` and returns `None`. A ZIP archive that is not a workbook is not read here: its bytes are
/// returned, so that the caller can read each file in it as a source.
pub(super) fn read(
    input: Box<dyn Read + '_>,
    source: &Source,
    sink: &mut Sink<'_>,
) -> Result<Option<Vec<u8>>, Stop> {
    let (mut head, mut input) = peek(input)?;
    if head.starts_with(GZIP_START) {
        let packed = Progress::default();
        let inner = MultiGzDecoder::new(packed.counting(input));
        (head, input) = peek(Box::new(BoundedGzip {
            inner,
            packed,
            unpacked: 0,
        }))?;
    }
    if is_workbook(&head) {
        let bytes = workbook::load(input)?;
        if zip_folder::is_folder(&bytes) {
            return Ok(Some(bytes));
        }
        return workbook::read(&bytes, sink).map(|()| None);
    }
    read_stream(head, input, source, sink).map(|()| None)
}

/// Reads a file that is neither a workbook nor a ZIP archive. `head` is a copy of the first bytes of `input`.
fn read_stream(
    mut head: Vec<u8>,
    mut input: Box<dyn Read + '_>,
    source: &Source,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    if let Some((_, name)) = UNSUPPORTED
        .iter()
        .find(|(start, _)| head.starts_with(start))
    {
        return Err(unsupported(Message::verbatim(name)));
    }
    if dbf::is_dbf(&head) {
        return dbf::read(input, source.path(), sink);
    }
    let is_utf16 = charset::utf16_of(&head).is_some();
    if is_utf16 {
        (head, input) = peek(charset::from_utf16(&head, input))?;
    }
    // A dump here is a file of binary MARC records (ISO 2709).
    if dump::is_dump(&head) {
        return dump::read(input, sink);
    }
    if is_utf16 {
        // The input has just been converted, so it is UTF-8 whatever `--encoding` says.
        return read_text(Decoded::new(input, Some(charset::UTF8))?, sink);
    }
    // If more than about one byte in fifty is a control character that text does not use, the file is binary. Text may
    // use tabs, line and page breaks, DOS's end-of-file byte (0x1A) and MARC-8's escape (0x1B).
    let controls = head
        .iter()
        .filter(|&&byte| byte < 0x20 && !b"\t\n\r\x0b\x0c\x1a\x1b".contains(&byte))
        .count();
    if controls > 2 + head.len() / 50 || head.starts_with(b"%PDF") {
        return Err(Stop::NoCatalogue(say!(
            "不是可识别的目录文件；可读取 ISO 2709、MARCXML、MarcEdit 文本、CSV、TSV、XLSX、XLS、ODS、DBF、JSON、XML（含 EAD、MODS、ISO 19139、Dublin Core）、RIS 及其 gzip 或 ZIP 压缩件",
            "this is no catalogue that Lantai reads: it takes ISO 2709, MARCXML, MarcEdit text, CSV, TSV, XLSX, XLS, \
             ODS, DBF, JSON, XML (EAD, MODS, ISO 19139, Dublin Core and others) and RIS, also gzipped or in a ZIP"
        )));
    }
    read_text(Decoded::new(input, sink.options.encoding)?, sink)
}

/// Picks the reader for a text file. Text that looks like no other format is tried as CSV or TSV.
fn read_text(mut text: Decoded<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let head = String::from_utf8_lossy(text.fill_buf()?).into_owned();
    let head = head.trim_start();
    let is_followed_by = |marks: &[char]| head[1..].trim_start().starts_with(marks);
    let outcome = match head.chars().next() {
        None => Err(Stop::NoCatalogue(say!("文件是空的", "it is empty"))),
        Some('<') if head[1..].starts_with(|c: char| c.is_alphabetic() || "?!".contains(c)) => {
            xml::read(&mut text, head, sink)
        }
        Some('{') if is_followed_by(&['"', '\'', '}']) => json::read(&mut text, sink),
        Some('[') if is_followed_by(&['{', '[', ']']) => json::read(&mut text, sink),
        _ if mrk::is_mrk(head) => mrk::read(&mut text, sink),
        _ if is_marc_display(head) => Err(unsupported(say!("MARC 显示文本", "a MARC display"))),
        Some('@') if head.lines().next().is_some_and(|line| line.contains('{')) => {
            Err(unsupported(Message::verbatim("BibTeX")))
        }
        _ => match tagged::Dialect::detect(head) {
            Some(dialect) => tagged::read(&mut text, dialect, sink),
            None => delimited::read(&mut text, head, sink),
        },
    };
    if outcome.is_ok()
        && let Some(notice) = text.take_fallback_notice()
    {
        sink.notice(notice)?;
    }
    outcome
}

/// Whether the text is MARC as a catalogue's web page displays it, in lines such as `200 1# $a甲`. Two such lines among
/// the first twelve are enough.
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

/// A gzip stream that fails once it has unpacked to a greater multiple of its size than any real catalogue does. This
/// keeps a small file from using up the memory or the disk.
struct BoundedGzip<R> {
    inner: R,
    /// The compressed bytes that have been read so far.
    packed: Progress,
    unpacked: u64,
}

impl<R: Read> Read for BoundedGzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const ALWAYS_ALLOWED_BYTES: u64 = 64 << 20;
        const MAX_RATIO: u64 = 200;
        let count = self.inner.read(buffer)?;
        self.unpacked += count as u64;
        if self.unpacked > ALWAYS_ALLOWED_BYTES.max(self.packed.bytes().saturating_mul(MAX_RATIO)) {
            return Err(io::Error::from(say!(
                "解压后超过原大小的 200 倍；如确是目录，请先解压",
                "it unpacks to over 200 times its size; if it is real, unpack it first"
            )));
        }
        Ok(count)
    }
}
