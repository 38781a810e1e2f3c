//! Tests of the file readers on damaged, odd and oversized input. All the files are invented.

use std::io::Write;

use proptest::prelude::*;

use super::*;
use crate::export::iso2709_bytes;
use crate::finding::Position;
use crate::marc::MarcRecord;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::column;
use crate::values::seeded;

pub(super) fn try_items(bytes: &[u8]) -> Result<Vec<(Position, Item)>, ReadError> {
    let options = ReadOptions::default();
    let mut items = Vec::new();
    read(
        &[Source::bytes("test", bytes.to_vec())],
        &options,
        &mut |batch| {
            items.extend(batch.items(&options));
            true
        },
    )?;
    Ok(items)
}

pub(crate) fn records(bytes: &[u8]) -> Vec<Record> {
    let record = |(_, item)| {
        if let Item::Record { record, .. } = item {
            Some(record)
        } else {
            None
        }
    };
    try_items(bytes)
        .unwrap()
        .into_iter()
        .filter_map(record)
        .collect()
}

/// Lists what a file yields: a record's title, with `*` after it if the record is closed, or `!` for a broken record.
pub(crate) fn titles(bytes: &[u8]) -> Vec<String> {
    let rules = Rules::default();
    let title = |(_, item)| match item {
        Item::Record { record, doubts, .. } => {
            let is_withheld = record.access(&rules, None, &doubts).verdict().withholds();
            Some(record.outline(&rules).title + if is_withheld { "*" } else { "" })
        }
        Item::Broken { .. } => Some("!".into()),
        Item::Notice(_) => None,
    };
    try_items(bytes)
        .unwrap()
        .into_iter()
        .filter_map(title)
        .collect()
}

fn book(title: &str, charset: Charset) -> Vec<u8> {
    iso2709_bytes(
        &MarcRecord::example(
            "nam0#",
            &["001 b1", &format!("200 1#$a{title}"), "300 ##$anote"],
        ),
        charset,
    )
    .unwrap()
}

#[test]
fn a_damaged_record_costs_only_itself() {
    let one = book("地质", Charset::GB18030);
    let two = book("矿产", Charset::GB18030);
    let stale = [&one[..61], &book("地质", Charset::UTF8)[61..]].concat();
    for (dump, expected) in [
        (
            [&one[..], b"\r\n\0 \x1a", &two].concat(),
            &["地质", "矿产"][..],
        ),
        (
            [&one[..one.len() - 1], &two[..two.len() - 1]].concat(),
            &["地质", "矿产"],
        ),
        ([b"     ", &one[5..], &two].concat(), &["地质", "矿产"]),
        ([&stale[..], &two].concat(), &["地质", "矿产"]),
        ([&one[..70], &two].concat(), &["!", "矿产"]),
        ([&one[..30], &two].concat(), &["!", "矿产"]),
        ([&one[..], &two[..70]].concat(), &["地质", "!"]),
    ] {
        assert_eq!(titles(&dump), expected, "{}", dump.escape_ascii());
    }
}

#[test]
fn positions_run_on_across_batches_and_past_an_oversize_record() {
    let one = book("地质", Charset::UTF8);
    let dump = [
        one.repeat(9000),
        vec![b'x'; 9 << 20],
        vec![0x1d],
        one.clone(),
    ]
    .concat();
    let items = try_items(&dump).unwrap();
    assert!(
        matches!(&items[9000], (Position::RecordAtByte(9001, at), Item::Broken { .. }) if *at == 9000 * one.len() as u64)
    );
    assert_eq!(
        (items.len(), items[9001].0),
        (
            9002,
            Position::RecordAtByte(9002, (dump.len() - one.len()) as u64)
        )
    );
}

#[test]
fn eacc_is_decoded_in_a_dump() {
    let record = MarcRecord::example(
        "nam##",
        &[
            "245 10$aDi tu",
            "880 10$6245-01$a\x1b$1!04\x1b(B"
                .replace("\x1b$", "\x1b%")
                .as_str(),
        ],
    );
    let bytes: Vec<u8> = iso2709_bytes(&record, Charset::UTF8)
        .unwrap()
        .iter()
        .map(|&b| if b == b'%' { b'$' } else { b })
        .collect();
    assert_eq!(titles(&bytes), ["中"]);
}

