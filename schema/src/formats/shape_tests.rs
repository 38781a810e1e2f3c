//! Tests of the file readers on the layouts that other systems export. All the files are invented.
//!
//! The usual headers are 题名 (title), 责任者 (creator), 日期 (date) and 档号 (reference code). 甲, 乙 and 丙 are
//! placeholders for titles, and 某甲 and 某乙 for names.

use std::io::{Cursor, Write};

use proptest::prelude::*;

use super::tests::{entries, records, refusal, titles, try_items};
use super::*;
use crate::entry::{Entry, Kind, Level};
use crate::rules::Rules;
use crate::values::seeded;

/// Reads a file, and lists each record as `title/creators/date`. A range of dates has a slash of its own.
fn summaries(file: impl AsRef<[u8]>) -> Vec<String> {
    let summary = |entry: Entry| {
        let date = entry.date.map(|date| date.span()).unwrap_or_default();
        [entry.title, entry.creators.join(","), date].join("/")
    };
    entries(file).into_iter().map(summary).collect()
}

/// A web page with most end tags left out, a cell tag inside a comment, and one creator's cell that spans both rows.
const HTML: &str = "\
    <html><h1>目录</h1><table>\
    <tr><th>题名<th>责任者<th>日期<!-- <td> -->\
    <tr><td>甲&amp;乙<td rowspan=2>某甲<td>1956\
    <tr><td>丙</td><td>1957</td></table>";

/// A workbook in Excel 2003's XML. The date is in the third column, which the header reaches by `Index` and the record
/// by a merged cell. The second sheet is hidden, so its record 乙 is not read.
const SPREADSHEET: &str = concat!(
    r#"<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="x"><Worksheet ss:Name="一"><Table>
    <Row><Cell><Data>题名</Data></Cell><Cell ss:Index="3"><Data>日期</Data></Cell></Row>
    <Row><Cell ss:MergeAcross="1"><Data>甲</Data></Cell>"#,
    r#"<Cell><Data ss:Type="DateTime">1956-03-02T00:00:00.000</Data></Cell></Row></Table></Worksheet>
    <Worksheet ss:Name="二"><Table><Row><Cell><Data>题名</Data></Cell></Row>"#,
    r#"<Row><Cell><Data>乙</Data></Cell></Row></Table>
    <WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>"#,
);

/// A finding aid with the id `f`. Its fonds, "Tea works", has two components with one child each. "Letters" is public,
/// and its child has a date but no title. "Staff" is internal, and so is one note on the fonds.
const EAD: &str = concat!(
    r#"<ead><eadheader><eadid>f</eadid></eadheader>"#,
    r#"<archdesc level="fonds"><did><unittitle>Tea <emph>works</emph></unittitle>
    <unitdate normal="1950/1960">the fifties</unitdate>"#,
    r#"<origination><persname><part>Doe</part><part>Jane</part></persname></origination></did>
    <accessrestrict><p>Restricted</p></accessrestrict><odd audience="internal"><p>For staff</p></odd><dsc>
    <c01 level="series"><did><unittitle>Letters</unittitle></did><c02><did><unitdate>1955</unitdate></did></c02></c01>
    <c01 audience="internal"><did><unittitle>Staff</unittitle></did>"#,
    r#"<c02><did><unittitle>Pay</unittitle></did></c02></c01></dsc></archdesc></ead>"#,
);

/// One record in an OAI-PMH reply. The creator's name is followed by a role, 主编 (chief editor).
const DUBLIN_CORE: &str = concat!(
    r#"<OAI-PMH xmlns:dc="http://purl.org/dc/elements/1.1/"><record><header><identifier>oai:a</identifier></header>
    <metadata><oai_dc:dc><dc:title>甲</dc:title><dc:contributor>某甲 主编</dc:contributor>"#,
    r#"<dc:date>1994</dc:date></oai_dc:dc></metadata></record></OAI-PMH>"#,
);

