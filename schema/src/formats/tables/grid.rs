//! Cells gathered into rows, and sheets into a workbook, whichever format they come from.

use std::sync::Arc;

use calamine::Dimensions;

use super::appearance::{Appearance, SheetAppearance};
use super::merges::Merges;
use super::notes_sheet::Notes;
use super::page_margin::printed_lines;
use super::sheet::{Cells, Sheet};
use crate::finding::Position;
use crate::formats::{Item, LARGEST_RECORD, Sink, Stop};
use crate::message::Message;
use crate::say;

#[derive(Default)]
pub(in crate::formats) struct Grid {
    sheet: Sheet,
    merges: Merges,
    row: u32,
    cells: Vec<String>,
    /// The size of the row so far. It is limited, because a small file may use one long shared string in every cell.
    bytes: usize,
}

impl Grid {
    pub fn set_merges(&mut self, merges: &[Dimensions]) {
        self.merges = Merges::new(merges);
    }

    /// Lets a cell that is still to come hold for so many rows below its own.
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

    /// That of a row that has not ended yet, counted from 0.
    pub fn appearance(&mut self, row: u32) -> &mut Appearance {
        self.sheet.appearances.entry(row).or_default()
    }

    pub fn set_late_epoch(&mut self, has_late_epoch: bool) {
        self.sheet.has_late_epoch = has_late_epoch;
    }

    /// Whether the sheet had anything in it.
    pub fn finish(mut self, sink: &mut Sink<'_>) -> Result<bool, Stop> {
        self.end_row(sink)?;
        if self.sheet.is_empty() {
            return Ok(false);
        }
        self.sheet.finish(sink).map(|()| true)
    }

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
            return self
                .sheet
                .reject(u64::from(self.row) + 1, Item::too_large(), sink);
        }
        self.sheet
            .push(u64::from(self.row) + 1, cells, Cells::Placed, sink)
    }
}

/// What became of a workbook's sheets. One that holds no catalogue matters only if none does.
pub(in crate::formats) struct Sheets {
    file: Arc<str>,
    has_table: bool,
    skipped: Vec<(Arc<str>, Message)>,
    unread: Vec<(Arc<str>, Message)>,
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

    pub fn start(&self, name: &str, sink: &mut Sink<'_>) -> Result<Grid, Stop> {
        sink.rename(format!("{} [{name}]", self.file).into())?;
        Ok(Grid {
            sheet: Sheet::named(name, sink),
            ..Grid::default()
        })
    }

    pub fn pass_over_hidden(sink: &mut Sink<'_>) -> Result<(), Stop> {
        sink.notice(say!(
            "该工作表已隐藏，未读取",
            "the sheet is hidden, so it is not read"
        ))
    }

    pub fn end(&mut self, grid: Result<Grid, Stop>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        match grid.and_then(|grid| grid.finish(sink)) {
            Ok(has_table) => self.has_table |= has_table,
            Err(Stop::NoCatalogue(cause)) => self.skipped.push((sink.file(), cause)),
            Err(Stop::Unread(cause)) => self.unread.push((sink.file(), cause)),
            Err(stop) => return Err(stop),
        }
        Ok(())
    }

    pub fn finish(self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if !self.has_table {
            sink.rename(self.file)?;
            let first =
                |sheets: Vec<(_, Message)>| sheets.into_iter().next().map(|(_, cause)| cause);
            let skipped =
                || first(self.skipped).unwrap_or_else(|| say!("文件是空的", "it is empty"));
            return Err(
                first(self.unread).map_or_else(|| Stop::NoCatalogue(skipped()), Stop::Unread)
            );
        }
        for (sheet, cause) in self.unread {
            sink.rename(sheet)?;
            sink.push(Position::File, Item::broken(cause))?;
        }
        for (sheet, cause) in self.skipped {
            sink.rename(sheet)?;
            sink.notice(say!("已跳过：{cause}", "skipped: {cause}", cause))?;
        }
        Ok(())
    }
}
