//! Recognises numbers in Chinese and in Arabic numerals, so that 第三次 ("the third time") finds 第3次, and 2008年
//! finds 二〇〇八年.
//!
//! Records are indexed with the numerals that they were written in, and a query is searched in both spellings. Many
//! names contain a numeral, such as 三峡 ("Three Gorges"), so numerals count as a number only in a year, an ordinal or
//! a count. Sort keys use the same numbers, to order titles by value.

use std::ops::Range;

use lantai_schema::text::is_han;

use super::tokens::Tokens;

const DIGITS: [char; 10] = ['〇', '一', '二', '三', '四', '五', '六', '七', '八', '九'];
/// The characters that show that the numerals before them are a number: year, month, day, number, session, time, issue,
/// and words for volumes, editions and chapters. 三月 ("third month") contains a number, and 三峡 does not.
const MEASURE_WORDS: &str = "年月日号届次期卷册辑版章集编回";
/// Typists write the zero of a year in any of these ways.
const ZEROS: [&str; 3] = ["〇", "零", "o"];

fn digit(c: char) -> Option<u32> {
    let zero = matches!(c, '零' | 'o').then_some(0);
    let position = DIGITS.iter().position(|&digit| digit == c);
    zero.or(position.map(|value| value as u32))
}

fn unit(c: char) -> Option<u32> {
    match c {
        '十' => Some(10),
        '百' => Some(100),
        '千' => Some(1000),
        _ => None,
    }
}

/// Returns the value of Chinese numerals, whether they are written digit by digit (二〇〇八, 2008) or with units
/// (二十三, "two tens three").
fn parse_chinese(numerals: &str) -> Option<u32> {
    const MAX_NUMERALS: usize = 7;
    if numerals.chars().count() > MAX_NUMERALS {
        return None;
    }
    if !numerals.contains(|c| unit(c).is_some()) {
        return numerals
            .chars()
            .try_fold(0, |value, c| Some(value * 10 + digit(c)?));
    }
    let mut sum = 0;
    let mut count = None;
    for c in numerals.chars() {
        match unit(c) {
            // A unit multiplies the digit before it, or stands for one of itself: 十五 is "ten five", 15.
            Some(unit) => sum += count.take().unwrap_or(1) * unit,
            None => count = digit(c),
        }
    }
    Some(sum + count.unwrap_or(0))
}

/// Spells a number from 1 to 999 with units: 二十三 for 23, 十五 for 15, and 一百零五 for 105.
fn spell_with_units(value: u32) -> String {
    let mut text = String::new();
    for (power, unit) in [(100, "百"), (10, "十"), (1, "")] {
        match value / power % 10 {
            // Missing tens between hundreds and ones are written as 零 ("zero"), as in 105.
            0 if power == 10 && value > 100 && !value.is_multiple_of(10) => text.push('零'),
            0 => {}
            // From 10 to 19, the ten is written without a "one" before it.
            1 if power == 10 && value < 100 => text.push_str(unit),
            digit => text.extend([DIGITS[digit as usize]].into_iter().chain(unit.chars())),
        }
    }
    text
}

/// Spells a number in Chinese: with units from 1 to 999, and otherwise digit by digit, as a year is written.
fn spell_in_chinese(value: u32, zero: &str) -> String {
    if (1..1000).contains(&value) {
        return spell_with_units(value);
    }
    let chinese = |digit: u8| DIGITS[usize::from(digit - b'0')];
    let digits: String = value.to_string().bytes().map(chinese).collect();
    digits.replace('〇', zero)
}

/// The number of a regiment, factory or survey team is written digit by digit: 137团 is 一三七团.
pub(crate) fn unit_in_characters(text: &str) -> Option<String> {
    let (number, unit) = text.split_at_checked(3)?;
    let digits = number
        .chars()
        .map(|digit| Some(DIGITS[digit.to_digit(10)? as usize]));
    let number: String = digits.collect::<Option<_>>()?;
    unit.starts_with(is_han).then(|| number + unit)
}

/// Whether there is a token at index `at`, and it is one of `characters`.
fn is_one_of(tokens: &Tokens, at: usize, characters: &str) -> bool {
    let single = tokens.list.get(at).and_then(|token| token.single);
    single.is_some_and(|c| characters.contains(c))
}

