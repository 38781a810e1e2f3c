//! Tables under headers that no list has, which must be read by their words, their values and each other.

use super::entries;
use crate::Kind;

/// Each record's title, date and creators.
fn read(table: &str) -> Vec<String> {
    let summary = |entry: crate::Entry| {
        let date = entry.date.map(|date| date.span()).unwrap_or_default();
        [entry.title, date, entry.creators.join("+")].join("|")
    };
    entries(table.as_bytes()).into_iter().map(summary).collect()
}

#[test]
fn each_row_takes_the_best_date_that_it_fills() {
    // The headers mean "date of this item", "start of the file", "end of the file" and "day of scanning".
    let table = "题名,本件日期,本卷开始日期,本卷结束日期,扫描日期\n\
                 甲,1946-07-16,1945,1947,2015-01-01\n\
                 乙,,1945,1947,2015-01-02\n\
                 丙,,,1947,2015-01-03\n\
                 丁,,,,2015-01-04";
    assert_eq!(
        read(table),
        ["甲|1946-07-16|", "乙|1945/1947|", "丙|/1947|", "丁||"]
    );
}

#[test]
fn codes_names_and_sentences_with_numbers_are_no_dates() {
    for value in [
        "经000#",
        "经195#",
        "JW000#",
        "某甲(A03455#)",
        "依195#年之规定，另行分级",
    ] {
        let rows = (1..4).map(|row| format!("\n甲,{}", value.replace('#', &row.to_string())));
        assert_eq!(
            read(&format!("题名,栏二{}", String::from_iter(rows)))[0],
            "甲||"
        );
    }
}

#[test]
fn an_object_is_dated_by_its_dynasty_and_not_by_its_excavation() {
    for header in ["出土时间", "excavationTime"] {
        let table = format!("名称,朝代,{header}\n鼎,唐,1933年\n炉,唐,1980年\n碗,唐,1981年");
        assert_eq!(read(&table)[0], "鼎|0618/0907|");
    }
}

#[test]
fn codes_and_endless_repeats_give_way_to_real_titles() {
    let codes = "name,sutra_name\nQ_1,茶经\nQ_2,茶录\nQ_3,茶谱";
    assert_eq!(read(codes)[0], "茶经||");
    // The first header means "standard name of the version that was compared", and the second "name of the sutra".
    let rows = String::from_iter((0..20).map(|row| format!("\n明本,茶经第{row}种,1600")));
    assert_eq!(
        read(&format!("校本标准名称,经典名称,出版年{rows}"))[0],
        "茶经第0种|1600|"
    );
}

#[test]
fn a_day_as_a_spreadsheet_writes_it_is_no_reference_code() {
    let table = "title,when\nA,10-Feb-94\nB,11-Feb-94\nC,12-Feb-94";
    assert!(entries(table.as_bytes())[0].identifiers.is_empty());
}

#[test]
fn a_kind_follows_from_the_columns_that_a_row_fills() {
    for (table, kind) in [
        ("正文标题,报纸名\n茶价,澜江日报", Kind::Article),
        (
            "Title,Authors,DOI,ISSNs,Publisher\nTea,Doe,10.1/x,1099-4300,Example",
            Kind::Article,
        ),
        ("文物名称,朝代,出处\n碗,明,某甲旧藏", Kind::Other),
        ("题名,版本\n茶经,明刻本", Kind::Book),
    ] {
        assert_eq!(entries(table.as_bytes())[0].kind, kind, "{table}");
    }
}

#[test]
fn subjects_are_split_at_slashes_only_if_there_are_several() {
    let subjects = |cell| {
        entries(format!("题名,关键词\n甲,{cell}").as_bytes())
            .remove(0)
            .subjects
    };
    assert_eq!(subjects("茶叶/税收/民国").len(), 3);
    assert_eq!(subjects("输入/输出").len(), 1);
}

#[test]
fn a_span_keeps_its_end_under_any_pair_of_headers() {
    for headers in [
        "起止时间,",
        "起止时间,\n,,起,止",
        "日期自,日期至",
        "最早文件时间,最晚文件时间",
    ] {
        assert_eq!(
            read(&format!("档号,题名,{headers}\nA-1,甲,1950,1953")),
            ["甲|1950/1953|"],
            "{headers}"
        );
    }
}

#[test]
fn a_date_with_only_an_end_keeps_its_open_start() {
    let ris = "TY  - BOOK\nTI  - 甲\nPY  - 1910\nDA  - before 1910\nER  - \n";
    let mods = "<mods><titleInfo><title>甲</title></titleInfo>\
                <originInfo><dateCreated point='end'>1910</dateCreated></originInfo></mods>";
    assert_eq!([read(ris), read(mods)], [["甲|/1910|"]; 2]);
}

#[test]
fn a_status_may_answer_the_question_in_its_header() {
    use crate::Status::{Current, Withdrawn};
    // The headers ask "is it in force?" and "is it withdrawn?".
    for (header, expected) in [
        ("是否有效", [Current, Withdrawn]),
        ("是否废止", [Withdrawn, Current]),
    ] {
        let table = format!("标准号,标准名称,{header}\nGB 1-2001,甲,是\nGB 2-2002,乙,否");
        let statuses = entries(table.as_bytes())
            .into_iter()
            .filter_map(|entry| entry.status);
        assert_eq!(Vec::from_iter(statuses), expected);
    }
}
