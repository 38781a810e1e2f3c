//! An index that one release wrote must open in every later release.
//!
//! The indexes in `tests/fixtures` were written in the older formats. Never regenerate them, or these tests would only
//! show that the code can read its own output.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::identity::finding_aid;
use crate::support::*;

/// The folder of the format 1 fixture. Its README says how the index was made from the files in `sources`.
fn fixture() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1")
}

/// A scratch folder with a copy of the format 1 index.
fn format_1() -> Scratch {
    let scratch = Scratch::with(&[]);
    copy_folder(&fixture().join("index"), &scratch, "lantai-index");
    scratch
}

/// Sets a top-level member of a JSON file in the scratch folder.
fn set_json_member(scratch: &Scratch, name: &str, member: &str, value: u32) {
    let mut file: Value = serde_json::from_slice(&fs::read(scratch.path(name)).unwrap()).unwrap();
    file[member] = value.into();
    scratch.write(name, file.to_string());
}

/// Asserts that the format 1 fixture's records, tree, holdings and deletion can all be found.
fn assert_intact(scratch: &Scratch) {
    let server = scratch.serve();
    for (parameters, total) in [
        // The public records are the fonds f, its item i, a book and a map.
        ("", 4),
        // The item has 北京, which the stored synonyms equate with 北平.
        ("q=北平", 1),
        // The fonds and the item both have 水利 in their titles.
        ("q=shuili", 2),
        ("within=f", 1),
        // The map's box comes from its sheet number.
        ("bbox=116,39,117,40", 1),
        // The book has a holding, and its class 420 lies under 400.
        ("holder=Z0001", 1),
        ("class=geo:400", 1),
    ] {
        assert_eq!(server.total(parameters), total, "{parameters}");
    }
    assert_eq!(
        server.get("/api/records/i").json()["ancestors"],
        json!([{"id": "f", "title": "澜江水利局", "level": "fonds"}])
    );

    // S0000002 was merged into its duplicate S0000001, which took over its holding.
    let book = server.get("/api/records/S0000002").json();
    assert_eq!(book["id"], "S0000001");
    assert_eq!(book["holdings"][0]["name"], "澜江馆");

    // The record `gone` was deleted by an update, and left a tombstone.
    assert!(
        server
            .get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc")
            .body
            .contains("status=\"deleted\"")
    );
}

#[test]
fn format_1_opens_intact_and_takes_updates() {
    let scratch = format_1();
    assert_intact(&scratch);

    // The item i has a link to the closed record s. When a forced update reopens s, the link must appear.
    scratch.write(
        "open.mrk",
        "=LDR  00000nam0a2200000   450 \n\
         =001  s\n\
         =020  \\\\$aQ2\n\
         =200  1\\$a已经开放",
    );
    scratch.run("update open.mrk --force").exits(SUCCESS);
    assert_eq!(
        scratch.serve().get("/api/records/i").json()["links"],
        json!([{"relation": "related", "id": "s", "title": "已经开放"}])
    );
}

/// The OAI-PMH header of each record and deletion, up to the end of its datestamp.
fn datestamps(scratch: &Scratch) -> Vec<String> {
    let list = scratch
        .serve()
        .get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc")
        .body;
    let headers = list.split("<header").skip(1);
    headers
        .map(|header| header.split("</datestamp>").next().unwrap().to_owned())
        .collect()
}

/// Asserts that the four records and the one deletion still bear the time at which the fixture was made.
fn assert_dated_as_in_the_fixture(scratch: &Scratch) {
    let stamps = datestamps(scratch);
    assert_eq!(
        stamps
            .iter()
            .filter(|stamp| stamp.ends_with("2026-12-19T00:19:14Z"))
            .count(),
        5,
        "{stamps:?}"
    );
}

#[test]
fn format_1_keeps_its_datestamps_and_its_previous_generation() {
    let scratch = format_1();
    assert_dated_as_in_the_fixture(&scratch);

    // Opening the index has upgraded it to the present format, 3, without adding a generation. The previous generation
    // has a fifth record, `gone`.
    let status = scratch.run("status --verify --json").json();
    assert_eq!(status["format"], 3);
    assert_eq!(status["generation"], 2);
    assert_eq!(status["previous"]["records"], 5);
    // The `.seg` files of format 1 are gone.
    assert!(
        files_in(&scratch.path("lantai-index"))
            .iter()
            .all(|path| path.extension().is_none_or(|ending| ending != "seg"))
    );

    // A rollback brings `gone` back and a second one undoes that, whether or not the index was upgraded beforehand.
    for copy in [scratch, format_1()] {
        copy.run("rollback").exits(SUCCESS);
        assert_eq!(copy.serve().get("/api/records/gone").status, 200);
        copy.run("rollback").exits(SUCCESS);
        assert_intact(&copy);
    }
}

#[test]
fn a_rebuild_over_an_older_index_keeps_its_history() {
    let of_older_analyser = format_1();
    mark_as_older_analyser(&of_older_analyser);
    for scratch in [format_1(), of_older_analyser] {
        // Rebuild from the fixture's own sources, less the deleted record, so that no record has changed.
        copy_folder(&fixture().join("sources"), &scratch, "");
        let mut kept = fs::read_to_string(scratch.path("archives.mrk"))
            .unwrap()
            .replace("\r", "");
        kept = kept
            .split("\n\n")
            .filter(|record| !record.contains("=001  gone"))
            .collect::<Vec<_>>()
            .join("\n\n");
        scratch.write("archives.mrk", kept);
        scratch
            .run("index archives.mrk tables.csv --merge-duplicates")
            .exits(SUCCESS);
        assert_dated_as_in_the_fixture(&scratch);
        // The fixture's live generation, number 2, is kept for a rollback.
        assert_eq!(
            scratch.run("status --json").json()["previous"]["generation"],
            2
        );
    }
}

