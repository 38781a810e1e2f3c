//! Reads Excel 2003's XML (SpreadsheetML), which many systems export under the extension `.xls`.
//!
//! This module only finds the cells, and what else may bear on access: hidden rows and sheets, struck-out cells and
//! comments. It passes them to `tables::grid`, which reads them like those of any other workbook.

use std::collections::BTreeSet;
use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::walk::{Visitor, attribute, walk_whole};
use crate::formats::tables::grid::{Grid, Sheets};
use crate::formats::{MAX_RECORD_BYTES, Sink, Stop};
use crate::say;

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut workbook = Workbook {
        sheets: Sheets::new(sink),
        grid: None,
        row_number: 0,
        row: 0,
        next_column_number: 0,
        column: 0,
        text: None,
        is_date: false,
        comment: None,
        style: String::new(),
        struck_styles: BTreeSet::new(),
        row_style: None,
        is_sheet_hidden: false,
        records_before_sheet: 0,
    };
    walk_whole(input, &mut workbook, sink)?;
    workbook.sheets.finish(sink)
}

struct Workbook {
    sheets: Sheets,
    /// The sheet that is being read, or the reason why the rest of that sheet is not read.
    grid: Option<Result<Grid, Stop>>,
    /// The number of the current row, counted from 1 as in the file.
    row_number: u32,
    /// The column that the next cell is in unless it states its own, counted from 1.
    next_column_number: u32,
    /// The current cell's row, counted from 0.
    row: u32,
    /// The current cell's column, counted from 0.
    column: u32,
    /// The text so far of the open `Data` element, which is a cell's value, or of `Visible`, which says whether the
    /// sheet is hidden.
    text: Option<String>,
    /// Whether `text` is a date and time, such as `1956-03-02T00:00:00.000`.
    is_date: bool,
    /// The text so far of the open comment.
    comment: Option<String>,
    /// The id of the style that is being defined.
    style: String,
    /// The ids of the styles whose text is struck out.
    struck_styles: BTreeSet<String>,
    /// The style of the current row, which holds for cells that have none of their own.
    row_style: Option<String>,
    is_sheet_hidden: bool,
    /// How many records the sink had received when the current sheet began.
    records_before_sheet: u64,
}

/// An attribute, with or without its usual prefix `ss:`.
fn text_attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    attribute(element, &format!("ss:{name}")).or_else(|| attribute(element, name))
}

fn number_attribute(element: &BytesStart<'_>, name: &str) -> Option<u32> {
    text_attribute(element, name)?.parse().ok()
}

impl Workbook {
    fn start_cell(&mut self, element: &BytesStart<'_>) {
        let number = |name| number_attribute(element, name);
        let column_number = number("Index").unwrap_or(self.next_column_number);
        let last_merged = column_number.saturating_add(number("MergeAcross").unwrap_or(0));
        self.next_column_number = last_merged.saturating_add(1);
        self.row = self.row_number.saturating_sub(1);
        self.column = column_number.saturating_sub(1);
        let Some(Ok(grid)) = &mut self.grid else {
            return;
        };
        if let Some(down) = number("MergeDown") {
            grid.merge_down((self.row, self.column), down);
        }
        let style = text_attribute(element, "StyleID").or_else(|| self.row_style.clone());
        if style.is_some_and(|style| self.struck_styles.contains(&style)) {
            grid.appearance(self.row).struck_columns.push(self.column);
        }
    }

    /// A sheet says that it is hidden only after its rows. The grid holds rows back until the sheet ends, so dropping
    /// the grid drops them. But its queue is limited (see `tables::pending`), and if rows have left it the file fails.
    fn drop_hidden_sheet(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if sink.records > self.records_before_sheet {
            return Err(Stop::Failed(say!(
                "有一张很长的隐藏工作表，无法跳过；请删除该表，或把文件另存为 XLSX",
                "a hidden sheet is too long to be skipped; delete that sheet, or save the file as XLSX"
            )));
        }
        self.grid = None;
        Sheets::report_hidden(sink)
    }
}

impl Visitor for Workbook {
    fn start(
        &mut self,
        name: &str,
        element: &BytesStart<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let text = |name| text_attribute(element, name);
        let number = |name| number_attribute(element, name);
        match name {
            "Worksheet" => {
                let name = text("Name").unwrap_or_default();
                self.grid = Some(Ok(self.sheets.start(&name, sink)?));
                self.row_number = 0;
                self.is_sheet_hidden = false;
                self.records_before_sheet = sink.records;
            }
            "Row" => {
                self.row_number = number("Index").unwrap_or(self.row_number.saturating_add(1));
                self.next_column_number = 1;
                self.row_style = text("StyleID");
                if let (Some(Ok(grid)), Some(1)) = (&mut self.grid, number("Hidden")) {
                    grid.appearance(self.row_number.saturating_sub(1)).is_hidden = true;
                }
            }
            "Style" => self.style = text("ID").unwrap_or_default(),
            "Font" if number("StrikeThrough") == Some(1) => {
                self.struck_styles.insert(self.style.clone());
            }
            "Cell" => self.start_cell(element),
            "Comment" => self.comment = Some(String::new()),
            "Data" | "Visible" if self.comment.is_none() => {
                self.text = Some(String::new());
                self.is_date = text("Type").as_deref() == Some("DateTime");
            }
            _ => {}
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        let open = self.comment.as_mut().or(self.text.as_mut());
        if let Some(open) = open.filter(|open| open.len() <= MAX_RECORD_BYTES) {
            open.push_str(text);
        }
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        match name {
            "Comment" => {
                if let (Some(comment), Some(Ok(grid))) = (self.comment.take(), &mut self.grid) {
                    grid.appearance(self.row).comments.push(comment);
                }
            }
            "Visible" => {
                self.is_sheet_hidden = self.text.take().is_some_and(|text| text.contains("Hidden"))
            }
            "Data" => {
                if let (Some(mut text), Some(Ok(grid))) = (self.text.take(), &mut self.grid) {
                    if self.is_date {
                        text.truncate(text.find('T').unwrap_or(text.len()));
                    }
                    if let Err(stop) = grid.push((self.row, self.column), text, sink) {
                        self.grid = Some(Err(stop));
                    }
                }
            }
            "Worksheet" if self.is_sheet_hidden => return self.drop_hidden_sheet(sink),
            "Worksheet" => {
                if let Some(grid) = self.grid.take() {
                    return self.sheets.end_sheet(grid, sink);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
