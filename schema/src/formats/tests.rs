//! Tests of the file readers on damaged, odd and oversized input. All the files are invented.
//!
//! This file has the helpers, which other modules' tests use too, and the one test that spans all formats. The other
//! tests are in `marc_files` and `table_files`.

mod marc_files;
mod table_files;
mod unfamiliar;

use proptest::prelude::*;

use super::{Charset, Item, ReadError, ReadOptions, Source, read};
use crate::finding::Position;
use crate::record::Record;
use crate::rules::Rules;
use crate::values::seeded;
use marc_files::{DATA_START, book};

/// Reads the bytes as a file named `test`. Returns its items, each of which is a record, a broken record or a notice,
/// or else the error with which the whole file is refused.
pub(super) fn try_items(bytes: &[u8]) -> Result<Vec<(Position, Item)>, ReadError> {
    let options = ReadOptions::default();
    let mut items = Vec::new();
    read(
        &[Source::bytes("test", bytes.to_vec())],
        &options,
        &mut |batch| {
            items.extend(batch.items(&options));
            true
        },
    )?;
    Ok(items)
}

/// The records of a file, without its broken records and notices.
pub(crate) fn records(bytes: &[u8]) -> Vec<Record> {
    let record = |(_, item)| {
        if let Item::Record { record, .. } = item {
            Some(record)
        } else {
            None
        }
    };
    try_items(bytes)
        .unwrap()
        .into_iter()
        .filter_map(record)
        .collect()
}

/// The entry that a record gets under the default settings.
pub(crate) fn entry_of(record: &Record) -> crate::Entry {
    let rules = Rules::default();
    record.describe(&record.outline(&rules), &rules).entry
}

/// The entries of a file's records.
pub(crate) fn entries(file: impl AsRef<[u8]>) -> Vec<crate::Entry> {
    records(file.as_ref()).iter().map(entry_of).collect()
}

/// Lists what a file yields: a record's title, with `*` after it if the record is withheld, or `!` for a broken record.
pub(crate) fn titles(bytes: &[u8]) -> Vec<String> {
    let rules = Rules::default();
    let title = |(_, item)| match item {
        Item::Record { record, doubts, .. } => {
            let is_withheld = record.access(&rules, None, &doubts).verdict().withholds();
            Some(record.outline(&rules).title + if is_withheld { "*" } else { "" })
        }
        Item::Broken { .. } => Some("!".into()),
        Item::Notice(_) => None,
    };
    try_items(bytes)
        .unwrap()
        .into_iter()
        .filter_map(title)
        .collect()
}

/// The message with which a whole file is refused. Panics if the file is read.
pub(crate) fn refusal(bytes: &[u8]) -> String {
    try_items(bytes).unwrap_err().to_string()
}

/// Bytes that mean something in one format or another, starting with the three separators of ISO 2709.
const SYNTAX_BYTES: &[u8] = b"\x1d\x1e\x1f\n\",{}<>/$0 ";

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_bytes_are_read_or_refused(
        start in 0..8usize,
        bytes in prop::collection::vec(prop_oneof![any::<u8>(), prop::sample::select(SYNTAX_BYTES)], 0..300),
    ) {
        // A format is recognised by its first bytes, so each start leads the random bytes to another file reader.
        let iso_2709 = book("甲", Charset::UTF8);
        let starts: [&[u8]; 8] = [
            b"",
            &iso_2709[..DATA_START],
            b"title,id\n",       // CSV
            b"<record><leader>", // MARCXML
            b"=LDR  ",           // MarcEdit text
            b"{\"title\":",      // JSON
            b"PK\x03\x04",       // ZIP, and so XLSX
            b"\x03\x63\x01\x01", // DBF
        ];
        match try_items(&[starts[start], &bytes].concat()) {
            // No reader may make items out of nothing. The margin of three is for the start and for notices.
            Ok(items) => prop_assert!(items.len() <= bytes.len() + 3),
            Err(error) => prop_assert_eq!(error.file, "test"),
        }
    }
}
