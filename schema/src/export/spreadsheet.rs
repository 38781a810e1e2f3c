//! Writes records as the rows of a CSV file or an XLSX workbook.
//!
//! For the keeper, a row keeps its own columns. Any other record is written in the common columns of [`entry_columns`].
//! No cell can become a formula when the file is opened: XLSX cells are written as strings, and CSV cells are escaped.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use rust_xlsxwriter::{Workbook, XlsxError};

use super::{Audience, Format, Loss, Outgoing, mrk_lines};
use crate::entry::Entry;
use crate::formats::Charset;
use crate::message::excerpt;
use crate::record::Record;
use crate::rules::Rules;
use crate::say;
use crate::table::{ColumnName, Evidence, column};
use crate::values::IdentifierKind;

/// Excel's limit for a cell, in UTF-16 code units.
const MAX_CELL_LENGTH: usize = 32_767;
const MAX_SHEET_ROWS: u32 = 1_048_576;
/// What ends a cell that had to be cut. The Chinese says the same as the English.
const CUT_MARK: &str = "… [cut 已截断]";

/// The state of a CSV or XLSX export between one record and the next.
pub(super) struct Spreadsheet {
    audience: Audience,
    /// `None` if the format is CSV.
    workbook: Option<Workbook>,
    /// The headers of the current table. A record with other headers starts a new sheet, or a new table further down a
    /// CSV file.
    headers: Vec<String>,
    /// The next free row of the workbook's current sheet, counted from 0.
    next_row: u32,
}

impl Spreadsheet {
    pub fn new(format: Format, audience: Audience) -> Self {
        Spreadsheet {
            audience,
            workbook: (format == Format::Xlsx).then(Workbook::new),
            headers: Vec::new(),
            next_row: 0,
        }
    }

    /// Adds a record. For CSV this returns the text to write. For XLSX the text is empty, and [`Self::finish`] writes
    /// the whole workbook.
    pub fn add(
        &mut self,
        outgoing: Outgoing<'_>,
        rules: &Rules,
    ) -> io::Result<(String, Option<Loss>)> {
        let (headers, cells) = headers_and_cells(outgoing, self.audience, rules);
        let is_workbook = self.workbook.is_some();
        let mut text = String::new();
        if headers != self.headers || (is_workbook && self.next_row == MAX_SHEET_ROWS) {
            text = self.start_table(headers)?;
        }
        let is_cut = |cell: &String| is_workbook && cut_to_fit(cell).len() != cell.len();
        let loss = cells.iter().position(is_cut).map(|index| {
            let header = excerpt(&self.headers[index]);
            Loss::Part(say!(
                "“{header}”已截至 XLSX 单元格的上限 32767 个字符；CSV 没有此限制",
                "{header} is cut to the 32,767 characters that an XLSX cell holds; CSV has no such limit"
            ))
        });
        Ok((text + &self.add_row(&cells)?, loss))
    }

    /// Writes a row of headers, on a new sheet if this is a workbook. Returns the row's text if this is CSV.
    fn start_table(&mut self, headers: Vec<String>) -> io::Result<String> {
        if let Some(workbook) = &mut self.workbook {
            workbook
                .add_worksheet_with_constant_memory()
                .and_then(|sheet| sheet.set_freeze_panes(1, 0))
                .map_err(io::Error::other)?;
            self.next_row = 0;
        }
        let text = self.add_row(&headers);
        self.headers = headers;
        text
    }

    /// Writes a row to the workbook's current sheet, or returns the row's text if this is CSV.
    fn add_row(&mut self, cells: &[String]) -> io::Result<String> {
        let sheets = self.workbook.as_mut().map(Workbook::worksheets_mut);
        let Some(sheet) = sheets.and_then(|sheets| sheets.last_mut()) else {
            return csv_line(cells);
        };
        for (column, cell) in (0..).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            let text = cut_to_fit(cell);
            catching_panic(|| sheet.write_string(self.next_row, column, text).map(drop))?;
        }
        self.next_row += 1;
        Ok(String::new())
    }

    /// Ends the file. An export with no records still gets a row of headers.
    pub fn finish(mut self, charset: Charset, out: &mut (impl Write + Send)) -> io::Result<()> {
        if self.headers.is_empty() {
            let columns = entry_columns(&Entry::default()).into_iter();
            let text = self.start_table(columns.map(|(header, _)| header.into()).collect())?;
            out.write_all(&charset.encode(&text).unwrap_or_default())?;
        }
        self.workbook.map_or(Ok(()), |mut workbook| {
            catching_panic(|| workbook.save_to_writer(out))
        })
    }
}

/// The headers and the cells of a record's row, which are equal in number.
fn headers_and_cells(
    outgoing: Outgoing<'_>,
    audience: Audience,
    rules: &Rules,
) -> (Vec<String>, Vec<String>) {
    if let (Record::Row(row), Audience::Keeper) = (outgoing.record, audience) {
        // What was inferred from the other rows is in only some of a table's rows, and is inferred again when they
        // are read back.
        let cells = row
            .cells
            .iter()
            .filter(|cell| cell.evidence != Evidence::OtherRows);
        return cells
            .map(|cell| (cell.header.clone(), cell.value.clone()))
            .unzip();
    }
    let mut columns = entry_columns(outgoing.entry);
    if let (Record::Marc(_, marc), Audience::Keeper) = (outgoing.record, audience) {
        // The marking keeps a closed record closed when the row is read back. The MARC text keeps what has no column.
        // Its header, `MARC`, is read back as a private column, since the text includes the record's private fields.
        let marking = outgoing.record.restriction(rules).unwrap_or_default();
        columns.push((column::SECRECY, marking));
        columns.push((column::MARC_ALIAS, mrk_lines(marc).join("\n")));
    }
    columns
        .into_iter()
        .map(|(header, value)| (header.into(), value))
        .unzip()
}

