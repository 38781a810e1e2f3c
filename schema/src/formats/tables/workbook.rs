//! Reads XLSX, XLSB, XLS and ODS workbooks. Every visible sheet that has a table is read.
//!
//! The calamine crate gives the values of the cells. It does not report hidden rows, comments or printed headers, all
//! of which can close records, so each format has a reader of our own for those (see [`AppearanceSource`]). Sheets that
//! hold no records are read first, since a legend there, such as "yellow rows are closed", applies to the other sheets.
//! Then each sheet's cells go to a [`Grid`].

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use calamine::{Data, DataRef, Dimensions, Reader, SheetType, SheetVisible, Sheets, Style};

use super::MAX_COLUMNS;
use super::appearance::SheetAppearance;
use super::binary_workbook::BinaryWorkbook;
use super::grid::{self, Grid};
use super::header::MAX_TOP_ROWS;
use super::notes_sheet::Notes;
use super::number_format::DisplayFormat;
use super::open_document::SheetSurvey;
use super::open_xml::Package;
use super::workbook_check::{check_workbook, damaged, too_large};
use crate::formats::{MAX_RECORD_BYTES, Sink, Stop};
use crate::markings::Hues;
use crate::say;

const MAX_FILE_BYTES: u64 = 256 << 20;

/// calamine's `Sheets` is an open workbook, with a variant for each format. It is unrelated to `grid::Sheets`, which
/// keeps the tally of how each sheet ended.
type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// Reads a whole file into memory. A workbook or a ZIP archive cannot be streamed, because its directory is at its end.
pub(in crate::formats) fn load(input: impl Read) -> Result<Vec<u8>, Stop> {
    let mut bytes = Vec::new();
    if input.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

pub(in crate::formats) fn read(bytes: &[u8], sink: &mut Sink<'_>) -> Result<(), Stop> {
    let surveys = check_workbook(bytes)?;
    with_workbook(bytes, |workbook| {
        read_sheets(workbook, bytes, &surveys, sink)
    })
}

/// Opens a workbook that `check_workbook` has passed, and hands it to `read`.
fn with_workbook<'a, T>(
    bytes: &'a [u8],
    read: impl FnOnce(Workbook<'a>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    // calamine trusts the sizes and offsets in a file, so a damaged one can make it panic.
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
        read(workbook)
    }));
    outcome.unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
}

