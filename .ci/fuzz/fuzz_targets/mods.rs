//! MODS, alone and in a reply.
#![no_main]

mod reading;

const OPENINGS: [&str; 5] = [
    "<mods>",
    "<mods><titleInfo><title>a</title></titleInfo><originInfo><dateIssued point='start'>",
    "<mods><titleInfo><title>a</title></titleInfo><name><namePart>",
    "<mods><relatedItem type='host'><part>",
    "<OAI-PMH><request metadataPrefix='mods'/><record><header>",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| reading::read_after(&OPENINGS, bytes));
