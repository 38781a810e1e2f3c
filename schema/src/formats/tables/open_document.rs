//! What calamine does not report of an ODS: its merged cells, and how large it is once its repeats are spelt out.

use std::io::BufRead;

use calamine::Dimensions;
use quick_xml::events::Event;

/// About what calamine keeps for each place in a sheet's grid, filled or not.
const BYTES_A_CELL: u64 = 64;

#[derive(Default)]
pub(super) struct Survey {
    pub merges: Vec<Dimensions>,
    /// Up to the last cell that has a value.
    rows: u32,
    columns: u32,
    text: u64,
}

impl Survey {
    pub fn bytes_unfolded(&self) -> u64 {
        (u64::from(self.rows) * u64::from(self.columns))
            .saturating_mul(BYTES_A_CELL)
            .saturating_add(self.text)
    }
}

/// Surveys each sheet of a `content.xml`.
pub(super) fn survey(content: impl BufRead) -> Result<Vec<Survey>, quick_xml::Error> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut buffer = Vec::new();
    let mut sheets = Vec::<Survey>::new();
    let mut row = 0u32;
    let mut next_row = 0u32;
    let mut column = 0u32;
    let mut copies = 1u64;
    loop {
        buffer.clear();
        let element = match (reader.read_event_into(&mut buffer)?, sheets.last_mut()) {
            (Event::Start(element) | Event::Empty(element), _) => element,
            (Event::Text(text), Some(sheet)) => {
                sheet.text = sheet
                    .text
                    .saturating_add(copies.saturating_mul(text.trim().len() as u64));
                continue;
            }
            (Event::Eof, _) => return Ok(sheets),
            _ => continue,
        };
        let attribute = |name: &str| element.try_get_attribute(name).ok().flatten();
        let count = |name: &str| {
            attribute(name)
                .and_then(|found| found.value.parse().ok())
                .unwrap_or(1u32)
        };
        match (element.name().as_ref(), sheets.last_mut()) {
            ("table:table", _) => {
                sheets.push(Survey::default());
                row = 0;
                next_row = 0;
            }
            ("table:table-row", _) => {
                row = next_row;
                next_row = next_row.saturating_add(count("table:number-rows-repeated"));
                column = 0;
            }
            ("table:table-cell" | "table:covered-table-cell", Some(sheet)) => {
                if let rows @ 2.. = count("table:number-rows-spanned") {
                    sheet.merges.push(Dimensions::new(
                        (row, column),
                        (row.saturating_add(rows - 1), column),
                    ));
                }
                let repeats = count("table:number-columns-repeated");
                column = column.saturating_add(repeats);
                copies = u64::from(repeats) * u64::from(next_row - row);
                if attribute("office:value-type").is_some() {
                    sheet.rows = next_row;
                    sheet.columns = sheet.columns.max(column);
                }
            }
            _ => {}
        }
    }
}