/// Two records for a reference manager, after a line that belongs to neither. The first title runs on to a second line.
const RIS: &str = concat!(
    "Provider: a library\n",
    "\n",
    "TY  - JOUR\n",
    "TI  - 甲\n",
    " 续\n",
    "AU  - 某甲\n",
    "AU  - 某乙\n",
    "PY  - 2024\n",
    "ER  - \n",
    "TY  - BOOK\n",
    "TI  - 乙\n",
    "ER  - \n",
);

#[test]
fn html_and_xml_give_titles_creators_and_dates() {
    assert_eq!(summaries(HTML), ["甲&乙/某甲/1956", "丙/某甲/1957"]);
    assert_eq!(summaries(SPREADSHEET), ["甲//1956-03-02"]);
    assert_eq!(summaries(DUBLIN_CORE), ["甲/某甲/1994"]);
}

#[test]
fn the_formats_of_reference_managers_give_titles_creators_and_dates() {
    assert_eq!(summaries(RIS), ["甲 续/某甲,某乙/2024", "乙//"]);

    let refworks = "\
        RT Journal Article\n\
        A1 某甲;某乙\n\
        T1 甲\n\
        YR 2024\n";
    assert_eq!(summaries(refworks), ["甲/某甲,某乙/2024"]);

    let endnote = "\
        %0 Thesis\n\
        %A 某甲\n\
        %T 甲\n\
        %D 2013\n\
        \n\
        %0 Book\n\
        %T 乙";
    assert_eq!(summaries(endnote), ["甲/某甲/2013", "乙//"]);

    let noteexpress = "\
        {Reference Type}: Book\n\
        {Title}: 甲\n\
        {Author}: 某甲\n\
        {Year}: 2020\n";
    assert_eq!(summaries(noteexpress), ["甲/某甲/2020"]);

    let cnki = "\
        DataType: 1\n\
        Title-题名: 甲\n\
        Author-作者: 某甲;\n\
        Source-刊名: 乙\n\
        Year-年: 2021\n";
    assert_eq!(summaries(cnki), ["甲/某甲/2021"]);
}

#[test]
fn json_records_may_be_keyed_by_id_and_have_nested_members() {
    // 出版年 is the year of publication.
    let json = r#"{"a": {"title": "甲"}, "b": {"title": "乙", "more": {"出版年": 1825}}}"#;
    assert_eq!(summaries(json), ["甲//", "乙//1825"]);
}

#[test]
fn a_marking_on_any_json_wrapper_closes_the_records_inside_it() {
    // 密级 is the grade of secrecy, 机密 is "secret" and 公开 is "public". `*` marks a withheld record.
    for (outer, inner, expected) in [
        ("机密", "公开", "甲*"),
        ("公开", "机密", "甲*"),
        ("公开", "公开", "甲"),
    ] {
        let reply = serde_json::json!({
            "密级": outer,
            "data": {"密级": inner, "page": {"list": [{"题名": "甲"}]}},
        });
        assert_eq!(titles(reply.to_string().as_bytes()), [expected], "{reply}");
    }
}

#[test]
fn a_hidden_xml_sheet_that_is_too_long_to_hold_back_fails_its_file() {
    // These 30 MB of rows are more than the queue of a sheet's records takes.
    let row = |title: &str| format!("<Row><Cell><Data>{title}</Data></Cell></Row>");
    let long_rows = row(&"x".repeat(100_000)).repeat(300);
    let workbook = SPREADSHEET.replace(&row("乙"), &long_rows);
    let message = refusal(workbook.as_bytes());
    assert!(message.contains("hidden sheet is too long"), "{message}");
}

#[test]
fn an_unlisted_header_is_understood_from_its_parts() {
    // 形成时间 is when the work was made. 录入时间 is when the row was typed in, which is not the record's date. The
    // creator's name stands between a dynasty (清) and a role (撰).
    let table = "\
        书名 Title,author_name,形成时间(年),录入时间\n\
        甲,（清）某甲撰,1825,2020";
    assert_eq!(summaries(table), ["甲/某甲/1825"]);
}

