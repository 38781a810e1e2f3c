//! The appearance of a row: what a workbook says about it apart from the values of its cells.
//!
//! Keepers hide, strike through, colour and comment on rows in order to close them, so ignoring these could publish a
//! closed record. Each format's reader fills in the types here, and `doubts` turns them into markings.

use std::collections::BTreeMap;

use crate::markings::Hues;
use crate::table::{Cell, Role, Row};

#[derive(Clone, Default)]
pub(in crate::formats) struct Appearance {
    pub is_hidden: bool,
    /// The columns, counted from 0, whose cells are struck through.
    pub struck_columns: Vec<u32>,
    /// The colours of the row's fills and fonts, as a set of the colours that people name, such as red. They are read
    /// only from XLSX.
    pub hues: Hues,
    /// The text of each comment on a cell of the row.
    pub comments: Vec<String>,
}

/// The appearances of a sheet's rows, by row counted from 0. A plain row need not have an entry.
pub(in crate::formats) type Appearances = BTreeMap<u32, Appearance>;

/// All that a sheet says apart from the values of its cells.
#[derive(Default)]
pub(super) struct SheetAppearance {
    pub rows: Appearances,
    /// The printed headers and footers, still with their formatting codes (see `page_margin`).
    pub page_margins: Vec<String>,
}

impl Appearance {
    /// Whether the whole record counts as struck through: its title, reference code or id is, or more than half of its
    /// filled cells are. A stroke through any other cell is only a correction.
    pub fn strikes_out(&self, row: &Row) -> bool {
        let is_struck = |(column, cell): &(u32, &Cell)| {
            self.struck_columns.contains(column) && !cell.value.is_empty()
        };
        let struck: Vec<&Cell> = (0..)
            .zip(&row.cells)
            .filter(is_struck)
            .map(|(_, cell)| cell)
            .collect();
        let names_the_record = |role| matches!(role, Role::Title | Role::ReferenceCode | Role::Id);
        struck.iter().any(|cell| names_the_record(cell.role()))
            || struck.len() * 2 > row.filled().count()
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::titles;

    fn workbook(name: &str) -> Vec<u8> {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
        std::fs::read(folder.join("testdata").join(name)).unwrap()
    }

    // Every format has the same six rows, each titled for its case: 平常 is plain, 隐行 is hidden, 划去 has its title
    // struck, 有批 has the comment "not open for now", and 闲批 a harmless comment. 字划 has at most a correction
    // struck, so it is public. `titles` puts `*` after a withheld title.
    #[test]
    fn a_hidden_or_struck_row_or_a_closing_comment_withholds_in_every_format() {
        let page = "<table><tr><td>档号<td>题名<td>日期<tr><td>Q-1<td>平常<tr style='display: none'><td>Q-2<td>隐行\
            <tr><td>Q-3<td><s>划去</s><tr><td>Q-4<td><comment>暂不开放</comment>有批\
            <tr><td>Q-5<td><comment>据原件补</comment>闲批<tr><td>Q-6<td>字划<td><del>1956</del></table>";
        let row = |attributes: &str, title: &str| {
            format!(
                "<Row {attributes}><Cell><Data>Q-{}</Data></Cell>{title}</Row>",
                title.len()
            )
        };
        let cell = |text: &str, more: &str| format!("<Cell><Data>{text}</Data>{more}</Cell>");
        let comment = |text: &str| format!("<Comment><Data>{text}</Data></Comment>");
        let xml = [
            r#"<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
            <Styles><Style ss:ID="out"><Font ss:StrikeThrough="1"/></Style></Styles><Worksheet ss:Name="a"><Table>"#.into(),
            format!("<Row>{}{}</Row>", cell("档号", ""), cell("题名", "")),
            row("", &cell("平常", "")),
            row(r#"ss:Hidden="1""#, &cell("隐行", "")),
            row("", r#"<Cell ss:StyleID="out"><Data>划去</Data></Cell>"#),
            row("", &cell("有批", &comment("暂不开放"))),
            row("", &cell("闲批", &comment("据原件补"))),
            row("", &cell("字划", "")),
            "</Table></Worksheet></Workbook>".into(),
        ];
        for (format, bytes) in [
            ("XLSX", workbook("set-apart.xlsx")),
            ("XLS", workbook("set-apart.xls")),
            ("ODS", workbook("set-apart.ods")),
            ("HTML", page.into()),
            ("XML", xml.concat().into()),
        ] {
            let expected = ["平常", "隐行*", "划去*", "有批*", "闲批", "字划"];
            assert_eq!(titles(&bytes), expected, "{format}");
        }
    }

    #[test]
    fn a_legend_withholds_its_rows_or_all_where_colours_are_not_read() {
        // The legend closes yellow rows. 平常 has no colour, and 标黄 is yellow.
        assert_eq!(titles(&workbook("legend.xlsx")), ["平常", "标黄*"]);
        assert_eq!(titles(&workbook("legend.xls")), ["平常*", "标黄*"]);
    }

    #[test]
    fn a_comment_on_a_header_closes_the_rows_only_if_it_points_at_them() {
        // The comments say "no record in this table is open" and "fill in open or not open".
        for (comment, title) in [("本表档案均不开放", "甲*"), ("填开放或不开放", "甲")]
        {
            let page = format!(
                "<table><tr><td>档号<td><comment>{comment}</comment>题名<tr><td>Q-1<td>甲</table>"
            );
            assert_eq!(titles(page.as_bytes()), [title]);
        }
    }

    #[test]
    fn a_footnote_is_read_under_the_column_of_row_numbers_too() {
        // The last line says "note: none of the above is open", in the column 序号 ("row number").
        let list = "序号,档号,题名\n1,Q-1,甲\n2,,\n注：以上均不开放,,";
        assert_eq!(titles(list.as_bytes()), ["甲*"]);
    }
}