/// The reader that gives the appearance of a workbook's rows.
enum AppearanceSource<'a> {
    /// An XLSX file, with the name of each sheet's part in the package.
    OpenXml(Package<'a>, Vec<String>),
    /// An XLS file.
    Binary(BinaryWorkbook),
    /// What `open_document` found in each sheet of an ODS file while it measured the file. An XLSB file has no surveys,
    /// so all of its rows count as plain.
    Surveys(&'a [SheetSurvey]),
}

impl<'a> AppearanceSource<'a> {
    fn of(
        workbook: &Workbook<'_>,
        bytes: &'a [u8],
        surveys: &'a [SheetSurvey],
    ) -> Result<Self, Stop> {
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

    /// The appearance of the sheet with this index, in the workbook's order.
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

/// The parts of an XLSX style that matter to the text of a cell or to the appearance of its row.
#[derive(Clone, Copy, Default)]
struct CellStyle {
    display: DisplayFormat,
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
        let number_format = style.number_format.as_ref();
        CellStyle {
            display: number_format.map(DisplayFormat::of).unwrap_or_default(),
            is_struck: font.is_some_and(|font| font.has_strikethrough()),
            fill: hues(fill.and_then(|fill| fill.get_color())),
            font: hues(font.and_then(|font| font.color)),
        }
    }

    /// Adds a cell's colours and strike-through to its row's appearance. The font of an empty cell cannot be seen, so
    /// only its fill counts.
    fn add_to_appearance(self, (row, column): (u32, u32), has_value: bool, grid: &mut Grid) {
        let mut hues = self.fill;
        if has_value {
            hues |= self.font;
        }
        if has_value && self.is_struck {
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
    surveys: &[SheetSurvey],
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut appearances = AppearanceSource::of(&workbook, bytes, surveys)?;
    let notes = read_notes(&mut workbook, sink)?;
    let mut sheets = grid::Sheets::new(sink);
    let has_1904_epoch = match &workbook {
        Sheets::Xlsx(workbook) => workbook.has_1904_epoch(),
        Sheets::Xlsb(workbook) => workbook.has_1904_epoch(),
        Sheets::Xls(workbook) => workbook.has_1904_epoch(),
        Sheets::Ods(_) => false,
    };
    for (index, metadata) in workbook.sheets_metadata().to_vec().into_iter().enumerate() {
        let name = &metadata.name;
        let mut grid = sheets.start(name, sink)?;
        if metadata.visible != SheetVisible::Visible {
            grid::Sheets::report_hidden(sink)?;
        } else if metadata.typ == SheetType::WorkSheet {
            grid.set_merges(&merged_cells(&mut workbook, name, surveys.get(index))?);
            grid.set_appearance(appearances.of_sheet(index)?, sink);
            grid.add_notes(&notes)?;
            grid.set_1904_epoch(has_1904_epoch);
            let outcome = read_cells(&mut workbook, name, &mut grid, sink);
            sheets.end_sheet(outcome.map(|()| grid), sink)?;
        }
    }
    sheets.finish(sink)
}

/// The merged ranges of a sheet. `survey` is the sheet's survey, if the workbook is an ODS file.
fn merged_cells(
    workbook: &mut Workbook<'_>,
    name: &str,
    survey: Option<&SheetSurvey>,
) -> Result<Vec<Dimensions>, Stop> {
    match workbook {
        Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged),
        Sheets::Xlsb(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged),
        Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged),
        Sheets::Ods(_) => Ok(survey.map_or_else(Vec::new, |survey| survey.merges.clone())),
    }
}

/// Collects the legends from the sheets of notes. Notes often come after the sheets that they explain, so this is a
/// separate pass before any record is read.
fn read_notes(workbook: &mut Workbook<'_>, sink: &Sink<'_>) -> Result<Notes, Stop> {
    let mut notes = Notes {
        has_colours: matches!(workbook, Sheets::Xlsx(_)),
        ..Notes::default()
    };
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|metadata| {
        metadata.visible == SheetVisible::Visible && metadata.typ == SheetType::WorkSheet
    });
    if sheets.len() > 1 {
        for metadata in sheets {
            notes.read(&top_rows(workbook, &metadata.name, MAX_TOP_ROWS)?, sink);
        }
    }
    Ok(notes)
}

/// The filled rows of each sheet of a small workbook that is not a catalogue, such as a list of names.
pub(in crate::formats) fn plain_sheets(path: &Path) -> Result<Vec<Vec<Vec<String>>>, Stop> {
    let bytes = load(File::open(path)?)?;
    check_workbook(&bytes)?;
    with_workbook(&bytes, |mut workbook| {
        let mut sheets = workbook.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets
            .iter()
            .map(|sheet| all_rows(&mut workbook, &sheet.name))
            .collect()
    })
}

fn all_rows(workbook: &mut Workbook<'_>, name: &str) -> Result<Vec<Vec<String>>, Stop> {
    let rows = top_rows(workbook, name, usize::MAX)?;
    if rows.iter().flatten().map(String::len).sum::<usize>() > MAX_RECORD_BYTES {
        return Err(Stop::Failed(say!(
            "工作表中的文字超过 8 MiB；请另存为 CSV",
            "the sheet has more than 8 MiB of text; save it as CSV"
        )));
    }
    Ok(rows)
}

/// A sheet's first filled rows. Reading stops just after `max_rows` of them, or after [`MAX_RECORD_BYTES`] of text.
fn top_rows(
    workbook: &mut Workbook<'_>,
    name: &str,
    max_rows: usize,
) -> Result<Vec<Vec<String>>, Stop> {
    let mut rows = BTreeMap::<u32, Vec<String>>::new();
    let mut bytes = 0;
    // Stores a cell, and returns whether more cells are wanted.
    let mut add_and_go_on = |(row, column): (u32, u32), value: &Data| {
        let text = DisplayFormat::AsStored.text(value);
        bytes += text.len();
        let column = column as usize;
        if !text.trim().is_empty() && column < MAX_COLUMNS {
            let cells = rows.entry(row).or_default();
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text.trim().into();
        }
        rows.len() <= max_rows && bytes <= MAX_RECORD_BYTES
    };
    if let Sheets::Xlsx(workbook) = workbook {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)?
            && add_and_go_on(cell.get_position(), &cell.get_value().clone().into())
        {}
    } else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let mut cells = range.used_cells();
        // `all` serves only to stop at the first false.
        cells.all(|(row, column, value)| add_and_go_on((row as u32, column as u32), value));
    }
    Ok(rows.into_values().collect())
}

/// Passes all of a sheet's cells to the grid. Only XLSX is streamed, and only XLSX gives the styles of its cells here.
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
            let (position, value) = (cell.get_position(), cell.get_value());
            style.add_to_appearance(position, *value != DataRef::Empty, grid);
            grid.push(position, style.display.text(&value.clone().into()), sink)?;
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            grid.push(position, DisplayFormat::AsStored.text(value), sink)?;
        }
    }
    Ok(())
}
