//! What a workbook says of a row outside its cells. Keepers hide, strike out, colour and comment on rows to close them.

use std::collections::BTreeMap;

use crate::markings::Hues;
use crate::table::{Cell, Role, Row};

#[derive(Clone, Default)]
pub(in crate::formats) struct Appearance {
    pub is_hidden: bool,
    /// Counted from 0.
    pub struck_columns: Vec<u32>,
    /// Those of its fills and fonts. Only XLSX gives them.
    pub hues: Hues,
    pub comments: Vec<String>,
}

/// Of the rows of a sheet that have any, counted from 0.
pub(in crate::formats) type Appearances = BTreeMap<u32, Appearance>;

/// All that a sheet says outside its cells.
#[derive(Default)]
pub(super) struct SheetAppearance {
    pub rows: Appearances,
    /// Its printed headers and footers, with the codes that format them.
    pub page_margins: Vec<String>,
}

impl Appearance {
    /// One struck cell is a correction, unless it is the one that names the record.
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

    #[test]
    fn a_row_that_is_set_apart_is_withheld_in_every_format() {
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
        assert_eq!(titles(&workbook("legend.xlsx")), ["平常", "标黄*"]);
        assert_eq!(titles(&workbook("legend.xls")), ["平常*", "标黄*"]);
    }

    #[test]
    fn a_comment_on_a_header_closes_the_rows_only_if_it_points_at_them() {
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
        let list = "序号,档号,题名\n1,Q-1,甲\n2,,\n注：以上均不开放,,";
        assert_eq!(titles(list.as_bytes()), ["甲*"]);
    }
}
