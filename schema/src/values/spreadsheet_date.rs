//! Restores dates that a spreadsheet has turned into numbers.
//!
//! A spreadsheet stores a date as a serial number, which counts days from 30 December 1899 and has the time of day as
//! its fraction. It may also export a year with a decimal point.

use std::borrow::Cow;

/// Turns the serial number `40607` into `2011-03-05`, and `2013.0` into `2013`. Any other text is returned unchanged.
pub(crate) fn restore_spreadsheet_date(value: &str) -> Cow<'_, str> {
    const DAY_ZERO: jiff::civil::Date = jiff::civil::date(1899, 12, 30);
    /// The serial numbers of the days from May 1927 to the end of 2099. A shorter number could be a year.
    const SERIAL_DAYS: std::ops::RangeInclusive<i32> = 10_000..=73_050;
    // Drop the time of day from a serial number, and a fraction of zero from any other number.
    let whole = value.split_once('.').filter(|(whole, fraction)| {
        whole.bytes().all(|byte| byte.is_ascii_digit())
            && fraction.bytes().all(|byte| byte.is_ascii_digit())
            && (whole.len() == 5 || ["0", "00"].contains(fraction))
    });
    let value = whole.map_or(value, |(whole, _)| whole);
    let serial = value
        .parse()
        .ok()
        .filter(|days| value.len() == 5 && SERIAL_DAYS.contains(days));
    let day = serial.and_then(|days: i32| DAY_ZERO.checked_add(jiff::Span::new().days(days)).ok());
    day.map_or(value.into(), |day| day.to_string().into())
}
