//! Writing records one after another as a file of one format.

use std::borrow::Cow;
use std::io::{self, Write};

use super::spreadsheet::Spreadsheet;
use super::{Audience, Format, Loss, Outgoing, citation, iso2709, json, marcxml_record, mrk_lines};
use crate::formats::Charset;
use crate::rules::Rules;

pub struct Exporter<W: Write + Send> {
    pub(super) format: Format,
    charset: Charset,
    audience: Audience,
    pub(super) rules: Rules,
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
