//! `lantai index`: what it reads, what it counts and reports, its exit codes, and its limits.

use std::io::Write;
use std::process::Stdio;

use serde_json::json;

use crate::support::*;

/// A table with every outcome. Its rows are public, secret, superseded, the correction that supersedes it, deleted,
/// and rejected for having no title.
const MIXED: &str =
    "编号,题名,密级,记录状态\n1,甲,,\n2,乙,秘密,\n3,初稿,,\n3,定稿,,修改\n4,丁,,删除\n5,,公开,\n";

#[test]
fn every_record_is_counted_and_a_rejection_names_its_file_and_row() {
    let scratch = Scratch::with(&[("list.csv", MIXED)]);
    let run = scratch
        .run("index list.csv --json")
        .exits(3)
        .says("list.csv, row 7, id 5: it has no title");
    assert_eq!(
        run.json(),
        json!({"read": 6, "indexed": 2, "withheld": 1, "deleted": 1, "superseded": 1, "rejected": 1, "warnings": 0, "doubtful": 0, "reopened": 0, "uncleared": 0, "unmarked": 0})
    );
    scratch
        .run("index list.csv --lang zh")
        .exits(3)
        .says("第7行");
}

#[test]
fn a_failed_first_build_leaves_nothing_behind() {
    let scratch = Scratch::with(&[("list.csv", MIXED)]);
    scratch
        .run("index list.csv --strict")
        .exits(1)
        .says("--strict");
    scratch.run("index absent.csv").exits(1).says("absent.csv");
    assert!(!scratch.path("lantai-index").exists());
    scratch
        .run("search 甲 --lang en")
        .exits(1)
        .says("lantai index");
}

#[test]
fn wrong_usage_exits_with_2() {
    let scratch = Scratch::indexed("题名\n甲");
    for arguments in [
        "index",
        "index list.csv --encoding klingon",
        "search --bbox 1,2,3",
        "convert list.csv --to marcxml --output-encoding gbk",
    ] {
        scratch.run(arguments).exits(2);
    }
}

#[test]
fn a_folder_is_read_without_its_stray_files_or_lantais_own() {
    let scratch = Scratch::with(&[
        ("a/一.csv", "题名\n甲"),
        ("b/二.jsonl", "{\"title\": \"乙\"}"),
        ("说明.txt", "见附件"),
        ("~$锁.csv", "题名\n丙"),
    ]);
    for _ in 0..2 {
        assert_eq!(
            scratch
                .run("index . --json")
                .exits(0)
                .says("说明.txt")
                .json()["indexed"],
            2
        );
    }
}

#[test]
fn standard_input_is_read() {
    let scratch = Scratch::with(&[]);
    let mut process = scratch
        .command("index -")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    process
        .stdin
        .take()
        .unwrap()
        .write_all(many(3, "甲").as_bytes())
        .unwrap();
    assert!(process.wait().unwrap().success());
    assert_eq!(scratch.records(), 3);
}

#[test]
fn settings_map_columns_widen_access_and_load_captions() {
    let settings = "[access]\npublic_secrecy = ['已解密']\n[fields]\n'事由' = 'title'\n'经手人' = 'private'\n[captions]\nclc = 'clc.tsv'";
    let list = "事由,经手人,密级,分类号\n铜矿,某甲,已解密,P618.41\n铁矿,某乙,公开,P618.31";
    let scratch = Scratch::with(&[
        ("own/lantai.toml", settings),
        ("own/clc.tsv", "P618.41\t铜"),
        ("list.csv", list),
    ]);
    scratch
        .run("index list.csv --config own/lantai.toml")
        .exits(0);
    let found = scratch.run("search --class clc:P618.4 --json").json();
    assert_eq!(
        (&found["total"], &found["facets"]["class"][0]["label"]),
        (&json!(1), &json!("P618.41 铜"))
    );
    assert_eq!(
        scratch.run("search 某甲 --match strict --json").json()["total"],
        0
    );
    scratch.write("lantai.toml", "[site]\nnmae = 'x'");
    scratch.run("index list.csv").exits(1).says("nmae");
    scratch.write("lantai.toml", "");
    scratch.run("update list.csv").exits(1).says("rebuild");
}

#[test]
fn input_over_a_limit_is_refused_with_the_limit_named() {
    let (cell, line) = ("长".repeat(400_000), "x".repeat(9 << 20));
    let scratch = Scratch::with(&[
        ("big.csv", &format!("编号,题名\n1,{cell}\n2,{line}\n3,甲\n")),
        ("deep.xml", &"<a>".repeat(100)),
    ]);
    assert_eq!(
        scratch
            .run("index big.csv --json")
            .exits(3)
            .says("1 MiB")
            .says("8 MiB")
            .json()["indexed"],
        1
    );
    scratch.run("index deep.xml").exits(1).says("64");
}

#[test]
fn a_terminal_is_sent_no_control_characters_from_a_record() {
    let out = Scratch::indexed("题名,备注\n甲\x1b[2J,乙\x07丙")
        .run("search 乙")
        .exits(0)
        .out;
    assert!(
        out.contains('甲') && !out.contains(['\x1b', '\x07']),
        "{out}"
    );
}
