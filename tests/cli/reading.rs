//! The keeper's last word on how a table is read, and what becomes of ids and withdrawals when the reading changes.

use crate::identity::finding_aid;
use crate::support::*;

/// Photographs with neither a title nor an id, under headers that Lantai does not know.
const PHOTOGRAPHS: &str = "栏一,题名,栏三,栏四\n7,茶山,1955年8月,某甲\n8,茶厂,,某乙\n";

/// The entry of the one record that a query finds.
fn only_hit(scratch: &Scratch, query: &str) -> serde_json::Value {
    let results = scratch.run(&format!("search {query} --json")).json();
    assert_eq!(results["total"], 1, "{results}");
    results["hits"][0].clone()
}

fn id_of(scratch: &Scratch, query: &str) -> String {
    only_hit(scratch, query)["id"].as_str().unwrap().into()
}

#[test]
fn constants_templates_and_labels_make_a_table_right() {
    let settings = r#"
        [tables."a.csv"]
        kind = "archive"
        title = "{题名}照片"
        date = ["{栏三}", "1960"]
        url = "https://example.org/{题名}"

        [labels]
        "栏四" = "冲印"
    "#;
    let scratch = Scratch::with(&[("a.csv", PHOTOGRAPHS), ("lantai.toml", settings)]);
    scratch.run("index a.csv").exits(SUCCESS);
    let (hill, factory) = (only_hit(&scratch, "茶山"), only_hit(&scratch, "茶厂"));
    assert_eq!([&hill["title"], &hill["kind"]], ["茶山照片", "archive"]);
    assert_eq!(
        [&hill["date"]["from"], &factory["date"]["from"]],
        ["1955-08", "1960"]
    );
    assert_eq!(hill["urls"][0], "https://example.org/%E8%8C%B6%E5%B1%B1");
    let page = scratch
        .serve()
        .get(&format!("/records/{}", id_of(&scratch, "茶山")))
        .body;
    assert!(page.contains("冲印") && !page.contains("栏四"), "{page}");
}

#[test]
fn a_template_cannot_name_a_private_or_missing_column() {
    for (header, cause) in [("栏四", "the private column"), ("栏五", "no such column")] {
        let settings =
            format!("[fields]\n'栏四' = 'private'\n[tables.'*.csv']\ncreator = '{{{header}}}'");
        let scratch = Scratch::with(&[("a.csv", PHOTOGRAPHS), ("lantai.toml", &settings)]);
        scratch.run("index a.csv").exits(FAILURE).says(cause);
    }
}

#[test]
fn the_line_that_a_warning_gives_mends_what_it_warns_of() {
    // 绘图者 is the draughtsman.
    let scratch = Scratch::with(&[("a.csv", "图名,绘图者\n茶山图,某甲\n茶厂图,某乙\n")]);
    let warning = scratch.run("index a.csv").exits(SUCCESS).messages;
    let (_, advice) = warning.split_once("if so, put ").expect(&warning);
    let (line, rest) = advice.split_once(" under ").unwrap();
    let (section, _) = rest.split_once(" in lantai.toml").unwrap();
    scratch.write("lantai.toml", format!("{section}\n{line}"));
    let counts = scratch.run("index a.csv --json").exits(SUCCESS).json();
    assert_eq!(counts["warnings"], 0);
    assert_eq!(only_hit(&scratch, "茶山")["creators"][0], "某甲");
}

#[test]
fn a_former_id_leads_to_its_record_after_every_rebuild() {
    let scratch = Scratch::with(&[("a.csv", PHOTOGRAPHS)]);
    scratch.run("index a.csv").exits(SUCCESS);
    let former = id_of(&scratch, "茶山");
    scratch.write("lantai.toml", "[tables.'a.csv']\n'档号' = 'Z1-{栏一}'");
    for _ in 0..2 {
        scratch.run("index a.csv").exits(SUCCESS);
        assert_eq!(id_of(&scratch, "茶山"), "Z1-7");
        let reply = scratch.serve().get(&format!("/api/records/{former}"));
        let target = reply.header("location").unwrap_or(&reply.body);
        assert!(target.contains("Z1-7"), "{target}");
    }
}

#[test]
fn a_withdrawal_holds_when_the_record_gets_another_id_and_title() {
    let scratch = Scratch::with(&[("a.csv", PHOTOGRAPHS)]);
    scratch.run("index a.csv").exits(SUCCESS);
    scratch
        .run(&format!("withdraw {}", id_of(&scratch, "茶山")))
        .exits(SUCCESS);
    scratch.write(
        "lantai.toml",
        "[tables.'a.csv']\n'档号' = 'Z1-{栏一}'\ntitle = '{题名}照片'",
    );
    scratch.run("index a.csv").exits(SUCCESS);
    assert_eq!(scratch.titles(), "茶厂照片");
}

#[test]
fn two_finding_aids_with_one_id_keep_their_own_components() {
    let other = finding_aid(&[("R1-1", "盐税")])
        .replace("Q7", "R1")
        .replace("商会", "盐局");
    let scratch = Scratch::with(&[
        ("a.xml", &finding_aid(&[("Q7-1", "茶税")])),
        ("b.xml", &other),
    ]);
    scratch.run("index a.xml b.xml").exits(SUCCESS);
    let server = scratch.serve();
    for (component, fonds) in [("茶税", "澜江商会"), ("盐税", "澜江盐局")] {
        let reply = server.get(&format!("/api/records/{}", id_of(&scratch, component)));
        assert!(reply.body.contains(fonds), "{}", reply.body);
    }
}

