//! Dates as spreadsheets leave them.

use std::borrow::Cow;

/// A date's text, undoing what spreadsheets make of it: `2013.0` for a year, and 40607 for a day.
pub(crate) fn date_text(value: &str) -> Cow<'_, str> {
    const DAY_ZERO: jiff::civil::Date = jiff::civil::date(1899, 12, 30);
    const SERIAL_DAYS: std::ops::RangeInclusive<i32> = 10_000..=73_050;
    let whole = value.split_once('.').filter(|(whole, fraction)| {
        whole.bytes().all(|byte| byte.is_ascii_digit())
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
