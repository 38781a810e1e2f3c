//! Tests of reading tables: CSV, JSON, workbooks and DBF.
//!
//! In the lists that `titles` returns, `*` follows the title of a withheld record, and `!` stands for a broken one.
//!
//! The usual headers are 编号 (id), 档号 (reference code), 题名 (title), 日期 (date), 备注 (notes) and 密级 (secrecy).
//! The grades 秘密 and 机密 both close a record. 甲, 乙, 丙 and 丁 are placeholders, like A, B, C and D.

use std::io::Write;

use rust_xlsxwriter::{Format, Workbook};

use super::{records, refusal, titles, try_items};
use crate::record::Record;
use crate::table::{ColumnName, column};

/// The value that a record has in a column. Panics if the record is not a row.
fn cell(record: &Record, name: ColumnName) -> Option<&str> {
    let Record::Row(row) = record else {
        panic!("not a row: {record:?}");
    };
    row.named(name)
}

#[test]
fn a_table_reads_alike_however_it_was_saved() {
    // The first title has a comma and quotes, which each format escapes in its own way. The second row is closed.
    let csv = "\
        编号,题名,密级\n\
        1,\"甲,\"\"乙\"\"\",\n\
        2,丙,秘密\n";
    let expected = ["甲,\"乙\"", "丙*"];

    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(csv.as_bytes()).unwrap();
    let gzipped = encoder.finish().unwrap();
    assert_eq!(titles(&gzipped), expected);

    let in_gbk = encoding_rs::GBK.encode(csv).0;
    assert_eq!(titles(&in_gbk), expected);

    let in_utf16: Vec<u8> = csv.encode_utf16().flat_map(u16::to_be_bytes).collect();
    assert_eq!(titles(&in_utf16), expected);

    let with_old_mac_line_ends = csv.replace('\n', "\r");
    assert_eq!(titles(with_old_mac_line_ends.as_bytes()), expected);

    // A byte-order mark and the table's name stand above it. An empty row, a total and a footnote stand below.
    let with_remarks = format!(
        "\u{feff}名称,某馆目录\n\
         \n\
         {csv}\
         ,,\n\
         合计,,2\n\
         注：无\n"
    );
    assert_eq!(titles(with_remarks.as_bytes()), expected);

    // The headers are spaced out, once with the wide space U+3000, and are repeated as on a new page.
    let tab_separated = "\
        编 号\t题\u{3000}名\t密级\n\
        1\t甲,\"乙\"\n\
        编 号\t题\u{3000}名\t密级\n\
        2\t丙\t秘密";
    assert_eq!(titles(tab_separated.as_bytes()), expected);

    let wrapped_json = r#"{"name": "x", "data": [{"题名": "甲,\"乙\""}, {"题名": "丙", "more": {"密级": "秘密"}}]}"#;
    assert_eq!(titles(wrapped_json.as_bytes()), expected);

    let json_array = r#"[
{"题名": "甲,\"乙\""},
{"题名": "丙", "密级": "秘密"}
]"#;
    assert_eq!(titles(json_array.as_bytes()), expected);
}

#[test]
fn one_table_may_follow_another_with_quite_other_columns() {
    // A table of holdings has no rows. A table of institutions follows, in which the name (某馆) is the title.
    let tables = "\
        图书编码,馆藏机构代码\n\
        馆藏机构代码,馆藏机构名称\n\
        Z0001,某馆\n";
    assert_eq!(titles(tables.as_bytes()), ["某馆"]);
}

#[test]
fn no_row_is_lost_above_a_table_with_more_columns() {
    // The second row of headers has more known columns, but must not be taken for the start of the file's only table.
    let tables = "\
        档号,题名\n\
        A-1,甲\n\
        档号,题名,责任者,日期,页数\n\
        B-1,乙,某,1950,3";
    assert_eq!(titles(tables.as_bytes()), ["甲", "乙"]);
}

#[test]
fn no_footer_becomes_a_record() {
    // The last three rows are a total, the words "blank below", and the signatures of the filer and the checker.
    let table = "\
        档号,题名,页数\n\
        A-1,甲,3\n\
        ,合计,3\n\
        ,以下空白,\n\
        立卷人：某,检查人：某,";
    assert_eq!(titles(table.as_bytes()), ["甲"]);
}

