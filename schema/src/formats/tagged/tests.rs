//! Tests of RIS and the other tagged formats, at the level of the row's cells.

use proptest::prelude::*;

use crate::formats::tests::{records, titles, try_items};
use crate::record::Record;
use crate::table::{ColumnName, Row, column};
use crate::values::seeded;

fn row_of(file: &str) -> Row {
    match records(file.as_bytes()).remove(0) {
        Record::Row(row) => row,
        Record::Marc(..) => panic!("no row"),
    }
}

/// A cell of a RIS record of this type, whose lines are separated by `|`. A missing cell is empty.
fn cell(kind: &str, lines: &str, name: ColumnName) -> String {
    let row = row_of(&format!(
        "TY  - {kind}\n{}\nER  - \n",
        lines.replace('|', "\n")
    ));
    row.named(name).unwrap_or_default().into()
}

#[test]
fn slashes_leave_no_date_open() {
    for (written, date) in [
        ("2019//", "2019"),
        ("2019/3//Spring", "2019-03"),
        ("2019/03/05/", "2019-03-05"),
        ("2019/03/05", "2019/03/05"),
        ("1998/1999", "1998/1999"),
    ] {
        assert_eq!(
            cell("JOUR", &format!("PY  - {written}"), column::DATE),
            date
        );
    }
}

#[test]
fn the_day_is_not_lost_to_the_year() {
    for (line, coded) in [
        ("DA  - 2019/03/05/", "2019-03-05"),
        ("DA  - MAR 5", "2019-03-05"),
        ("Y1  - 2019/03//", "2019-03"),
        ("DA  - 2019///", ""),
        ("DA  - 2023-05-01", ""),
        ("Y2  - 2019/03/05/", ""),
    ] {
        assert_eq!(
            cell("JOUR", &format!("PY  - 2019|{line}"), column::CODED_DATE),
            coded,
            "{line}"
        );
    }
    assert_eq!(
        row_of("%0 Book\n%T 甲\n%D 2019\n%8 Mar 5").named(column::CODED_DATE),
        Some("2019-03-05")
    );
}

#[test]
fn tags_and_untagged_lines_fill_their_columns() {
    for (kind, lines, name, value) in [
        (
            "JOUR",
            "TI  - 云南茶叶|贸易史",
            column::TITLE,
            "云南茶叶贸易史",
        ),
        ("JOUR", "TI  - Tea|  trade", column::TITLE, "Tea trade"),
        (
            "JOUR",
            "AU  - Mou, Jia|Mou, Yi",
            column::CREATOR,
            "Mou, Jia; Mou, Yi",
        ),
        (
            "JOUR",
            "UR  - http://a.example/|b|http://c.example",
            column::URL,
            "http://a.example/b; http://c.example",
        ),
        ("JOUR", "PY  - 2019|Full text", column::DATE, "2019"),
        (
            "JOUR",
            "L1  - file:///a.pdf|L2  - http://a.example",
            column::URL,
            "http://a.example",
        ),
        (
            "JOUR",
            "TI  - N<sub>2</sub>O &amp; &lt;i&gt;tea&lt;/i&gt;",
            column::TITLE,
            "N2O & tea",
        ),
        (
            "JOUR",
            "TI  - 论<茶经> a<b and c>d R&D;",
            column::TITLE,
            "论<茶经> a<b and c>d R&D;",
        ),
        ("JOUR", "JA  - J Tea", column::PUBLISHED_IN, "J Tea"),
        (
            "JOUR",
            "J2  - J Tea|T2  - Journal of Tea",
            column::PUBLISHED_IN,
            "Journal of Tea",
        ),
        (
            "CHAP",
            "TI  - Tea|BT  - Essays",
            column::PUBLISHED_IN,
            "Essays",
        ),
        ("BOOK", "TI  - Tea|T2  - Essays", column::SERIES, "Essays"),
        (
            "BOOK",
            "BT  - Essays|ED  - Mou, Jia",
            column::TITLE,
            "Essays",
        ),
        (
            "BOOK",
            "BT  - Essays|ED  - Mou, Jia",
            column::CREATOR,
            "Mou, Jia",
        ),
    ] {
        assert_eq!(cell(kind, lines, name), value, "{lines}");
    }
}

#[test]
fn what_stands_between_records_is_no_record() {
    let ris = "1.\nTY  - JOUR\nTI  - Tea\nER  - \nNL  - J Tea\n\nFull text: http://example.org\n\n"
        .repeat(2);
    assert_eq!(titles(ris.as_bytes()), ["Tea", "Tea"]);
    assert_eq!(
        titles(b"%0 Book\n%T Tea\n\n2.\n%0 Book\n%T Salt"),
        ["Tea", "Salt"]
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_lines_are_read(
        lines in prop::collection::vec("((TI|AU|UR|PY|DA|ER)  - )?(2019|Mar|<i>|&amp;|[ /<>&;#0茶é-]){0,8}", 0..8),
    ) {
        let file = format!("TY  - JOUR\nTI  - Tea\n{}", lines.join("\n"));
        prop_assert!(try_items(file.as_bytes()).unwrap().len() <= lines.len() + 2);
    }
}

#[test]
fn plain_labels_are_tags() {
    let text = "标题：茶史\n作者：某甲; 某乙\n出版年：2023\n\n标题：茶政\n密级：机密\n";
    let [open, secret] = &crate::formats::tests::entries(text.as_bytes())[..] else {
        panic!("two records are expected");
    };
    assert_eq!((open.title.as_str(), open.creators.len()), ("茶史", 2));
    assert_eq!(open.date.as_ref().unwrap().span(), "2023");
    assert_eq!(secret.title, "茶政");
}

#[test]
fn the_web_of_science_is_read_without_its_addresses_for_mail() {
    let text = "FN Example\nVR 1.0\nPT J\nAU Doe, J\n   Roe, R\nTI Tea and\n   salt\nSO TEA\nEM doe@example.org\nPY 2004\nER\n\nEF";
    let entry = crate::formats::tests::entries(text.as_bytes()).remove(0);
    assert_eq!(
        (entry.title.as_str(), entry.creators.len()),
        ("Tea and salt", 2)
    );
    assert_eq!(entry.date.as_ref().unwrap().span(), "2004");
    assert!(!format!("{entry:?}").contains("example.org"));
}
