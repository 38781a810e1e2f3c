//! ISO 2709, and whatever other format the bytes turn out to be, through reading, mapping, checking and writing.
#![no_main]

mod reading;

/// The first byte chooses one, so that each parser is reached without the fuzzer finding its signature.
const OPENINGS: [&str; 12] = [
    "",
    "<ead><archdesc>",
    "<dc xmlns:dc='http://purl.org/dc/'>",
    "<Workbook xmlns='office:spreadsheet'><Worksheet><Row><Cell><Data>题名</Data></Cell></Row>",
    "<html><table><tr><td>题名<td>备注<tr>",
    "TY  - JOUR\nTI  - ",
    "RT Book\nT1 ",
    "%0 Book\n%T ",
    "{Reference Type}: Book\n{Title}: ",
    "DataType: 1\nTitle-题名: ",
    r#"{"type": "Feature", "properties": {"title": "a"}, "geometry": "#,
    "档号：A-1\n题名,责任者,版本,备注\n",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| reading::read_after(&OPENINGS, bytes));
