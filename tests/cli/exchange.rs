//! Checking records and handing them on: `lantai check`, `lantai convert`, OAI-PMH and SRU.

use std::fs;

use serde_json::json;

use crate::support::*;

/// An XLSX workbook is a ZIP archive, and those start with these bytes.
const XLSX_START: &[u8] = b"PK";

/// Four books with faults. The first two are duplicates, the third has no creator, and the last two share an id.
const BOOKS: &str = "图书编码,题名,责任者,语种,分类号\n\
                     S0000001,地质,甲,chi,250\n\
                     S0000002,地 質,甲,chi,250\n\
                     S0000003,<b>矿床,,chi,250\n\
                     S0000003,水文,乙,chi,250\n";

#[test]
fn check_finds_faults_within_records_and_between_them() {
    // The first holding is of a book that does not exist, and the second names an unknown holder (馆藏机构代码).
    let scratch = Scratch::with(&[
        ("books.csv", BOOKS),
        (
            "holdings.csv",
            "图书编码,馆藏机构代码\nS0000009,A0000\nS0000001,Z0009",
        ),
    ]);
    let found = scratch
        .run("check books.csv holdings.csv --json")
        .exits(DONE_WITH_ERRORS)
        .json();
    let findings = found["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| json!([finding["id"], finding["field"], finding["rule"]]));
    let expected = json!([
        ["S0000003", "责任者", "missing"],
        ["S0000003~2", "图书编码（ID）", "duplicate"],
        ["S0000009", "图书编码（ID）", "broken-link"],
        ["S0000001", "馆藏机构代码", "broken-link"],
    ]);
    assert_eq!(json!(findings.collect::<Vec<_>>()), expected);
    assert_eq!(found["records"], 4);
    assert_eq!(found["duplicates"], json!([["S0000001", "S0000002"]]));
}

#[test]
fn a_report_gives_pass_rates_and_a_sample() {
    let scratch = Scratch::with(&[("books.csv", BOOKS), ("many.csv", &many(250, "甲"))]);
    let run = scratch
        .run("check books.csv --report report.html --sample 100")
        .exits(DONE_WITH_ERRORS);
    assert!(run.out.contains("error missing 责任者 × 1"));
    let report = fs::read_to_string(scratch.path("report.html")).unwrap();
    // Three of the four books have a creator.
    assert!(report.contains("75.00%"));
    // The title `<b>矿床` is in the report, with its markup escaped.
    assert!(report.contains("矿床") && !report.contains("<b>"));

    // A sample of 20% of 250 records has 50.
    let found = scratch
        .run("check many.csv --report report.xlsx --sample 20 --json")
        .exits(SUCCESS)
        .json();
    assert_eq!(found["sample"].as_array().unwrap().len(), 50);
    assert!(
        fs::read(scratch.path("report.xlsx"))
            .unwrap()
            .starts_with(XLSX_START)
    );
}

#[test]
fn convert_keeps_closed_records_closed_and_never_overwrites_its_input() {
    let scratch = Scratch::with(&[("list.csv", "档号,题名,密级\nZ1-1,甲,\nZ1-2,乙,秘密")]);
    // Whatever the format, indexing the output must publish 甲 and withhold the secret 乙.
    for format in ["iso2709", "marcxml", "mrk", "jsonl", "csv", "xlsx"] {
        scratch
            .run(&format!("convert list.csv --to {format} --output out"))
            .exits(SUCCESS);
        let counts = scratch.run("index out --json").exits(SUCCESS).json();
        assert_eq!(counts["indexed"], 1, "{format}");
        assert_eq!(counts["withheld"], 1, "{format}");
    }

    // The output may not be the input.
    scratch
        .run("convert list.csv --to csv --output list.csv")
        .exits(WRONG_USAGE);

    // A failed run leaves the earlier output alone, which is the workbook from the loop's last turn.
    scratch
        .run("convert absent.csv --to csv --output out")
        .exits(FAILURE);
    assert!(
        fs::read(scratch.path("out"))
            .unwrap()
            .starts_with(XLSX_START)
    );
}

#[test]
fn a_harvest_resumes_after_a_rebuild() {
    // A reply has up to 250 records, so 300 take two replies. The first ends with a token that asks for the rest.
    let scratch = Scratch::indexed(&many(300, "甲"));
    let server = scratch.serve();
    let first = server
        .get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc")
        .body;
    let token = first
        .split("</resumptionToken>")
        .next()
        .unwrap()
        .rsplit('>')
        .next()
        .unwrap();
    let rest = || {
        server
            .get(&format!(
                "/oai?verb=ListIdentifiers&resumptionToken={token}"
            ))
            .body
    };
    // Each record has one `<header>`.
    assert_eq!(
        [first.as_str(), &rest()]
            .concat()
            .matches("<header>")
            .count(),
        300
    );

    // Once the server has taken up the rebuild, the old token still gives the last 50 records.
    scratch.run("index list.csv").exits(SUCCESS);
    eventually(|| server.get("/healthz").body.contains("\"generation\":2"));
    assert_eq!(rest().matches("<header>").count(), 50);

    // Apart from resuming: an identifier that is only a space gets the protocol's error for a bad argument.
    assert!(
        server
            .get("/oai?verb=GetRecord&identifier=%20&metadataPrefix=oai_dc")
            .body
            .contains("badArgument")
    );
}

#[test]
fn cql_distinguishes_exact_from_partial_matches() {
    let scratch = Scratch::indexed("编号,题名,日期\na,茶叶,1931-1947\nb,茶叶税则,1940");
    let server = scratch.serve();
    for (query, total) in [
        // `=` matches part of a title. `==` needs the whole title, though in either script.
        ("dc.title=茶叶", 2),
        ("dc.title==茶葉", 1),
        ("rec.identifier=b", 1),
        // `=` matches a date that includes the year. `within` needs the whole date to lie in the range.
        ("dc.date=1940", 2),
        ("dc.date within \"1940 1941\"", 1),
    ] {
        assert!(
            server
                .get(&format!("/sru?query={query}"))
                .body
                .contains(&format!("numberOfRecords>{total}<")),
            "{query}"
        );
    }
}

#[test]
fn a_report_does_not_overwrite_its_source_and_is_not_indexed_as_a_catalogue() {
    let scratch = Scratch::with(&[("files/list.csv", "档号,题名,密级\nZ1-1,甲,\nZ1-2,乙,秘密")]);
    for lang in ["zh", "en"] {
        scratch
            .run(&format!(
                "check files --report files/report.xlsx --sample 100 --lang {lang}"
            ))
            .exits(SUCCESS);
        // The report now lies in the folder, but only the two rows of the list are read.
        let counts = scratch.run("index files --json").exits(SUCCESS).json();
        assert_eq!(counts["read"], 2);
        assert_eq!(counts["withheld"], 1);
    }

    // The report may not replace the file that is being checked.
    scratch
        .run("check files/report.xlsx --report files/report.xlsx")
        .exits(WRONG_USAGE);
}

#[test]
fn a_list_of_closures_without_titles_still_closes_its_records() {
    let scratch = Scratch::with(&[
        ("files/list.csv", "档号,题名\nZ1-1,甲"),
        ("files/review.csv", "档号,密级\nZ1-1,机密"),
    ]);
    scratch
        .run("index files")
        .exits(SUCCESS)
        .says("list of codes");
    assert_eq!(scratch.serve().total(""), 0);
}

#[test]
fn blank_cells_do_not_split_a_table_on_its_way_through_json() {
    // The two rows leave different cells blank, so their JSON objects could be taken for rows of two tables.
    let scratch = Scratch::with(&[("list.csv", "题名,责任者,日期\n甲,,1955\n乙,某,")]);
    scratch
        .run("convert list.csv --to jsonl --output list.jsonl")
        .exits(SUCCESS);
    let table = scratch
        .run("convert list.jsonl --to csv")
        .exits(SUCCESS)
        .out;
    // One table has one line of headers and the two rows.
    assert_eq!(table.lines().count(), 3);
}

#[test]
fn a_check_that_finds_no_record_still_prints_valid_json() {
    let nameless = "馆藏机构代码,馆藏机构名称,通讯地址\nA0000,,某市";
    let report = Scratch::with(&[("a.csv", nameless)]).run("check a.csv --json");
    assert_eq!(report.json()["findings"][0]["rule"], "missing");
}
