//! Excel 2003's XML, which many systems export under the name `.xls`.

use std::collections::BTreeSet;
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
        comment: None,
        style: String::new(),
        struck_styles: BTreeSet::new(),
        row_style: None,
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
    /// The text so far of the comment that is open.
    comment: Option<String>,
    /// The id of the style that is being defined.
    style: String,
    struck_styles: BTreeSet<String>,
    row_style: Option<String>,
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
                self.row_style = text("StyleID");
                if let (Some(Ok(grid)), Some(1)) = (&mut self.grid, number("Hidden")) {
                    grid.appearance(self.row.saturating_sub(1)).is_hidden = true;
                }
            }
            "Style" => self.style = text("ID").unwrap_or_default(),
            "Font" if number("StrikeThrough") == Some(1) => {
                self.struck_styles.insert(self.style.clone());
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
                let style = text("StyleID").or_else(|| self.row_style.clone());
                let is_struck = style.is_some_and(|style| self.struck_styles.contains(&style));
                if let (Some(Ok(grid)), true) = (&mut self.grid, is_struck) {
                    grid.appearance(self.cell.0)
                        .struck_columns
                        .push(self.cell.1);
                }
            }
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
        if let Some(open) = self
            .comment
            .as_mut()
            .or(self.text.as_mut())
            .filter(|open| open.len() <= LARGEST_RECORD)
        {
            open.push_str(text);
        }
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        match name {
            "Comment" => {
                if let (Some(comment), Some(Ok(grid))) = (self.comment.take(), &mut self.grid) {
                    grid.appearance(self.cell.0).comments.push(comment);
                }
            }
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
