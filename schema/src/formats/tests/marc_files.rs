//! Tests of reading MARC: binary dumps in ISO 2709, MARCXML, and MarcEdit text.
//!
//! An ISO 2709 record is a leader, a directory with each field's length and offset, the fields' data, and a terminator.
//! In the lists that `titles` returns, `!` stands for a record that was reported as broken.

use proptest::prelude::*;

use super::{refusal, titles, try_items};
use crate::export::iso2709_bytes;
use crate::finding::Position;
use crate::formats::{Charset, Item};
use crate::marc::MarcRecord;
use crate::values::seeded;

const RECORD_TERMINATOR: u8 = 0x1d;

/// Where the data starts in a [`book`]: after a leader of 24 bytes, three directory entries of 12, and a separator.
pub(super) const DATA_START: usize = 24 + 3 * 12 + 1;

/// A CNMARC record of a book in ISO 2709. Its three fields are an id, the title and a note.
pub(super) fn book(title: &str, charset: Charset) -> Vec<u8> {
    let fields = ["001 b1", &format!("200 1#$a{title}"), "300 ##$anote"];
    iso2709_bytes(&MarcRecord::example("nam0#", &fields), charset).unwrap()
}

#[test]
fn records_are_read_in_spite_of_padding_and_wrong_lengths() {
    let one = book("地质", Charset::GB18030);
    let two = book("矿产", Charset::GB18030);

    // Exports put line ends, NUL, blanks or DOS's end-of-file byte between records.
    let padded = [&one[..], b"\r\n\0 \x1a", &two].concat();
    assert_eq!(titles(&padded), ["地质", "矿产"]);

    let without_terminators = [&one[..one.len() - 1], &two[..two.len() - 1]].concat();
    assert_eq!(titles(&without_terminators), ["地质", "矿产"]);

    // A record's first five bytes should give its length.
    let blank_length = [b"     ", &one[5..], &two].concat();
    assert_eq!(titles(&blank_length), ["地质", "矿产"]);

    // A record that was converted to UTF-8 as if it were plain text has longer data, but keeps its old lengths.
    let one_in_utf8 = book("地质", Charset::UTF8);
    let stale_lengths = [&one[..DATA_START], &one_in_utf8[DATA_START..], &two[..]].concat();
    assert_eq!(titles(&stale_lengths), ["地质", "矿产"]);
}

#[test]
fn a_record_that_is_cut_off_costs_only_itself() {
    const INSIDE_DIRECTORY: usize = 30;
    const INSIDE_TITLE: usize = 70;
    let one = book("地质", Charset::GB18030);
    let two = book("矿产", Charset::GB18030);
    for cut in [INSIDE_TITLE, INSIDE_DIRECTORY] {
        let first_is_cut = [&one[..cut], &two].concat();
        assert_eq!(titles(&first_is_cut), ["!", "矿产"], "cut at {cut}");
    }
    let last_is_cut = [&one[..], &two[..INSIDE_TITLE]].concat();
    assert_eq!(titles(&last_is_cut), ["地质", "!"]);
}

#[test]
fn positions_run_on_across_batches_and_past_an_oversize_record() {
    // A dump is read in batches of about 256 KiB, and this many records fill several of them.
    const LEADING_RECORDS: usize = 9000;
    // The limit for one record is 8 MiB.
    const NINE_MIB: usize = 9 << 20;
    let record = book("地质", Charset::UTF8);
    let dump = [
        record.repeat(LEADING_RECORDS),
        vec![b'x'; NINE_MIB],
        vec![RECORD_TERMINATOR],
        record.clone(),
    ]
    .concat();
    let items = try_items(&dump).unwrap();
    assert_eq!(items.len(), LEADING_RECORDS + 2);

    // A position is the record's number, counted from 1, and the offset of its first byte.
    let (oversize_position, oversize_item) = &items[LEADING_RECORDS];
    let oversize_offset = (LEADING_RECORDS * record.len()) as u64;
    assert!(matches!(oversize_item, Item::Broken { .. }));
    assert_eq!(
        *oversize_position,
        Position::RecordAtByte(9001, oversize_offset)
    );

    let (last_position, _) = &items[LEADING_RECORDS + 1];
    let last_offset = (dump.len() - record.len()) as u64;
    assert_eq!(*last_position, Position::RecordAtByte(9002, last_offset));
}

