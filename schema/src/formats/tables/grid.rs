//! Gathers single cells into rows, for the formats that give each cell's position: workbooks, HTML and Excel 2003 XML.
//!
//! Three types share the work. A [`Grid`] knows only positions: it makes rows of one sheet's cells, and fills in merged
//! cells. It passes each row to the [`Sheet`] that it owns. That type, from `sheet.rs`, knows meanings: it finds the
//! header and turns rows into records.
//!
//! [`Sheets`] is not a collection of those. It is the tally for a whole workbook: it hands out a `Grid` for each sheet,
//! notes how the sheet ended, and decides at the end what to report about the sheets that held no catalogue.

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
    /// Takes each finished row, and makes the records.
    sheet: Sheet,
    merges: Merges,
    /// The row that `cells` belong to.
    row: u32,
    cells: Vec<String>,
    /// The size of the row so far. It is limited, because a small file may use one long string in every cell, which a
    /// workbook stores only once.
    bytes: usize,
}

impl Grid {
    /// Takes all of the sheet's merged ranges at once, before any cell is pushed.
    pub fn set_merges(&mut self, merges: &[Dimensions]) {
        self.merges = Merges::new(merges);
    }

    /// Merges the cell at (row, column), which has not been pushed yet, with the `rows` cells below it.
    pub fn merge_down(&mut self, cell: (u32, u32), rows: u32) {
        self.merges.add(cell, cell.0.saturating_add(rows));
    }

    /// Takes what the sheet says apart from its values: its hidden or struck rows, its comments, and its printed header
    /// and footer. Any of these may withhold records.
    pub(super) fn set_appearance(&mut self, appearance: SheetAppearance, sink: &Sink<'_>) {
        self.sheet.appearances = appearance.rows;
        for margin in &appearance.page_margins {
            for line in printed_lines(margin) {
                self.sheet.add_page_margin(&line, sink);
            }
        }
    }

    /// Takes the legends, such as "yellow rows are closed", that the workbook's other sheets give for this one.
    pub(super) fn add_notes(&mut self, notes: &Notes) -> Result<(), Stop> {
        self.sheet.add_notes(notes)
    }

    /// The appearance of a row, to be filled in before the row ends.
    pub fn appearance(&mut self, row: u32) -> &mut Appearance {
        self.sheet.appearances.entry(row).or_default()
    }

    /// Says whether the workbook counts its days from 1904, as old Excel for the Mac did, instead of from 1900.
    pub fn set_1904_epoch(&mut self, has_1904_epoch: bool) {
        self.sheet.has_1904_epoch = has_1904_epoch;
    }

    /// Ends the sheet, and sends its remaining records to the sink. Returns `Ok(true)` if a table was read, and
    /// `Ok(false)` if the sheet was blank. A sheet that has text but no table gives an error.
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
        // A blank row stays blank, so that a merged cell which reaches into it does not make it a record.
        if !cells.is_empty() {
            self.merges.fill(self.row, &mut cells);
        }
        let number = u64::from(self.row) + 1;
        if std::mem::take(&mut self.bytes) > MAX_RECORD_BYTES {
            return self.sheet.reject(number, Item::too_large(), sink);
        }
        // `Exact` says that each cell's column is certain. In CSV, by contrast, a stray comma can shift the cells.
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
    /// The file's name, without that of a sheet.
    file: Arc<str>,
    /// Whether a table was read from at least one sheet.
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

    /// Ends a sheet. `grid` is an error if reading the sheet's cells stopped early. A sheet with no readable catalogue
    /// is only noted for [`Self::finish`], so that the other sheets are still read. Any other error is returned, and
    /// stops the file.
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

    /// Reports the sheets that were not read. If no sheet had a table, the whole file stops with one sheet's cause. A
    /// sheet that looked like a catalogue is preferred for that.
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
