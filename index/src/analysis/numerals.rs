//! Numbers in Chinese and in Arabic numerals. Records keep theirs, and a query is spelled both ways.

use std::ops::Range;

use super::tokens::Tokens;

const DIGITS: [char; 10] = ['〇', '一', '二', '三', '四', '五', '六', '七', '八', '九'];
/// After a numeral, these make a number of it: 三月 is one, and 三峡 is not.
const COUNTED: &str = "年月日号届次期卷册辑版章集编回";
/// Typists write the zero of a year in any of these ways.
const ZEROS: [&str; 3] = ["〇", "零", "o"];

fn digit(c: char) -> Option<u32> {
    let zero = matches!(c, '零' | 'o').then_some(0);
    zero.or(DIGITS
        .iter()
        .position(|&digit| digit == c)
        .map(|value| value as u32))
}

fn unit(c: char) -> Option<u32> {
    [('十', 10), ('百', 100), ('千', 1000)]
        .into_iter()
        .find(|&(unit, _)| unit == c)
        .map(|(_, value)| value)
}

/// Of 二〇〇八 or 二十三.
fn value(numerals: &str) -> Option<u32> {
    const MOST_NUMERALS: usize = 7;
    if numerals.chars().count() > MOST_NUMERALS {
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
            Some(unit) => sum += count.take().unwrap_or(1) * unit,
            None => count = digit(c),
        }
    }
    Some(sum + count.unwrap_or(0))
}

/// 二十三 for 23.
fn counted(value: u32) -> String {
    let mut text = String::new();
    for (place, unit) in [(100, "百"), (10, "十"), (1, "")] {
        match value / place % 10 {
            0 if place == 10 && value > 100 && !value.is_multiple_of(10) => text.push('零'),
            0 => {}
            1 if place == 10 && value < 100 => text.push_str(unit),
            digit => text.extend([DIGITS[digit as usize]].into_iter().chain(unit.chars())),
        }
    }
    text
}

pub(crate) struct Number {
    pub tokens: Range<usize>,
    pub value: u32,
    pub is_arabic: bool,
}

/// The numbers in a text: years, ordinals, and whatever counts something.
pub(crate) fn numbers(tokens: &Tokens) -> Vec<Number> {
    let text = |at: usize| tokens.list.get(at).map_or("", |token| tokens.text(token));
    let is_numeral = |at: usize| {
        !text(at).is_empty() && text(at).chars().all(|c| digit(c).or(unit(c)).is_some())
    };
    let mut numbers = Vec::new();
    let mut start = 0;
    while start < tokens.len() {
        let is_arabic = text(start).starts_with(|c: char| c.is_ascii_digit());
        let is_chinese = is_numeral(start) && tokens.list[start].single.is_some();
        let end = if is_chinese {
            (start..).find(|&at| !is_numeral(at)).unwrap_or(start)
        } else {
            start + 1
        };
        if is_arabic || is_chinese {
            let written: String = (start..end).map(text).collect();
            let follows_label = start > 0 && ["第", "卷"].contains(&text(start - 1));
            let counts = tokens
                .list
                .get(end)
                .and_then(|next| next.single)
                .is_some_and(|next| COUNTED.contains(next));
            let value = if is_arabic {
                written.parse().ok()
            } else {
                value(&written)
            };
            let is_year = written.chars().count() == 4
                && !written.contains(|c| unit(c).is_some())
                && value.is_some_and(|year| (1000..2100).contains(&year));
            if let Some(value) = value.filter(|_| is_year || follows_label || counts) {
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

/// The stretch of a text that holds its numbers, with the 第 before and the unit after, and the other ways to write it.
pub(crate) fn other_spellings(tokens: &Tokens) -> Option<(Range<usize>, Vec<String>)> {
    let numbers = numbers(tokens);
    let (first, last) = (numbers.first()?.tokens.start, numbers.last()?.tokens.end);
    let is_one_of = |at: usize, characters: &str| {
        tokens
            .list
            .get(at)
            .and_then(|token| token.single)
            .is_some_and(|c| characters.contains(c))
    };
    let stretch = first - usize::from(first > 0 && is_one_of(first - 1, "第卷"))
        ..last + usize::from(is_one_of(last, COUNTED));
    let spelled = |spell: &dyn Fn(u32) -> String| {
        let token = |at: usize| match numbers.iter().find(|number| number.tokens.contains(&at)) {
            Some(number) if number.tokens.start == at => spell(number.value),
            Some(_) => String::new(),
            None => tokens.text(&tokens.list[at]).into(),
        };
        stretch.clone().map(token).collect::<String>()
    };
    let mut spellings = vec![spelled(&|value| value.to_string())];
    for zero in ZEROS {
        let by_digits = |value: u32| {
            value
                .to_string()
                .bytes()
                .map(|digit| DIGITS[usize::from(digit - b'0')])
                .collect::<String>()
        };
        spellings.push(spelled(&|value| {
            if (1..1000).contains(&value) {
                counted(value)
            } else {
                by_digits(value).replace('〇', zero)
            }
        }));
    }
    spellings.dedup();
    spellings.retain(|spelling| spelling != tokens.span(stretch.clone()));
    Some((stretch, spellings))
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
        assert!(spellings("三峡一带").is_empty() && spellings("a320").is_empty());
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn a_count_reads_back(number in 1..1000u32) {
            prop_assert_eq!(value(&counted(number)), Some(number));
        }
    }
}
