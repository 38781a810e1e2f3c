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
    // In the column 开放标识 (mark of opening), 控制 means "controlled" and 开放 means "open".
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
        // Merely dropping the marking reopens 甲 in neither a rebuild nor an update.
        assert_eq!(scratch.titles_after("list.csv", UNMARKED), "乙");
        scratch.run("update list.csv").exits(SUCCESS);
        assert_eq!(scratch.titles(), "乙");

        // Each of these ways does reopen it.
        for command in reopening {
            scratch.run(command).exits(SUCCESS);
        }
        assert_eq!(scratch.titles(), "乙 甲", "{reopening:?}");
    }
}

#[test]
fn a_marking_of_not_secret_reopens_only_what_was_closed_as_secret() {
    let list = |headers: &str, values: &str| format!("档号,题名,{headers}\nA-1,甲,{values}");
    // Each case has the list that closes 甲, a later list, and the titles that are then public.
    for (closed, later, public) in [
        // 甲 was closed as "controlled" or "not for the web" (是否上网 = 否). Saying "not secret" does not answer that.
        (list("开放标识", "控制"), list("密级", "无"), ""),
        (list("密级,是否上网", "无,否"), list("密级", "非密"), ""),
        (list("是否上网", "否"), list("备注", "非涉密"), ""),
        // Saying "for the web" does.
        (
            list("密级,是否上网", "无,否"),
            list("密级,是否上网", "无,是"),
            "甲",
        ),
        // In the rest, 甲 was closed as secret, and is later called not secret, public (公开) or declassified (已解密).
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
    // A second file closes A-1: by its name (不开放, closed), as a list of codes, or as a copy that is read before or
    // after list.csv. That list.csv says 无 (not secret) all along is no news, so it must not reopen the record.
    for (name, closing) in [
        ("不开放.csv", "档号\nA-1"),
        ("a.csv", "档号,密级\nA-1,机密"),
        ("a.csv", "档号,题名,密级\nA-1,甲,机密"),
        ("z.csv", "档号,题名,密级\nA-1,甲,机密"),
    ] {
        let scratch = Scratch::with(&[("in/list.csv", "档号,题名,密级\nA-1,甲,无\nA-2,乙,无")]);
        scratch.write(&format!("in/{name}"), closing);
        // Only the first command reads the closing file.
        for command in ["index in", "update in/list.csv", "index in/list.csv"] {
            scratch.run(command).exits(SUCCESS);
            assert_eq!(scratch.titles(), "乙", "{command} after {name}: {closing}");
        }
    }
}

#[test]
fn a_withdrawal_reaches_a_correction_in_a_copy_of_its_file() {
    // The row is known by an id, by a reference code, or by neither, since 页数 is only a number of pages. The
    // correction adds 的 to its title, or changes its code.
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
        scratch.run("index in").exits(SUCCESS);
        let found = scratch.run("search 处分 --json").json();
        let indexed_id = found["hits"][0]["id"].as_str().unwrap();
        scratch
            .run(&format!("withdraw {indexed_id}"))
            .exits(SUCCESS);

        // A corrected copy is saved beside the original. Only the other row, 布告, may be public.
        scratch.write("in/目录(1).csv", list(corrected));
        scratch.run("index in").exits(SUCCESS);
        assert_eq!(scratch.titles(), "布告", "{header}");
    }
}

#[test]
fn a_withdrawal_spares_the_same_title_in_another_years_list() {
    let scratch = Scratch::with(&[("in/1990/目录.csv", "题名,年度\n工作总结,1990")]);
    scratch.run("index in").exits(SUCCESS);
    // The row has no id or code, so its id is a hash, which has to be looked up.
    let found = scratch.run("search 总结 --json").json();
    let id = found["hits"][0]["id"].as_str().unwrap();
    scratch.run(&format!("withdraw {id}")).exits(SUCCESS);
    scratch.write("in/1991/目录.csv", "题名,年度\n工作总结,1991");
    scratch.run("index in").exits(SUCCESS);
    // The title is public once, for the record of 1991.
    assert_eq!(scratch.titles(), "工作总结");
}

#[test]
fn a_withdrawal_follows_its_row_to_a_new_code() {
    // The withdrawn row 闭 moves from. In the first case, an inserted row (补入件) takes over the
    // withdrawn code, and is withheld for that.
    const HEADERS: &str = "档号,题名,责任者,日期";
    for (command, rows) in [
        ("index", "A-1,补入件,县委,1950\nA-2,闭,公安局,1952"),
        ("update", "A-10,闭,公安局,1952"),
    ] {
        let scratch = Scratch::indexed(&format!("{HEADERS}\nA-1,闭,公安局,1952"));
        scratch.run("withdraw A-1").exits(SUCCESS);
        scratch.write("next.csv", format!("{HEADERS}\n{rows}\nB-1,开,县委,1950"));
        scratch.run(&format!("{command} next.csv")).exits(SUCCESS);
        assert_eq!(scratch.titles(), "开", "{command}");
    }
}

#[test]
fn a_reopened_record_is_reported() {
    // The marking changes from 机密 (confidential) to 公开 (public).
    let scratch = Scratch::indexed("档号,题名,密级\nA-7,甲,机密");
    scratch.write("next.csv", "档号,题名,密级\nA-7,甲,公开");
    scratch
        .run("update next.csv")
        .exits(SUCCESS)
        .says("now public: A-7");
}

