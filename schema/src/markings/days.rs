//! Finds the day of opening in a marking such as 自2150年1月1日起开放 ("open from 1 January 2150"), and tells whether
//! that day has come.
//!
//! This file only locates the dates in a text. [`DateRange`] parses them, so a marking may spell a date in any way that
//! a date column may.

use std::ops::Range;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::values::{DateRange, restore_spreadsheet_date};

/// Whether the day that a marking names has come. `Coming` is the greater, so `max` finds any day that is still to
/// come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum OpeningDay {
    Passed,
    Coming,
}

/// The characters in which dates are written, beside digits: Chinese numerals, "year", "month" and "day", the eras 民国
/// ("Republic") and 公元 ("AD"), and separators.
const DATE_CHARACTERS: &str = "〇○零一二三四五六七八九十廿百千年月日民国國公元-./－．／";
/// Words that join a date to what happens on it, as 起 ("from") does in 2030年起开放 ("open from 2030").
const JOINING_WORDS: [&str; 5] = ["起", "开始", "底", "初", "末"];

/// Today in UTC as `yyyymmdd`, which is how a [`DateRange`] numbers its days.
fn today() -> i32 {
    let today = Timestamp::now().to_zoned(TimeZone::UTC).date();
    i32::from(today.year()) * 10_000 + i32::from(today.month()) * 100 + i32::from(today.day())
}

fn parse(text: &str) -> Option<DateRange> {
    DateRange::parse(text).unwrap_or_else(|error| error.known_part())
}

/// Whether a date has come. A year or a month has come on its first day. For a range, the end of the range counts.
fn day_of(date: &DateRange) -> OpeningDay {
    if date.to.unwrap_or(date.from).first_day() > today() {
        OpeningDay::Coming
    } else {
        OpeningDay::Passed
    }
}

/// Like [`day_of`], but heeds the text `after` the date: 2030年底 ("the end of 2030") and 2030年以后 ("after 2030")
/// come only when 2030 is over.
fn day_with_suffix(date: &DateRange, after: &str) -> OpeningDay {
    let means_its_end = ["底", "末", "后", "後", "以后", "以後", "之后", "之後"]
        .iter()
        .any(|word| after.starts_with(word));
    match means_its_end && date.to.unwrap_or(date.from).last_day() >= today() {
        true => OpeningDay::Coming,
        false => day_of(date),
    }
}

/// The dates in a text, each with the bytes that it spans.
fn dates_in(text: &str) -> Vec<(Range<usize>, DateRange)> {
    let is_in_date = |c: char| c.is_numeric() || DATE_CHARACTERS.contains(c);
    let mut dates = Vec::new();
    let mut end = 0;
    while let Some(skipped) = text[end..].find(is_in_date) {
        let start = end + skipped;
        let length = text[start..].find(|c| !is_in_date(c));
        end = length.map_or(text.len(), |length| start + length);
        let run = text[start..end].trim_matches(['-', '.', '/']);
        // A run with no 年 ("year") and too few digits for a year is a count, or a word such as 民国 or 一 ("one").
        if run.contains('年') || run.chars().filter(|c| c.is_numeric()).count() >= 4 {
            let date = parse(run).or_else(|| DateRange::inside(run));
            dates.extend(date.map(|date| (start..end, date)));
        }
    }
    dates
}

/// Whether the day in a cell has come, or `None` if the cell has no date. The cell may hold a spreadsheet's serial
/// number of a day, such as 36892.
pub(super) fn opening_day(value: &str) -> Option<OpeningDay> {
    let whole = parse(&restore_spreadsheet_date(value));
    let latest = latest_day(value, &dates_in(value));
    whole.map(|date| day_of(&date)).max(latest)
}

fn latest_day(text: &str, dates: &[(Range<usize>, DateRange)]) -> Option<OpeningDay> {
    let days = dates
        .iter()
        .map(|(span, date)| day_with_suffix(date, &text[span.end..]));
    days.max()
}

/// Replaces each date and its joining word by `0`, so that the words around a date are interpreted alike however it is
/// spelled: 自2150年起开放 ("open from 2150") becomes 自0开放. Also returns whether the latest of the dates has come.
pub(super) fn without_dates(text: &str) -> (String, Option<OpeningDay>) {
    let dates = dates_in(text);
    let mut plain = String::new();
    let mut copied = 0;
    for (span, _) in &dates {
        plain.extend([&text[copied..span.start], "0"]);
        let joining_word = JOINING_WORDS
            .iter()
            .find(|word| text[span.end..].starts_with(**word));
        copied = span.end + joining_word.map_or(0, |word| word.len());
    }
    plain.push_str(&text[copied..]);
    (plain, latest_day(text, &dates))
}

#[cfg(test)]
mod tests {
    use jiff::ToSpan;
    use proptest::prelude::*;

    use super::*;
    use crate::values::seeded;

    #[test]
    fn the_end_of_a_year_has_come_when_the_year_is_over() {
        let year = today() / 10_000;
        // "The end of the year", "after the year" and "the end of December".
        for ending in ["年底", "年以后", "年12月末"] {
            assert_eq!(
                opening_day(&format!("{year}{ending}")),
                Some(OpeningDay::Coming)
            );
            assert_eq!(
                opening_day(&format!("{}{ending}", year - 1)),
                Some(OpeningDay::Passed)
            );
        }
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn a_day_is_coming_until_it_is_here(days in -400..400i32, spelling in 0..5usize) {
            let day = Timestamp::now().to_zoned(TimeZone::UTC).date() + days.days();
            let (year, month, date) = (day.year(), day.month(), day.day());
            let written = [
                day.to_string(),
                format!("{year}{month:02}{date:02}"),
                format!("{year}.{month}.{date}"),
                format!("{year}年{month}月{date}日"),
                format!("民国{}年{month}月{date}日", year - 1911),
            ];
            let expected = Some(if days > 0 { OpeningDay::Coming } else { OpeningDay::Passed });
            prop_assert_eq!(opening_day(&written[spelling]), expected);
            prop_assert_eq!(without_dates(&format!("自{}起开放", written[spelling])), ("自0开放".into(), expected));
        }

        #[test]
        fn any_text_is_taken(text in "[0-9年月日起底民国二〇五.\\-/开 ]{0,16}") {
            prop_assert!(without_dates(&text).0.len() <= text.len());
        }
    }
}
