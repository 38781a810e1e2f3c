//! What the targets for files share: a file goes through reading, mapping, checking and writing.

use lantai_schema::Lang;
use lantai_schema::export::{Converter, Format};
use lantai_schema::formats::{Charset, Item, ReadOptions, Source, read};

/// Reads the bytes after one of the openings, which the first byte chooses.
pub fn read_after(openings: &[&str], bytes: &[u8]) {
    let Some((&choice, rest)) = bytes.split_first() else {
        return;
    };
    let bytes = [
        openings[usize::from(choice) % openings.len()].as_bytes(),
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
            record.labelled_fields(Lang::Zh, &options.rules);
        }
        true
    });
}
