//! ISO 2709, and whatever other format the bytes turn out to be, through reading, mapping, checking and writing.
#![no_main]

use lantai_schema::Lang;
use lantai_schema::export::{Converter, Format};
use lantai_schema::formats::{Charset, Item, ReadOptions, Source, read};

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

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, rest)) = bytes.split_first() else {
        return;
    };
    let bytes = [
        OPENINGS[usize::from(choice) % OPENINGS.len()].as_bytes(),
        rest,
    ]
    .concat();
    // Workbooks are calamine's to parse. Its panics are caught, but a fuzzer aborts on them.
    if bytes.starts_with(b"PK") || bytes.starts_with(b"\xd0\xcf") || bytes.starts_with(b"\x1f\x8b")
    {
        return;
    }
    let options = ReadOptions::default();
    let format = [
        Format::Iso2709,
        Format::MarcXml,
        Format::Mrk,
        Format::JsonLines,
    ][bytes.len() % 4];
    let mut converter =
        Converter::new(format, Charset::UTF8, Default::default(), Vec::new()).unwrap();
    let _ = read(&[Source::bytes("fuzzed", bytes)], &options, &mut |batch| {
        for (position, item) in batch.items(&options) {
            let Item::Record {
                mut record,
                charset,
                ..
            } = item
            else {
                continue;
            };
            converter
                .add(&("fuzzed".into(), position), &record, charset)
                .unwrap();
            record.restriction(&options.rules);
            record.strip_private(&options.rules);
            record.check(&record.describe(&record.outline(&options.rules), &options.rules));
            record.labelled_fields(Lang::Zh);
        }
        true
    });
});
