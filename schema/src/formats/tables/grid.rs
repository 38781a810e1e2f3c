//! Gathers single cells into rows, for the formats that give each cell's position: workbooks, HTML and Excel 2003 XML.
//!
//! A [`Grid`] stands for one sheet. It fills in merged cells and passes each finished row to a [`Sheet`]. [`Sheets`]
//! follows the sheets of one workbook, and decides at the end what to report about those that held no catalogue.

use std::sync::Arc;

use calamine::Dimensions;

use super::appearance::{Appearance, SheetAppearance};
use super::merges::Merges;
use super::notes_sheet::Notes;
use super::page_margin::printed_lines;
use super::sheet::{Separation, Sheet};
use crate::finding::Position;
use crate::formats::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::message::Message;
use crate::say;

/// Receives the cells of one sheet, row by row. Rows and columns count from 0.
#[derive(Default)]
pub(in crate::formats) struct Grid {
    sheet: Sheet,
    merges: Merges,
    /// The row that `cells` belong to.
    row: u32,
    cells: Vec<String>,
    /// The size of the row so far. It is limited, because a small file may use one long shared string in every cell.
    bytes: usize,
}

impl Grid {
    pub fn set_merges(&mut self, merges: &[Dimensions]) {
        self.merges = Merges::new(merges);
    }

    /// Merges the cell at (row, column), which has not been pushed yet, with the `rows` cells below it.
    pub fn merge_down(&mut self, cell: (u32, u32), rows: u32) {
        self.merges.add(cell, cell.0.saturating_add(rows));
    }

    pub(super) fn set_appearance(&mut self, appearance: SheetAppearance, sink: &Sink<'_>) {
        self.sheet.appearances = appearance.rows;
        for margin in &appearance.page_margins {
            for line in printed_lines(margin) {
                self.sheet.add_page_margin(&line, sink);
            }
        }
    }

    pub(super) fn add_notes(&mut self, notes: &Notes) -> Result<(), Stop> {
        self.sheet.add_notes(notes)
    }

    /// The appearance of a row, to be filled in before the row ends.
    pub fn appearance(&mut self, row: u32) -> &mut Appearance {
        self.sheet.appearances.entry(row).or_default()
    }

    pub fn set_1904_epoch(&mut self, has_1904_epoch: bool) {
        self.sheet.has_1904_epoch = has_1904_epoch;
    }

    /// Ends the sheet. Returns false if it was empty.
    pub fn finish(mut self, sink: &mut Sink<'_>) -> Result<bool, Stop> {
        self.end_row(sink)?;
        if self.sheet.is_empty() {
            return Ok(false);
        }
        self.sheet.finish(sink).map(|()| true)
    }

    /// Takes the text of a cell. A cell in another row ends the present row.
    pub fn push(
        &mut self,
        (row, column): (u32, u32),
        text: String,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        if row != self.row {
            self.end_row(sink)?;
            self.row = row;
        }
        // Cells beyond the limit share one extra column, which is enough for the sheet to reject the row.
        let column = (column as usize).min(super::MAX_COLUMNS);
        self.bytes += text.len();
        if !text.is_empty() && self.bytes <= MAX_RECORD_BYTES {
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
        let number = u64::from(self.row) + 1;
        if std::mem::take(&mut self.bytes) > MAX_RECORD_BYTES {
            return self.sheet.reject(number, Item::too_large(), sink);
        }
        self.sheet.push(number, cells, Separation::Exact, sink)
    }
}

/// A sheet from which no table was read.
struct SheetProblem {
    /// The name in messages, such as `a.xlsx [封面]`.
    sheet: Arc<str>,
    cause: Message,
}

/// The outcomes of a workbook's sheets. A sheet with no catalogue is only a warning, unless no sheet has one.
pub(in crate::formats) struct Sheets {
    file: Arc<str>,
    has_table: bool,
    /// The sheets that hold no catalogue.
    skipped: Vec<SheetProblem>,
    /// The sheets that look like catalogues but could not be read. These count as rejected.
    unread: Vec<SheetProblem>,
}

impl Sheets {
    pub fn new(sink: &Sink<'_>) -> Self {
        Sheets {
            file: sink.file(),
            has_table: false,
            skipped: Vec::new(),
            unread: Vec::new(),
        }
    }

    /// Starts a sheet. From now on the sink's messages name that sheet.
    pub fn start(&self, name: &str, sink: &mut Sink<'_>) -> Result<Grid, Stop> {
        sink.rename(format!("{} [{name}]", self.file).into())?;
        Ok(Grid {
            sheet: Sheet::named(name, sink),
            ..Grid::default()
        })
    }

    /// Tells the operator that the sheet which was just started is hidden, and so is not read.
    pub fn report_hidden(sink: &mut Sink<'_>) -> Result<(), Stop> {
        sink.notice(say!(
            "该工作表已隐藏，未读取",
            "the sheet is hidden, so it is not read"
        ))
    }

    /// Ends a sheet. `grid` is an error if reading the sheet's cells stopped early.
    pub fn end_sheet(&mut self, grid: Result<Grid, Stop>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let outcome = grid.and_then(|grid| grid.finish(sink));
        let sheet = sink.file();
        match outcome {
            Ok(has_table) => self.has_table |= has_table,
            Err(Stop::NoCatalogue(cause)) => self.skipped.push(SheetProblem { sheet, cause }),
            Err(Stop::Unread(cause)) => self.unread.push(SheetProblem { sheet, cause }),
            Err(stop) => return Err(stop),
        }
        Ok(())
    }

    /// Reports the sheets that were not read. If no sheet had a table, the whole file stops with one sheet's cause.
    pub fn finish(self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if !self.has_table {
            sink.rename(self.file)?;
            return Err(match (self.unread.first(), self.skipped.first()) {
                (Some(unread), _) => Stop::Unread(unread.cause.clone()),
                (None, Some(skipped)) => Stop::NoCatalogue(skipped.cause.clone()),
                (None, None) => Stop::NoCatalogue(say!("文件是空的", "it is empty")),
            });
        }
        for SheetProblem { sheet, cause } in self.unread {
            sink.rename(sheet)?;
            sink.push(Position::File, Item::broken(cause))?;
        }
        for SheetProblem { sheet, cause } in self.skipped {
            sink.rename(sheet)?;
            sink.notice(say!("已跳过：{cause}", "skipped: {cause}", cause))?;
        }
        Ok(())
    }
}
