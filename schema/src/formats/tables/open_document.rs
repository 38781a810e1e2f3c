//! Surveys an ODS file for what calamine does not report: merged cells, the appearance of rows, and the size of each
//! sheet in memory.
//!
//! ODS writes a run of equal rows or cells once, with a count of repeats, and calamine expands every run. A tiny file
//! can thus need gigabytes. So `workbook_check` runs this survey before calamine opens the file, and refuses one that
//! is too large.

use std::collections::BTreeSet;
use std::io::BufRead;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::appearance::Appearances;
use super::xml_events::{local_attribute, text_of};

/// About how much memory calamine uses for each cell of a sheet's grid, filled or not.
const BYTES_PER_CELL: u64 = 64;

/// What the survey found in one sheet.
#[derive(Default)]
pub(super) struct SheetSurvey {
    pub merges: Vec<Dimensions>,
    pub appearances: Appearances,
    /// The numbers of rows and of columns, up to the last cell that has a value.
    rows: u32,
    columns: u32,
    /// The size of all text, counting every repeat.
    text_bytes: u64,
}

impl SheetSurvey {
    /// About how much memory the sheet takes once its repeats are expanded.
    pub fn bytes_in_memory(&self) -> u64 {
        (u64::from(self.rows) * u64::from(self.columns))
            .saturating_mul(BYTES_PER_CELL)
            .saturating_add(self.text_bytes)
    }
}

/// Surveys each sheet of a `content.xml`.
pub(super) fn survey(content: impl BufRead) -> Result<Vec<SheetSurvey>, quick_xml::Error> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut buffer = Vec::new();
    let mut surveyor = Surveyor {
        copies: 1,
        ..Surveyor::default()
    };
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer)? {
            Event::Eof => return Ok(surveyor.sheets),
            event => surveyor.read(&event),
        }
    }
}

/// The state of the survey between two XML events. Rows and columns count from 0.
#[derive(Default)]
struct Surveyor {
    /// The last of these is the sheet that is being read.
    sheets: Vec<SheetSurvey>,
    /// The current row element stands for the rows `row..next_row`.
    row: u32,
    next_row: u32,
    is_row_hidden: bool,
    next_column: u32,
    /// How many cells the current cell element stands for, over all of its rows and columns.
    copies: u64,
    /// The name of the style that is being defined.
    style: String,
    /// The names of the styles that strike text through.
    struck_styles: BTreeSet<String>,
    /// The text so far of the comment that is being read.
    comment: Option<String>,
}

impl Surveyor {
    fn read(&mut self, event: &Event<'_>) {
        match event {
            Event::Start(element) if element.name().as_ref() == "office:annotation" => {
                self.comment = Some(String::new());
            }
            Event::End(element) if element.name().as_ref() == "office:annotation" => {
                if let (Some(comment), Some(sheet)) = (self.comment.take(), self.sheets.last_mut())
                {
                    let appearance = sheet.appearances.entry(self.row).or_default();
                    appearance.comments.push(comment);
                }
            }
            Event::Start(element) | Event::Empty(element) => self.start_element(element),
            _ => self.add_text(event),
        }
    }

    fn add_text(&mut self, event: &Event<'_>) {
        if let Some(comment) = &mut self.comment {
            comment.extend(text_of(event));
        }
        if let (Event::Text(text), Some(sheet)) = (event, self.sheets.last_mut()) {
            let bytes = self.copies.saturating_mul(text.trim().len() as u64);
            sheet.text_bytes = sheet.text_bytes.saturating_add(bytes);
        }
    }

    fn start_element(&mut self, element: &BytesStart<'_>) {
        let attribute = |name| local_attribute(element, name);
        match element.name().as_ref() {
            "style:style" => self.style = attribute("name").unwrap_or_default(),
            "style:text-properties"
                if attribute("text-line-through-style").is_some_and(|line| line != "none") =>
            {
                self.struck_styles.insert(self.style.clone());
            }
            "table:table" => {
                self.sheets.push(SheetSurvey::default());
                (self.row, self.next_row) = (0, 0);
            }
            "table:table-row" => {
                self.is_row_hidden = attribute("visibility").is_some_and(|how| how != "visible");
                let repeats = count(element, "table:number-rows-repeated");
                self.row = self.next_row;
                self.next_row = self.next_row.saturating_add(repeats);
                self.next_column = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => self.start_cell(element),
            // Each paragraph of a comment starts a line, so that the comment's author and date do not run into its
            // text.
            "text:p" => self.comment.iter_mut().for_each(|text| text.push('\n')),
            _ => {}
        }
    }

    fn start_cell(&mut self, element: &BytesStart<'_>) {
        let Some(sheet) = self.sheets.last_mut() else {
            return;
        };
        let (row, column) = (self.row, self.next_column);
        if let height @ 2.. = count(element, "table:number-rows-spanned") {
            let end = (row.saturating_add(height - 1), column);
            sheet.merges.push(Dimensions::new((row, column), end));
        }
        let repeats = count(element, "table:number-columns-repeated");
        self.next_column = column.saturating_add(repeats);
        self.copies = u64::from(repeats) * u64::from(self.next_row - row);
        let attribute = |name: &str| element.try_get_attribute(name).ok().flatten();
        // A cell with no value neither enlarges the sheet nor gives its row an appearance.
        if attribute("office:value-type").is_none() {
            return;
        }
        sheet.rows = self.next_row;
        sheet.columns = sheet.columns.max(self.next_column);
        let style = attribute("table:style-name");
        let is_struck = style.is_some_and(|style| self.struck_styles.contains(&*style.value));
        if is_struck || self.is_row_hidden {
            let appearance = sheet.appearances.entry(row).or_default();
            appearance.is_hidden = self.is_row_hidden;
            let struck_column = is_struck.then_some(self.next_column.saturating_sub(repeats));
            appearance.struck_columns.extend(struck_column);
        }
    }
}

/// The value of an attribute that counts repeats or spanned rows. It is 1 by default.
fn count(element: &BytesStart<'_>, name: &str) -> u32 {
    let attribute = element.try_get_attribute(name).ok().flatten();
    let count = attribute.and_then(|attribute| attribute.value.parse().ok());
    count.unwrap_or(1)
}