#[test]
fn xml_is_read_inside_replies_and_expands_no_entities() {
    let record = |title| {
        format!(
            "<m:record><m:datafield tag='200'><m:subfield code='a'>{title}</m:subfield></m:datafield></m:record>"
        )
    };
    let reply = format!(
        "<!DOCTYPE r [<!ENTITY e 'x'>]><r><record><header/><metadata>{}</metadata></record>{}{}</r>",
        record("甲&amp;&#x4e59;"),
        record("&e;"),
        record("<![CDATA[<丙>]]>")
    );
    assert_eq!(titles(reply.as_bytes()), ["甲&乙", "!", "<丙>"]);
    assert_eq!(
        titles(&reply.as_bytes()[..reply.len() - 30]),
        ["甲&乙", "!", "!"]
    );
    assert!(
        try_items("<a>".repeat(100).as_bytes())
            .unwrap_err()
            .to_string()
            .contains("deeper")
    );
}

#[test]
fn marcedit_text_spells_out_its_mnemonics() {
    let text = "=LDR  00000nam  2200000   4500\r\n=245  10$aG{acute}eologie {eacute}t{E2}e {dollar}5 {x}\r\n\r\n=LDR  00000nam\r\n=245  10$aB";
    assert_eq!(titles(text.as_bytes()), ["Géologie été $5 {x}", "B"]);
}

