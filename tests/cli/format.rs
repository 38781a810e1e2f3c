//! An index that a release wrote opens in every later one. The fixture is never rebuilt.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::*;

fn format_1() -> Scratch {
    let scratch = Scratch::with(&[]);
    copy_folder(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1/index"),
        &scratch,
        "lantai-index",
    );
    scratch
}

fn edit(scratch: &Scratch, name: &str, member: &str, value: u32) {
    let mut file: Value = serde_json::from_slice(&fs::read(scratch.path(name)).unwrap()).unwrap();
    file[member] = value.into();
    scratch.write(name, file.to_string());
}

fn assert_whole(scratch: &Scratch) {
    let server = scratch.serve();
    for (parameters, total) in [
        ("", 4),
        ("q=北平", 1),
        ("q=shuili", 2),
        ("within=f", 1),
        ("bbox=116,39,117,40", 1),
        ("holder=Z0001", 1),
        ("class=geo:400", 1),
    ] {
        assert_eq!(server.total(parameters), total, "{parameters}");
    }
    assert_eq!(
        server.get("/api/records/i").json()["ancestors"],
        json!([{"id": "f", "title": "澜江水利局", "level": "fonds"}])
    );
    let book = server.get("/api/records/S0000002").json();
    assert_eq!(
        (&book["id"], &book["holdings"][0]["name"]),
        (&json!("S0000001"), &json!("澜江馆"))
    );
    assert!(
        server
            .get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc")
            .body
            .contains("status=\"deleted\"")
    );
}

#[test]
fn format_1_opens_whole_and_takes_updates() {
    let scratch = format_1();
    assert_whole(&scratch);
    scratch.write(
        "open.mrk",
        "=LDR  00000nam0a2200000   450 \n=001  s\n=020  \\\\$aQ2\n=200  1\\$a已经开放",
    );
    scratch.run("update open.mrk").exits(0);
    assert_eq!(
        scratch.serve().get("/api/records/i").json()["links"],
        json!([{"relation": "related", "id": "s", "title": "已经开放"}])
    );
}

#[test]
fn an_older_analysers_index_is_rebuilt_from_its_own_records() {
    let scratch = format_1();
    edit(&scratch, "lantai-index/generations/2.json", "analyser", 0);
    assert_whole(&scratch);
    assert_ne!(scratch.run("status --json").json()["analyser"], 0);
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let scratch = format_1();
    edit(&scratch, "lantai-index/CURRENT", "format", 9999);
    scratch.write("list.csv", many(3, "甲"));
    let before = files_in(&scratch.path("lantai-index/segments"));
    for arguments in ["status", "serve", "update list.csv", "index list.csv"] {
        scratch.run(arguments).exits(1).says("newer release");
    }
    assert_eq!(files_in(&scratch.path("lantai-index/segments")), before);
}
