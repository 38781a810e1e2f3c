//! When a record was last changed, as a number that sorts.

/// The digits of a date and time, filled out to tenths of a second as in 005.
pub(super) fn stamp(text: &str) -> u64 {
    let digits = text
        .bytes()
        .filter(u8::is_ascii_digit)
        .map(|digit| digit - b'0')
        .chain(std::iter::repeat(0));
    digits
        .take(15)
        .fold(0, |stamp, digit| stamp * 10 + u64::from(digit))
}