#[test]
fn a_column_of_dates_is_recognised_by_its_values() {
    // The header 栏二 says only "column two". `#N/A` counts as a blank.
    let table = "\
        题名,栏二\n\
        甲,1956年3月\n\
        乙,1957年\n\
        丙,#N/A\n\
        丁,1958年";
    assert_eq!(
        summaries(table),
        ["甲//1956-03", "乙//1957", "丙//", "丁//1958"]
    );
}

#[test]
fn prices_that_look_like_years_are_not_dates() {
    // 价格 means "price".
    let table = "\
        题名,价格\n\
        甲,1200\n\
        乙,1956\n\
        丙,1980";
    assert_eq!(summaries(table), ["甲//", "乙//", "丙//"]);
}

#[test]
fn a_row_without_a_date_takes_one_from_its_edition_or_else_its_dynasty() {
    // The dynasty (朝代) of both is the Tang, 618 to 907. The edition (版本) of 乙 is dated 道光八年, or 1828.
    let table = "\
        题名,朝代,版本\n\
        甲,唐,\n\
        乙,唐,清道光八年刻本";
    assert_eq!(summaries(table), ["甲//0618/0907", "乙//1828"]);
}

#[test]
fn a_year_in_a_form_completes_the_dates_below_it() {
    // 年度 is the year of the whole list. The dates are written as mmdd, yymmdd and m.d.
    let table = "\
        年度：2010\n\
        题名,日期\n\
        甲,0105\n\
        乙,100302\n\
        丙,3.5";
    assert_eq!(
        summaries(table),
        ["甲//2010-01-05", "乙//2010-03-02", "丙//2010-03-05"]
    );
}

#[test]
fn only_the_internal_components_of_a_finding_aid_are_closed() {
    // `*` marks a withheld record. Each component comes before its parent, and one with no title goes by its date. The
    // fonds stays public in spite of its `accessrestrict`.
    assert_eq!(
        titles(EAD.as_bytes()),
        ["1955", "Letters", "Pay*", "Staff*", "Tea works"]
    );
}

#[test]
fn an_internal_note_in_a_finding_aid_is_left_out() {
    let all_cells = format!("{:?}", records(EAD.as_bytes()));
    assert!(!all_cells.contains("For staff"));
}

#[test]
fn a_component_gets_its_id_and_level_from_its_position_in_the_tree() {
    let child_of_letters = entries(EAD).remove(0);
    // It is the first child of the first component of the finding aid `f`.
    assert_eq!(child_of_letters.id, "f-1-1");
    // A component with no stated level and no children is taken for a file.
    assert_eq!(child_of_letters.level, Some(Level::File));
}

#[test]
fn a_finding_aid_gives_the_title_creator_and_date_of_its_fonds() {
    let fonds = summaries(EAD).remove(4);
    assert_eq!(fonds, "Tea works/Doe, Jane/1950/1960");
}

/// A record in Aardvark, a JSON format for catalogues of maps. Its envelope is west, east, north and south.
const AARDVARK: &str = r#"{"dct_title_s": "甲", "dcat_bbox": "ENVELOPE(116,117,40,39)"}"#;

#[test]
fn a_feature_has_the_box_of_its_geometry() {
    let geojson = concat!(
        r#"{"type": "FeatureCollection", "name": "图幅", "#,
        r#""features": [{"type": "Feature", "properties": {"title": "甲"},
        "geometry": {"type": "Polygon", "coordinates": [[[116, 39], [117, 39], [117, 40], [116, 39]]]}}]}"#,
    );
    for file in [geojson, AARDVARK] {
        let entry = entries(file).remove(0);
        assert_eq!(entry.boxes[0].degrees(), [116.0, 39.0, 117.0, 40.0]);
    }
}

#[test]
fn an_aardvark_record_is_a_map() {
    assert_eq!(entries(AARDVARK)[0].kind, Kind::Map);
}