#[test]
fn a_withdrawal_holds_when_templates_made_both_its_id_and_its_title() {
    let settings = |code, title| {
        format!("[tables.'a.csv']\n'档号' = '{code}-{{栏一}}'\ntitle = '{{题名}}{title}'")
    };
    let scratch = Scratch::with(&[
        ("a.csv", PHOTOGRAPHS),
        ("lantai.toml", &settings("Z1", "照片")),
    ]);
    scratch.run("index a.csv").exits(SUCCESS);
    scratch.run("withdraw Z1-7").exits(SUCCESS);
    scratch.write("lantai.toml", settings("Y2", "风景之一，附底片"));
    scratch.run("index a.csv").exits(SUCCESS);
    assert_eq!(scratch.titles(), "茶厂风景之一，附底片");
}

#[test]
fn a_new_finding_aid_does_not_take_the_id_of_a_known_one() {
    let other = finding_aid(&[("R1-1", "盐税")])
        .replace("Q7", "R1")
        .replace("商会", "盐局");
    for command in ["index a.xml b.xml", "update a.xml"] {
        let scratch = Scratch::with(&[
            ("a.xml", &other),
            ("b.xml", &finding_aid(&[("Q7-1", "茶税")])),
        ]);
        scratch.run("index b.xml").exits(SUCCESS);
        scratch.run(command).exits(SUCCESS);
        assert_eq!(
            [id_of(&scratch, "茶税"), id_of(&scratch, "盐税")],
            ["q7-1", "q7~2-1"]
        );
    }
}

#[test]
fn a_private_name_is_private_at_any_depth() {
    // 经办人 is the clerk who handled the record.
    let json = r#"[{"题名": "茶史", "处理": {"经办人": "zebra"}, "volumes": [{"name": "卷一", "经办人": "zebra"}]},
                   {"题名": "盐史", "volumes": [{"toc": "序言", "经办人": "zebra"}]}]"#;
    let scratch = Scratch::with(&[
        ("a.json", json),
        ("lantai.toml", "[fields]\n'经办人' = 'private'"),
    ]);
    scratch.run("index a.json").exits(SUCCESS);
    assert_eq!(only_hit(&scratch, "序言")["title"], "盐史");
    assert_eq!(scratch.run("search zebra --json").json()["total"], 0);
}

#[test]
fn a_closing_constant_makes_a_list_of_codes_close_its_records() {
    let scratch = Scratch::with(&[
        ("a.csv", "档号\nA-1\nA-2"),
        ("b.csv", "档号,题名\nA-1,甲\nB-1,乙"),
        ("lantai.toml", "[tables.'a.csv']\n'密级' = '秘密'"),
    ]);
    scratch.run("index a.csv b.csv").exits(SUCCESS);
    assert_eq!(scratch.titles(), "乙");
}

#[test]
fn a_warning_names_the_folder_if_another_has_a_file_of_the_same_name() {
    let scratch = Scratch::with(&[
        ("1/a.csv", "图名,绘图者\n甲图,某甲\n乙图,某乙"),
        ("2/a.csv", "图名\n丙图"),
    ]);
    scratch
        .run("index 1/a.csv 2/a.csv")
        .exits(SUCCESS)
        .says(r#"[tables."1/a.csv"]"#);
}

#[test]
fn a_closed_line_reaches_the_object_around_the_records() {
    let json = r#"[{"类别": "乙", "data": [{"档号": "B-1", "题名": "盐税"}]}, {"类别": "甲", "data": [{"档号": "B-2", "题名": "茶税"}]}]"#;
    let scratch = Scratch::with(&[
        ("a.json", json),
        ("lantai.toml", "[access]\nclosed = ['类别 = 乙']"),
    ]);
    scratch.run("index a.json").exits(SUCCESS);
    assert_eq!(scratch.titles(), "茶税");
}

#[test]
fn a_former_id_survives_making_a_column_private() {
    let scratch = Scratch::with(&[("a.csv", PHOTOGRAPHS)]);
    scratch.run("index a.csv").exits(SUCCESS);
    let former = id_of(&scratch, "茶山");
    scratch.write("lantai.toml", "[fields]\n'栏四' = 'private'");
    scratch.run("index a.csv").exits(SUCCESS);
    let reply = scratch.serve().get(&format!("/api/records/{former}"));
    let target = reply.header("location").unwrap_or(&reply.body);
    assert!(target.contains(&id_of(&scratch, "茶山")), "{target}");
}

#[test]
fn items_nested_in_a_file_without_a_code_stand_under_it() {
    let json = r#"[{"案卷题名": "商会卷", "文件": [{"题名": "章程", "日期": "1930"}, {"题名": "名册", "日期": "1931"}]}]"#;
    let scratch = Scratch::with(&[("a.json", json)]);
    scratch.run("index a.json").exits(SUCCESS);
    let file = id_of(&scratch, "title:商会卷");
    assert_eq!(
        scratch
            .run(&format!("search --parent {file} --json"))
            .json()["total"],
        2
    );
}
