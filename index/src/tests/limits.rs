//! Tests that a damaged index and a query that would cost too much are both refused.

use std::fs;

use super::*;
use crate::ErrorKind;

#[test]
fn a_damaged_byte_in_any_file_keeps_the_index_from_opening() {
    let catalogue = Catalogue::of(text("档号,题名\nA-1,茶叶\nA-2,水利"));
    let path = catalogue.reader().path;
    // Close the index before its files are changed, but keep its folder.
    let Catalogue { folder, index, .. } = catalogue;
    drop(index);
    let files = fs::read_dir(path).unwrap().map(|file| file.unwrap().path());
    // `.managed.json` is only tantivy's list of its own files. Each other file is damaged in turn, and then restored.
    for file in files.filter(|file| !file.ends_with(".managed.json")) {
        let whole = fs::read(&file).unwrap();
        let mut damaged = whole.clone();
        damaged[0] ^= 1;
        fs::write(&file, damaged).unwrap();
        let opened = Index::open(&folder).map(drop);
        assert!(
            opened.is_err_and(|error| *error.kind() == ErrorKind::Damaged),
            "{file:?}"
        );
        fs::write(&file, whole).unwrap();
    }
    assert!(Index::open(&folder).is_ok());
}

#[test]
fn a_query_that_would_read_too_much_is_refused_before_it_runs() {
    // A small index allows a query to read 2 million postings. Every record has the title 的, so each 的 in a query
    // costs one posting for each record. A thousand of them go just over the limit, and thirty stay far below it.
    const RECORDS: u64 = 2100;
    let catalogue = Catalogue::of(text(&format!(
        "id,title\n{}",
        (0..RECORDS)
            .map(|n| format!("{n},的\n"))
            .collect::<String>()
    )));
    let search = |query: &str| {
        catalogue
            .index
            .search(&Query::from_parameters([("q", query)]).unwrap())
    };
    assert!(
        search(&"的".repeat(1000))
            .is_err_and(|error| *error.kind() == ErrorKind::Parameter("q".into()))
    );
    assert_eq!(search(&"的".repeat(30)).unwrap().total, RECORDS);
}