/// Upgrades the index to the current format, and then edits its manifests to say that an older analyser made it.
fn mark_as_older_analyser(scratch: &Scratch) {
    scratch.run("upgrade").exits(SUCCESS);
    for manifest in files_in(&scratch.path("lantai-index/generations")) {
        set_json_member(scratch, manifest.to_str().unwrap(), "analyser", 0);
    }
}

#[test]
fn an_older_analysers_index_is_rebuilt_from_its_own_records() {
    let scratch = format_1();
    mark_as_older_analyser(&scratch);
    assert_intact(&scratch);
    assert_dated_as_in_the_fixture(&scratch);
    let status = scratch.run("status --json").json();
    // The index no longer has the older analyser's version, and its previous generation has kept all five records.
    assert_ne!(status["analyser"], 0);
    assert_eq!(status["previous"]["records"], 5);
}

#[test]
fn an_older_index_that_cannot_be_written_to_is_served_from_a_copy() {
    let scratch = format_1();
    // Holding the writer's lock keeps the server from upgrading the folder in place.
    let lock = fs::File::create(scratch.path("lantai-index/lantai.lock")).unwrap();
    lock.lock().unwrap();
    let before = files_in(&scratch.path("lantai-index"));
    assert_intact(&scratch);
    assert_eq!(files_in(&scratch.path("lantai-index")), before);
}

#[test]
fn a_damaged_format_1_segment_is_reported_and_left_alone() {
    let scratch = format_1();
    let segment = scratch.path("lantai-index/segments/662f1930828cf-0.seg");
    let mut bytes = fs::read(&segment).unwrap();
    // Flip one bit at an arbitrary place, which the segment's checksum must reveal.
    bytes[100] ^= 1;
    fs::write(&segment, bytes).unwrap();
    scratch.run("search").exits(FAILURE).says("checksum");
    assert!(segment.exists());
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let scratch = format_1();
    set_json_member(&scratch, "lantai-index/CURRENT", "format", 9999);
    scratch.write("list.csv", many(3, "甲"));
    let before = files_in(&scratch.path("lantai-index/segments"));
    for arguments in ["status", "serve", "update list.csv", "index list.csv"] {
        scratch.run(arguments).exits(FAILURE).says("newer release");
    }
    assert_eq!(files_in(&scratch.path("lantai-index/segments")), before);
}

/// A scratch folder with a copy of the format 2 index and of the files that it was built from.
fn format_2() -> Scratch {
    let fixture = fixture().with_file_name("format-2");
    let scratch = Scratch::with(&[]);
    copy_folder(&fixture.join("index"), &scratch, "lantai-index");
    copy_folder(&fixture.join("sources"), &scratch, "");
    scratch
}

/// The fixture's other records are withheld. A-2 and A-3 are closed, A-1 and the component q7-1 are withdrawn, and A-1
/// and A-2 each have an item below them.
const PUBLIC_IN_FORMAT_2: &str = "会议记录 澜江商会 茶叶布告";

#[test]
fn format_2_opens_intact_and_keeps_its_closures_and_withdrawals() {
    let scratch = format_2();
    // This list has the withdrawn A-1 and the closed A-3 without a marking. Only the index knows to withhold them.
    scratch.write(
        "unmarked.csv",
        "档号,题名\n\
         A-1,水利卷\n\
         A-3,处分决定\n\
         A-4,茶叶布告",
    );
    for command in [
        "status --verify",
        "rollback",
        "update unmarked.csv",
        "index unmarked.csv aid.xml",
    ] {
        scratch.run(command).exits(SUCCESS);
        assert_eq!(scratch.titles(), PUBLIC_IN_FORMAT_2, "{command}");
    }
}

#[test]
fn a_withdrawal_in_format_2_can_be_undone() {
    let scratch = format_2();
    scratch.run("withdraw --undo A-1").exits(SUCCESS);
    scratch.run("index list.csv aid.xml").exits(SUCCESS);
    // A-1 (水利卷) is back, and so is its item (修渠报告).
    assert_eq!(
        scratch.titles(),
        "会议记录 修渠报告 水利卷 澜江商会 茶叶布告"
    );
}

#[test]
fn components_in_format_2_keep_their_ids_when_the_finding_aid_changes() {
    for command in ["update aid.xml", "index list.csv aid.xml"] {
        let scratch = format_2();
        // A new component, 章程, goes in front. The withdrawn 会员名册 moves to second place, but must not pass its
        // withdrawal to 章程 or take the id q7-2 from 会议记录.
        scratch.write(
            "aid.xml",
            finding_aid(&[("0", "章程"), ("1", "会员名册"), ("2", "会议记录")]),
        );
        scratch.run(command).exits(SUCCESS);
        assert_eq!(scratch.titles(), "会议记录 澜江商会 章程 茶叶布告");
        assert_eq!(
            scratch.serve().get("/api/records/q7-2").json()["title"],
            "会议记录"
        );
    }
}

#[test]
fn standards_in_an_older_index_follow_their_successors() {
    let scratch = Scratch::with(&[]);
    let index = fixture().with_file_name("format-2-standards").join("index");
    copy_folder(&index, &scratch, "lantai-index");
    let server = scratch.serve();
    assert_eq!(server.total("status=withdrawn"), 1);
    assert_eq!(server.total("status=current"), 2);
    let partly_replaced = server.get("/api/search?q=title:绿茶").json();
    assert_eq!(partly_replaced["hits"][0]["links"][0]["part"], "第3章");
}
