//! `lantai index`: what it reads, what it counts and reports, its exit codes, and its limits.

use std::io::Write;
use std::process::Stdio;

use serde_json::json;

use crate::support::*;

/// A table with every outcome. Its rows are public, secret, superseded, the correction that supersedes it, deleted,
/// and rejected for having no title.
const MIXED: &str = "编号,题名,密级,记录状态\n\
                     1,甲,,\n\
                     2,乙,秘密,\n\
                     3,初稿,,\n\
                     3,定稿,,修改\n\
                     4,丁,,删除\n\
                     5,,公开,\n";

#[test]
fn every_record_is_counted_and_a_rejection_names_its_file_and_row() {
    let scratch = Scratch::with(&[("list.csv", MIXED)]);
    let run = scratch
        .run("index list.csv --json")
        .exits(DONE_WITH_ERRORS)
        .says("list.csv, row 7, id 5: it has no title");
    assert_eq!(
        run.json(),
        json!({
            "read": 6, "indexed": 2, "withheld": 1, "deleted": 1, "superseded": 1, "rejected": 1,
            "warnings": 1, "doubtful": 0, "reopened": 0, "uncleared": 0, "unmarked": 0
        })
    );
    run.says("nothing tells what kind of thing");

    // The Chinese message names row 7 too.
    scratch
        .run("index list.csv --lang zh")
        .exits(DONE_WITH_ERRORS)
        .says("第7行");
}

#[test]
fn a_failed_first_build_leaves_nothing_behind() {
    let scratch = Scratch::with(&[("list.csv", MIXED)]);
    // `--strict` turns the rejected row into a failure.
    scratch
        .run("index list.csv --strict")
        .exits(FAILURE)
        .says("--strict");
    scratch
        .run("index absent.csv")
        .exits(FAILURE)
        .says("absent.csv");
    assert!(!scratch.path("lantai-index").exists());
    // With no index there, a search says how to make one.
    scratch
        .run("search 甲 --lang en")
        .exits(FAILURE)
        .says("lantai index");
}

#[test]
fn wrong_usage_exits_with_2() {
    let scratch = Scratch::indexed("题名\n甲");
    for arguments in [
        // No path is given, here or in the settings.
        "index",
        "index list.csv --encoding klingon",
        // A box needs four sides.
        "search --bbox 1,2,3",
        // MARCXML is written only in UTF-8.
        "convert list.csv --to marcxml --output-encoding gbk",
    ] {
        scratch.run(arguments).exits(WRONG_USAGE);
    }
}

#[test]
fn a_folder_is_read_without_its_stray_files_or_lantais_own() {
    // 说明.txt is a note with no table, which is skipped with a warning. `~$` starts the name of an Office lock file.
    let scratch = Scratch::with(&[
        ("a/一.csv", "题名\n甲"),
        ("b/二.jsonl", "{\"title\": \"乙\"}"),
        ("说明.txt", "见附件"),
        ("~$锁.csv", "题名\n丙"),
    ]);
    // On the second run, the folder also holds the index that the first run made.
    for _ in 0..2 {
        assert_eq!(
            scratch
                .run("index . --json")
                .exits(SUCCESS)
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
    // The settings make 已解密 (declassified) public, 事由 (matter) the title, and 经手人 (handled by) private. They
    // also name a file of captions, which lies beside them.
    let settings = "[access]\n\
                    public_secrecy = ['已解密']\n\
                    [fields]\n\
                    '事由' = 'title'\n\
                    '经手人' = 'private'\n\
                    [captions]\n\
                    clc = 'clc.tsv'";
    let list = "事由,经手人,密级,分类号\n铜矿,某甲,已解密,P618.41\n铁矿,某乙,公开,P618.31";
    let scratch = Scratch::with(&[
        ("own/lantai.toml", settings),
        ("own/clc.tsv", "P618.41\t铜"),
        ("list.csv", list),
    ]);
    scratch
        .run("index list.csv --config own/lantai.toml")
        .exits(SUCCESS);

    // Only the copper mine (铜矿) is in this class. It is declassified, and its class has the caption from the file.
    let found = scratch.run("search --class clc:P618.4 --json").json();
    assert_eq!(found["total"], 1);
    assert_eq!(found["facets"]["class"][0]["label"], "P618.41 铜");

    // The private column is not searched.
    assert_eq!(
        scratch.run("search 某甲 --match strict --json").json()["total"],
        0
    );

    // A misspelt key is refused by name.
    scratch.write("lantai.toml", "[site]\nnmae = 'x'");
    scratch.run("index list.csv").exits(FAILURE).says("nmae");

    // An update is refused under other settings than those that built the index.
    scratch.write("lantai.toml", "");
    scratch
        .run("update list.csv")
        .exits(FAILURE)
        .says("rebuild");
}

#[test]
fn input_over_a_limit_is_refused_with_the_limit_named() {
    // A cell may have 1 MiB, and 400,000 characters of three bytes are more. A line may have 8 MiB, and this has 9.
    let cell = "长".repeat(400_000);
    let line = "x".repeat(9 << 20);
    let scratch = Scratch::with(&[
        (
            "big.csv",
            &format!(
                "编号,题名\n\
                 1,{cell}\n\
                 2,{line}\n\
                 3,甲\n"
            ),
        ),
        ("deep.xml", &"<a>".repeat(100)),
    ]);
    // The two long rows are rejected, and the third is indexed.
    assert_eq!(
        scratch
            .run("index big.csv --json")
            .exits(DONE_WITH_ERRORS)
            .says("1 MiB")
            .says("8 MiB")
            .json()["indexed"],
        1
    );
    // XML may be 64 levels deep, and this file has 100.
    scratch.run("index deep.xml").exits(FAILURE).says("64");
}

#[test]
fn a_terminal_is_sent_no_control_characters_from_a_record() {
    // The title has the escape sequence that clears the screen, and the note has the character that rings the bell.
    let out = Scratch::indexed("题名,备注\n甲\x1b[2J,乙\x07丙")
        .run("search 乙")
        .exits(SUCCESS)
        .out;
    assert!(
        out.contains('甲') && !out.contains(['\x1b', '\x07']),
        "{out}"
    );
}

#[test]
fn a_table_of_holdings_may_be_all_of_one_record() {
    let holdings = String::from_iter((1..=9).map(|copy| format!("S0000001,A0000,P{copy}\n")));
    let scratch = Scratch::with(&[
        ("books.csv", "图书编码（ID）,题名,语种\nS0000001,茶,chi"),
        (
            "held.csv",
            &format!("图书编码（ID）,馆藏机构代码,索书号\n{holdings}"),
        ),
    ]);
    scratch.run("index books.csv held.csv").exits(SUCCESS);
    let book = scratch.serve().get("/api/records/S0000001").json();
    assert_eq!(book["holdings"].as_array().unwrap().len(), 9);
}
