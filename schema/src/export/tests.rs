//! Tests of the exports. Most convert a small invented file and read the result back.
//!
//! An `Exporter` writes records in one format, for the keeper or for the public. A `Converter` is the keeper's exporter
//! as `lantai convert` uses it: it also makes each record's entry, and joins holdings to their records. Both report
//! what the format could not hold: `Loss::Whole` if nothing of a record was written, and `Loss::Part` if it was cut.

use proptest::prelude::*;

use super::*;
use crate::finding::{Position, Severity};
use crate::formats::Charset;
use crate::formats::tests::{entry_of, records};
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
    let output = converter.finish(&mut |_, loss| losses.push(loss)).unwrap();
    (output, losses)
}

/// An archive's list of two rows. The first is public, and has a box number (盒号), for which MARC has no field. The
/// second is closed, because its secrecy (密级) is 机密, "secret".
const ARCHIVE_LIST: &str = "\
    档号,题名,责任者,日期,密级,盒号\n\
    Z1-2-3-4,防汛通知,某县水利局,2011-03-05,,7\n\
    Z1-2-3-5,人事,某局,2011,机密,";

/// Converts [`ARCHIVE_LIST`] to binary MARC (ISO 2709) in the Chinese encoding GB 18030, and reads the records back.
fn archive_list_as_marc() -> Vec<Record> {
    let (output, losses) = convert(ARCHIVE_LIST.as_bytes(), Format::Iso2709, Charset::GB18030);
    assert!(losses.is_empty(), "{losses:?}");
    records(&output)
}

/// The text of `$a` in the field `tag`. The record must be in MARC and must have that subfield.
fn subfield_a<'a>(record: &'a Record, tag: &str) -> &'a str {
    let Record::Marc(_, marc) = record else {
        panic!("not a MARC record: {record:?}");
    };
    marc.first(tag, 'a').unwrap()
}

#[test]
fn an_archive_list_becomes_marc_without_errors() {
    let rules = Rules::default();
    for record in archive_list_as_marc() {
        let description = record.describe(&record.outline(&rules), &rules);
        // A warning is allowed, because only an error makes a record invalid.
        for finding in record.check(&description) {
            assert_eq!(finding.severity, Severity::Warning, "{}", finding.field);
        }
    }
}

#[test]
fn a_row_keeps_its_id_title_creators_codes_and_date_in_marc() {
    let rows = records(ARCHIVE_LIST.as_bytes());
    for (row, marc) in rows.iter().zip(&archive_list_as_marc()) {
        let before = entry_of(row);
        let after = entry_of(marc);
        assert_eq!(before.id, after.id);
        assert_eq!(before.title, after.title);
        assert_eq!(before.creators, after.creators);
        assert_eq!(before.identifiers, after.identifiers);
        // Only the span of time is compared, because MARC spells a date differently.
        assert_eq!(
            before.date.map(|date| date.span()),
            after.date.map(|date| date.span())
        );
    }
}

#[test]
fn only_the_closed_row_is_closed_in_marc() {
    let rules = Rules::default();
    let converted = archive_list_as_marc();
    // `restriction` gives the marking that withholds a record, or `None` if the record is public.
    assert_eq!(converted[0].restriction(&rules), None);
    // Archival MARC keeps the grade of secrecy at 100 $a/17, where the code for 机密 is 4.
    assert_eq!(
        converted[1].restriction(&rules).as_deref(),
        Some("100 $a/17 = 4")
    );
}

#[test]
fn a_column_that_has_no_marc_field_becomes_a_note() {
    const GENERAL_NOTE: &str = "300";
    let converted = archive_list_as_marc();
    assert_eq!(subfield_a(&converted[0], GENERAL_NOTE), "盒号：7");
}

#[test]
fn marc_in_gb_18030_declares_a_chinese_character_set() {
    // 100 $a names the record's two character sets by code: 01 is ASCII, and 91 is GBK, which GB 18030 extends.
    const ASCII_AND_GBK: &str = "0191";
    let converted = archive_list_as_marc();
    assert!(subfield_a(&converted[0], "100").contains(ASCII_AND_GBK));
}

