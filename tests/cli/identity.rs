//! A closure, a withdrawal and a record's id must stay with the record when its source changes.
//!
//! The tests correct a row, give it a new code, copy its file, reorder a finding aid, or lose the list that closed it.
//! They then check that the same record is still withheld, and that records which merely resemble it are not.

use crate::support::*;

/// An EAD finding aid for the fonds 澜江商会, whose id is q7. Each component is given as its code and its title.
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

/// Makes a file older than every other.
fn backdate(scratch: &Scratch, name: &str) {
    let file = std::fs::File::options()
        .write(true)
        .open(scratch.path(name));
    file.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
}

#[test]
fn a_closed_record_reopens_only_by_an_open_marking_a_clearance_or_force() {
    const CLOSED: &str = "档号,题名,开放标识\nA-1,甲,控制\nA-2,乙,";
    const UNMARKED: &str = "档号,题名\nA-1,甲\nA-2,乙";
    for reopening in [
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
        for command in reopening {
            scratch.run(command).exits(0);
        }
        assert_eq!(scratch.titles(), "乙 甲", "{reopening:?}");
    }
}

#[test]
fn a_marking_of_not_secret_reopens_only_what_was_closed_as_secret() {
    let list = |headers: &str, values: &str| format!("档号,题名,{headers}\nA-1,甲,{values}");
    for (closed, later, public) in [
        (list("开放标识", "控制"), list("密级", "无"), ""),
        (list("密级,是否上网", "无,否"), list("密级", "非密"), ""),
        (list("是否上网", "否"), list("备注", "非涉密"), ""),
        (
            list("密级,是否上网", "无,否"),
            list("密级,是否上网", "无,是"),
            "甲",
        ),
        (list("密级", "机密"), list("密级", "无"), "甲"),
        (list("密级,备注", "机密,未解密"), list("密级", "公开"), "甲"),
        (list("备注", "涉密不予公开"), list("密级", "公开"), "甲"),
        (list("备注", "机密"), list("备注", "已解密"), "甲"),
    ] {
        let scratch = Scratch::indexed(&closed);
        assert_eq!(scratch.titles_after("list.csv", &later), public, "{later}");
    }
}

#[test]
fn losing_the_list_that_closed_a_record_does_not_reopen_it() {
    for (name, closing) in [
        ("不开放.csv", "档号\nA-1"),
        ("a.csv", "档号,密级\nA-1,机密"),
        ("a.csv", "档号,题名,密级\nA-1,甲,机密"),
        ("z.csv", "档号,题名,密级\nA-1,甲,机密"),
    ] {
        let scratch = Scratch::with(&[("in/list.csv", "档号,题名,密级\nA-1,甲,无\nA-2,乙,无")]);
        scratch.write(&format!("in/{name}"), closing);
        for command in ["index in", "update in/list.csv", "index in/list.csv"] {
            scratch.run(command).exits(0);
            assert_eq!(scratch.titles(), "乙", "{command} after {name}: {closing}");
        }
    }
}

#[test]
fn a_withdrawal_reaches_a_correction_in_a_copy_of_its_file() {
    for (header, id, corrected) in [
        ("编号", "1", "1,干部处分的决定"),
        ("档号", "A-1", "A-10,干部处分决定"),
        ("页数", "1", "1,干部处分的决定"),
    ] {
        let list = |row: &str| {
            format!("{header},题名,责任者,日期\n{row},县政府,19510301\n2,布告,县委,1950")
        };
        let scratch = Scratch::with(&[
            ("lantai.toml", "[input]\nnewer_files_win = true"),
            ("in/目录.csv", &list(&format!("{id},干部处分决定"))),
        ]);
        backdate(&scratch, "in/目录.csv");
        scratch.run("index in").exits(0);
        let found = scratch.run("search 处分 --json").json();
        let id = found["hits"][0]["id"].as_str().unwrap();
        scratch.run(&format!("withdraw {id}")).exits(0);
        scratch.write("in/目录(1).csv", list(corrected));
        scratch.run("index in").exits(0);
        assert_eq!(scratch.titles(), "布告", "{header}");
    }
}

#[test]
fn a_withdrawal_spares_the_same_title_in_another_years_list() {
    let scratch = Scratch::with(&[("in/1990/目录.csv", "题名,年度\n工作总结,1990")]);
    scratch.run("index in").exits(0);
    let found = scratch.run("search 总结 --json").json();
    let id = found["hits"][0]["id"].as_str().unwrap();
    scratch.run(&format!("withdraw {id}")).exits(0);
    scratch.write("in/1991/目录.csv", "题名,年度\n工作总结,1991");
    scratch.run("index in").exits(0);
    assert_eq!(scratch.titles(), "工作总结");
}

#[test]
fn a_withdrawal_follows_its_row_to_a_new_code() {
    const HEADERS: &str = "档号,题名,责任者,日期";
    for (command, rows) in [
        ("index", "A-1,补入件,县委,1950\nA-2,闭,公安局,1952"),
        ("update", "A-10,闭,公安局,1952"),
    ] {
        let scratch = Scratch::indexed(&format!("{HEADERS}\nA-1,闭,公安局,1952"));
        scratch.run("withdraw A-1").exits(0);
        scratch.write("next.csv", format!("{HEADERS}\n{rows}\nB-1,开,县委,1950"));
        scratch.run(&format!("{command} next.csv")).exits(0);
        assert_eq!(scratch.titles(), "开", "{command}");
    }
}

#[test]
fn a_reopened_record_is_reported() {
    let scratch = Scratch::indexed("档号,题名,密级\nA-7,甲,机密");
    scratch.write("next.csv", "档号,题名,密级\nA-7,甲,公开");
    scratch
        .run("update next.csv")
        .exits(0)
        .says("now public: A-7");
}

#[test]
fn a_file_that_a_newer_one_has_mostly_replaced_is_reported() {
    let scratch = Scratch::with(&[
        ("lantai.toml", "[input]\nnewer_files_win = true"),
        ("in/目录.csv", "题名,年度\n甲,1956\n乙,1957"),
        ("in/目录(1).csv", "题名,年度\n甲,1956\n乙改,1957"),
    ]);
    backdate(&scratch, "in/目录.csv");
    scratch
        .run("index in")
        .exits(0)
        .says("looks like a newer copy");
}

#[test]
fn a_withdrawn_component_that_moves_stays_withheld_even_if_the_index_is_damaged() {
    let scratch = Scratch::with(&[]);
    scratch.titles_after("aid.xml", &finding_aid(&[("", "日记"), ("", "病历")]));
    scratch.run("withdraw q7-2").exits(0);
    scratch.write(
        "aid.xml",
        finding_aid(&[("", "信件"), ("", "日记"), ("", "病历")]),
    );
    std::fs::remove_dir_all(scratch.path("lantai-index/segments")).unwrap();
    scratch.run("index aid.xml").exits(1).says("other ids");
    scratch.run("index aid.xml --force").exits(0);
    assert!(!scratch.titles().contains("病历"));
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
fn a_component_keeps_its_id_and_its_withdrawal_when_others_move() {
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
fn a_row_that_is_taken_for_a_correction_is_reported_and_its_neighbours_are_spared() {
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
fn a_staff_index_over_a_public_index_warns_that_closures_are_forgotten() {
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
        backdate(&scratch, "in/卷1.csv");
        scratch.write(&format!("in/{name}"), "编号,题名,年度\n1,乙,1956");
        scratch.run("index in").exits(0);
        assert_eq!(scratch.titles(), public);
    }
}
