//! The guards that keep withheld records from being published by accident.
//!
//! Whichever file of the settings or the index is lost or damaged, a run must either refuse or go on withholding the
//! same records. The title 闭 (closed) marks the record to withhold, and 开 (open) marks the public one.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::*;

const LIST: &str = "档号,题名,类\nA-1,开,\nA-2,闭,乙";
/// Settings that close the second row of [`LIST`], by its value in the column 类.
const CLOSING_SETTINGS: &str = "[access]\nclosed = [\"类 = 乙\"]";

/// Indexes [`LIST`] under settings that must withhold its second row.
fn built_with(settings: &str) -> Scratch {
    let scratch = Scratch::with(&[("lantai.toml", settings)]);
    assert_eq!(scratch.titles_after("list.csv", LIST), "开");
    scratch
}

/// The index's files that have this extension. There must be at least one.
fn index_files(scratch: &Scratch, extension: &str) -> Vec<PathBuf> {
    let mut files = files_in(&scratch.path("lantai-index"));
    files.retain(|path| path.extension().is_some_and(|found| found == extension));
    assert!(!files.is_empty());
    files
}

/// Changes the first byte of a file.
fn damage(path: &Path) {
    let mut bytes = fs::read(path).unwrap();
    bytes[0] ^= 0xff;
    fs::write(path, bytes).unwrap();
}

#[test]
fn a_rebuild_over_a_damaged_index_keeps_its_guards_and_says_so() {
    let scratch = built_with(CLOSING_SETTINGS);
    // The `.store` files hold the stored documents, and with them the index's memory of closures.
    for store in index_files(&scratch, "store") {
        damage(&store);
    }

    // The index still knows which setting closed a record, and refuses a rebuild without it.
    fs::remove_file(scratch.path("lantai.toml")).unwrap();
    scratch.run("index list.csv").exits(FAILURE).says("类 = 乙");

    // With the setting back, it refuses a file that no longer closes that record.
    scratch.write("lantai.toml", CLOSING_SETTINGS);
    scratch.write("unmarked.csv", LIST.replace('乙', ""));
    scratch
        .run("index unmarked.csv")
        .exits(FAILURE)
        .says("--force");

    // The original file and settings repair the index.
    scratch
        .run("index list.csv")
        .exits(SUCCESS)
        .says("built anew");
    assert_eq!(scratch.titles(), "开");
}

#[test]
fn a_column_that_stops_closing_or_being_private_needs_force() {
    // The settings first make 类 a secrecy level or private, and then an ordinary note, which would publish more.
    let mapped = |meaning: &str| format!("[fields]\n\"类\" = \"{meaning}\"");
    for meaning in ["secrecy", "private"] {
        let scratch = Scratch::with(&[("lantai.toml", &mapped(meaning)), ("list.csv", LIST)]);
        scratch.run("index list.csv").exits(SUCCESS);
        scratch.write("lantai.toml", mapped("note"));
        scratch.run("index list.csv").exits(FAILURE).says("--force");
        scratch.run("index list.csv --force").exits(SUCCESS);
    }
}

#[test]
fn a_lost_or_edited_list_of_withdrawals_is_reported_and_publishes_nothing() {
    for is_lost in [true, false] {
        let scratch = Scratch::indexed(LIST);
        scratch.run("withdraw A-2").exits(SUCCESS);
        let list = scratch.path("lantai-index/WITHDRAWN");
        match is_lost {
            true => fs::remove_file(list).unwrap(),
            false => fs::write(
                &list,
                fs::read_to_string(&list).unwrap().replace("A-2", "A-9"),
            )
            .unwrap(),
        }
        // Verifying fails until a rebuild, which uses the manifest's copy of the withdrawals, restores the file.
        scratch
            .run("status --verify")
            .exits(FAILURE)
            .says("withdraw");
        assert_eq!(scratch.titles_after("list.csv", LIST), "开");
        scratch.run("status --verify").exits(SUCCESS);
    }
}

#[test]
fn a_file_that_cannot_be_deleted_is_reported_until_it_is_gone() {
    let scratch = Scratch::indexed(LIST);
    // The tests may run as an administrator, whom no permission stops from deleting. So instead of making a delete
    // fail, this writes the file that a failed delete would have left.
    scratch.write("lantai-index/segments/stuck/old.store", "闭");
    scratch.run("status").exits(SUCCESS).says("stuck");
    scratch.run("withdraw A-2").exits(SUCCESS);
    assert!(!scratch.path("lantai-index/segments/stuck").exists());
}

#[test]
fn a_missing_segment_file_is_reported_as_damage() {
    let scratch = Scratch::indexed(LIST);
    // A `.pos` file holds the positions of a segment's terms.
    fs::remove_file(&index_files(&scratch, "pos")[0]).unwrap();
    scratch.run("status --verify").exits(FAILURE).says(".pos");
    scratch
        .run("serve --listen 127.0.0.1:0")
        .exits(FAILURE)
        .says(".pos");
}

#[test]
fn a_damaged_manifest_of_the_previous_generation_is_reported() {
    let scratch = Scratch::indexed(LIST);
    // Make a second generation. A manifest's name starts with its generation's number, so the least is the previous
    // one.
    scratch.titles_after("list.csv", &LIST.replace('开', "改"));
    let manifests = files_in(&scratch.path("lantai-index/generations"));
    damage(manifests.iter().min().unwrap());
    scratch
        .run("status --verify")
        .exits(FAILURE)
        .says("damaged");
}
