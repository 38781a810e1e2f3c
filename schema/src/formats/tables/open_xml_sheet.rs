//! Reads the XML of an XLSX sheet for what calamine does not report: hidden rows, text that is struck through, and the
//! printed header and footer.
//!
//! `open_xml` feeds the sheet's XML events to a [`SheetReader`]. A cell's text is either inline, or the index of one of
//! the workbook's shared strings, and a strike-through is looked for in both. One that comes from the cell's style is
//! read in `workbook` instead.
//!
//! In `<row r="4"><c r="B4" t="s"><v>7</v></c></row>`, `c` is a cell, `r` gives a position, and `t="s"` says that the
//! value 7 is the index of a shared string.

use std::rc::Rc;

use quick_xml::events::{BytesStart, Event};

use super::appearance::SheetAppearance;
use super::rich_text::RichText;
use super::xml_events::{local_attribute, text_of};

/// The row, counted from 0, of a reference to a cell (`B4`) or to a row (`4`).
pub(super) fn row_of(reference: &str) -> Option<u32> {
    let digits = reference.trim_start_matches(|c: char| !c.is_ascii_digit());
    let digits = digits.split(':').next()?;
    digits.parse::<u32>().ok()?.checked_sub(1)
}

/// Whether a row is marked as hidden, or has been given a height of 0.
fn is_hidden(row: &BytesStart<'_>) -> bool {
    let has_no_height =
        local_attribute(row, "ht").is_some_and(|height| height.parse() == Ok(0.0f64));
    has_no_height
        || matches!(
            local_attribute(row, "hidden").as_deref(),
            Some("1" | "true")
        )
}

/// Whether an element is a printed header or footer. Odd pages, even pages and the first page may each have their own.
fn is_page_margin(element: &BytesStart<'_>) -> bool {
    matches!(
        element.local_name().as_ref(),
        "oddHeader" | "oddFooter" | "evenHeader" | "evenFooter" | "firstHeader" | "firstFooter"
    )
}

/// The column of a cell such as `B4`, counted from 0.
fn column_of(reference: &str) -> Option<u32> {
    let mut letters = reference.bytes().take_while(u8::is_ascii_uppercase);
    let number = letters.try_fold(0u32, |number, letter| {
        number
            .checked_mul(26)?
            .checked_add(u32::from(letter - b'A') + 1)
    });
    number?.checked_sub(1)
}

/// Builds a sheet's appearance from the events of its XML.
#[derive(Default)]
pub(super) struct SheetReader {
    pub sheet: SheetAppearance,
    /// For each of the workbook's shared strings, whether it is struck through.
    struck_strings: Rc<[bool]>,
    /// The current row and column, counted from 0. A row or a cell that does not give its position follows the previous
    /// one.
    row: Option<u32>,
    column: Option<u32>,
    /// Whether the current cell's value is the index of a shared string.
    is_shared: bool,
    inline_string: RichText,
    /// The text so far of the header or footer that is being read.
    margin: Option<String>,
}

impl SheetReader {
    pub fn new(struck_strings: Rc<[bool]>) -> Self {
        SheetReader {
            struck_strings,
            ..SheetReader::default()
        }
    }

    pub fn read(&mut self, event: &Event<'_>) {
        self.inline_string.read(event);
        match event {
            Event::Start(element) => self.start(element),
            Event::End(element) => {
                self.sheet.page_margins.extend(self.margin.take());
                if element.local_name().as_ref() == "c" && self.inline_string.is_struck() {
                    self.strike_cell();
                }
            }
            _ => self.text(&text_of(event).unwrap_or_default()),
        }
    }

    fn start(&mut self, element: &BytesStart<'_>) {
        let position = |parse: fn(&str) -> Option<u32>, before: Option<u32>| {
            let given = local_attribute(element, "r").and_then(|reference| parse(&reference));
            given.unwrap_or(before.map_or(0, |before| before.saturating_add(1)))
        };
        match element.local_name().as_ref() {
            "row" => {
                let row = position(row_of, self.row);
                (self.row, self.column) = (Some(row), None);
                if is_hidden(element) {
                    self.sheet.rows.entry(row).or_default().is_hidden = true;
                }
            }
            "c" => {
                self.column = Some(position(column_of, self.column));
                self.is_shared = local_attribute(element, "t").as_deref() == Some("s");
                self.inline_string = RichText::default();
            }
            _ if is_page_margin(element) => self.margin = Some(String::new()),
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        if let Some(margin) = &mut self.margin {
            margin.push_str(text);
        } else if self.is_shared
            && let Ok(number) = text.trim().parse::<usize>()
        {
            self.is_shared = false;
            if self.struck_strings.get(number) == Some(&true) {
                self.strike_cell();
            }
        }
    }

    fn strike_cell(&mut self) {
        let row = self.sheet.rows.entry(self.row.unwrap_or(0)).or_default();
        row.struck_columns.extend(self.column);
    }
}