/// Two tables of the geoscience standard DD 2019-13: one of books, and one of holdings, which name their book by its id
/// (图书编码). The first holding has the call number P5/1. The second names a book that does not exist.
const BOOKS_AND_HOLDINGS: &str = "\
    图书编码,题名,语种\n\
    S0000001,地质,chi\n\
    图书编码,馆藏机构代码,索书号\n\
    S0000001,A0000,P5/1\n\
    S0000009,A0000,P5/2";

#[test]
fn a_holding_joins_its_record_in_marc() {
    let (output, _) = convert(
        BOOKS_AND_HOLDINGS.as_bytes(),
        Format::MarcXml,
        Charset::UTF8,
    );
    let book = entry_of(&records(&output)[0]);
    assert_eq!(book.holdings[0].call_number.as_deref(), Some("P5/1"));
}

#[test]
fn a_holding_without_a_record_is_reported_as_not_written() {
    let (_, losses) = convert(
        BOOKS_AND_HOLDINGS.as_bytes(),
        Format::MarcXml,
        Charset::UTF8,
    );
    assert!(matches!(losses[..], [Loss::Whole(_)]), "{losses:?}");
}

/// A list whose titles (题名) start with `=` and `-`, so that a spreadsheet program would run them as formulas.
const TITLES_LIKE_FORMULAS: &str = "\
    编号,题名,密级\n\
    1,=1+1,\n\
    2,-甲,秘密\n";

#[test]
fn csv_escapes_a_cell_that_looks_like_a_formula() {
    let (output, _) = convert(TITLES_LIKE_FORMULAS.as_bytes(), Format::Csv, Charset::UTF8);
    let csv = String::from_utf8(output).unwrap();
    // A leading apostrophe makes a spreadsheet program take the cell for text.
    assert!(csv.contains("1,'=1+1,"), "{csv}");
}

#[test]
fn cells_that_look_like_formulas_read_back_unchanged() {
    let input = TITLES_LIKE_FORMULAS.as_bytes();
    for format in [Format::Csv, Format::Xlsx] {
        let (output, _) = convert(input, format, Charset::UTF8);
        assert_eq!(records(&output), records(input), "{format:?}");
    }
}

/// Converts a closed archival MARC record to CSV, and reads the row back. The record has a cataloguer's note (field
/// 830), which is never shown to the public. Its text is 私, "private".
fn closed_marc_record_as_row() -> Record {
    // The code stands at 100 $a/17, between the record's dates and the letter for its retention period.
    let confidential = '3';
    // This is MarcEdit text, in which a backslash is a blank indicator.
    let text = format!(
        "=LDR  00000nam0a2200000   450 \n\
         =100  \\\\$a20200101j19550802{confidential}y\n\
         =200  1\\$a甲\n\
         =830  \\\\$a私"
    );
    let (output, _) = convert(text.as_bytes(), Format::Csv, Charset::UTF8);
    records(&output).remove(0)
}

#[test]
fn a_closed_marc_record_stays_closed_as_a_row() {
    let row = closed_marc_record_as_row();
    assert!(row.restriction(&Rules::default()).is_some());
}

#[test]
fn a_private_marc_field_stays_private_in_a_row() {
    // The debug output shows every cell, so this finds the note whichever column it is in.
    let has_private_note = |record: &Record| format!("{record:?}").contains("$a私");
    // The keeper's export keeps the note, in a private column that holds the whole MARC record.
    let mut row = closed_marc_record_as_row();
    assert!(has_private_note(&row));
    row.strip_private(&Rules::default());
    assert!(!has_private_note(&row));
}

/// A list of one row, whose summary (摘要) is too long both for a field of ISO 2709, which holds 9,999 bytes, and for a
/// cell of XLSX, which holds 32,767 characters.
fn list_with_oversize_summary() -> String {
    let summary = "长".repeat(40_000);
    format!(
        "题名,摘要\n\
         甲,{summary}"
    )
}

#[test]
fn a_record_too_long_for_iso_2709_is_left_out_and_reported_to_the_keeper() {
    let list = list_with_oversize_summary();
    let (output, losses) = convert(list.as_bytes(), Format::Iso2709, Charset::UTF8);
    assert!(output.is_empty());
    assert!(matches!(losses[..], [Loss::Whole(_)]), "{losses:?}");
}

