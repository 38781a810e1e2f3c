//! JSON in single quotes, as Python prints it.
#![no_main]

mod reading;

const OPENINGS: [&str; 3] = [
    "[{'title': '",
    "{'title': 'a', 'date': ",
    "{'data': [{'title': 'a'}, ",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| reading::read_after(&OPENINGS, bytes));
