//! Tests of the exports. Most convert a small invented file and read the result back.

use proptest::prelude::*;

use super::*;
use crate::entry::Entry;
use crate::finding::{Position, Severity};
use crate::formats::Charset;
use crate::formats::tests::records;
use crate::marc::MarcRecord;
use crate::record::Record;
use crate::rules::Rules;
use crate::values::seeded;

/// Converts a file as `lantai convert` does, and returns the output with the losses.
fn convert(input: &[u8], format: Format, charset: Charset) -> (Vec<u8>, Vec<Loss>) {
    let mut converter = Converter::new(format, charset, Rules::default(), Vec::new()).unwrap();
    let source_position = ("test".into(), Position::File);
    let mut losses: Vec<Loss> = records(input)
        .iter()
        .filter_map(|record| converter.add(&source_position, record, None).unwrap())
        .collect();
    (
        converter.finish(&mut |_, loss| losses.push(loss)).unwrap(),
        losses,
    )
}

fn entry(record: &Record) -> Entry {
    record
        .describe(&record.outline(&Rules::default()), &Rules::default())
        .entry
}

#[test]
fn an_archive_list_becomes_valid_marc_and_a_closed_row_stays_closed() {
    let list = "档号,题名,责任者,日期,密级,盒号\nZ1-2-3-4,防汛通知,某县水利局,2011-03-05,,7\nZ1-2-3-5,人事,某局,2011,机密,";
    let before = records(list.as_bytes());
    let rules = Rules::default();
    let (bytes, losses) = convert(list.as_bytes(), Format::Iso2709, Charset::GB18030);
    let after = records(&bytes);
    assert_eq!(
        (
            losses,
            after[0].restriction(&rules),
            after[1].restriction(&rules)
        ),
        (vec![], None, Some("100 $a/17 = 4".into()))
    );
    for (before, after) in before.iter().zip(&after) {
        let description = after.describe(&after.outline(&rules), &rules);
        assert!(
            after
                .check(&description)
                .iter()
                .all(|found| found.severity == Severity::Warning)
        );
        let essentials = |entry: Entry| {
            (
                entry.id,
                entry.title,
                entry.creators,
                entry.identifiers,
                entry.date.map(|date| date.span()),
            )
        };
        assert_eq!(essentials(entry(before)), essentials(description.entry));
    }
    assert!(
        matches!(&after[0], Record::Marc(_, marc) if marc.first("300", 'a') == Some("盒号：7") && marc.first("100", 'a').unwrap().contains("0191"))
    );
}

#[test]
fn holdings_join_their_record_in_marc_and_those_without_a_record_are_reported() {
    let tables = "图书编码,题名,语种\nS0000001,地质,chi\n图书编码,馆藏机构代码,索书号\nS0000001,A0000,P5/1\nS0000009,A0000,P5/2";
    let (bytes, losses) = convert(tables.as_bytes(), Format::MarcXml, Charset::UTF8);
    assert_eq!(
        entry(&records(&bytes)[0]).holdings[0]
            .call_number
            .as_deref(),
        Some("P5/1")
    );
    assert!(matches!(losses[..], [Loss::Whole(_)]));
}

#[test]
fn spreadsheets_hold_no_formula_and_read_back() {
    let list = "编号,题名,密级\n1,=1+1,\n2,-甲,秘密\n";
    assert!(
        String::from_utf8(convert(list.as_bytes(), Format::Csv, Charset::UTF8).0)
            .unwrap()
            .contains("1,'=1+1,")
    );
    for format in [Format::Csv, Format::Xlsx] {
        assert_eq!(
            records(&convert(list.as_bytes(), format, Charset::UTF8).0),
            records(list.as_bytes())
        );
    }
}

#[test]
fn a_closed_marc_record_stays_closed_as_a_row() {
    let text = "=LDR  00000nam0a2200000   450 \n=100  \\\\$a20200101j195508023y\n=200  1\\$a甲\n=830  \\\\$a私";
    let mut row = records(&convert(text.as_bytes(), Format::Csv, Charset::UTF8).0).remove(0);
    assert!(row.restriction(&Rules::default()).is_some() && format!("{row:?}").contains("$a私"));
    row.strip_private(&Rules::default());
    assert!(!format!("{row:?}").contains("$a私"));
}

#[test]
fn what_a_format_cannot_hold_is_reported() {
    let list = format!("题名,摘要\n甲,{}", "长".repeat(40_000));
    assert!(
        matches!(convert(list.as_bytes(), Format::Iso2709, Charset::UTF8), (bytes, losses) if bytes.is_empty() && matches!(losses[..], [Loss::Whole(_)]))
    );
    assert!(matches!(
        convert(list.as_bytes(), Format::Xlsx, Charset::UTF8).1[..],
        [Loss::Part(_)]
    ));
    let record = &records(list.as_bytes())[0];
    let mut public = Exporter::new(
        Format::Iso2709,
        Charset::UTF8,
        Audience::Public,
        Rules::default(),
        Vec::new(),
    )
    .unwrap();
    public
        .write(Outgoing {
            record,
            entry: &entry(record),
            charset: None,
        })
        .unwrap();
    assert!(
        String::from_utf8(public.finish().unwrap())
            .unwrap()
            .contains("left out")
    );
}

#[test]
fn geojson_cuts_a_box_at_the_180th_meridian() {
    let feature = json::feature(&entry(
        &records(b"title,bbox\nBering,\"170,50,-160,66\"")[0],
    ));
    assert_eq!(
        feature["geometry"]["coordinates"][1][0][0],
        serde_json::json!([-180.0, 50.0])
    );
}

#[test]
fn citations_follow_gb_t_7714() {
    let book = entry(
        &records(
            "题名,作者,出版地,出版者,出版年,类型\n地质,甲；乙；丙；丁,北京,某社,2013,图书"
                .as_bytes(),
        )[0],
    );
    assert_eq!(
        citation(&book),
        "甲, 乙, 丙, 等. 地质[M]. 北京: 某社, 2013."
    );
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn marc_survives_every_marc_format_byte_for_byte(texts in prop::collection::vec("[ -~\t\r\n地é𠮷\u{301}]{0,12}", 3)) {
        let mut record = MarcRecord::new("00000nam0a2200000   450 ");
        record.push("001", &texts[0]);
        record.push("009", &texts[1]);
        record.push("200", &format!("1 \x1fa地质矿产调查报告汇编{}\x1fb", texts[2]));
        let original = iso2709_bytes(&record, Charset::UTF8).unwrap();
        for format in [Format::MarcXml, Format::Mrk, Format::JsonLines, Format::Iso2709] {
            let (between, losses) = convert(&original, format, Charset::UTF8);
            prop_assert_eq!((&convert(&between, Format::Iso2709, Charset::UTF8).0, losses), (&original, vec![]), "{:?}", format);
        }
    }
}