#[test]
fn repeated_headers_are_no_record_even_if_most_are_unknown() {
    let table = "\
        id,title,a,b,c\n\
        1,甲,,,\n\
        id,title,a,b,c\n\
        2,乙,,,";
    assert_eq!(titles(table.as_bytes()), ["甲", "乙"]);
}

#[test]
fn marcedit_text_inside_a_cell_does_not_make_the_file_marc() {
    // Lantai's own CSV export of MARC records has such a column.
    let table = "\
        题名,MARC\n\
        甲,\"=LDR  0\n\
        =001  a\"\n\
        乙,\n";
    assert_eq!(titles(table.as_bytes()), ["甲", "乙"]);
}

#[test]
fn a_ditto_mark_repeats_the_cell_above() {
    // Both 同上 and 〃 mean "as above".
    let table = "\
        编号,题名\n\
        1,甲\n\
        2,同上\n\
        3,〃\n";
    assert_eq!(titles(table.as_bytes()), ["甲", "甲", "甲"]);
}

#[test]
fn a_readme_is_no_table() {
    // These are instructions for cataloguers, in which one line happens to be the header 题名.
    let readme = "\
        著录说明\n\
        题名\n\
        照原文著录\n";
    assert!(try_items(readme.as_bytes()).is_err());
}

#[test]
fn stray_quotes_swallow_no_rows() {
    // Row 1 quotes only part of its title, and row 2 never closes its quote. Row 3 is a real cell of two lines.
    let table = "\
        编号,题名\n\
        1,\"五四\"运动\n\
        2,\"未完\n\
        3,\"两\n\
        行\"\n";
    assert_eq!(
        titles(table.as_bytes()),
        ["\"五四\"运动", "\"未完", "两 行"]
    );
}

