//! What calamine does not report of an ODS: its merged cells, the appearance of its rows, and how large it is once its
//! repeats are spelt out.

use std::collections::BTreeSet;
use std::io::BufRead;

use calamine::Dimensions;
use quick_xml::events::Event;

use super::appearance::Appearances;
use super::xml_events::{local_attribute, text_of};

/// About what calamine keeps for each place in a sheet's grid, filled or not.
const BYTES_A_CELL: u64 = 64;

#[derive(Default)]
pub(super) struct Survey {
    pub merges: Vec<Dimensions>,
    pub appearances: Appearances,
    /// Up to the last cell that has a value.
    rows: u32,
    columns: u32,
    text: u64,
}

impl Survey {
    pub fn bytes_unfolded(&self) -> u64 {
        (u64::from(self.rows) * u64::from(self.columns))
            .saturating_mul(BYTES_A_CELL)
            .saturating_add(self.text)
    }
}

/// What the elements so far say of how cells look.
#[derive(Default)]
struct Looks {
    /// The name of the style that is being defined.
    style: String,
    struck_styles: BTreeSet<String>,
    is_row_hidden: bool,
    comment: Option<String>,
    finished_comment: Option<String>,
}

impl Looks {
    fn read(&mut self, event: &Event<'_>) {
        let element = match event {
            Event::Start(element) | Event::Empty(element) => element,
            Event::End(element) if element.name().as_ref() == "office:annotation" => {
                self.finished_comment = self.comment.take();
                return;
            }
            event => {
                if let Some(comment) = &mut self.comment {
                    comment.extend(text_of(event));
                }
                return;
            }
        };
        let attribute = |name| local_attribute(element, name);
        match element.name().as_ref() {
            "style:style" => self.style = attribute("name").unwrap_or_default(),
            "style:text-properties"
                if attribute("text-line-through-style").is_some_and(|line| line != "none") =>
            {
                self.struck_styles.insert(self.style.clone());
            }
            "table:table-row" => {
                self.is_row_hidden = attribute("visibility").is_some_and(|how| how != "visible")
            }
            "office:annotation" if matches!(event, Event::Start(_)) => {
                self.comment = Some(String::new())
            }
            // A comment's author and date must not run into its text.
            "text:p" => self
                .comment
                .iter_mut()
                .for_each(|comment| comment.push('\n')),
            _ => {}
        }
    }
}

/// Surveys each sheet of a `content.xml`.
pub(super) fn survey(content: impl BufRead) -> Result<Vec<Survey>, quick_xml::Error> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut buffer = Vec::new();
    let mut sheets = Vec::<Survey>::new();
    let mut row = 0u32;
    let mut next_row = 0u32;
    let mut column = 0u32;
    let mut copies = 1u64;
    let mut looks = Looks::default();
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer)?;
        looks.read(&event);
        if let (Some(comment), Some(sheet)) = (looks.finished_comment.take(), sheets.last_mut()) {
            sheet
                .appearances
                .entry(row)
                .or_default()
                .comments
                .push(comment);
        }
        let element = match (event, sheets.last_mut()) {
            (Event::Start(element) | Event::Empty(element), _) => element,
            (Event::Text(text), Some(sheet)) => {
                sheet.text = sheet
                    .text
                    .saturating_add(copies.saturating_mul(text.trim().len() as u64));
                continue;
            }
            (Event::Eof, _) => return Ok(sheets),
            _ => continue,
        };
        let attribute = |name: &str| element.try_get_attribute(name).ok().flatten();
        let count = |name: &str| {
            attribute(name)
                .and_then(|found| found.value.parse().ok())
                .unwrap_or(1u32)
        };
        match (element.name().as_ref(), sheets.last_mut()) {
            ("table:table", _) => {
                sheets.push(Survey::default());
                row = 0;
                next_row = 0;
            }
            ("table:table-row", _) => {
                row = next_row;
                next_row = next_row.saturating_add(count("table:number-rows-repeated"));
                column = 0;
            }
            ("table:table-cell" | "table:covered-table-cell", Some(sheet)) => {
                if let rows @ 2.. = count("table:number-rows-spanned") {
                    sheet.merges.push(Dimensions::new(
                        (row, column),
                        (row.saturating_add(rows - 1), column),
                    ));
                }
                let repeats = count("table:number-columns-repeated");
                column = column.saturating_add(repeats);
                copies = u64::from(repeats) * u64::from(next_row - row);
                if attribute("office:value-type").is_some() {
                    sheet.rows = next_row;
                    sheet.columns = sheet.columns.max(column);
                    let style = attribute("table:style-name");
                    let is_struck =
                        style.is_some_and(|style| looks.struck_styles.contains(&*style.value));
                    if is_struck || looks.is_row_hidden {
                        let appearance = sheet.appearances.entry(row).or_default();
                        appearance.is_hidden = looks.is_row_hidden;
                        appearance
                            .struck_columns
                            .extend(is_struck.then_some(column.saturating_sub(repeats)));
                    }
                }
            }
            _ => {}
        }
    }
}