fn csv_line(cells: &[String]) -> io::Result<String> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .buffer_capacity(1024)
        .from_writer(Vec::new());
    writer.write_record(cells.iter().map(|cell| formula_escaped(cell)))?;
    let bytes = writer.into_inner().map_err(|error| error.into_error())?;
    String::from_utf8(bytes).map_err(io::Error::other)
}

/// Turns a panic into an error. `rust_xlsxwriter` panics when it cannot write to its temporary file.
fn catching_panic(write: impl FnOnce() -> Result<(), XlsxError>) -> io::Result<()> {
    let outcome = catch_unwind(AssertUnwindSafe(write));
    outcome
        .map_err(|_| {
            say!(
                "工作簿无法写入；磁盘是否已满？",
                "the workbook cannot be written; is the disk full?"
            )
        })?
        .map_err(io::Error::other)
}

/// Puts an apostrophe before a CSV cell that a spreadsheet program could take for a formula, such as `=1+1`, so that
/// the program takes it for text. Lantai removes the apostrophe when it reads the file back.
fn formula_escaped(cell: &str) -> String {
    let is_formula = cell
        .trim_start()
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || cell.starts_with(['\t', '\r']);
    if is_formula {
        format!("'{cell}")
    } else {
        cell.into()
    }
}

/// The cell as XLSX can hold it. A cell that is too long is cut, and ends in [`CUT_MARK`].
fn cut_to_fit(cell: &str) -> String {
    if cell.len() <= MAX_CELL_LENGTH || cell.encode_utf16().count() <= MAX_CELL_LENGTH {
        return cell.into();
    }
    let room = MAX_CELL_LENGTH - CUT_MARK.len();
    let mut length = 0;
    cell.chars()
        .take_while(|c| {
            length += c.len_utf16();
            length <= room
        })
        .chain(CUT_MARK.chars())
        .collect()
}

/// The columns that are common to all kinds of record, with the entry's value for each. The headers are names that
/// Lantai knows, so the file can be read back.
fn entry_columns(entry: &Entry) -> Vec<(ColumnName, String)> {
    fn list<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
        values
            .into_iter()
            .map(|value| value.to_string())
            .collect::<Vec<_>>()
            .join("；")
    }
    let numbers = |kinds: &[IdentifierKind]| {
        let identifiers = entry.identifiers.iter();
        let wanted = identifiers.filter(|found| kinds.contains(&found.kind));
        list(wanted.map(|found| &found.value))
    };
    let holdings = entry.holdings.iter().map(|held| {
        let holder = held.name.as_ref().unwrap_or(&held.holder);
        let text = format!("{holder} {}", list(&held.call_number));
        text.trim().to_owned()
    });
    vec![
        (column::ID, entry.id.clone()),
        (column::KIND, entry.kind.label().zh.into()),
        (
            column::LEVEL,
            list(entry.level.map(|level| level.label().zh)),
        ),
        (
            column::REFERENCE_CODE,
            numbers(&[IdentifierKind::ReferenceCode]),
        ),
        (column::TITLE, entry.title.clone()),
        (column::OTHER_TITLES, list(&entry.other_titles)),
        (column::CREATOR, list(&entry.creators)),
        (
            column::DATE,
            list(entry.date.as_ref().map(|date| date.span())),
        ),
        (column::SUBJECTS, list(&entry.subjects)),
        (column::CLASS, list(&entry.classes)),
        (column::SUMMARY, list(&entry.summary)),
        (column::LANGUAGE, list(&entry.languages)),
        (column::PLACE_OF_PUBLICATION, list(&entry.place)),
        (column::PUBLISHER, list(&entry.publisher)),
        (
            column::DOCUMENT_NUMBER,
            numbers(&[IdentifierKind::DocumentNumber]),
        ),
        (
            column::STANDARD_NUMBER,
            numbers(&[IdentifierKind::StandardNumber]),
        ),
        (
            column::STANDARD_STATUS,
            list(entry.status.map(|status| status.label().zh)),
        ),
        (
            column::PUBLICATION_NUMBER,
            numbers(&[IdentifierKind::Isbn, IdentifierKind::Issn]),
        ),
        (
            column::SHEET_NUMBER,
            numbers(&[IdentifierKind::SheetNumber]),
        ),
        (column::OTHER_NUMBER, numbers(&[IdentifierKind::Other])),
        (column::SCALE, list(&entry.scales)),
        (column::BOUNDING_BOX, list(&entry.boxes)),
        (column::HOLDINGS, list(holdings)),
        (column::PARENT, list(&entry.parent)),
        (column::URL, list(&entry.urls)),
    ]
}
