//! Tests of the file readers on the layouts that other systems export. All the files are invented.

use std::io::{Cursor, Write};

use proptest::prelude::*;

use super::tests::{records, titles, try_items};
use super::*;
use crate::entry::{Entry, Kind, Level};
use crate::rules::Rules;
use crate::values::seeded;

fn entries(file: impl AsRef<[u8]>) -> Vec<Entry> {
    let rules = Rules::default();
    let records = records(file.as_ref());
    records
        .iter()
        .map(|record| record.describe(&record.outline(&rules), &rules).entry)
        .collect()
}

/// Reads a file, and lists each record as `title/creators/date`.
fn outlines(file: impl AsRef<[u8]>) -> Vec<String> {
    let outline = |entry: Entry| {
        let date = entry.date.map(|date| date.span()).unwrap_or_default();
        [entry.title, entry.creators.join(","), date].join("/")
    };
    entries(file).into_iter().map(outline).collect()
}

const HTML: &str = "<html><h1>目录</h1><table><tr><th>题名<th>责任者<th>日期<!-- <td> --><tr><td>甲&amp;乙<td rowspan=2>某甲<td>1956\
                    <tr><td>丙</td><td>1957</td></table>";
const SPREADSHEET: &str = r#"<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="x"><Worksheet ss:Name="一"><Table>
    <Row><Cell><Data>题名</Data></Cell><Cell ss:Index="3"><Data>日期</Data></Cell></Row>
    <Row><Cell ss:MergeAcross="1"><Data>甲</Data></Cell><Cell><Data ss:Type="DateTime">1956-03-02T00:00:00.000</Data></Cell></Row></Table></Worksheet>
    <Worksheet ss:Name="二"><Table><Row><Cell><Data>题名</Data></Cell></Row><Row><Cell><Data>乙</Data></Cell></Row></Table>
    <WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>"#;
const EAD: &str = r#"<ead><eadheader><eadid>f</eadid></eadheader><archdesc level="fonds"><did><unittitle>Tea <emph>works</emph></unittitle>
    <unitdate normal="1950/1960">the fifties</unitdate><origination><persname><part>Doe</part><part>Jane</part></persname></origination></did>
    <accessrestrict><p>Restricted</p></accessrestrict><odd audience="internal"><p>For staff</p></odd><dsc>
    <c01 level="series"><did><unittitle>Letters</unittitle></did><c02><did><unitdate>1955</unitdate></did></c02></c01>
    <c01 audience="internal"><did><unittitle>Staff</unittitle></did><c02><did><unittitle>Pay</unittitle></did></c02></c01></dsc></archdesc></ead>"#;
const DUBLIN_CORE: &str = r#"<OAI-PMH xmlns:dc="http://purl.org/dc/elements/1.1/"><record><header><identifier>oai:a</identifier></header>
    <metadata><oai_dc:dc><dc:title>甲</dc:title><dc:contributor>某甲 主编</dc:contributor><dc:date>1994</dc:date></oai_dc:dc></metadata></record></OAI-PMH>"#;
const RIS: &str = "Provider: a library\n\nTY  - JOUR\nTI  - 甲\n 续\nAU  - 某甲\nAU  - 某乙\nPY  - 2024\nER  - \nTY  - BOOK\nTI  - 乙\nER  - \n";

#[test]
fn each_format_gives_titles_creators_and_dates() {
    for (file, expected) in [
        (HTML, &["甲&乙/某甲/1956", "丙/某甲/1957"][..]),
        (SPREADSHEET, &["甲//1956-03-02"]),
        (DUBLIN_CORE, &["甲/某甲/1994"]),
        (RIS, &["甲 续/某甲,某乙/2024", "乙//"]),
        (
            "RT Journal Article\nA1 某甲;某乙\nT1 甲\nYR 2024\n",
            &["甲/某甲,某乙/2024"],
        ),
        (
            "%0 Thesis\n%A 某甲\n%T 甲\n%D 2013\n\n%0 Book\n%T 乙",
            &["甲/某甲/2013", "乙//"],
        ),
        (
            "{Reference Type}: Book\n{Title}: 甲\n{Author}: 某甲\n{Year}: 2020\n",
            &["甲/某甲/2020"],
        ),
        (
            "DataType: 1\nTitle-题名: 甲\nAuthor-作者: 某甲;\nSource-刊名: 乙\nYear-年: 2021\n",
            &["甲/某甲/2021"],
        ),
        (
            r#"{"a": {"title": "甲"}, "b": {"title": "乙", "more": {"出版年": 1825}}}"#,
            &["甲//", "乙//1825"],
        ),
        (
            "书名 Title,author_name,形成时间(年),录入时间\n甲,（清）某甲撰,1825,2020",
            &["甲/某甲/1825"],
        ),
        (
            "题名,栏二\n甲,1956年3月\n乙,1957年\n丙,#N/A\n丁,1958年",
            &["甲//1956-03", "乙//1957", "丙//", "丁//1958"],
        ),
        (
            "题名,价格\n甲,1200\n乙,1956\n丙,1980",
            &["甲//", "乙//", "丙//"],
        ),
        (
            "题名,朝代,版本\n甲,唐,\n乙,唐,清道光八年刻本",
            &["甲//0618/0907", "乙//1828"],
        ),
        (
            "年度：2010\n题名,日期\n甲,0105\n乙,100302\n丙,3.5",
            &["甲//2010-01-05", "乙//2010-03-02", "丙//2010-03-05"],
        ),
    ] {
        assert_eq!(outlines(file), expected, "{file}");
    }
}

