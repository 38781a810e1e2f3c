//! Finds text in an XLSX cell that is struck through.
//!
//! If a keeper selects the text in a cell and strikes it through, the cell's style does not change. Instead the string
//! is stored as rich text: a sequence of runs (`<r>`), each with its own font and text (`<t>`).

use quick_xml::events::Event;

use super::xml_events::{local_attribute, text_of};

/// Follows the XML events of one string.
#[derive(Default)]
pub(super) struct RichText {
    is_run_struck: bool,
    is_in_text: bool,
    has_struck_text: bool,
    has_plain_text: bool,
}

impl RichText {
    pub fn read(&mut self, event: &Event<'_>) {
        match event {
            Event::Start(element) => match element.local_name().as_ref() {
                "r" => self.is_run_struck = false,
                "strike" => {
                    let value = local_attribute(element, "val");
                    self.is_run_struck = !matches!(value.as_deref(), Some("0" | "false"));
                }
                "t" => self.is_in_text = true,
                _ => {}
            },
            Event::End(_) => self.is_in_text = false,
            _ if self.is_in_text && text_of(event).is_some_and(|text| !text.trim().is_empty()) => {
                self.has_struck_text |= self.is_run_struck;
                self.has_plain_text |= !self.is_run_struck;
            }
            _ => {}
        }
    }

    /// Whether all of the text is struck through. Striking only a part is a correction, and does not count.
    pub fn is_struck(&self) -> bool {
        self.has_struck_text && !self.has_plain_text
    }
}

#[cfg(test)]
mod tests {
    use rust_xlsxwriter::{Format, Workbook};

    use crate::formats::tests::titles;

    #[test]
    fn a_title_whose_runs_are_all_struck_is_a_doubt() {
        let (plain, struck) = (Format::new(), Format::new().set_font_strikethrough());
        // In constant-memory mode the writer stores strings inline. Otherwise it stores them as shared strings.
        for is_inline in [false, true] {
            let mut workbook = Workbook::new();
            let sheet = match is_inline {
                true => workbook.add_worksheet_with_constant_memory().unwrap(),
                false => workbook.add_worksheet(),
            };
            sheet.write_row(0, 0, ["档号", "页数", "题名"]).unwrap();
            for (row, last_run) in [(1, &plain), (2, &struck)] {
                sheet.write(row, 0, format!("Q-{row}")).unwrap();
                let runs = [(&struck, "甲"), (last_run, "乙")];
                sheet.write_rich_string(row, 2, &runs).unwrap();
            }
            let bytes = workbook.save_to_buffer().unwrap();
            assert_eq!(titles(&bytes), ["甲乙", "甲乙*"], "{is_inline}");
        }
    }
}
