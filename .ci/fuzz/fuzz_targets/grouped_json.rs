//! JSON whose records stand in groups.
#![no_main]

mod reading;

const OPENINGS: [&str; 3] = [
    r#"{"甲": [{"title": "a"}], "乙": ["#,
    r#"[{"name": "甲", "items": [{"title": "a"}, "#,
    r#"{"甲": {"乙": [{"title": "#,
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| reading::read_after(&OPENINGS, bytes));
