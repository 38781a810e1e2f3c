//! Reads what calamine does not report of an XLS workbook: hidden rows, struck cells, comments, and printed headers and
//! footers.
//!
//! The workbook is a stream of binary records, each with a type and a length, as Microsoft's specification MS-XLS
//! describes. The records of the workbook as a whole come first, with its fonts and cell formats. The records of each
//! sheet follow. In this file a *record* is always one of these, and never a catalogue's record. The byte offsets are
//! those of MS-XLS.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use super::appearance::{Appearances, SheetAppearance};

// The types of the records that are read. MS-XLS has other names for some: `START` is BOF, `END` is EOF, `SHEET` is
// BoundSheet8, `CELL_FORMAT` is XF, `SHARED_LABEL` is LabelSst, `SHORT_NUMBER` is RK and `OBJECT_TEXT` is TxO.
const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const PAGE_HEADER: u16 = 0x0014;
const PAGE_FOOTER: u16 = 0x0015;
const NOTE: u16 = 0x001c;
const FONT: u16 = 0x0031;
const CONTINUE: u16 = 0x003c;
const OBJECT: u16 = 0x005d;
const SHEET: u16 = 0x0085;
const CELL_FORMAT: u16 = 0x00e0;
const SHARED_LABEL: u16 = 0x00fd;
const OBJECT_TEXT: u16 = 0x01b6;
const NUMBER: u16 = 0x0203;
const LABEL: u16 = 0x0204;
const ROW: u16 = 0x0208;
const SHORT_NUMBER: u16 = 0x027e;
const START: u16 = 0x0809;

/// The little-endian number at an offset, or 0 if the record is too short to have it.
fn u16_at(data: &[u8], at: usize) -> u16 {
    let bytes = data.get(at..).and_then(<[u8]>::first_chunk);
    bytes.map_or(0, |&bytes| u16::from_le_bytes(bytes))
}

/// The type and the data of each record, from the `START` that opens `stream` to its matching `END`. A chart inside a
/// sheet has its own `START` and `END`, so they nest.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0u32;
    std::iter::from_fn(move || {
        let (kind, length) = (u16_at(stream, 0), usize::from(u16_at(stream, 2)));
        let (data, rest) = stream.get(4..)?.split_at_checked(length)?;
        stream = rest;
        match kind {
            START => depth += 1,
            END if depth <= 1 => return None,
            END => depth -= 1,
            _ => {}
        }
        Some((kind, data))
    })
}

/// For each cell format, whether its font is struck through.
fn struck_formats(stream: &[u8]) -> Vec<bool> {
    /// A bit of a font's flags, which are at offset 2 of its record.
    const STRUCK: u16 = 0x08;
    let of_kind = |wanted| records(stream).filter(move |&(kind, _)| kind == wanted);
    let fonts: Vec<bool> = of_kind(FONT)
        .map(|(_, font)| u16_at(font, 2) & STRUCK != 0)
        .collect();
    let is_struck = |(_, format)| {
        // A cell format starts with the number of its font. Fonts count from 0, but XLS never uses the number 4, so a
        // higher number is one more than the font's index.
        let number = usize::from(u16_at(format, 0));
        fonts.get(number - usize::from(number > 4)) == Some(&true)
    };
    of_kind(CELL_FORMAT).map(is_struck).collect()
}

/// The UTF-16 units of a text, or of a piece of a text. The first byte says whether each unit has one byte or two.
fn characters(piece: &[u8]) -> Vec<u16> {
    match piece.split_first() {
        Some((0, narrow)) => narrow.iter().map(|&byte| byte.into()).collect(),
        Some((_, wide)) => wide.chunks_exact(2).map(|pair| u16_at(pair, 0)).collect(),
        None => Vec::new(),
    }
}

