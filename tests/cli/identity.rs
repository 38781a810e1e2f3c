//! A closure, a withdrawal and an address stay with their record.

use crate::support::*;

pub fn finding_aid(components: &[(&str, &str)]) -> String {
    let component = |(code, title): &(&str, &str)| {
        format!(
            "<c level='file'><did><unitid>{code}</unitid><unittitle>{title}</unittitle></did></c>"
        )
    };
    let components: String = components.iter().map(component).collect();
    format!(
        "<ead><eadheader><eadid>q7</eadid></eadheader><archdesc level='fonds'>\
         <did><unitid>Q7</unitid><unittitle>澜江商会</unittitle></did><dsc>{components}</dsc></archdesc></ead>"
    )
}

#[test]
fn only_a_yes_reopens_a_record() {
    const CLOSED: &str = "档号,题名,开放标识\nA-1,甲,控制\nA-2,乙,";
    const UNMARKED: &str = "档号,题名\nA-1,甲\nA-2,乙";
    for yes in [
        &["update opened.csv"][..],
        &["index opened.csv list.csv"],
        &["clear list.csv --all", "index list.csv"],
        &["index list.csv --force"],
        &["update list.csv --force"],
    ] {
        let scratch = Scratch::indexed(CLOSED);
        scratch.write("opened.csv", "档号,题名,开放标识\nA-1,甲,开放");
        assert_eq!(scratch.titles_after("list.csv", UNMARKED), "乙");
        scratch.run("update list.csv").exits(0);
        assert_eq!(scratch.titles(), "乙");
        for command in yes {
            scratch.run(command).exits(0);
        }
        assert_eq!(scratch.titles(), "乙 甲", "{yes:?}");
    }
}

#[test]
fn a_withdrawal_outlives_a_correction_of_a_row_that_has_no_code() {
    let list = |creator: &str| {
        format!("题名,责任者,日期\n处分决定,{creator},19560611\n布告,县委,19560612")
    };
    let scratch = Scratch::indexed(&list("县委"));
    let found = scratch.run("search 处分 --json").json();
    let id = found["hits"][0]["id"].as_str().unwrap();
    scratch.run(&format!("withdraw {id}")).exits(0);
    assert_eq!(scratch.titles_after("list.csv", &list("中共县委")), "布告");
    scratch.run(&format!("withdraw --undo {id}")).exits(0);
    assert_eq!(
        scratch.titles_after("list.csv", &list("中共县委")),
        "处分决定 布告"
    );
}

#[test]
fn a_component_keeps_its_address_and_its_withdrawal_when_others_move() {
    for codes in [["1", "2", "3", "0"], [""; 4]] {
        let scratch = Scratch::with(&[]);
        let [first, second, third, new] = codes;
        scratch.titles_after(
            "aid.xml",
            &finding_aid(&[(first, "名册"), (second, "记录"), (third, "账簿")]),
        );
        scratch.run("withdraw q7-1").exits(0);
        scratch.write(
            "aid.xml",
            finding_aid(&[
                (new, "新件"),
                (third, "账簿"),
                (first, "名册"),
                (second, "记录"),
            ]),
        );
        for command in ["update aid.xml", "index aid.xml"] {
            scratch.run(command).exits(0);
            assert_eq!(scratch.titles(), "新件 澜江商会 记录 账簿");
            assert_eq!(
                scratch.serve().get("/api/records/q7-2").json()["title"],
                "记录"
            );
        }
    }
}

#[test]
fn a_withdrawal_follows_a_component_that_is_moved_and_corrected_at_once() {
    let aid =
        |titles: &str| finding_aid(&Vec::from_iter(titles.split(' ').map(|title| ("", title))));
    for (withdrawn, versions, public) in [
        (
            "某甲的处分材料",
            &["日记 水利规划 某甲的处分材料汇编 照片"][..],
            "日记 水利规划 澜江商会 照片",
        ),
        (
            "病历",
            &["信件 日记 诊疗记录 照片"],
            "信件 日记 澜江商会 照片",
        ),
        (
            "病历",
            &["日记 账簿 照片", "日记 账簿 照片 病历"],
            "日记 澜江商会 照片",
        ),
    ] {
        let scratch = Scratch::with(&[]);
        scratch.titles_after("aid.xml", &aid(&format!("日记 {withdrawn} 照片")));
        scratch.run("withdraw q7-2").exits(0);
        for titles in versions {
            scratch.titles_after("aid.xml", &aid(titles));
        }
        assert_eq!(scratch.titles(), public, "{versions:?}");
    }
}

#[test]
fn a_row_that_is_taken_for_a_correction_is_named_and_its_neighbours_are_spared() {
    const HEADERS: &str = "档号,题名,责任者,日期\nA-1,布告,县委,1950\n";
    let scratch = Scratch::indexed(&format!("{HEADERS}A-2,干部处分决定,县政府,19510301"));
    scratch.run("withdraw A-2").exits(0);
    scratch.write(
        "list.csv",
        format!("{HEADERS}A-20,干部处分的决定,县政府,19510301\nA-3,修渠报告,县政府,19510301"),
    );
    scratch
        .run("index list.csv")
        .exits(0)
        .says("correction of the withdrawn record A-2");
    assert_eq!(scratch.titles(), "修渠报告 布告");

    let scratch =
        Scratch::indexed("编号,题名,责任者,日期\n1,处分决定,县政府,1958\n2,布告,县委,1950");
    scratch.run("withdraw 1").exits(0);
    let others = "题名,责任者,日期\n修渠报告,县政府,1958\n造林总结,县政府,1958";
    assert_eq!(
        scratch.titles_after("list.csv", others),
        "修渠报告 造林总结"
    );
}

#[test]
fn a_staff_index_says_that_it_forgets_the_public_ones_closures() {
    let scratch = Scratch::indexed("档号,题名,密级\nA-1,甲,机密\nA-2,乙,");
    scratch
        .run("index list.csv --include-restricted")
        .exits(0)
        .says("a folder of its own");
}

#[test]
fn a_newer_file_replaces_its_own_older_copy_and_no_other_list() {
    for (name, public) in [("卷1(1).csv", "乙"), ("卷12.csv", "乙 甲")] {
        let scratch = Scratch::with(&[
            ("lantai.toml", "[input]\nnewer_files_win = true"),
            ("in/卷1.csv", "编号,题名,年度\n1,甲,1956"),
        ]);
        let older = std::fs::File::options()
            .write(true)
            .open(scratch.path("in/卷1.csv"));
        older.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        scratch.write(&format!("in/{name}"), "编号,题名,年度\n1,乙,1956");
        scratch.run("index in").exits(0);
        assert_eq!(scratch.titles(), public);
    }
}