#[test]
fn a_bad_line_of_json_costs_that_line() {
    let json_lines = r#"{"title": "a"}
{"title": "b
{"title": "c"}"#;
    assert_eq!(titles(json_lines.as_bytes()), ["a", "!", "c"]);
}

#[test]
fn a_row_whose_marking_may_have_slipped_is_not_published() {
    // Row 甲 has a cell too many, so its marking is not under 密级. Row 丁 is short and has no line end, so the file
    // may have been cut off before its marking.
    let table = "\
        题名,备注,密级\n\
        甲,乙,,秘密\n\
        丙,,\n\
        丁,戊";
    assert_eq!(titles(table.as_bytes()), ["!", "丙", "!"]);
}

#[test]
fn a_marking_above_a_table_closes_its_rows() {
    let table = "\
        某局目录,密级：机密\n\
        题名,备注\n\
        甲,";
    assert_eq!(titles(table.as_bytes()), ["甲*"]);
}

#[test]
fn a_marking_under_a_table_closes_its_rows() {
    let table = "\
        编号,题名\n\
        1,甲\n\
        密级：机密\n";
    assert_eq!(titles(table.as_bytes()), ["甲*"]);
}

#[test]
fn a_marking_on_a_json_wrapper_closes_the_records_inside() {
    let json = r#"{"密级": "机密", "records": [{"题名": "甲"}]}"#;
    assert_eq!(titles(json.as_bytes()), ["甲*"]);
}

#[test]
fn a_marking_in_a_nested_json_object_closes_the_record_around_it() {
    let json = r#"[{"题名": "甲", "附件": [{"说明": "乙", "密级": "机密"}]}]"#;
    assert_eq!(titles(json.as_bytes()), ["甲*"]);
}

#[test]
fn a_closed_item_in_a_nested_json_list_is_a_record_and_no_part_of_its_file() {
    // 卷内 lists the items inside the file 甲.
    let json = r#"[{"题名": "甲", "卷内": [{"题名": "乙", "密级": "机密"}]}]"#;
    assert_eq!(titles(json.as_bytes()), ["甲", "乙*"]);
    assert!(!format!("{:?}", super::entries(json.as_bytes())[0]).contains('乙'));
}

#[test]
fn a_marking_between_stray_quotes_still_closes_its_row() {
    // If the two quotes were taken for a pair, row 2 and its marking would be published as part of the first title.
    let table = "\
        编号,题名,日期,密级\n\
        1,\"甲,,\n\
        2,乙,,机密\"\n";
    assert_eq!(titles(table.as_bytes()), ["\"甲", "乙*"]);
}

#[test]
fn a_marking_in_the_name_of_a_sheet_closes_its_rows() {
    let mut workbook = Workbook::new();
    // 不开放 means "not open".
    let sheet = workbook.add_worksheet().set_name("不开放").unwrap();
    let rows = [["编号", "题名"], ["1", "甲"]];
    sheet.write_row_matrix(0, 0, rows).unwrap();
    assert_eq!(titles(&workbook.save_to_buffer().unwrap()), ["甲*"]);
}

#[test]
fn a_workbook_fills_merged_cells_and_skips_its_notes() {
    let mut workbook = Workbook::new();

    // The first sheet only explains the columns. It names 题名, but has no records.
    let notes = [
        ["字段", "说明"],
        ["题名", "必填"],
        ["日期", "八位"],
        ["密级", "可空"],
    ];
    let notes_sheet = workbook.add_worksheet();
    notes_sheet.write_row_matrix(0, 0, notes).unwrap();

    // The second sheet is the list. A merged range is given as its first row and column, and then its last.
    let sheet = workbook.add_worksheet();
    let plain = Format::new();
    // Row 0 is the table's name, across all four columns.
    sheet.merge_range(0, 0, 0, 3, "目录", &plain).unwrap();
    // Rows 1 and 2 are the headers. 题名 and 密级 take both rows, and 起止 stands over the start and end dates.
    sheet.merge_range(1, 0, 2, 0, "题名", &plain).unwrap();
    sheet.merge_range(1, 1, 2, 1, "密级", &plain).unwrap();
    sheet.merge_range(1, 2, 1, 3, "起止", &plain).unwrap();
    sheet.write_row(2, 2, ["起始日期", "终止日期"]).unwrap();
    // Rows 3 to 5 are the records. The first two share one cell with a marking, and the third has a start date.
    sheet.write_column(3, 0, ["甲", "乙", "丙"]).unwrap();
    sheet.merge_range(3, 1, 4, 1, "秘密", &plain).unwrap();
    sheet.write(5, 2, 1955).unwrap();

    let bytes = workbook.save_to_buffer().unwrap();
    assert_eq!(titles(&bytes), ["甲*", "乙*", "丙"]);
    assert_eq!(cell(&records(&bytes)[2], column::START_DATE), Some("1955"));
}

#[test]
fn a_number_format_gives_back_what_was_typed() {
    // A spreadsheet stores a date as a count of days, starting in 1900. These two days are in 1955.
    let new_year = 20090.0;
    let august_first = 20302.0;
    // Each case is the stored number, the cell's number format, and the text that was typed.
    let cases = [
        // The format restores zeros. They matter, because 1955.10 is October and 1955.1 is January.
        (1.0, "000", "001"),
        (1955.1, "0.00_ ", "1955.10"),
        // A whole number gets no decimals, and no number is rounded.
        (1955.0, "0.00_);[Red]\\(0.00\\)", "1955"),
        (116.123, "0.0", "116.123"),
        // A day or a month is left off only if the format hides it and it is the first.
        (august_first, "yyyy\"年\"m\"月\"", "1955-08"),
        (
            august_first + 1.0,
            "[DBNum1][$-804]yyyy\"年\"m\"月\";@",
            "1955-08-02",
        ),
        (august_first, "yyyy/m/d", "1955-08-01"),
        (new_year, "yyyy", "1955"),
    ];
    for (number, code, typed) in cases {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        let rows = [["题名", "备注"], ["甲", ""]];
        sheet.write_row_matrix(0, 0, rows).unwrap();
        // The number goes into the empty cell under 备注, the column of notes.
        let format = Format::new().set_num_format(code);
        sheet
            .write_number_with_format(1, 1, number, &format)
            .unwrap();
        let found = records(&workbook.save_to_buffer().unwrap());
        assert_eq!(cell(&found[0], column::NOTES), Some(typed), "{code}");
    }
}

/// An uncompressed ZIP archive of these pairs of a name and a text. ODS and XLSX workbooks are such archives.
fn zipped(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in parts {
        let stored = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored);
        archive.start_file(*name, stored).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_small_ods_file_that_spans_too_many_cells_is_refused() {
    // One cell is repeated over a million rows and 90 columns. The limit is about 8 million cells.
    let repeated_cell = "<table:table><table:table-row table:number-rows-repeated='1000000'>\
                         <table:table-cell table:number-columns-repeated='90' office:value-type='float'/>";
    let ods = zipped(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("content.xml", repeated_cell),
    ]);
    assert!(refusal(&ods).contains("million cells"));
}

#[test]
fn an_xlsx_file_with_one_huge_text_is_refused() {
    // More than 8 MiB without an XML tag is taken for a cell that is far over the limit of 1 MiB.
    let nine_mib_of_text = "a".repeat(9 << 20);
    let xlsx = zipped(&[("xl/workbook.xml", &nine_mib_of_text)]);
    assert!(refusal(&xlsx).contains("1 MiB"));
}

#[test]
fn a_json_record_with_too_many_values_costs_only_itself() {
    // Each value counts as 16 bytes of memory, so these exceed the 8 MiB that one record may take.
    let zeros = "0,".repeat(600_000);
    let json = format!("[{{\"题名\": \"甲\", \"a\": [{zeros}0]}}, {{\"题名\": \"乙\"}}]");
    assert_eq!(titles(json.as_bytes()), ["!", "乙"]);
}

#[test]
fn an_oversize_row_of_a_workbook_costs_only_itself() {
    // Each cell is short enough for XLSX, but together they exceed the 8 MiB that one record may take.
    let oversize_row = vec!["a".repeat(30_000); 300];
    let rows = [
        vec!["题名".into(), "备注".into()],
        oversize_row,
        vec!["乙".into()],
    ];
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row_matrix(0, 0, rows).unwrap();
    assert_eq!(titles(&workbook.save_to_buffer().unwrap()), ["!", "乙"]);
}

/// A dBase table whose header claims `stated_rows` rows. It really has two: 防汛, whose date gives only the year, and
/// 作废, which is marked as deleted.
fn dbf(stated_rows: u8) -> Vec<u8> {
    // The header and each field's descriptor are blocks of this size.
    const BLOCK_BYTES: usize = 32;
    const TYPE_OFFSET: usize = 11;
    const LENGTH_OFFSET: usize = 16;
    let descriptor = |name: &str, field_type: u8, length: u8| {
        let mut block = encoding_rs::GBK.encode(name).0.into_owned();
        block.resize(BLOCK_BYTES, 0);
        block[TYPE_OFFSET] = field_type;
        block[LENGTH_OFFSET] = length;
        block
    };
    let title_field = descriptor("题名", b'C', 4);
    let date_field = descriptor("日期", b'D', 8);

    // The header starts with the version, dBase III, and the day of the last update, 1999-01-01.
    let mut header: Vec<u8> = vec![3, 99, 1, 1];
    header.extend(u32::from(stated_rows).to_le_bytes());
    // The rows start after three blocks and one closing byte. Each row is a flag and the two fields.
    let rows_offset: u16 = 3 * 32 + 1;
    let row_length: u16 = 1 + 4 + 8;
    header.extend(rows_offset.to_le_bytes());
    header.extend(row_length.to_le_bytes());
    header.resize(BLOCK_BYTES, 0);

    // `\r` is that closing byte, and 0x1A ends the file. A row's flag is a blank, or `*` if the row is deleted.
    let rows = concat!("\r", " 防汛19820000", "*作废19830101", "\x1a");
    let rows_in_gbk = encoding_rs::GBK.encode(rows).0.into_owned();
    [header, title_field, date_field, rows_in_gbk].concat()
}

#[test]
fn a_dbf_keeps_partial_dates_and_drops_deleted_rows() {
    let found = records(&dbf(2));
    assert_eq!(found.len(), 1);
    assert_eq!(cell(&found[0], column::TITLE), Some("防汛"));
    assert_eq!(cell(&found[0], column::DATE), Some("19820000"));
}

#[test]
fn rows_beyond_the_count_in_a_dbf_header_are_reported() {
    assert_eq!(titles(&dbf(0)), ["!"]);
}
