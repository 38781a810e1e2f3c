//! Writing records for others to read. What a format cannot hold is returned as a [`Loss`], never cut in silence.

mod citation;
mod convert;
mod iso2709;
mod json;
mod marc_text;
mod row_to_marc;
mod spreadsheet;

use std::borrow::Cow;
use std::io::{self, Write};

pub use citation::{citation, dublin_core};
pub use convert::Converter;
#[cfg(test)]
pub(crate) use iso2709::encode as iso2709_bytes;
pub use marc_text::{marcxml_record, mrk_lines, xml_text};

use crate::entry::Entry;
use crate::formats::Charset;
use crate::label::{Message, coded};
use crate::marc::MarcRecord;
use crate::record::{Profile, Record};
use crate::rules::Rules;
use crate::say;
use spreadsheet::Spreadsheet;

coded! {
    /// A file format that Lantai writes.
    Format {
        Csv = "csv", "CSV", "CSV";
        Xlsx = "xlsx", "Excel", "Excel";
        Iso2709 = "iso2709", "ISO 2709", "ISO 2709";
        MarcXml = "marcxml", "MARCXML", "MARCXML";
        Mrk = "mrk", "MarcEdit 文本", "MarcEdit text";
        JsonLines = "jsonl", "JSON Lines", "JSON Lines";
        Ris = "ris", "RIS", "RIS";
        GeoJson = "geojson", "GeoJSON", "GeoJSON";
    }
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Format::Iso2709 => "iso",
            Format::MarcXml => "xml",
            other => other.code(),
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Format::Csv => "text/csv",
            Format::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Format::Iso2709 => "application/marc",
            Format::MarcXml => "application/marcxml+xml",
            Format::Mrk => "text/plain",
            Format::JsonLines => "application/x-ndjson",
            Format::Ris => "application/x-research-info-systems",
            Format::GeoJson => "application/geo+json",
        }
    }

    /// The other formats are UTF-8 by definition.
    pub fn can_be_written_in(self, charset: Charset) -> bool {
        charset == Charset::UTF8
            || (charset == Charset::GB18030
                && matches!(self, Format::Iso2709 | Format::Csv | Format::Mrk))
    }

    fn is_marc(self) -> bool {
        matches!(self, Format::Iso2709 | Format::MarcXml | Format::Mrk)
    }
}

/// Something of a record that its target cannot hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Loss {
    Part(Message),
    /// The record was not written.
    Whole(Message),
}

/// Whom an export is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Gets everything, in the source's own columns, and can be told of a loss.
    Keeper,
    /// Gets one set of columns for all kinds of record, and learns of a loss from the file itself.
    Public,
}

/// A record on its way out.
#[derive(Clone, Copy)]
pub struct Outgoing<'a> {
    pub record: &'a Record,
    pub entry: &'a Entry,
    /// The character set of its ISO 2709 source.
    pub charset: Option<Charset>,
}

impl<'a> Outgoing<'a> {
    /// The record in MARC, saying that it is in `charset`. A row becomes GB/T 20163 or CNMARC.
    pub fn marc(self, charset: Charset, rules: &Rules) -> Cow<'a, MarcRecord> {
        match self.record {
            Record::Marc(profile, marc) => iso2709::declared(*profile, marc, self.charset, charset),
            Record::Row(row) => {
                let marc = row_to_marc::convert(self.record, row, self.entry, rules);
                Cow::Owned(iso2709::declared(Profile::Cnmarc, &marc, None, charset).into_owned())
            }
        }
    }
}

pub struct Exporter<W: Write + Send> {
    format: Format,
    charset: Charset,
    audience: Audience,
    rules: Rules,
    out: W,
    spreadsheet: Option<Spreadsheet>,
    written: u64,
}

impl<W: Write + Send> Exporter<W> {
    pub fn new(
        format: Format,
        charset: Charset,
        audience: Audience,
        rules: Rules,
        mut out: W,
    ) -> io::Result<Self> {
        out.write_all(match format {
            // Excel takes a CSV file for the local code page unless it has this mark.
            Format::Csv if charset == Charset::UTF8 => b"\xef\xbb\xbf",
            Format::MarcXml => {
                b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<collection xmlns=\"http://www.loc.gov/MARC21/slim\">\n"
            }
            Format::GeoJson => b"{\"type\":\"FeatureCollection\",\"features\":[",
            _ => b"",
        })?;
        let spreadsheet = matches!(format, Format::Csv | Format::Xlsx)
            .then(|| Spreadsheet::new(format, audience));
        Ok(Exporter {
            format,
            charset,
            audience,
            rules,
            out,
            spreadsheet,
            written: 0,
        })
    }

    pub fn write(&mut self, outgoing: Outgoing<'_>) -> io::Result<Option<Loss>> {
        let marc = || outgoing.marc(self.charset, &self.rules);
        let (text, mut loss) = match (self.format, &mut self.spreadsheet) {
            (_, Some(spreadsheet)) => spreadsheet.add(outgoing, &self.rules)?,
            (Format::Iso2709, _) => return self.write_iso2709(outgoing),
            (Format::MarcXml, _) => marcxml_record(&marc(), ""),
            (Format::Mrk, _) => (mrk_lines(&marc()).join("\r\n") + "\r\n\r\n", None),
            (Format::Ris, _) => (citation::ris(outgoing.entry), None),
            (Format::GeoJson, _) => (
                format!(
                    "{}\n{}",
                    if self.written > 0 { "," } else { "" },
                    json::feature(outgoing.entry)
                ),
                None,
            ),
            _ => json::line(outgoing),
        };
        let bytes = self.charset.encode(&text).unwrap_or_else(|cause| {
            loss = Some(Loss::Whole(cause));
            Cow::Borrowed(&[])
        });
        self.written += 1;
        self.out.write_all(&bytes).map(|()| loss)
    }

    fn write_iso2709(&mut self, outgoing: Outgoing<'_>) -> io::Result<Option<Loss>> {
        let marc = outgoing.marc(self.charset, &self.rules);
        let (bytes, loss) = match iso2709::encode(&marc, self.charset) {
            Ok(bytes) => (bytes, None),
            Err(cause) if self.audience == Audience::Keeper => {
                (Vec::new(), Some(Loss::Whole(cause)))
            }
            Err(cause) => {
                let shortened = iso2709::shortened(&marc, outgoing.record.profile(), self.charset);
                (
                    iso2709::encode(&shortened, self.charset).unwrap_or_default(),
                    Some(Loss::Part(cause)),
                )
            }
        };
        self.out.write_all(&bytes).map(|()| loss)
    }

    pub fn finish(mut self) -> io::Result<W> {
        match (self.format, self.spreadsheet) {
            (_, Some(spreadsheet)) => spreadsheet.finish(self.charset, &mut self.out)?,
            (Format::MarcXml, _) => self.out.write_all(b"</collection>\n")?,
            (Format::GeoJson, _) => self.out.write_all(b"\n]}\n")?,
            _ => {}
        }
        self.out.flush().map(|()| self.out)
    }
}

impl Charset {
    fn encode(self, text: &str) -> Result<Cow<'_, [u8]>, Message> {
        match self {
            Charset::Standard(encoding) => match encoding.encode(text) {
                (bytes, _, false) => Ok(bytes),
                _ => Err(say!(
                    "it has a character that the output encoding lacks",
                    "含有输出编码无法表示的字符"
                )),
            },
            Charset::Marc8 => Err(say!("MARC-8 is not written", "不支持输出 MARC-8")),
        }
    }
}

#[cfg(test)]
mod tests;
