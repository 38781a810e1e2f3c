//! Excel 2003's XML, which many systems export under the name `.xls`.

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::walk::{Visitor, attribute, walk_whole};
use crate::formats::tables::grid::{Grid, Sheets};
use crate::formats::{LARGEST_RECORD, Sink, Stop};

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut workbook = Workbook {
        sheets: Sheets::new(sink),
        grid: None,
        row: 0,
        next_column: 0,
        cell: (0, 0),
        text: None,
        is_date: false,
        is_in_comment: false,
        is_hidden: false,
    };
    walk_whole(input, &mut workbook, sink)?;
    workbook.sheets.finish(sink)
}

struct Workbook {
    sheets: Sheets,
    /// The sheet that is being read, or why it is not read further.
    grid: Option<Result<Grid, Stop>>,
    /// Counted from 1, as the file does.
    row: u32,
    next_column: u32,
    /// The open cell's row and column, from 0.
    cell: (u32, u32),
    text: Option<String>,
    is_date: bool,
    is_in_comment: bool,
    is_hidden: bool,
}

impl Visitor for Workbook {
    fn start(
        &mut self,
        name: &str,
        element: &BytesStart<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let text = |name: &str| {
            attribute(element, &format!("ss:{name}")).or_else(|| attribute(element, name))
        };
        let number = |name| text(name).and_then(|number| number.parse::<u32>().ok());
        match name {
            "Worksheet" => {
                self.grid = Some(Ok(self
                    .sheets
                    .start(&text("Name").unwrap_or_default(), sink)?));
                self.row = 0;
                self.is_hidden = false;
            }
            "Row" => {
                self.row = number("Index").unwrap_or(self.row.saturating_add(1));
                self.next_column = 1;
            }
            "Cell" => {
                let column = number("Index").unwrap_or(self.next_column);
                self.next_column = column
                    .saturating_add(number("MergeAcross").unwrap_or(0))
                    .saturating_add(1);
                self.cell = (self.row.saturating_sub(1), column.saturating_sub(1));
                if let (Some(Ok(grid)), Some(down)) = (&mut self.grid, number("MergeDown")) {
                    grid.merge_down(self.cell, down);
                }
            }
            "Comment" => self.is_in_comment = true,
            "Data" | "Visible" if !self.is_in_comment => {
                self.text = Some(String::new());
                self.is_date = text("Type").as_deref() == Some("DateTime");
            }
            _ => {}
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        if let Some(open) = self
            .text
            .as_mut()
            .filter(|open| open.len() <= LARGEST_RECORD)
        {
            open.push_str(text);
        }
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        match name {
            "Comment" => self.is_in_comment = false,
            "Visible" => {
                self.is_hidden = self.text.take().is_some_and(|text| text.contains("Hidden"))
            }
            "Data" => {
                if let (Some(mut text), Some(Ok(grid))) = (self.text.take(), &mut self.grid) {
                    text.truncate(
                        text.find('T')
                            .filter(|_| self.is_date)
                            .unwrap_or(text.len()),
                    );
                    if let Err(stop) = grid.push(self.cell, text, sink) {
                        self.grid = Some(Err(stop));
                    }
                }
            }
            // A sheet says that it is hidden only after its rows, which are still held back then.
            "Worksheet" if self.is_hidden => {
                self.grid = None;
                return Sheets::pass_over_hidden(sink);
            }
            "Worksheet" => {
                if let Some(grid) = self.grid.take() {
                    return self.sheets.end(grid, sink);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