/// Reads the appearance of the sheet whose records start `stream`.
fn read_sheet(stream: &[u8], struck_formats: &[bool]) -> SheetAppearance {
    /// A bit of a row's flags, which are at offset 12 of its record.
    const HIDDEN: u16 = 0x20;
    let mut page_margins = Vec::new();
    let mut appearances = Appearances::new();
    // A comment is a drawn object. `OBJECT` gives its id, `OBJECT_TEXT` its length and `CONTINUE` records its text.
    // Later a `NOTE` ties the id to a cell. Until then the texts wait here, by the id of their object.
    let mut texts = BTreeMap::<u16, Vec<u16>>::new();
    let mut object = 0;
    let mut characters_to_come = 0usize;
    for (kind, data) in records(stream) {
        // A record about a row or a cell starts with the row. A cell's record goes on with its column and its format.
        let row = u32::from(u16_at(data, 0));
        match kind {
            ROW if u16_at(data, 12) & HIDDEN != 0 => {
                appearances.entry(row).or_default().is_hidden = true
            }
            SHARED_LABEL | LABEL | NUMBER | SHORT_NUMBER | FORMULA
                if struck_formats.get(usize::from(u16_at(data, 4))) == Some(&true) =>
            {
                let appearance = appearances.entry(row).or_default();
                appearance.struck_columns.push(u16_at(data, 2).into());
            }
            PAGE_HEADER | PAGE_FOOTER => {
                let after_length = data.get(2..).unwrap_or_default();
                page_margins.push(String::from_utf16_lossy(&characters(after_length)));
            }
            OBJECT => object = u16_at(data, 6),
            OBJECT_TEXT => characters_to_come = u16_at(data, 10).into(),
            CONTINUE if characters_to_come > 0 => {
                let piece = characters(data);
                characters_to_come = characters_to_come.saturating_sub(piece.len());
                texts.entry(object).or_default().extend(piece);
            }
            NOTE => {
                let text = texts.remove(&u16_at(data, 6)).unwrap_or_default();
                let text = String::from_utf16_lossy(&text);
                appearances.entry(row).or_default().comments.push(text);
            }
            _ => {}
        }
    }
    SheetAppearance {
        rows: appearances,
        page_margins,
    }
}

/// The records of an XLS file.
pub(super) struct BinaryWorkbook {
    stream: Vec<u8>,
    /// For each cell format, whether its font is struck through.
    struck_formats: Vec<bool>,
    /// Where each sheet's records start, in the workbook's order.
    sheet_starts: Vec<usize>,
}

impl BinaryWorkbook {
    pub fn open(bytes: &[u8]) -> std::io::Result<Self> {
        let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
        // Excel 5 and 95 call the stream "Book".
        let name = if file.exists("Workbook") {
            "Workbook"
        } else {
            "Book"
        };
        let mut stream = Vec::new();
        file.open_stream(name)?
            .take(bytes.len() as u64)
            .read_to_end(&mut stream)?;
        // A `SHEET` record starts with the 32-bit offset of that sheet's records in the stream.
        let sheets = records(&stream).filter(|&(kind, _)| kind == SHEET);
        let start =
            |(_, sheet)| usize::from(u16_at(sheet, 0)) | usize::from(u16_at(sheet, 2)) << 16;
        Ok(BinaryWorkbook {
            sheet_starts: sheets.map(start).collect(),
            struck_formats: struck_formats(&stream),
            stream,
        })
    }

    /// The appearance of the sheet with this index, in the workbook's order.
    pub fn appearance(&self, sheet: usize) -> SheetAppearance {
        let stream = self
            .sheet_starts
            .get(sheet)
            .and_then(|&start| self.stream.get(start..));
        read_sheet(stream.unwrap_or_default(), &self.struck_formats)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::values::seeded;

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn records_of_any_length_give_no_more_rows_than_there_are_records(
            written in prop::collection::vec((
                prop::sample::select(&[ROW, LABEL, OBJECT, OBJECT_TEXT, CONTINUE, NOTE, PAGE_HEADER, FONT, CELL_FORMAT, START, END][..]),
                prop::collection::vec(any::<u8>(), 0..16),
            ), 0..12),
        ) {
            let framed = |(kind, data): &(u16, Vec<u8>)| [&kind.to_le_bytes()[..], &[data.len() as u8, 0], data].concat();
            let stream: Vec<u8> = written.iter().flat_map(framed).collect();
            prop_assert!(read_sheet(&stream, &struck_formats(&stream)).rows.len() <= written.len());
        }
    }
}
