//! Writes records one after another as a file of one format.
//!
//! [`Exporter::new`] writes the start of the file, [`Exporter::write`] each record, and [`Exporter::finish`] the end.
//! Records go straight to the output, so an export of any size takes little memory. Only an XLSX workbook is held back,
//! in temporary files, until the end.

use std::borrow::Cow;
use std::io::{self, Write};

use super::spreadsheet::Spreadsheet;
use super::{Audience, Format, Loss, Outgoing, citation, iso2709, json, marcxml_record, mrk_lines};
use crate::formats::Charset;
use crate::rules::Rules;
use crate::say;

/// An export in progress. The file is complete only after `finish`.
pub struct Exporter<W: Write + Send> {
    pub(super) format: Format,
    charset: Charset,
    audience: Audience,
    pub(super) rules: Rules,
    out: W,
    /// The state of the table, if the format is CSV or XLSX.
    spreadsheet: Option<Spreadsheet>,
    /// How many records have been written, which tells GeoJSON whether a comma is needed.
    written: u64,
}

impl<W: Write + Send> Exporter<W> {
    /// Writes the start of the file. The caller has to choose a `charset` that `Format::can_be_written_in` allows.
    pub fn new(
        format: Format,
        charset: Charset,
        audience: Audience,
        rules: Rules,
        mut out: W,
    ) -> io::Result<Self> {
        out.write_all(match format {
            // Without a byte-order mark, Excel reads a CSV file in the system's code page.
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

    /// Writes one record, and returns what the format could not hold of it.
    pub fn write(&mut self, outgoing: Outgoing<'_>) -> io::Result<Option<Loss>> {
        let marc = || outgoing.marc(self.charset, &self.rules);
        let (text, mut loss) = match (self.format, &mut self.spreadsheet) {
            (_, Some(spreadsheet)) => spreadsheet.add(outgoing, &self.rules)?,
            (Format::Iso2709, _) => return self.write_iso2709(outgoing),
            (Format::MarcXml, _) => marcxml_record(&marc(), ""),
            (Format::Mrk, _) => (mrk_lines(&marc()).join("\r\n") + "\r\n\r\n", None),
            (Format::Ris, _) => (citation::ris(outgoing.entry), self.lost_marking(outgoing)),
            (Format::GeoJson, _) => {
                let comma = if self.written > 0 { "," } else { "" };
                let feature = json::feature(outgoing.entry);
                (format!("{comma}\n{feature}"), self.lost_marking(outgoing))
            }
            // Only JSON Lines is left, since CSV and XLSX have a `spreadsheet`.
            _ => json::line(outgoing),
        };
        let bytes = self.charset.encode(&text).unwrap_or_else(|cause| {
            loss = Some(Loss::Whole(cause));
            Cow::Borrowed(&[])
        });
        self.written += 1;
        self.out.write_all(&bytes).map(|()| loss)
    }

    /// RIS and GeoJSON have no place for a marking, so a closed record would be public if the file were indexed. Only
    /// the keeper's exports are checked, since the server gives no closed record to the public.
    fn lost_marking(&self, outgoing: Outgoing<'_>) -> Option<Loss> {
        if self.audience != Audience::Keeper {
            return None;
        }
        let marking = outgoing.record.restriction(&self.rules)?;
        Some(Loss::Part(say!(
            "该记录因“{marking}”不公开，但这种格式无法保存该标记；请勿公开或索引输出的文件",
            "the record is withheld for {marking}, but this format cannot hold the marking; do not publish or index the output"
        )))
    }

    /// A record that ISO 2709 cannot hold is left out for the keeper, and shortened for the public.
    fn write_iso2709(&mut self, outgoing: Outgoing<'_>) -> io::Result<Option<Loss>> {
        let marc = outgoing.marc(self.charset, &self.rules);
        let (bytes, loss) = match iso2709::encode(&marc, self.charset) {
            Ok(bytes) => (bytes, None),
            Err(cause) if self.audience == Audience::Keeper => {
                (Vec::new(), Some(Loss::Whole(cause)))
            }
            Err(cause) => {
                let shortened = iso2709::shortened(&marc, outgoing.record.profile(), self.charset);
                let bytes = iso2709::encode(&shortened, self.charset).unwrap_or_default();
                (bytes, Some(Loss::Part(cause)))
            }
        };
        self.out.write_all(&bytes).map(|()| loss)
    }

    /// Writes the end of the file, flushes the output and returns it.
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