#[test]
fn a_file_that_a_newer_one_has_mostly_replaced_is_reported() {
    // The newer file repeats 甲 and corrects 乙. The rows have no ids, so the old 乙 stays public, which the keeper
    // should know.
    let scratch = Scratch::with(&[
        ("lantai.toml", "[input]\nnewer_files_win = true"),
        ("in/目录.csv", "题名,年度\n甲,1956\n乙,1957"),
        ("in/目录(1).csv", "题名,年度\n甲,1956\n乙改,1957"),
    ]);
    backdate(&scratch, "in/目录.csv");
    scratch
        .run("index in")
        .exits(SUCCESS)
        .says("looks like a newer copy");
}

#[test]
fn a_withdrawn_component_that_moves_stays_withheld_even_if_the_index_is_damaged() {
    // The components have no codes. q7-2 is the second one, 病历 (medical record), which then moves to third place.
    let scratch = Scratch::with(&[]);
    scratch.titles_after("aid.xml", &finding_aid(&[("", "日记"), ("", "病历")]));
    scratch.run("withdraw q7-2").exits(SUCCESS);
    scratch.write(
        "aid.xml",
        finding_aid(&[("", "信件"), ("", "日记"), ("", "病历")]),
    );

    // Losing the segments loses the components' ids, so the rebuild needs force. Even then the withdrawal holds.
    std::fs::remove_dir_all(scratch.path("lantai-index/segments")).unwrap();
    scratch
        .run("index aid.xml")
        .exits(FAILURE)
        .says("other ids");
    scratch.run("index aid.xml --force").exits(SUCCESS);
    assert!(!scratch.titles().contains("病历"));
}

#[test]
fn a_withdrawal_outlives_a_correction_of_a_row_that_has_no_code() {
    // The row's id is a hash of its content, so correcting its creator from 县委 to 中共县委 gives it another id.
    let list = |creator: &str| {
        format!("题名,责任者,日期\n处分决定,{creator},19560611\n布告,县委,19560612")
    };
    let scratch = Scratch::indexed(&list("县委"));
    let found = scratch.run("search 处分 --json").json();
    let id = found["hits"][0]["id"].as_str().unwrap();
    scratch.run(&format!("withdraw {id}")).exits(SUCCESS);
    assert_eq!(scratch.titles_after("list.csv", &list("中共县委")), "布告");

    // Undoing the withdrawal by the old id frees the corrected row.
    scratch.run(&format!("withdraw --undo {id}")).exits(SUCCESS);
    assert_eq!(
        scratch.titles_after("list.csv", &list("中共县委")),
        "处分决定 布告"
    );
}

#[test]
fn a_component_keeps_its_id_and_its_withdrawal_when_others_move() {
    // The components have codes in the first case, and none in the second.
    for codes in [["1", "2", "3", "0"], [""; 4]] {
        let scratch = Scratch::with(&[]);
        let [first, second, third, new] = codes;
        scratch.titles_after(
            "aid.xml",
            &finding_aid(&[(first, "名册"), (second, "记录"), (third, "账簿")]),
        );

        // Withdraw the first component, 名册. Then move it and 记录 (q7-2) two places down.
        scratch.run("withdraw q7-1").exits(SUCCESS);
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
            scratch.run(command).exits(SUCCESS);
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
    // Each case has the title of the withdrawn second component, the later versions of the finding aid, and the public
    // titles. Those include the fonds, 澜江商会.
    for (withdrawn, versions, public) in [
        // The component moves down, and its title grows by two characters.
        (
            "某甲的处分材料",
            &["日记 水利规划 某甲的处分材料汇编 照片"][..],
            "日记 水利规划 澜江商会 照片",
        ),
        // It gets a wholly new title, but still stands between the same neighbours.
        (
            "病历",
            &["信件 日记 诊疗记录 照片"],
            "信件 日记 澜江商会 照片",
        ),
        // 账簿 takes its place and is taken for a correction. Both stay withheld when 病历 returns at the end.
        (
            "病历",
            &["日记 账簿 照片", "日记 账簿 照片 病历"],
            "日记 澜江商会 照片",
        ),
    ] {
        let scratch = Scratch::with(&[]);
        scratch.titles_after("aid.xml", &aid(&format!("日记 {withdrawn} 照片")));
        scratch.run("withdraw q7-2").exits(SUCCESS);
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
    scratch.run("withdraw A-2").exits(SUCCESS);
    // Both new rows have the withdrawn row's creator and date, but only A-20 has a similar title.
    scratch.write(
        "list.csv",
        format!("{HEADERS}A-20,干部处分的决定,县政府,19510301\nA-3,修渠报告,县政府,19510301"),
    );
    scratch
        .run("index list.csv")
        .exits(SUCCESS)
        .says("correction of the withdrawn record A-2");
    assert_eq!(scratch.titles(), "修渠报告 布告");

    // In a second catalogue, two new rows share the withdrawn row's creator and year. Neither title resembles its
    // title, so both are public.
    let scratch =
        Scratch::indexed("编号,题名,责任者,日期\n1,处分决定,县政府,1958\n2,布告,县委,1950");
    scratch.run("withdraw 1").exits(SUCCESS);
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
        .exits(SUCCESS)
        .says("a folder of its own");
}

#[test]
fn a_newer_file_replaces_its_own_older_copy_and_no_other_list() {
    // 卷1(1).csv is named as a copy of 卷1.csv, so its row 1 replaces 甲. 卷12.csv is another list, with a row 1 of its
    // own.
    for (name, public) in [("卷1(1).csv", "乙"), ("卷12.csv", "乙 甲")] {
        let scratch = Scratch::with(&[
            ("lantai.toml", "[input]\nnewer_files_win = true"),
            ("in/卷1.csv", "编号,题名,年度\n1,甲,1956"),
        ]);
        backdate(&scratch, "in/卷1.csv");
        scratch.write(&format!("in/{name}"), "编号,题名,年度\n1,乙,1956");
        scratch.run("index in").exits(SUCCESS);
        assert_eq!(scratch.titles(), public);
    }
}
