//! A workbook's sheets of notes, which hold no records but may say what the colours and codes on other sheets mean.

use super::header::{filled, find_header};
use crate::formats::Sink;
use crate::markings::{CodeLegend, Legend};

/// What all the sheets of notes in one workbook explain.
#[derive(Default)]
pub(super) struct Notes {
    pub colour_legends: Vec<Legend>,
    pub code_legend: CodeLegend,
    /// Whether the workbook's format gives the colours of its rows.
    pub has_colours: bool,
}

impl Notes {
    /// Takes the first filled rows of a sheet. A sheet that has a table of records speaks only for itself.
    pub fn read(&mut self, rows: &[Vec<String>], sink: &Sink<'_>) {
        let rows: Vec<&[String]> = rows.iter().map(Vec::as_slice).collect();
        if find_header(&rows, sink).is_some() {
            return;
        }
        for row in rows {
            let cells: Vec<&str> = filled(row).map(String::as_str).collect();
            if let Some(mut legend) = Legend::read(&cells.join("：")) {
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

    /// A list whose second row is yellow, and then a sheet of notes.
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
        assert_eq!(titles_beside(&[["黄色", "暂不开放"]]), ["甲", "乙*", "丙"]);
        assert_eq!(titles_beside(&[["黄色", "已修裱"]]), ["甲", "乙", "丙"]);
        let with_both = [["红色", "暂不开放"], ["黄色", "已修裱"]];
        assert_eq!(titles_beside(&with_both)[0], "甲");
        // No row is red, so the unexplained yellow may be what is meant. The plain rows are not.
        let of_another_colour = [["红色", "暂不开放"]];
        assert_eq!(titles_beside(&of_another_colour), ["甲", "乙*", "丙"]);
    }

    #[test]
    fn a_legend_of_codes_holds_for_a_column_that_has_no_other_values() {
        let legend = |meaning| [["代号", "含义"], ["A", "照常"], ["B", meaning]];
        assert_eq!(titles_beside(&legend("不予开放")), ["甲", "乙", "丙*"]);
        assert_eq!(titles_beside(&legend("已修裱")), ["甲", "乙", "丙"]);
    }
}
