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
