//! Parses the scales of maps, such as `1:50,000`. Chinese also writes that as `1:5万` or `五万分之一` ("one part in
//! five myriads").
//!
//! A statement of scale often holds other numbers too, as in `1 inch = 75 miles`. So a number counts only if it is part
//! of a ratio, or if the statement is nothing but a list of numbers. 万, a myriad, is ten thousand.

use super::characters::{
    chinese_number, is_chinese_numeral, narrow_upper, split_digits, split_run,
};

/// The denominator of each scale in a statement, without repeats. Both `1:20万` and `二十万分之一` give 200,000.
pub fn parse_scales(text: &str) -> Vec<u32> {
    let text = narrow_upper(text).replace('萬', "万");
    let is_bare_list = text
        .chars()
        .all(|c| c.is_ascii_digit() || is_chinese_numeral(c) || "万 .,;、|".contains(c));
    let mut scales = Vec::new();
    let mut rest = text.as_str();
    // Whether the next number follows `1:`.
    let mut is_denominator = false;
    while let Some(c) = rest.chars().next() {
        if !c.is_ascii_digit() && !is_chinese_numeral(c) && c != '万' {
            // Only the characters of `[ca. ` and the marks of a range, such as 至 ("to"), may stand before the
            // denominator.
            is_denominator &= " [CA.~-至".contains(c);
            rest = &rest[c.len_utf8()..];
            continue;
        }
        let (number, after) = split_number(rest);
        // In `1:5～10万`, the 万 holds for both ends of the range.
        let shares_myriads = is_denominator
            && after.starts_with(['~', '-', '至'])
            && after.contains('万')
            && number.is_some_and(|number| number < 1000.0);
        let factor = if shares_myriads { 10_000.0 } else { 1.0 };
        let number = number.map(|number| number * factor);
        // A 1 before a colon, a slash or 比 ("to") starts a ratio.
        let ratio = after
            .trim_start()
            .strip_prefix([':', '/', '比'])
            .filter(|_| number == Some(1.0));
        // In words, the denominator comes first, and then 分之 ("parts, of which") or the Japanese 分の.
        let is_scale = is_bare_list
            || is_denominator
            || after.starts_with("分之")
            || after.starts_with("分の");
        // A number of inches is a length on the map, and not a denominator.
        let is_inches = after.trim_start().starts_with("IN");
        if is_scale && !is_inches {
            scales.extend(number.and_then(whole_denominator));
        }
        is_denominator = ratio.is_some() || shares_myriads;
        rest = ratio.unwrap_or(after);
    }
    let mut seen = std::collections::HashSet::new();
    scales.retain(|&scale| seen.insert(scale));
    scales
}

/// The number as a scale's denominator, if it is whole and at least 2.
fn whole_denominator(number: f64) -> Option<u32> {
    let is_whole = (number - number.round()).abs() < 1e-6;
    (is_whole && (2.0..=u32::MAX.into()).contains(&number)).then(|| number.round() as u32)
}

/// Splits off a number such as `24,000`, `2.5万` (25,000), `5万5千` (55,000) or `二万五千` (25,000).
fn split_number(text: &str) -> (Option<f64>, &str) {
    let (number, rest) = split_small_number(text);
    let Some(after_myriads) = rest.trim_start().strip_prefix('万') else {
        return (number, rest);
    };
    let myriads = if text.starts_with('万') {
        Some(1.0)
    } else {
        number
    };
    let (units, after_units) = split_small_number(after_myriads);
    (
        myriads.map(|myriads| myriads * 10_000.0 + units.unwrap_or(0.0)),
        after_units,
    )
}

/// Splits off a number that does not use 万, such as `24,000` or `2.5`, or `5千` or `五千`, which are both 5,000.
fn split_small_number(text: &str) -> (Option<f64>, &str) {
    let (digits, mut rest) = split_digits(text);
    if digits.is_empty() {
        let (numerals, rest) = split_run(text, is_chinese_numeral);
        return (chinese_number(numerals).map(f64::from), rest);
    }
    let mut number = digits.to_owned();
    while let Some((group, after)) = rest.strip_prefix([',', ' ', '.']).map(split_digits) {
        // A comma, space or point may separate thousands (`50 000`), or else two scales (`50000,250000`).
        let is_thousands =
            group.len() == 3 && (digits.len() <= 3 || group == "000") && !after.starts_with('万');
        if !is_thousands {
            if rest.starts_with('.') && !group.is_empty() {
                number = format!("{number}.{group}");
                rest = after;
            }
            break;
        }
        number.push_str(group);
        rest = after;
    }
    let units = [('千', 1000.0), ('百', 100.0)];
    let (unit, rest) = units
        .into_iter()
        .find_map(|(c, unit)| Some((unit, rest.strip_prefix(c)?)))
        .unwrap_or((1.0, rest));
    (number.parse::<f64>().ok().map(|number| number * unit), rest)
}
