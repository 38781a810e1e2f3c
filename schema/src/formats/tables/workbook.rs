//! XLSX, XLS and ODS. Every visible sheet that has a table is read.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Sheets, Style};

use super::WIDEST;
use super::appearance::SheetAppearance;
use super::binary_workbook::BinaryWorkbook;
use super::grid::{self, Grid};
use super::inspection::{damaged, inspect, too_large};
use super::notes_sheet::Notes;
use super::number_format::Shown;
use super::open_document::Survey;
use super::open_xml::Package;
use super::sheet::TOP_ROWS;
use crate::formats::{LARGEST_RECORD, Sink, Stop};
use crate::markings::Hues;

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
    let surveys = inspect(bytes)?;
    // calamine trusts the sizes and offsets in a file, so a damaged one can make it panic.
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
        read_sheets(workbook, bytes, &surveys, sink)
    }));
    outcome.unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
}

/// Where the appearance of a workbook's rows is read from, since calamine does not give it.
enum AppearanceSource<'a> {
    /// With the part of each sheet.
    OpenXml(Package<'a>, Vec<String>),
    Binary(BinaryWorkbook),
    /// Those of an ODS. An XLSB has none, and its rows are read as plain ones.
    Surveys(&'a [Survey]),
}

impl<'a> AppearanceSource<'a> {
    fn of(workbook: &Workbook<'_>, bytes: &'a [u8], surveys: &'a [Survey]) -> Result<Self, Stop> {
        Ok(match workbook {
            Sheets::Xlsx(_) => {
                let mut package = Package::open(bytes)?;
                let parts = package.sheet_parts()?;
                AppearanceSource::OpenXml(package, parts)
            }
            Sheets::Xls(_) => {
                AppearanceSource::Binary(BinaryWorkbook::open(bytes).map_err(damaged)?)
            }
            Sheets::Ods(_) | Sheets::Xlsb(_) => AppearanceSource::Surveys(surveys),
        })
    }

    fn of_sheet(&mut self, index: usize) -> Result<SheetAppearance, Stop> {
        Ok(match self {
            AppearanceSource::OpenXml(package, parts) => {
                package.appearance(parts.get(index).map_or("", String::as_str))?
            }
            AppearanceSource::Binary(workbook) => workbook.appearance(index),
            AppearanceSource::Surveys(surveys) => {
                let rows = surveys.get(index).map(|survey| survey.appearances.clone());
                SheetAppearance {
                    rows: rows.unwrap_or_default(),
                    page_margins: Vec::new(),
                }
            }
        })
    }
}

/// What an XLSX style does to a cell.
#[derive(Clone, Copy, Default)]
struct CellStyle {
    shown: Shown,
    is_struck: bool,
    fill: Hues,
    font: Hues,
}

impl CellStyle {
    fn of(style: &Style) -> Self {
        let hues = |colour: Option<calamine::Color>| {
            let rgb = colour.map(|colour| [colour.red, colour.green, colour.blue]);
            rgb.map(Hues::of_rgb).unwrap_or_default()
        };
        let fill = style.fill.as_ref().filter(|fill| fill.is_visible());
        let font = style.font.as_ref();
        CellStyle {
            shown: style
                .number_format
                .as_ref()
                .map(Shown::of)
                .unwrap_or_default(),
            is_struck: font.is_some_and(|font| font.has_strikethrough()),
            fill: hues(fill.and_then(|fill| fill.get_color())),
            font: hues(font.and_then(|font| font.color)),
        }
    }

    fn mark(self, (row, column): (u32, u32), is_filled: bool, grid: &mut Grid) {
        let mut hues = self.fill;
        if is_filled {
            hues |= self.font;
        }
        if is_filled && self.is_struck {
            grid.appearance(row).struck_columns.push(column);
        }
        if hues != Hues::default() {
            grid.appearance(row).hues |= hues;
        }
    }
}

fn read_sheets(
    mut workbook: Workbook<'_>,
    bytes: &[u8],
    surveys: &[Survey],
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut appearances = AppearanceSource::of(&workbook, bytes, surveys)?;
    let notes = read_notes(&mut workbook, sink)?;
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
                Sheets::Ods(_) => surveys
                    .get(index)
                    .map(|survey| survey.merges.clone())
                    .unwrap_or_default(),
            };
            grid.set_merges(&merges);
            grid.set_appearance(appearances.of_sheet(index)?, sink);
            grid.add_notes(&notes)?;
            grid.set_late_epoch(has_late_epoch);
            let outcome = read_cells(&mut workbook, name, &mut grid, sink);
            sheets.end(outcome.map(|()| grid), sink)?;
        }
    }
    sheets.finish(sink)
}

/// Notes often come after the sheets that they explain, so they are read first.
fn read_notes(workbook: &mut Workbook<'_>, sink: &Sink<'_>) -> Result<Notes, Stop> {
    let mut notes = Notes {
        has_colours: matches!(workbook, Sheets::Xlsx(_)),
        ..Notes::default()
    };
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|about| {
        about.visible == SheetVisible::Visible && about.typ == SheetType::WorkSheet
    });
    if sheets.len() > 1 {
        for about in sheets {
            notes.read(&top_rows(workbook, &about.name)?, sink);
        }
    }
    Ok(notes)
}

/// A sheet's first filled rows, as far as a header is sought.
fn top_rows(workbook: &mut Workbook<'_>, name: &str) -> Result<Vec<Vec<String>>, Stop> {
    let mut rows = BTreeMap::<u32, Vec<String>>::new();
    let mut bytes = 0;
    let mut add_and_go_on = |(row, column): (u32, u32), value: &Data| {
        let text = Shown::AsStored.text(value);
        bytes += text.len();
        let column = column as usize;
        if !text.trim().is_empty() && column < WIDEST {
            let cells = rows.entry(row).or_default();
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text.trim().into();
        }
        rows.len() <= TOP_ROWS && bytes <= LARGEST_RECORD
    };
    if let Sheets::Xlsx(workbook) = workbook {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)?
            && add_and_go_on(cell.get_position(), &cell.get_value().clone().into())
        {}
    } else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let mut cells = range.used_cells();
        cells.all(|(row, column, value)| add_and_go_on((row as u32, column as u32), value));
    }
    Ok(rows.into_values().collect())
}

fn read_cells(
    workbook: &mut Workbook<'_>,
    name: &str,
    grid: &mut Grid,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    if let Sheets::Xlsx(workbook) = workbook {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let styles: Vec<CellStyle> = cells.styles().iter().map(CellStyle::of).collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let style = styles.get(style).copied().unwrap_or_default();
            style.mark(
                cell.get_position(),
                *cell.get_value() != DataRef::Empty,
                grid,
            );
            grid.push(
                cell.get_position(),
                style.shown.text(&cell.get_value().clone().into()),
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
