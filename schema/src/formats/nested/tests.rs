//! Tests of JSON and XML in which the records have to be found. All the files are invented.

use proptest::prelude::*;

use crate::formats::tests::{entries, refusal, titles};
use crate::values::seeded;

fn read(text: &str) -> String {
    titles(text.as_bytes()).join(" ")
}

#[test]
fn the_records_of_every_group_are_found_and_nothing_else() {
    let groups = r#"{"name": "results", "facets": [{"name": "tea", "count": 2}], "groups": [
        {"name": "one", "books": [{"title": "甲", "date": "1955", "authors": [{"name": "某甲"}]}]},
        {"name": "two", "books": [{"title": "乙", "date": "1956"}, {"title": "丙", "date": "1957"}]}]}"#;
    assert_eq!(read(groups), "甲 乙 丙");
}

#[test]
fn a_group_closes_its_own_records_by_its_marking_or_its_name() {
    // 密级 is the grade of secrecy, 控制档案 means "controlled records", and 基本信息 "basic information".
    for file in [
        r#"[{"items": [{"title": "甲"}]}, {"items": [{"title": "乙"}], "密级": "机密"}]"#,
        r#"{"档案": [{"title": "甲"}], "控制档案": [{"title": "乙"}]}"#,
        r#"[{"name": "档案", "items": [{"title": "甲"}]}, {"name": "控制档案", "items": [{"title": "乙"}]}]"#,
        "<a><组><件><题名>甲</题名><件号>1</件号></件></组><组><基本信息><密级>机密</密级></基本信息><件><题名>乙</题名><件号>2</件号></件></组></a>",
        "<a><件><题名>甲</题名></件><件><题名 密级='机密'>乙</题名></件></a>",
        "<a><件 题名='甲'/><件 题名='乙' audience='internal'/></a>",
        "[{'Table': {'TM': '甲', 'MJ': ''}}, {'Table': {'TM': '乙', 'MJ': '机密'}}]",
    ] {
        assert_eq!(read(file), "甲 乙*", "{file}");
    }
}

#[test]
fn a_file_around_its_items_is_a_record_and_gives_them_its_code() {
    // A file (案卷) has the numbers of its fonds and of itself, and its documents (文件) have only their own.
    let xml = "<目录><案卷><全宗号>X1</全宗号><案卷号>2</案卷号><案卷题名>甲</案卷题名><卷内文件>\
               <文件><件号>1</件号><题名>乙<sub>2</sub></题名></文件></卷内文件></案卷></目录>";
    let found = entries(xml.as_bytes())
        .into_iter()
        .map(|entry| format!("{} {}", entry.id, entry.title));
    assert_eq!(Vec::from_iter(found), ["X1-2 甲", "X1-2-1 乙2"]);
}

#[test]
fn the_contents_of_a_book_stay_in_its_record() {
    let book = r#"[{"name": "甲志", "author": "某甲", "volumes": [{"id": "v1", "name": "第1册", "toc": ["疆域", "物产"]}]}]"#;
    let [crate::record::Record::Row(row)] = &crate::formats::tests::records(book.as_bytes())[..]
    else {
        panic!()
    };
    let values = Vec::from_iter(row.filled().map(|cell| cell.value.as_str()));
    assert_eq!(values, ["甲志", "某甲", "第1册", "疆域；物产"]);
}

#[test]
fn fields_may_be_named_by_a_label_beside_their_value() {
    let json = r#"[{"id": 1, "fields": [{"label": "Title", "value": "甲"}, {"label": "Date", "value": "1955"}]}]"#;
    let xml =
        r#"<add><doc><field name="title">甲</field><field name="date">1955</field></doc></add>"#;
    for file in [json, xml] {
        let [entry] = &entries(file.as_bytes())[..] else {
            panic!("{file}")
        };
        assert_eq!(
            (&*entry.title, entry.date.as_ref().unwrap().year()),
            ("甲", 1955)
        );
    }
}