#[test]
fn a_record_too_long_for_iso_2709_is_shortened_with_a_note_for_the_public() {
    let record = records(list_with_oversize_summary().as_bytes()).remove(0);
    let entry = entry_of(&record);
    let mut exporter = Exporter::new(
        Format::Iso2709,
        Charset::UTF8,
        Audience::Public,
        Rules::default(),
        Vec::new(),
    )
    .unwrap();
    let outgoing = Outgoing {
        record: &record,
        entry: &entry,
        charset: None,
    };
    exporter.write(outgoing).unwrap();
    let output = String::from_utf8(exporter.finish().unwrap()).unwrap();
    // A reader sees no report of losses, so a note in the record itself says that fields are left out.
    assert!(output.contains("left out"));
}

#[test]
fn a_cell_too_long_for_xlsx_is_reported_as_cut() {
    let list = list_with_oversize_summary();
    let (_, losses) = convert(list.as_bytes(), Format::Xlsx, Charset::UTF8);
    assert!(matches!(losses[..], [Loss::Part(_)]), "{losses:?}");
}

#[test]
fn a_format_that_cannot_hold_a_marking_reports_the_closed_record() {
    let list = "题名,密级\n甲,公开\n乙,机密";
    for format in [Format::Ris, Format::GeoJson] {
        let (_, losses) = convert(list.as_bytes(), format, Charset::UTF8);
        let [Loss::Part(message)] = &losses[..] else {
            panic!("{format:?} gave {losses:?}");
        };
        assert!(message.get(crate::Lang::En).contains("密级 = 机密"));
    }
}

#[test]
fn geojson_cuts_a_box_at_the_180th_meridian() {
    // The box runs east from 170°E to 160°W, and north from 50°N to 66°N.
    let table = "\
        title,bbox\n\
        Bering,\"170,50,-160,66\"";
    let map = entry_of(&records(table.as_bytes())[0]);
    let feature = json::feature(&map);
    // The geometry is a list of two polygons. A polygon is a list of outlines, and each starts in its south-west.
    let polygon_after_meridian = &feature["geometry"]["coordinates"][1];
    let outline = &polygon_after_meridian[0];
    let south_west_corner = &outline[0];
    assert_eq!(*south_west_corner, serde_json::json!([-180.0, 50.0]));
}

#[test]
fn citations_follow_gb_t_7714() {
    // The columns are the title, four authors, the place, the publisher, the year and the kind, which is "book".
    let table = "\
        题名,作者,出版地,出版者,出版年,类型\n\
        地质,甲；乙；丙；丁,北京,某社,2013,图书";
    let book = entry_of(&records(table.as_bytes())[0]);
    // GB/T 7714, China's standard for citations, names three authors and then 等, "et al". [M] marks a book.
    assert_eq!(
        citation(&book),
        "甲, 乙, 丙, 等. 地质[M]. 北京: 某社, 2013."
    );
}

/// A pattern for short texts that a format might change. They have any printable ASCII, which includes each format's
/// own markup; tabs and line ends; characters of three, two and four bytes in UTF-8; and a combining accent.
const AWKWARD_TEXT: &str = "[ -~\t\r\n地é𠮷\u{301}]{0,12}";

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn marc_survives_every_marc_format_byte_for_byte(texts in prop::collection::vec(AWKWARD_TEXT, 3)) {
        let mut record = MarcRecord::new("00000nam0a2200000   450 ");
        // 001 and 009 are control fields, which have no subfields.
        record.push("001", &texts[0]);
        record.push("009", &texts[1]);
        // 200 is the title. `\x1f` starts a subfield, so the field ends in an empty $b. The fixed Chinese words give
        // the file reader enough text to detect the encoding.
        record.push("200", &format!("1 \x1fa地质矿产调查报告汇编{}\x1fb", texts[2]));
        let original = iso2709_bytes(&record, Charset::UTF8).unwrap();
        for format in [Format::MarcXml, Format::Mrk, Format::JsonLines, Format::Iso2709] {
            let (converted, losses) = convert(&original, format, Charset::UTF8);
            prop_assert!(losses.is_empty(), "{:?}: {:?}", format, losses);
            let (converted_back, _) = convert(&converted, Format::Iso2709, Charset::UTF8);
            prop_assert_eq!(&converted_back, &original, "{:?}", format);
        }
    }
}
