//! The names in a table that has a column of headings and one or more columns of variants.
//!
//! Other columns, such as notes or dates, are passed over. So the headers are needed, and are never guessed.

use crate::message::Message;
use crate::say;
use crate::text::{is_han, plain, push_text};

/// Parts of the header over the headings, the surest first. They mean "authorised", "heading", "formal", "standard
/// name", "preferred" and "present name", and then only "name".
const HEADING_WORDS: &str =
    "规范名 规范词 标目 正式 标准名 首选 现名 今名 heading authori preferred 名称 姓名 name";
/// Parts of a header over variants. They mean "other name" in several ways, "former name", "short name", "pen name",
/// "courtesy and literary name", "synonym" and "variant".
const VARIANT_WORDS: &str = "别名 别称 别号 异名 又名 其他名 曾用名 原名 旧称 旧名 简称 笔名 字号 同义 变异 variant alias other alternat synonym";
/// A courtesy name (字) or a literary name (号) may have a column of its own.
const VARIANT_HEADERS: [&str; 2] = ["字", "号"];

struct Columns {
    heading: usize,
    variants: Vec<usize>,
}

impl Columns {
    fn from_headers(row: &[String]) -> Option<Self> {
        let headers = Vec::from_iter(row.iter().map(|header| plain(header).replace(' ', "")));
        let is_variant = |&at: &usize| {
            let header = headers[at].as_str();
            VARIANT_HEADERS.contains(&header)
                || VARIANT_WORDS.split(' ').any(|word| header.contains(word))
        };
        let (variants, others): (Vec<_>, Vec<_>) = (0..headers.len()).partition(is_variant);
        let with_word = |word| {
            others
                .iter()
                .copied()
                .find(|&at| headers[at].contains(word))
        };
        let heading = HEADING_WORDS.split(' ').find_map(with_word)?;
        (!variants.is_empty()).then_some(Columns { heading, variants })
    }
}

/// Reads every sheet that has the headers. Any other sheet holds something else, such as instructions.
pub(super) fn from_sheets(sheets: &[Vec<Vec<String>>]) -> Result<Vec<Vec<String>>, Message> {
    let mut tables = Vec::new();
    for rows in sheets {
        let with_headers =
            |(number, row): (usize, &Vec<String>)| Some((number, Columns::from_headers(row)?));
        if let Some((header_rows, columns)) = (1..).zip(rows).find_map(with_headers) {
            tables.push(from_rows(rows, header_rows, &columns)?);
        }
    }
    if tables.is_empty() {
        return Err(say!(
            "既不是 MARC 规范记录，也不是带有“规范名称”和“别名”两列的表格",
            "it is neither MARC authority records nor a table with the columns 规范名称 (heading) and 别名 (variants)"
        ));
    }
    Ok(tables.concat())
}

fn from_rows(
    rows: &[Vec<String>],
    header_rows: usize,
    columns: &Columns,
) -> Result<Vec<Vec<String>>, Message> {
    let mut authorities = Vec::new();
    for (number, row) in (1..).zip(rows).skip(header_rows) {
        let cell = |at: usize| row.get(at).map_or("", |cell| cell.trim());
        let heading = cell(columns.heading);
        let mut names = vec![heading.to_owned()];
        for variant in columns.variants.iter().flat_map(|&at| split(cell(at))) {
            push_text(&mut names, variant.into());
        }
        if heading.is_empty() && names.len() > 1 {
            return Err(say!(
                "第 {number} 行有别名而没有规范名称",
                "row {number} has variants and no heading"
            ));
        }
        authorities.push(names);
    }
    Ok(authorities)
}

/// The names in a cell. A comma, a slash or a space divides only Chinese names, since `Doe, Jane` is one name.
fn split(cell: &str) -> impl Iterator<Item = &str> {
    let pieces = cell.split([';', '；', '|', '、', '\n']).flat_map(|piece| {
        let is_chinese =
            piece.contains(is_han) && !piece.contains(|c: char| c.is_ascii_alphanumeric());
        piece.split(move |c: char| {
            c == '，' || (is_chinese && (",/／".contains(c) || c.is_whitespace()))
        })
    });
    pieces.map(str::trim)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::values::seeded;

    fn read(lines: &[&str]) -> Result<Vec<Vec<String>>, Message> {
        let row = |line: &&str| line.split('\t').map(String::from).collect();
        let instructions = vec![vec!["说明".into()]];
        from_sheets(&[instructions, Vec::from_iter(lines.iter().map(row))])
    }

    #[test]
    fn only_the_columns_of_names_are_read_wherever_they_stand() {
        let rows = [
            "人名规范表",
            "编号\t筆名\t規範名稱\t号\t备注",
            "1\t茶客，山人；Mou, Chia\t某甲\t云溪居士\t某乙之父",
        ];
        assert_eq!(
            read(&rows).unwrap(),
            [["某甲", "茶客", "山人", "Mou, Chia", "云溪居士"]]
        );
    }

    #[test]
    fn a_table_without_headers_or_a_row_without_a_heading_is_refused() {
        assert!(read(&["某甲\t云溪居士"]).is_err());
        assert!(read(&["规范名称\t别名", "\t云溪居士"]).is_err());
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn every_variant_of_a_cell_is_read(
            variants in prop::collection::btree_set("[乙丙丁戊]{2,4}", 1..6),
            separator in "[;；|、，,/] ?| ",
        ) {
            let variants = Vec::from_iter(variants);
            let row = format!("某甲\t{}", variants.join(&separator));
            prop_assert_eq!(&read(&["规范名称\t别名", &row]).unwrap()[0][1..], variants);
        }
    }
}