#[test]
fn a_zip_archive_is_a_folder() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        // Files are read in order of path, and not in the archive's order.
        ("移交/b.csv", "题名\n乙"),
        ("移交/a.csv", "题名\n甲"),
        // The folder's name, 控制 (controlled), is a marking that closes its records.
        ("控制/c.csv", "题名\n丙"),
        // A file that is named like a table but holds none counts as one broken record.
        ("d.xls", "<p>"),
        // macOS adds this folder to archives, and it is ignored.
        ("__MACOSX/e.csv", ""),
    ] {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    // `!` stands for the broken record, and `*` marks the withheld one.
    assert_eq!(
        titles(&archive.finish().unwrap().into_inner()),
        ["!", "丙*", "甲", "乙"]
    );
}

#[test]
fn a_format_that_is_not_read_is_refused_by_its_name() {
    for (file, name) in [
        (r#"<mods xmlns="http://www.loc.gov/mods/v3"/>"#, "MODS"),
        (
            r#"<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd"/>"#,
            "ISO 19139",
        ),
        ("010 ## $a7-113\n200 1# $a甲\n", "MARC display"),
        ("@book{a,\ntitle={甲}}", "BibTeX"),
        ("Rar!\x1a\x07", "RAR"),
    ] {
        let message = refusal(file.as_bytes());
        assert!(message.contains(name), "{message}");
    }
}

#[test]
fn a_table_whose_headers_come_too_late_is_refused_with_the_limit() {
    // Only the first 60 filled rows are searched for the headers.
    let preamble = "说明\n".repeat(60);
    let table = "\
        档号,题名\n\
        A,甲";
    let message = refusal((preamble + table).as_bytes());
    assert!(message.contains("first 60"), "{message}");
}

#[test]
fn an_item_under_its_files_code_gets_a_code_of_its_own() {
    // Each list has two items of the file X1-1. An item's number (顺序号 or 件号) is added to that code, or else its
    // first page (页号).
    let code_in_a_form = "\
        档号：X1-1\n\
        顺序号,题名\n\
        1,甲\n\
        2,乙";
    let code_in_a_column_for_files = "\
        案卷档号,题名,页号\n\
        X1-1,甲,1\n\
        X1-1,乙,2-4";
    let code_repeated_for_each_item = "\
        档号,件号,题名\n\
        X1-1,1,甲\n\
        X1-1,2,乙";
    for list in [
        code_in_a_form,
        code_in_a_column_for_files,
        code_repeated_for_each_item,
    ] {
        let ids: Vec<String> = entries(list).into_iter().map(|entry| entry.id).collect();
        assert_eq!(ids, ["X1-1-1", "X1-1-2"], "{list}");
    }
}

#[test]
fn a_mapping_may_hold_for_some_files_only() {
    // Neither header is known, so the table has a title, and can be read, only where the settings map 栏一 to one.
    let table = "\
        栏一,栏二\n\
        甲,乙";
    let mappings_by_file_pattern = [(
        "*-卷内.csv".into(),
        [("栏一".into(), "title".into())].into(),
    )]
    .into();
    let options = ReadOptions {
        rules: Rules::default()
            .with_file_fields(mappings_by_file_pattern)
            .unwrap(),
        ..ReadOptions::default()
    };
    let is_read = |name| {
        read(
            &[Source::bytes(name, table.as_bytes())],
            &options,
            &mut |_| true,
        )
        .is_ok()
    };
    // A Windows folder and capital letters do not keep a name from fitting the pattern, but a missing hyphen does.
    assert!(is_read("目录\\1956-卷内.CSV"));
    assert!(!is_read("卷内.csv"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_cut_or_splice_of_a_file_panics(
        file in prop::sample::select(&[HTML, SPREADSHEET, EAD, DUBLIN_CORE, RIS][..]),
        offsets in any::<[prop::sample::Index; 2]>(),
    ) {
        let [start, end] = offsets.map(|offset| offset.index(file.len()));
        // The bytes between the two offsets are dropped, or are repeated if `end` comes before `start`.
        let spliced = [&file.as_bytes()[..start], &file.as_bytes()[end..]].concat();
        // The file may be refused. If it is read, it must not yield more items than it has bytes.
        if let Ok(items) = try_items(&spliced) {
            prop_assert!(items.len() <= spliced.len());
        }
    }
}
