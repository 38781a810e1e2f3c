//! `lantai clear`, and what is withheld where clearance is off. 闭 in a title marks what must not be public.

use std::fs;

use crate::support::*;

const REQUIRED: (&str, &str) = ("lantai.toml", "[access]\nrequire_clearance = true");
const LIST: &str = "档号,题名,类\nA-1,开,甲\nA-2,闭,乙";

#[test]
fn a_clearance_follows_its_rows_into_another_file_and_holds_none_of_their_text() {
    let scratch = Scratch::with(&[
        REQUIRED,
        ("list.csv", "档号,题名,密级\nA-1,开,\nA-2,闭,机密"),
    ]);
    let run = scratch
        .run("index list.csv --json")
        .exits(0)
        .says("lantai clear");
    assert_eq!([&run.json()["uncleared"], &run.json()["withheld"]], [1, 2]);
    scratch.run("clear list.csv --all").exits(0);
    for file in files_in(&scratch.path("lantai-clearances")) {
        let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
        assert!(!text.contains('闭') && !text.contains("A-2"), "{text}");
    }
    let saved_anew = "题名\t档号\t密级\r\n新闭\tA-3\t\r\n闭\tA-2\t机密\r\n开\tA-1\t\r\n";
    assert_eq!(scratch.titles_after("renamed.txt", saved_anew), "开");
    let listed = scratch.run("clear --list --json").json();
    assert_eq!(listed["clearances"][0]["file"], "list.csv");
}

#[test]
fn a_clearance_by_value_limits_its_file_even_where_none_is_required() {
    let scratch = Scratch::with(&[("list.csv", LIST)]);
    scratch
        .run("clear list.csv --where 无此列=甲")
        .exits(1)
        .says("no column");
    scratch.run("clear list.csv --where 类=甲").exits(0);
    assert_eq!(scratch.titles_after("list.csv", LIST), "开");
    assert_eq!(scratch.titles_after("renamed.csv", LIST), "开");
    fs::remove_dir_all(scratch.path("lantai-clearances")).unwrap();
    scratch.run("index list.csv").exits(1).says("clearance");
    assert_eq!(scratch.titles(), "开");
}

#[test]
fn losing_the_setting_opens_nothing_even_with_the_index_gone() {
    let scratch = Scratch::with(&[REQUIRED, ("list.csv", LIST)]);
    scratch.run("clear list.csv --where 类=甲").exits(0);
    scratch.write("other.csv", "档号,题名\nB-1,闭");
    fs::remove_file(scratch.path("lantai.toml")).unwrap();
    scratch
        .run("index list.csv other.csv")
        .exits(1)
        .says("require_clearance");
}

#[test]
fn a_clearance_that_is_taken_back_takes_its_records_down_at_an_update() {
    let scratch = Scratch::with(&[REQUIRED, ("a.csv", "题名\n开"), ("b.csv", "题名\n闭")]);
    scratch.run("clear a.csv b.csv --all").exits(0);
    scratch.run("index a.csv b.csv").exits(0);
    scratch.run("clear b.csv --undo").exits(0);
    for command in ["update a.csv", "rollback"] {
        scratch.run(command).exits(0);
        assert_eq!(scratch.titles(), "开");
    }
}

#[test]
fn without_clearance_a_run_says_what_went_out_unmarked() {
    let scratch = Scratch::with(&[
        ("list.csv", LIST),
        ("books.csv", "书名,ISBN\n甲,9787020002207"),
    ]);
    let run = scratch.run("index list.csv books.csv --json");
    assert_eq!(run.says("require_clearance").json()["unmarked"], 2);
}

#[test]
fn the_shape_of_a_column_withholds_in_an_archive_and_warns_elsewhere() {
    let scratch = Scratch::with(&[("books.csv", "书名,ISBN,去向\n甲,,公开\n乙,,另议")]);
    scratch.run("index books.csv").exits(0).says("去向 = 另议");
    assert_eq!(scratch.titles(), "乙 甲");
    let list = "档号,题名,去向\nA-1,开,公开\nA-2,闭,另议";
    assert_eq!(scratch.titles_after("list.csv", list), "开");
}

#[test]
fn a_private_access_column_still_closes() {
    for (header, open, closed) in [
        ("是否涉密", "否", "是"),
        ("开放标识", "是", "否"),
        ("密级", "", "待定"),
    ] {
        let scratch = Scratch::with(&[(
            "lantai.toml",
            &format!("[fields]\n\"{header}\" = \"private\""),
        )]);
        let list = format!("题名,{header}\n开,{open}\n闭,{closed}");
        assert_eq!(scratch.titles_after("list.csv", &list), "开", "{header}");
    }
}

#[test]
fn a_list_of_codes_closes_by_its_name_whatever_reasons_it_gives() {
    let scratch = Scratch::with(&[
        ("in/list.csv", LIST),
        ("in/不开放清单.csv", "档号,理由\nA-2,尚有纠纷"),
    ]);
    scratch.run("index in").exits(0);
    assert_eq!(scratch.titles(), "开");
}

#[test]
fn koha_and_atom_keep_back_what_their_own_catalogues_would() {
    let book = |id: &str, flag: u8| {
        format!(
            "=LDR  00000nam a2200000 a 4500\n=001  {id}\n=245  00$a{id}\n=942  \\\\$n{flag}\n\n"
        )
    };
    let scratch = Scratch::with(&[]);
    assert_eq!(
        scratch.titles_after("koha.mrk", &(book("开", 0) + &book("闭", 1))),
        "开"
    );
    let atom = "legacyId,title,publicationStatus,culture\n1,闭,Draft,zh\n1,闭 shut,,en\n2,开,Published,zh\n2,open,,en";
    assert_eq!(scratch.titles_after("atom.csv", atom), "open 开");
}
