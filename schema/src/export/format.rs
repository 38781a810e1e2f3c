//! The file formats that Lantai writes, with the extension, media type and character sets of each.
//!
//! ISO 2709 is MARC's binary form, and MARCXML and MarcEdit text are its text forms. RIS is for reference managers, and
//! GeoJSON for maps. Each line of the `coded!` list gives a variant, its code, and its Chinese and English names.

use crate::formats::Charset;
use crate::message::coded;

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

    /// Every format can be written in UTF-8. Only ISO 2709, CSV and MarcEdit text can also be written in the Chinese
    /// encoding GB 18030, since the other formats are UTF-8 by definition.
    pub fn can_be_written_in(self, charset: Charset) -> bool {
        charset == Charset::UTF8
            || (charset == Charset::GB18030
                && matches!(self, Format::Iso2709 | Format::Csv | Format::Mrk))
    }

    pub(super) fn is_marc(self) -> bool {
        matches!(self, Format::Iso2709 | Format::MarcXml | Format::Mrk)
    }
}
