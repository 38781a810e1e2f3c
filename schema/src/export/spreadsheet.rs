//! CSV and XLSX. No cell becomes a formula.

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
use crate::table::{ColumnName, column};
use crate::values::IdentifierKind;

const LONGEST_CELL: usize = 32_767;
const MOST_ROWS: u32 = 1_048_576;
const CUT_MARK: &str = "… [cut 已截断]";

pub(super) struct Spreadsheet {
    audience: Audience,
    workbook: Option<Workbook>,
    /// The headers of the last row written. Other headers start a new sheet, or a new table further down a CSV file.
    headers: Vec<String>,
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

    /// Adds a record, and returns the text to write if this is CSV.
    pub fn add(
        &mut self,
        outgoing: Outgoing<'_>,
        rules: &Rules,
    ) -> io::Result<(String, Option<Loss>)> {
        let (headers, cells): (Vec<String>, Vec<String>) = match (outgoing.record, self.audience) {
            (Record::Row(row), Audience::Keeper) => row
                .cells
                .iter()
                .map(|cell| (cell.header.clone(), cell.value.clone()))
                .unzip(),
            (record, audience) => {
                let mut columns = entry_columns(outgoing.entry);
                if let (Record::Marc(_, marc), Audience::Keeper) = (record, audience) {
                    columns.extend([
                        (
                            column::SECRECY,
                            record.restriction(rules).unwrap_or_default(),
                        ),
                        (column::MARC_ALIAS, mrk_lines(marc).join("\n")),
                    ]);
                }
                columns
                    .into_iter()
                    .map(|(header, value)| (header.into(), value))
                    .unzip()
            }
        };
        let mut text = String::new();
        if headers != self.headers || (self.workbook.is_some() && self.next_row == MOST_ROWS) {
            text = self.start_table(headers)?;
        }
        let loss = cells
            .iter()
            .zip(&self.headers)
            .find(|(cell, _)| self.workbook.is_some() && fitted(cell).len() != cell.len());
        let loss = loss.map(|(_, header)| excerpt(header)).map(|header| {
            Loss::Part(say!(
                "“{header}”已截至 XLSX 单元格的上限 32767 个字符；CSV 没有此限制",
                "{header} is cut to the 32,767 characters that an XLSX cell holds; CSV has no such limit"
            ))
        });
        Ok((text + &self.add_row(&cells)?, loss))
    }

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

    fn add_row(&mut self, cells: &[String]) -> io::Result<String> {
        let Some(sheet) = self
            .workbook
            .as_mut()
            .and_then(|workbook| workbook.worksheets_mut().last_mut())
        else {
            let mut writer = csv::WriterBuilder::new()
                .terminator(csv::Terminator::CRLF)
                .buffer_capacity(1024)
                .from_writer(Vec::new());
            writer.write_record(cells.iter().map(|cell| inert(cell)))?;
            return String::from_utf8(writer.into_inner().map_err(|error| error.into_error())?)
                .map_err(io::Error::other);
        };
        for (column, cell) in (0..).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            guarded(|| {
                sheet
                    .write_string(self.next_row, column, fitted(cell))
                    .map(drop)
            })?;
        }
        self.next_row += 1;
        Ok(String::new())
    }

    pub fn finish(mut self, charset: Charset, out: &mut (impl Write + Send)) -> io::Result<()> {
        if self.headers.is_empty() {
            let text = self.start_table(
                entry_columns(&Entry::default())
                    .into_iter()
                    .map(|(header, _)| header.into())
                    .collect(),
            )?;
            out.write_all(&charset.encode(&text).unwrap_or_default())?;
        }
        self.workbook.map_or(Ok(()), |mut workbook| {
            guarded(|| workbook.save_to_writer(out))
        })
    }
}

/// rust_xlsxwriter panics when it cannot write to its temporary file.
fn guarded(write: impl FnOnce() -> Result<(), XlsxError>) -> io::Result<()> {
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

/// The apostrophe makes a spreadsheet take the cell for text. Lantai's own reader takes it off again.
fn inert(cell: &str) -> String {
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

fn fitted(cell: &str) -> String {
    if cell.len() <= LONGEST_CELL || cell.encode_utf16().count() <= LONGEST_CELL {
        return cell.into();
    }
    let mut room = LONGEST_CELL - CUT_MARK.len();
    cell.chars()
        .take_while(|c| {
            room.checked_sub(c.len_utf16())
                .map(|left| room = left)
                .is_some()
        })
        .chain(CUT_MARK.chars())
        .collect()
}

/// Headers that Lantai reads back, and an entry's values under them.
fn entry_columns(entry: &Entry) -> Vec<(ColumnName, String)> {
    fn list<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
        values
            .into_iter()
            .map(|value| value.to_string())
            .collect::<Vec<_>>()
            .join("；")
    }
    let numbers = |kinds: &[IdentifierKind]| {
        list(
            entry
                .identifiers
                .iter()
                .filter(|found| kinds.contains(&found.kind))
                .map(|found| &found.value),
        )
    };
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
        (
            column::HOLDINGS,
            list(entry.holdings.iter().map(|held| {
                format!(
                    "{} {}",
                    held.name.as_ref().unwrap_or(&held.holder),
                    list(&held.call_number)
                )
                .trim()
                .to_owned()
            })),
        ),
        (column::PARENT, list(&entry.parent)),
        (column::URL, list(&entry.urls)),
    ]
}
