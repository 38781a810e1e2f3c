//! ISO 19139 and ISO 19115-3.
#![no_main]

mod reading;

const OPENINGS: [&str; 4] = [
    "<MD_Metadata>",
    "<MD_Metadata><identificationInfo><a><citation><a><title>",
    "<MI_Metadata><identificationInfo><a><extent><a>",
    "<MD_Metadata><metadataConstraints><MD_SecurityConstraints>",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| reading::read_after(&OPENINGS, bytes));
