//! Reads a workbook's sheets of notes. Such a sheet holds no records, but may explain what the colours or codes on the
//! other sheets mean, as a row `黄色 | 暂不开放` ("yellow | not open for now") does.
//!
//! Only these legends are taken from the sheet. Any other marking on it, such as one on a cover sheet, closes nothing.

use super::header::{filled, find_header};
use crate::formats::Sink;
use crate::markings::{CodeLegend, Legend};

/// The legends from all the sheets of notes in one workbook.
#[derive(Default)]
pub(super) struct Notes {
    pub colour_legends: Vec<Legend>,
    pub code_legend: CodeLegend,
    /// Whether colours can be read from the workbook's format. If so, a sheet may simply have no row of a legend's
    /// colour. If not, any row may be meant.
    pub has_colours: bool,
}

impl Notes {
    /// Collects the legends in the first filled rows of a sheet. A sheet that has a table of records is skipped,
    /// because its legends apply only to that table.
    pub fn read(&mut self, rows: &[Vec<String>], sink: &Sink<'_>) {
        let rows: Vec<&[String]> = rows.iter().map(Vec::as_slice).collect();
        if find_header(&rows, sink).is_some() {
            return;
        }
        for row in rows {
            let cells: Vec<&str> = filled(row).map(String::as_str).collect();
            if let Some(mut legend) = Legend::interpret(&cells.join("：")) {
                legend.may_find_no_row = self.has_colours;
                self.colour_legends.push(legend);
            }
            self.code_legend.read(&cells);
        }
    }
}

#[cfg(test)]
mod tests {
    use rust_xlsxwriter::{Color, Format, Workbook};

    use crate::formats::tests::titles;

    /// The titles that are read from a workbook of two sheets: a list whose second record is yellow, and these notes.
    fn titles_beside(notes: &[[&str; 2]]) -> Vec<String> {
        let mut workbook = Workbook::new();
        let list = [
            ["档号", "题名", "栏三", "架位"],
            ["Q-1", "甲", "A", "B"],
            ["Q-2", "乙", "A", "E"],
            ["Q-3", "丙", "B", "A"],
        ];
        let sheet = workbook.add_worksheet();
        sheet.write_row_matrix(0, 0, list).unwrap();
        let yellow = Format::new().set_background_color(Color::Yellow);
        sheet.write_with_format(2, 1, "乙", &yellow).unwrap();
        let sheet = workbook.add_worksheet();
        sheet.write_row_matrix(0, 0, notes.to_vec()).unwrap();
        titles(&workbook.save_to_buffer().unwrap())
    }

    #[test]
    fn a_legend_of_colours_holds_for_the_other_sheets() {
        // 黄色 is yellow and 红色 is red. 暂不开放 means "not open for now", and 已修裱 means "repaired".
        assert_eq!(titles_beside(&[["黄色", "暂不开放"]]), ["甲", "乙*", "丙"]);
        assert_eq!(titles_beside(&[["黄色", "已修裱"]]), ["甲", "乙", "丙"]);
        let with_both = [["红色", "暂不开放"], ["黄色", "已修裱"]];
        assert_eq!(titles_beside(&with_both)[0], "甲");
        // The legend does not explain yellow, which may be what it calls red. The rows with no colour stay public.
        let of_another_colour = [["红色", "暂不开放"]];
        assert_eq!(titles_beside(&of_another_colour), ["甲", "乙*", "丙"]);
    }

    #[test]
    fn a_legend_of_codes_holds_for_a_column_that_has_no_other_values() {
        // A means "as usual", and B means "not to be opened" or "repaired". The last column has an E too, so the legend
        // is not about that column, and its B does not close 甲.
        let legend = |meaning| [["代号", "含义"], ["A", "照常"], ["B", meaning]];
        assert_eq!(titles_beside(&legend("不予开放")), ["甲", "乙", "丙*"]);
        assert_eq!(titles_beside(&legend("已修裱")), ["甲", "乙", "丙"]);
    }
}
