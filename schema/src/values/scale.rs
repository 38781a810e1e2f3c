//! Map scales.

use super::spelling::{chinese_number, is_chinese_numeral, narrow_upper, split_digits, split_run};

/// The denominator of each scale in a statement: `1:20万` and `二十万分之一` give 200,000.
pub fn parse_scales(text: &str) -> Vec<u32> {
    let text = narrow_upper(text).replace('萬', "万");
    // Among words, a number is a scale only as part of a ratio: `1 inch = 75 miles` has none.
    let is_bare_list = text
        .chars()
        .all(|c| c.is_ascii_digit() || is_chinese_numeral(c) || "万 .,;、|".contains(c));
    let mut scales = Vec::new();
    let mut rest = text.as_str();
    let mut follows_one_to = false;
    while let Some(c) = rest.chars().next() {
        if !c.is_ascii_digit() && !is_chinese_numeral(c) && c != '万' {
            follows_one_to &= " [CA.~-至".contains(c);
            rest = &rest[c.len_utf8()..];
            continue;
        }
        let (number, after) = split_number(rest);
        // `1:5～10万` says 万 once for both ends.
        let shares_myriads = follows_one_to
            && after.starts_with(['~', '-', '至'])
            && after.contains('万')
            && number.is_some_and(|number| number < 1000.0);
        let number = number.map(|number| {
            if shares_myriads {
                number * 10_000.0
            } else {
                number
            }
        });
        let ratio = after
            .trim_start()
            .strip_prefix([':', '/', '比'])
            .filter(|_| number == Some(1.0));
        let is_scale = is_bare_list
            || follows_one_to
            || after.starts_with("分之")
            || after.starts_with("分の");
        let is_whole = |number: &f64| {
            (2.0..=u32::MAX.into()).contains(number) && (number - number.round()).abs() < 1e-6
        };
        let is_measure = after.trim_start().starts_with("IN");
        scales.extend(
            number
                .filter(|number| is_scale && !is_measure && is_whole(number))
                .map(|n| n.round() as u32),
        );
        follows_one_to = ratio.is_some() || shares_myriads;
        rest = ratio.unwrap_or(after);
    }
    let mut seen = std::collections::HashSet::new();
    scales.retain(|&scale| seen.insert(scale));
    scales
}

/// Splits off `24,000`, `2.5万`, `5万5千` or `二万五千`.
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

fn split_small_number(text: &str) -> (Option<f64>, &str) {
    let (digits, mut rest) = split_digits(text);
    if digits.is_empty() {
        let (numerals, rest) = split_run(text, is_chinese_numeral);
        return (chinese_number(numerals).map(f64::from), rest);
    }
    let mut number = digits.to_owned();
    while let Some((group, after)) = rest.strip_prefix([',', ' ', '.']).map(split_digits) {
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