#[test]
fn a_table_reads_alike_however_it_was_saved() {
    let clean = "编号,题名,密级\n1,\"甲,\"\"乙\"\"\",\n2,丙,秘密\n";
    let gzipped = {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(clean.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    for saved in [
        gzipped,
        encoding_rs::GBK.encode(clean).0.into(),
        clean.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.replace('\n', "\r").into(),
        format!("\u{feff}名称,某馆目录\n\n{clean},,\n合计,,2\n注：无\n").into(),
        "编 号\t题\u{3000}名\t密级\n1\t甲,\"乙\"\n编 号\t题\u{3000}名\t密级\n2\t丙\t秘密".into(),
        r#"{"name": "x", "data": [{"题名": "甲,\"乙\""}, {"题名": "丙", "more": {"密级": "秘密"}}]}"#.into(),
        "[\n{\"题名\": \"甲,\\\"乙\\\"\"},\n{\"题名\": \"丙\", \"密级\": \"秘密\"}\n]".into(),
    ] {
        assert_eq!(titles(&saved), ["甲,\"乙\"", "丙*"], "{}", String::from_utf8_lossy(&saved));
    }
}

#[test]
fn a_row_whose_marking_may_have_slipped_is_not_published() {
    assert_eq!(
        titles("题名,备注,密级\n甲,乙,,秘密\n丙,,\n丁,戊".as_bytes()),
        ["!", "丙", "!"]
    );
    assert_eq!(
        titles("某局目录,密级：机密\n题名,备注\n甲,".as_bytes()),
        ["甲*"]
    );
}

#[test]
fn one_table_may_follow_another_with_quite_other_columns() {
    assert_eq!(
        titles("图书编码,馆藏机构代码\n馆藏机构代码,馆藏机构名称\nZ0001,某馆\n".as_bytes()),
        ["某馆"]
    );
}

#[test]
fn stray_quotes_swallow_no_rows() {
    assert_eq!(
        titles("编号,题名\n1,\"五四\"运动\n2,\"未完\n3,\"两\n行\"\n".as_bytes()),
        ["\"五四\"运动", "\"未完", "两 行"]
    );
}

#[test]
fn a_bad_line_of_json_costs_that_line() {
    assert_eq!(
        titles(b"{\"title\": \"a\"}\n{\"title\": \"b\n{\"title\": \"c\"}"),
        ["a", "!", "c"]
    );
}

#[test]
fn a_workbook_fills_merged_cells_and_skips_its_notes() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let plain = rust_xlsxwriter::Format::new();
    workbook
        .add_worksheet()
        .write_row_matrix(
            0,
            0,
            [
                ["字段", "说明"],
                ["题名", "必填"],
                ["日期", "八位"],
                ["密级", "可空"],
            ],
        )
        .unwrap();
    let sheet = workbook.add_worksheet();
    sheet.merge_range(0, 0, 0, 3, "目录", &plain).unwrap();
    sheet
        .merge_range(1, 0, 2, 0, "题名", &plain)
        .unwrap()
        .merge_range(1, 1, 2, 1, "密级", &plain)
        .unwrap();
    sheet
        .merge_range(1, 2, 1, 3, "起止", &plain)
        .unwrap()
        .write_row(2, 2, ["起始日期", "终止日期"])
        .unwrap();
    sheet
        .write_column(3, 0, ["甲", "乙", "丙"])
        .unwrap()
        .merge_range(3, 1, 4, 1, "秘密", &plain)
        .unwrap();
    sheet.write(5, 2, 1955).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert_eq!(titles(&bytes), ["甲*", "乙*", "丙"]);
    assert!(
        matches!(&records(&bytes)[2], Record::Row(row) if row.named(column::START_DATE) == Some("1955"))
    );
}

#[test]
fn a_number_format_gives_back_what_was_typed() {
    let new_year = 20090.0;
    let august_first = 20302.0;
    let cases = [
        (1.0, "000", "001"),
        (1955.1, "0.00_ ", "1955.10"),
        (1955.0, "0.00_);[Red]\\(0.00\\)", "1955"),
        (116.123, "0.0", "116.123"),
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
        let mut workbook = rust_xlsxwriter::Workbook::new();
        let sheet = workbook
            .add_worksheet()
            .write_row_matrix(0, 0, [["题名", "备注"], ["甲", ""]])
            .unwrap();
        sheet
            .write_number_with_format(
                1,
                1,
                number,
                &rust_xlsxwriter::Format::new().set_num_format(code),
            )
            .unwrap();
        let found = records(&workbook.save_to_buffer().unwrap());
        assert!(
            matches!(&found[0], Record::Row(row) if row.named(column::NOTES) == Some(typed)),
            "{code}: {found:?}"
        );
    }
}

#[test]
fn no_row_is_lost_above_a_richer_table_and_no_footer_becomes_a_record() {
    assert_eq!(
        titles("档号,题名\nA-1,甲\n档号,题名,责任者,日期,页数\nB-1,乙,某,1950,3".as_bytes()),
        ["甲", "乙"]
    );
    assert_eq!(
        titles("档号,题名,页数\nA-1,甲,3\n,合计,3\n,以下空白,\n立卷人：某,检查人：某,".as_bytes()),
        ["甲"]
    );
    assert_eq!(
        titles("id,title,a,b,c\n1,甲,,,\nid,title,a,b,c\n2,乙,,,".as_bytes()),
        ["甲", "乙"]
    );
    assert_eq!(
        titles("题名,MARC\n甲,\"=LDR  0\n=001  a\"\n乙,\n".as_bytes()),
        ["甲", "乙"]
    );
}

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
fn a_small_file_cannot_ask_for_much_memory() {
    let refusal = |bytes: &[u8]| try_items(bytes).unwrap_err().to_string();
    let far_cell = "<table:table><table:table-row table:number-rows-repeated='1000000'>\
                    <table:table-cell table:number-columns-repeated='90' office:value-type='float'/>";
    let ods = zipped(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("content.xml", far_cell),
    ]);
    assert!(refusal(&ods).contains("million cells"));
    assert!(refusal(&zipped(&[("xl/workbook.xml", &"a".repeat(9 << 20))])).contains("1 MiB"));
    let numbers = format!(
        "[{{\"题名\": \"甲\", \"a\": [{}0]}}, {{\"题名\": \"乙\"}}]",
        "0,".repeat(600_000)
    );
    assert_eq!(titles(numbers.as_bytes()), ["!", "乙"]);
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let rows = [
        vec!["题名".into(), "备注".into()],
        vec!["a".repeat(30_000); 300],
        vec!["乙".into()],
    ];
    workbook
        .add_worksheet()
        .write_row_matrix(0, 0, rows)
        .unwrap();
    assert_eq!(titles(&workbook.save_to_buffer().unwrap()), ["!", "乙"]);
}

