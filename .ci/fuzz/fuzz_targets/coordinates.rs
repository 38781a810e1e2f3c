//! Any text is either read as coordinates or refused, and never causes a panic.
#![no_main]

use lantai_schema::GeoBox;
use lantai_schema::values::{Axis, Sheet, parse_degrees, parse_extent, parse_scales};

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert!(
        parse_degrees(text, Axis::Longitude)
            .ok()
            .is_none_or(|degrees| degrees.abs() <= 180.0)
    );
    assert!(
        parse_degrees(text, Axis::Latitude)
            .ok()
            .is_none_or(|degrees| degrees.abs() <= 90.0)
    );
    assert!(!parse_scales(text).contains(&0));
    let extent = parse_extent(text)
        .ok()
        .and_then(|[w, s, e, n]| GeoBox::from_catalogue(w, s, e, n).ok());
    for found in [
        extent.map(|(found, _)| found),
        Sheet::parse(text).map(|sheet| sheet.bounds()),
        text.parse().ok(),
    ]
    .into_iter()
    .flatten()
    {
        assert!(found.contains(&found) && found.intersects(&found));
        assert_eq!(found.to_string().parse(), Ok(found));
    }
});
