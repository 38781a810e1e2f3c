//! XLSX, XLS and ODS. Every visible sheet that has a table is read.

use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Dimensions, Reader, SheetType, SheetVisible, Sheets};

use super::grid::{self, Grid};
use super::inspection::{damaged, inspect, too_large};
use super::number_format::Shown;
use crate::formats::{Sink, Stop};

const LARGEST_FILE: u64 = 256 << 20;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// A workbook or a ZIP archive has its directory at its end, so it is read whole.
pub(in crate::formats) fn load(input: impl Read) -> Result<Vec<u8>, Stop> {
    let mut bytes = Vec::new();
    if input.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_FILE {
        return Err(too_large());
    }
    Ok(bytes)
}

pub(in crate::formats) fn read(bytes: &[u8], sink: &mut Sink<'_>) -> Result<(), Stop> {
    let open_document_merges = inspect(bytes)?;
    // calamine trusts the sizes and offsets in a file, so a damaged one can make it panic.
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
        read_sheets(workbook, &open_document_merges, sink)
    }));
    outcome.unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
}

fn read_sheets(
    mut workbook: Workbook<'_>,
    open_document_merges: &[Vec<Dimensions>],
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut sheets = grid::Sheets::new(sink);
    let has_late_epoch = match &workbook {
        Sheets::Xlsx(workbook) => workbook.has_1904_epoch(),
        Sheets::Xlsb(workbook) => workbook.has_1904_epoch(),
        Sheets::Xls(workbook) => workbook.has_1904_epoch(),
        Sheets::Ods(_) => false,
    };
    for (index, about) in workbook.sheets_metadata().to_vec().into_iter().enumerate() {
        let name = &about.name;
        let mut grid = sheets.start(name, sink)?;
        if about.visible != SheetVisible::Visible {
            grid::Sheets::pass_over_hidden(sink)?;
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
            grid.set_merges(&merges);
            grid.set_late_epoch(has_late_epoch);
            let outcome = read_cells(&mut workbook, name, &mut grid, sink);
            sheets.end(outcome.map(|()| grid), sink)?;
        }
    }
    sheets.finish(sink)
}

fn read_cells(
    workbook: &mut Workbook<'_>,
    name: &str,
    grid: &mut Grid,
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
            grid.push(
                cell.get_position(),
                shown.text(&cell.get_value().clone().into()),
                sink,
            )?;
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            grid.push(
                (top + row as u32, left + column as u32),
                Shown::AsStored.text(value),
                sink,
            )?;
        }
    }
    Ok(())
}