/// Whether the token at index `at` comes after 第 (the sign of an ordinal) or 卷 ("volume"), which introduce a number.
fn follows_label(tokens: &Tokens, at: usize) -> bool {
    at > 0 && is_one_of(tokens, at - 1, "第卷")
}

/// A number that was found in a text.
pub(crate) struct Number {
    /// The indexes of the tokens that spell it.
    pub tokens: Range<usize>,
    pub value: u32,
    pub is_arabic: bool,
}

/// Finds the numbers in a text: years, numbers after 第 or 卷, and numbers before a measure word.
pub(crate) fn numbers(tokens: &Tokens) -> Vec<Number> {
    let text = |at: usize| tokens.list.get(at).map_or("", |token| tokens.text(token));
    let is_numeral = |at: usize| {
        !text(at).is_empty() && text(at).chars().all(|c| digit(c).or(unit(c)).is_some())
    };
    let mut numbers = Vec::new();
    let mut start = 0;
    while start < tokens.len() {
        let is_arabic = text(start).starts_with(|c: char| c.is_ascii_digit());
        // The letter o may be a zero inside a Chinese number, but cannot start one.
        let is_chinese = is_numeral(start) && tokens.list[start].single.is_some();
        let end = if is_chinese {
            (start..).find(|&at| !is_numeral(at)).unwrap_or(start)
        } else {
            start + 1
        };
        if is_arabic || is_chinese {
            let written: String = (start..end).map(text).collect();
            let value = if is_arabic {
                written.parse().ok()
            } else {
                parse_chinese(&written)
            };
            let is_year = written.chars().count() == 4
                && !written.contains(|c| unit(c).is_some())
                && value.is_some_and(|year| (1000..2100).contains(&year));
            let is_number =
                is_year || follows_label(tokens, start) || is_one_of(tokens, end, MEASURE_WORDS);
            if let Some(value) = value.filter(|_| is_number) {
                numbers.push(Number {
                    tokens: start..end,
                    value,
                    is_arabic,
                });
            }
        }
        start = end;
    }
    numbers
}

/// Returns the range of tokens that holds all the numbers of a text, and the other ways to write that range. The range
/// includes a 第 or 卷 before the first number and a measure word after the last. For 第二十三届会议 ("the 23rd
/// session") it covers 第二十三届, and the other spelling is 第23届.
pub(crate) fn other_spellings(tokens: &Tokens) -> Option<(Range<usize>, Vec<String>)> {
    let numbers = numbers(tokens);
    let (first, last) = (numbers.first()?.tokens.start, numbers.last()?.tokens.end);
    let start = first - usize::from(follows_label(tokens, first));
    let end = last + usize::from(is_one_of(tokens, last, MEASURE_WORDS));
    // This writes the range with each number respelled. A number is written once, at its first token.
    let spelled = |spell: &dyn Fn(u32) -> String| {
        let token = |at: usize| match numbers.iter().find(|number| number.tokens.contains(&at)) {
            Some(number) if number.tokens.start == at => spell(number.value),
            Some(_) => String::new(),
            None => tokens.text(&tokens.list[at]).into(),
        };
        (start..end).map(token).collect::<String>()
    };
    let mut spellings = vec![spelled(&|value| value.to_string())];
    for zero in ZEROS {
        spellings.push(spelled(&|value| spell_in_chinese(value, zero)));
    }
    spellings.dedup();
    spellings.retain(|spelling| spelling != tokens.span(start..end));
    Some((start..end, spellings))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tests::seeded;

    #[test]
    fn only_a_number_is_spelled_another_way() {
        let spellings = |text| {
            other_spellings(&Tokens::of(text))
                .map(|(_, spellings)| spellings)
                .unwrap_or_default()
        };
        assert_eq!(
            spellings("总结2008年"),
            ["二〇〇八年", "二零零八年", "二oo八年"]
        );
        assert_eq!(spellings("第二十三届会议"), ["第23届"]);
        // "Around the Three Gorges" and a model's name have numerals, but no year, ordinal or count.
        assert!(spellings("三峡一带").is_empty() && spellings("a320").is_empty());
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn a_number_spelled_with_units_parses_to_the_same_value(number in 1..1000u32) {
            prop_assert_eq!(parse_chinese(&spell_with_units(number)), Some(number));
        }
    }
}