/// A reply that is too large to be held, with some text before and after its list.
fn large_reply(before: &str, after: &str) -> String {
    let record = format!(r#"{{"title": "甲", "summary": "{}"}}"#, "x".repeat(10_000));
    format!(
        r#"{{{before} "data": {{"list": [{}]}} {after}}}"#,
        vec![record; 500].join(",")
    )
}

#[test]
fn a_streamed_list_gets_the_markings_before_it_and_fails_on_one_after_it() {
    assert_eq!(
        titles(large_reply("", r#", "total": 500"#).as_bytes()),
        ["甲"; 500]
    );
    assert_eq!(
        titles(large_reply(r#""密级": "机密","#, "").as_bytes()),
        ["甲*"; 500]
    );
    assert!(refusal(large_reply("", r#", "密级": "机密""#).as_bytes()).contains("密级 = 机密"));
    assert!(refusal(large_reply("", ",").as_bytes()).contains("line 1"));
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn json_and_xml_give_the_same_records(groups in prop::collection::vec(prop::collection::vec("[甲乙丙]{1,3}", 1..4), 1..4)) {
        let each = |format: &dyn Fn(&String) -> String, around: [&str; 2], separator: &str| {
            let group = |titles: &Vec<String>| {
                [around[0], &Vec::from_iter(titles.iter().map(format)).join(separator), around[1]].concat()
            };
            Vec::from_iter(groups.iter().map(group)).join(separator)
        };
        let json = each(&|title| format!(r#"{{"题名": "{title}", "日期": "1955"}}"#), [r#"{"件": ["#, "]}"], ",");
        let xml = each(&|title| format!("<件><题名>{title}</题名><日期>1955</日期></件>"), ["<组>", "</组>"], "");
        let expected = groups.concat().join(" ");
        prop_assert_eq!(&read(&format!("[{json}]")), &expected);
        prop_assert_eq!(&read(&format!("<目录>{xml}</目录>")), &expected);
    }
}

#[test]
fn what_is_nested_in_a_private_member_is_private() {
    // 联系人 ("contact person") is private by its name.
    let json = r#"[{"title": "甲", "联系人": [{"name": "某甲", "post": "clerk"}]}]"#;
    let mut record = crate::formats::tests::records(json.as_bytes()).remove(0);
    record.strip_private(&Default::default());
    assert_eq!(record.values_by_header().len(), 1);
}

#[test]
fn a_marking_in_a_list_beside_the_records_closes_them() {
    for beside in [
        r#""密级": [{"name": "机密"}]"#,
        r#""管理": [{"档号": "A-1", "密级": "机密"}]"#,
    ] {
        let json = format!(r#"{{"records": [{{"档号": "A-1", "题名": "甲"}}], {beside}}}"#);
        assert_eq!(titles(json.as_bytes()), ["甲*"], "{beside}");
    }
}

#[test]
fn a_marking_on_markup_closes_the_record() {
    for summary in [
        "公开<段 audience='internal'>乙</段>",
        "<span 密级='机密&x'>乙</span>",
    ] {
        let xml =
            format!("<r><f><题名>甲</题名><摘要>{summary}</摘要></f><f><题名>丙</题名></f></r>");
        assert_eq!(titles(xml.as_bytes()), ["甲*", "丙"], "{summary}");
    }
}

#[test]
fn a_group_is_read_however_few_or_bare_its_records_are() {
    let book = |title| format!("<书><题名>{title}</题名><作者>某甲</作者></书>");
    let xml = format!(
        "<书目><经部>{}</经部><史部>{}</史部></书目>",
        book("甲") + &book("乙"),
        book("丙")
    );
    assert_eq!(titles(xml.as_bytes()), ["甲", "乙", "丙"]);
    let json = r#"{"一类": [{"题名": "甲", "作者": "某甲"}], "二类": [{"题名": "乙"}]}"#;
    assert_eq!(titles(json.as_bytes()), ["甲", "乙"]);
}

#[test]
fn a_repeated_name_keeps_its_marking() {
    assert_eq!(
        titles(r#"[{"题名": "甲", "密级": "机密", "密级": ""}]"#.as_bytes()),
        ["甲*"]
    );
}

#[test]
fn a_group_describes_its_records_and_the_file_does_not() {
    let first = |json: &str| crate::formats::tests::entries(json.as_bytes()).remove(0);
    let group = r#"{"朝代": "唐", "作者": "某甲", "books": [{"书名": "茶经", "版本": "刻本"}]}"#;
    assert_eq!(first(&format!("[{group}]")).creators, ["某甲"]);
    assert!(first(group).creators.is_empty());
    let by_year = first(r#"{"1955": [{"题名": "甲"}], "1956": [{"题名": "乙"}]}"#);
    assert_eq!(by_year.date.unwrap().span(), "1955");
}