#[test]
fn a_finding_aid_keeps_its_tree_and_only_what_is_internal_is_closed() {
    assert_eq!(
        titles(EAD.as_bytes()),
        ["1955", "Letters", "Pay*", "Staff*", "Tea works"]
    );
    let entries = entries(EAD);
    assert_eq!(
        (entries[0].id.as_str(), entries[0].level),
        ("f-1-1", Some(Level::File))
    );
    assert_eq!(outlines(EAD)[4], "Tea works/Doe, Jane/1950/1960");
    assert!(!format!("{:?}", records(EAD.as_bytes())).contains("For staff"));
}

#[test]
fn a_feature_has_the_box_of_its_geometry() {
    let collection = r#"{"type": "FeatureCollection", "name": "图幅", "features": [{"type": "Feature", "properties": {"title": "甲"},
        "geometry": {"type": "Polygon", "coordinates": [[[116, 39], [117, 39], [117, 40], [116, 39]]]}}]}"#;
    let aardvark = r#"{"dct_title_s": "甲", "dcat_bbox": "ENVELOPE(116,117,40,39)"}"#;
    for file in [collection, aardvark] {
        assert_eq!(
            entries(file)[0].boxes[0].degrees(),
            [116.0, 39.0, 117.0, 40.0]
        );
    }
    assert_eq!(entries(aardvark)[0].kind, Kind::Map);
}

#[test]
fn a_zip_archive_is_a_folder() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("移交/b.csv", "题名\n乙"),
        ("移交/a.csv", "题名\n甲"),
        ("控制/c.csv", "题名\n丙"),
        ("d.xls", "<p>"),
        ("__MACOSX/e.csv", ""),
    ] {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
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
        (&("说明\n".repeat(60) + "档号,题名\nA,甲"), "first 60"),
    ] {
        let message = try_items(file.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(name), "{message}");
    }
}

#[test]
fn an_item_under_its_files_code_gets_a_code_of_its_own() {
    for list in [
        "档号：X1-1\n顺序号,题名\n1,甲\n2,乙",
        "案卷档号,题名,页号\nX1-1,甲,1\nX1-1,乙,2-4",
        "档号,件号,题名\nX1-1,1,甲\nX1-1,2,乙",
    ] {
        assert_eq!(
            entries(list)
                .into_iter()
                .map(|entry| entry.id)
                .collect::<Vec<_>>(),
            ["X1-1-1", "X1-1-2"],
            "{list}"
        );
    }
}

#[test]
fn a_mapping_may_hold_for_some_files_only() {
    let own = [(
        "*-卷内.csv".into(),
        [("栏一".into(), "title".into())].into(),
    )]
    .into();
    let options = ReadOptions {
        rules: Rules::default().with_file_fields(own).unwrap(),
        ..ReadOptions::default()
    };
    let is_read = |name| {
        read(
            &[Source::bytes(name, "栏一,栏二\n甲,乙".as_bytes())],
            &options,
            &mut |_| true,
        )
        .is_ok()
    };
    assert_eq!(
        ["目录\\1956-卷内.CSV", "卷内.csv"].map(is_read),
        [true, false]
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_cut_or_splice_of_a_file_panics(
        file in prop::sample::select(&[HTML, SPREADSHEET, EAD, DUBLIN_CORE, RIS][..]),
        places in any::<[prop::sample::Index; 2]>(),
    ) {
        let [start, end] = places.map(|place| place.index(file.len()));
        let spliced = [&file.as_bytes()[..start], &file.as_bytes()[end..]].concat();
        if let Ok(items) = try_items(&spliced) {
            prop_assert!(items.len() <= spliced.len());
        }
    }
}