#[test]
fn eacc_is_decoded_in_a_dump() {
    // EACC is the set of Chinese characters in MARC-8, the old encoding of MARC 21. `ESC $ 1` switches to it, `!04` is
    // its code for 中, and `ESC ( B` switches back to ASCII. Field 880 gives the title of 245 in its original script.
    //
    // `MarcRecord::example` takes every `$` for the start of a subfield, so `%` stands in for it until the end.
    let fields = ["245 10$aDi tu", "880 10$6245-01$a\x1b%1!04\x1b(B"];
    let record = MarcRecord::example("nam##", &fields);
    let dump: Vec<u8> = iso2709_bytes(&record, Charset::UTF8)
        .unwrap()
        .iter()
        .map(|&byte| if byte == b'%' { b'$' } else { byte })
        .collect();
    assert_eq!(titles(&dump), ["中"]);
}

/// Three MARCXML records inside a server's reply. The first is wrapped as OAI-PMH does it, in another `record`. The
/// second uses the entity `&e;`, which the document defines for itself.
fn xml_reply() -> String {
    let record = |title: &str| {
        format!(
            "<m:record>\
               <m:datafield tag='200'><m:subfield code='a'>{title}</m:subfield></m:datafield>\
             </m:record>"
        )
    };
    format!(
        "<!DOCTYPE r [<!ENTITY e 'x'>]><r><record><header/><metadata>{}</metadata></record>{}{}</r>",
        record("甲&amp;&#x4e59;"),
        record("&e;"),
        record("<![CDATA[<丙>]]>")
    )
}

#[test]
fn xml_is_read_inside_a_reply_without_expanding_its_own_entities() {
    // Such entities could make a small file fill the memory, so the record that uses one is broken.
    assert_eq!(titles(xml_reply().as_bytes()), ["甲&乙", "!", "<丙>"]);
}

#[test]
fn xml_that_is_cut_off_loses_only_its_last_record() {
    let reply = xml_reply();
    let inside_last_record = reply.len() - 30;
    let cut_off = &reply.as_bytes()[..inside_last_record];
    assert_eq!(titles(cut_off), ["甲&乙", "!", "!"]);
}

#[test]
fn xml_that_is_nested_too_deeply_is_refused() {
    // The limit is 64 levels.
    let nested = "<a>".repeat(100);
    assert!(refusal(nested.as_bytes()).contains("deeper"));
}

#[test]
fn a_deleted_header_in_an_oai_reply_is_reported() {
    let reply = "\
        <r>\
          <header status='deleted'/>\
          <record><datafield tag='200'><subfield code='a'>甲</subfield></datafield></record>\
        </r>";
    let items = try_items(reply.as_bytes()).unwrap();
    // The notice comes after the one record. It names the option with which the operator can delete records.
    let (_, Item::Notice(notice)) = &items[1] else {
        panic!("the second item is not a notice");
    };
    assert!(notice.get(crate::Lang::En).contains("--delete"));
}

#[test]
fn marcedit_text_spells_out_its_mnemonics() {
    // A mnemonic is a character's name in braces. Here é is written in three ways: as an accent before its letter, by
    // its own name, and with the accent's MARC-8 code, E2. `{x}` is no mnemonic, so it stays as it is.
    let text = "\
        =LDR  00000nam  2200000   4500\r\n\
        =245  10$aG{acute}eologie {eacute}t{E2}e {dollar}5 {x}\r\n\
        \r\n\
        =LDR  00000nam\r\n\
        =245  10$aB";
    assert_eq!(titles(text.as_bytes()), ["Géologie été $5 {x}", "B"]);
}

proptest! {
    #![proptest_config(seeded(300))]

    /// The middle record of three has some bytes overwritten. It is about 90 bytes long, so in about half of the cases
    /// it is also cut short.
    #[test]
    fn damage_to_one_record_spares_the_others(
        edits in prop::collection::vec((0..90usize, any::<u8>()), 0..6),
        cut in 0..200usize,
    ) {
        let mut damaged = book("损坏的记录", Charset::GB18030);
        for (offset, byte) in edits {
            let index = offset % damaged.len();
            damaged[index] = byte;
        }
        damaged.truncate(cut);
        let intact_title = "完整的地质矿产调查报告记录";
        let intact = book(intact_title, Charset::GB18030);
        let found = titles(&[&intact[..], &damaged, &intact].concat());
        let intact_count = found.iter().filter(|title| *title == intact_title).count();
        prop_assert_eq!(intact_count, 2, "{:?}", found);
    }
}
