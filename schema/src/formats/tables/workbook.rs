//! XLSX, XLS and ODS. Every visible sheet that has a table is read.

use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Dimensions, Reader, SheetType, SheetVisible, Sheets};

use super::inspection::{damaged, inspect, too_large};
use super::merges::Merges;
use super::number_format::Shown;
use super::sheet::{Cells, Sheet};
use crate::finding::Position;
use crate::formats::{Item, LARGEST_RECORD, Sink, Stop};
use crate::label::Message;
use crate::say;

const LARGEST_FILE: u64 = 256 << 20;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(in crate::formats) fn read(input: impl Read, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut bytes = Vec::new();
    if input.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_FILE {
        return Err(too_large());
    }
    let open_document_merges = inspect(&bytes)?;
    // calamine trusts the sizes and offsets in a file, so a damaged one can make it panic.
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let workbook =
            calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(damaged)?;
        read_sheets(workbook, &open_document_merges, sink)
    }));
    outcome.unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
}

fn read_sheets(
    mut workbook: Workbook<'_>,
    open_document_merges: &[Vec<Dimensions>],
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let file = sink.file();
    let mut skipped = Vec::new();
    let mut unread = Vec::new();
    let mut has_table = false;
    for (index, about) in workbook.sheets_metadata().to_vec().into_iter().enumerate() {
        let name = &about.name;
        sink.rename(format!("{file} [{name}]").into())?;
        if about.visible != SheetVisible::Visible {
            sink.notice(say!(
                "the sheet is hidden, so it is not read",
                "该工作表已隐藏，未读取"
            ))?;
        } else if about.typ == SheetType::WorkSheet {
            let merges = match &mut workbook {
                Sheets::Xlsx(workbook) => {
                    workbook.merge_cells_by_sheet_name(name).map_err(damaged)?
                }
                Sheets::Xlsb(workbook) => {
                    workbook.merge_cells_by_sheet_name(name).map_err(damaged)?
                }
                Sheets::Xls(workbook) => {
                    workbook.merge_cells_by_sheet_name(name).map_err(damaged)?
                }
                Sheets::Ods(_) => open_document_merges.get(index).cloned().unwrap_or_default(),
            };
            let mut rows = Rows {
                sheet: Sheet::named(name, sink),
                merges: Merges::new(&merges),
                ..Rows::default()
            };

            match read_cells(&mut workbook, name, &mut rows, sink) {
                Ok(()) => has_table |= !rows.sheet.is_empty(),
                Err(Stop::NoCatalogue(cause)) => skipped.push((sink.file(), cause)),
                Err(Stop::Unread(cause)) => {
                    unread.push((sink.file(), cause));
                }
                Err(stop) => return Err(stop),
            }
        }
    }
    if !has_table {
        sink.rename(file)?;
        if let Some((_, cause)) = unread.into_iter().next() {
            return Err(Stop::Unread(cause));
        }
        return Err(Stop::NoCatalogue(skipped.into_iter().next().map_or_else(
            || say!("it is empty", "文件是空的"),
            |(_, cause)| cause,
        )));
    }
    for (sheet, cause) in unread {
        sink.rename(sheet)?;
        sink.push(Position::File, Item::broken(cause))?;
    }
    for (sheet, Message { en, zh }) in skipped {
        sink.rename(sheet)?;
        sink.notice(say!("skipped: {en}", "已跳过：{zh}"))?;
    }
    Ok(())
}

fn read_cells(
    workbook: &mut Workbook<'_>,
    name: &str,
    rows: &mut Rows,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    if let Sheets::Xlsx(workbook) = workbook {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let formats = cells
            .styles()
            .iter()
            .map(|style| style.number_format.as_ref());
        let by_style: Vec<Shown> = formats
            .map(|format| format.map(Shown::of).unwrap_or_default())
            .collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let shown = by_style.get(style).copied().unwrap_or_default();
            rows.push(
                cell.get_position(),
                shown.text(&cell.get_value().clone().into()),
                sink,
            )?;
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            rows.push(
                (top + row as u32, left + column as u32),
                Shown::AsStored.text(value),
                sink,
            )?;
        }
    }
    rows.end_row(sink)?;
    if rows.sheet.is_empty() {
        Ok(())
    } else {
        rows.sheet.finish(sink)
    }
}

/// Cells gathered into rows.
#[derive(Default)]
struct Rows {
    sheet: Sheet,
    merges: Merges,
    row: u32,
    cells: Vec<String>,
    /// The size of the row so far. It is limited, because a small file may use one long shared string in every cell.
    bytes: usize,
}

impl Rows {
    fn push(
        &mut self,
        (row, column): (u32, u32),
        text: String,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        if row != self.row {
            self.end_row(sink)?;
            self.row = row;
        }
        let column = (column as usize).min(super::WIDEST);
        self.bytes += text.len();
        if !text.is_empty() && self.bytes <= LARGEST_RECORD {
            self.cells
                .resize(self.cells.len().max(column + 1), String::new());
            self.cells[column] = text;
        }
        Ok(())
    }

    fn end_row(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let mut cells = std::mem::take(&mut self.cells);
        if !cells.is_empty() {
            self.merges.fill(self.row, &mut cells);
        }
        if std::mem::take(&mut self.bytes) > LARGEST_RECORD {
            return sink.push(Position::Row(u64::from(self.row) + 1), Item::too_large());
        }
        self.sheet
            .push(u64::from(self.row) + 1, cells, Cells::Placed, sink)
    }
}
