//! Any text is either read as a date or refused, and never causes a panic.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(Some(date)) = lantai_schema::DateRange::parse(text) {
        assert!(date.from.first_day() <= date.last_day());
        assert_eq!(date.from.to_string().parse().ok(), Some(date.from));
        assert!(!date.periods().is_empty());
    }
});
