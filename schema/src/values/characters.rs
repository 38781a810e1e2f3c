//! Helpers that the parsers of values share: converting full-width characters to ASCII, splitting a run of characters
//! off the start of a text, and parsing Chinese numerals.

/// Converts a full-width character to ASCII, as well as the various dashes, colons, square brackets and spaces.
/// Full-width characters, such as `Ａ` and `１`, are copies of ASCII that are as wide as a Chinese character.
pub(super) fn narrow(c: char) -> char {
    match c {
        // Unicode has these in the order of ASCII, at a fixed distance from it.
        '！'..='～' => char::from_u32(u32::from(c) - 0xFEE0).unwrap_or(c),
        '‐'..='―' | '−' | '─' | '﹣' => '-',
        '〜' => '~',
        '∶' | '︰' => ':',
        '【' | '〔' => '[',
        '】' | '〕' => ']',
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// Trims the text, applies [`narrow`] to it, and puts its ASCII letters in upper case.
pub(super) fn narrow_upper(text: &str) -> String {
    text.trim()
        .chars()
        .map(|c| narrow(c).to_ascii_uppercase())
        .collect()
}

/// Splits the text into its leading characters that pass `test`, and the rest.
pub(super) fn split_run(text: &str, test: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !test(c)).unwrap_or(text.len()))
}

/// Splits the text into its leading ASCII digits, and the rest.
pub(super) fn split_digits(text: &str) -> (&str, &str) {
    split_run(text, |c| c.is_ascii_digit())
}

/// Splits off a leading decimal point and the digits after it. The first part is empty if the text starts otherwise.
pub(super) fn split_fraction(text: &str) -> (&str, &str) {
    let digits = text
        .strip_prefix('.')
        .map_or(0, |rest| split_digits(rest).0.len());
    text.split_at(if digits == 0 { 0 } else { digits + 1 })
}

/// Whether the text consists of one or more ASCII digits.
pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// Shortens a value so that an error message can quote it.
pub(super) fn excerpt(text: &str) -> String {
    const MAX_CHARACTERS: usize = 40;
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// The value of a Chinese digit, or of a unit such as 十 (ten). Most of the second forms are the formal numerals that
/// are used for sums of money.
fn numeral_value(c: char) -> Option<u32> {
    Some(match c {
        '〇' | '○' | '零' => 0,
        '一' | '壹' => 1,
        '二' | '贰' | '貳' | '两' => 2,
        '三' | '叁' => 3,
        '四' | '肆' => 4,
        '五' | '伍' => 5,
        '六' | '陆' => 6,
        '七' | '柒' => 7,
        '八' | '捌' => 8,
        '九' | '玖' => 9,
        '十' | '拾' => 10,
        '廿' => 20,
        '卅' => 30,
        '卌' => 40,
        '百' => 100,
        '千' => 1000,
        _ => return None,
    })
}

pub(super) fn is_chinese_numeral(c: char) -> bool {
    numeral_value(c).is_some()
}

/// Parses a number that is written digit by digit (一九五五 is 1955) or with units (二十六, "two ten six", is 26, and
/// 廿五, "twenty five", is 25). The largest unit is 千, a thousand.
pub(crate) fn chinese_number(text: &str) -> Option<u32> {
    let values: Vec<u32> = text.chars().map(numeral_value).collect::<Option<_>>()?;
    if values.is_empty() || values.len() > 8 {
        return None;
    }
    if values.iter().all(|&value| value < 10) {
        return Some(values.iter().fold(0, |number, digit| number * 10 + digit));
    }
    let mut total = 0;
    let mut digit = 0;
    for value in values {
        match value {
            0..10 if digit == 0 => digit = value,
            // In a number with units, a digit other than zero must have a unit before the next digit comes.
            0..10 => return None,
            // A unit multiplies the digit before it, and alone counts once.
            10 | 100 | 1000 => total += std::mem::take(&mut digit).max(1) * value,
            _ => total += value,
        }
    }
    Some(total + digit)
}