#[test]
fn a_dbf_keeps_partial_dates_and_drops_deleted_rows() {
    let field = |name: &str, kind: u8, length: u8| {
        let mut field = encoding_rs::GBK.encode(name).0.into_owned();
        field.resize(32, 0);
        field[11] = kind;
        field[16] = length;
        field
    };
    let mut header = vec![3, 99, 1, 1, 2, 0, 0, 0, 97, 0, 13, 0];
    header.resize(32, 0);
    let rows = encoding_rs::GBK
        .encode("\r 防汛19820000*作废19830101\x1a")
        .0;
    let mut table = [
        header,
        field("题名", b'C', 4),
        field("日期", b'D', 8),
        rows.into(),
    ]
    .concat();
    let found = records(&table);
    table[4] = 0;
    assert_eq!(
        titles(&table),
        ["!"],
        "rows beyond the header's count are reported"
    );
    assert!(
        matches!(&found[..], [Record::Row(row)] if row.named(column::TITLE) == Some("防汛") && row.named(column::DATE) == Some("19820000"))
    );
}

#[test]
fn a_marking_under_a_table_or_around_it_is_not_missed() {
    assert_eq!(titles("编号,题名\n1,甲\n密级：机密\n".as_bytes()), ["甲*"]);
    assert_eq!(
        titles(r#"{"密级": "机密", "records": [{"题名": "甲"}]}"#.as_bytes()),
        ["甲*"]
    );
    assert_eq!(
        titles(r#"[{"题名": "甲", "卷内": [{"题名": "乙", "密级": "机密"}]}]"#.as_bytes()),
        ["甲*"]
    );
    assert_eq!(
        titles("编号,题名,日期,密级\n1,\"甲,,\n2,乙,,机密\"\n".as_bytes()),
        ["\"甲", "乙*"]
    );
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook
        .add_worksheet()
        .set_name("不开放")
        .unwrap()
        .write_row_matrix(0, 0, [["编号", "题名"], ["1", "甲"]])
        .unwrap();
    assert_eq!(titles(&workbook.save_to_buffer().unwrap()), ["甲*"]);
}

#[test]
fn a_ditto_mark_repeats_the_cell_above_and_a_readme_is_no_table() {
    assert_eq!(
        titles("编号,题名\n1,甲\n2,同上\n3,〃\n".as_bytes()),
        ["甲"; 3]
    );
    assert!(try_items("著录说明\n题名\n照原文著录\n".as_bytes()).is_err());
}

#[test]
fn a_deleted_header_in_an_oai_reply_is_reported() {
    let reply = "<r><header status='deleted'/><record><datafield tag='200'><subfield code='a'>甲</subfield></datafield></record></r>";
    assert!(
        matches!(&try_items(reply.as_bytes()).unwrap()[1].1, Item::Notice(notice) if notice.get(crate::Lang::En).contains("--delete"))
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn damage_to_one_record_spares_the_others(edits in prop::collection::vec((0..90usize, any::<u8>()), 0..6), cut in 0..200usize) {
        let mut damaged = book("损坏的记录", Charset::GB18030);
        for (at, byte) in edits {
            let at = at % damaged.len();
            damaged[at] = byte;
        }
        damaged.truncate(cut);
        let whole = book("完整的地质矿产调查报告记录", Charset::GB18030);
        let found = titles(&[&whole[..], &damaged, &whole].concat());
        prop_assert!(found.iter().filter(|title| *title == "完整的地质矿产调查报告记录").count() == 2, "{found:?}");
    }

    #[test]
    fn any_bytes_are_read_or_refused(start in 0..8usize, bytes in prop::collection::vec(prop_oneof![any::<u8>(), prop::sample::select(b"\x1d\x1e\x1f\n\",{}<>/$0 ".as_slice())], 0..300)) {
        let iso = book("甲", Charset::UTF8);
        let starts: [&[u8]; 8] = [b"", &iso[..61], b"title,id\n", b"<record><leader>", b"=LDR  ", b"{\"title\":", b"PK\x03\x04", b"\x03\x63\x01\x01"];
        match try_items(&[starts[start], &bytes].concat()) {
            Ok(items) => prop_assert!(items.len() <= bytes.len() + 3),
            Err(error) => prop_assert_eq!(error.file, "test"),
        }
    }
}
