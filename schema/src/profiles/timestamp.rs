//! Turns the time at which a record was last changed into a number, so that two versions can be compared.

/// The digits of a date and time, padded with zeros to the 15 digits of MARC's 005 (`yyyymmddhhmmssf`, where `f` is
/// tenths of a second). `2020-01-02` gives 202001020000000, and a text without digits gives 0.
pub(super) fn timestamp(text: &str) -> u64 {
    let digits = text
        .bytes()
        .filter(u8::is_ascii_digit)
        .map(|digit| digit - b'0')
        .chain(std::iter::repeat(0));
    digits
        .take(15)
        .fold(0, |stamp, digit| stamp * 10 + u64::from(digit))
}
