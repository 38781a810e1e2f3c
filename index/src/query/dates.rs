//! Reads the dates that readers put into a query: 1958年, 五十年代 ("the fifties"), 光绪年间, 晚清 ("late Qing").
//!
//! Dates are written with the units 年 (year), 月 (month), 日 (day), 年代 (decade) and 世纪 (century), or with the name
//! of a reign, such as 光绪 (Guangxu), or of an era from `eras.rs`. Words around it may mean before, since or during,
//! or choose its early, middle or late part. All texts here are in simplified characters.

use std::ops::Range;

use lantai_schema::{DateRange, PartialDate};

use super::eras::Era;

const NUMERALS: &str = "0123456789０１２３４５６７８９〇零一二三四五六七八九十廿两";
/// The characters besides numerals that a date may have, after its first numeral or the name of its era. They are the
/// units, the words for "first" and "leap" in a year or month, and the words and marks that join the parts of a date or
/// a range.
const DATE_CHARACTERS: &str = "年月日代世纪元正闰至到-—–~～./";
/// The name of a reign before this year is not a date by itself, since many are also names of places: 大同 (Datong),
/// 绍兴 (Shaoxing). It needs a year after it.
const FIRST_YEAR_OF_MING: i32 = 1368;

/// The endings that mean "during". They mark what precedes them as a date.
const DURING: [&str; 8] = [
    "年间",
    "时期",
    "期间",
    "时代",
    "之际",
    "那会儿",
    "的时候",
    "时候",
];
/// The endings that mean the early, middle and late part. The first of each list is the one that `eras.tsv` uses.
const THIRDS: [&[&str]; 3] = [
    &["初", "初年", "初期", "早期", "前期", "初叶"],
    &["中", "中期", "中叶"],
    &["末", "末年", "末期", "晚期", "后期", "末叶"],
];
/// The dynasties whose one character is understood without 代 or 朝 ("dynasty"). 周末, for one, is "weekend".
const GREAT_DYNASTIES: [&str; 8] = ["秦", "汉", "隋", "唐", "宋", "元", "明", "清"];

pub(super) fn is_numeral(c: char) -> bool {
    NUMERALS.contains(c)
}

fn is_date_character(c: char) -> bool {
    is_numeral(c) || DATE_CHARACTERS.contains(c)
}

fn without<'a>(text: &'a str, endings: &[&str]) -> Option<&'a str> {
    endings.iter().find_map(|ending| text.strip_suffix(ending))
}

/// The stretch of time that a text names, if it has no other words. `is_alone` says that the text is its whole chunk.
pub(super) fn parse_era(text: &str, is_alone: bool) -> Option<Era> {
    // A final 间 is "between".
    Era::named(text, /* is_surely_date */ false)
        .or_else(|| around(text))
        .or_else(|| before_or_after(text, is_alone))
        .or_else(|| span(without(text, &DURING)?, /* is_surely_date */ true))
        .or_else(|| span(text, /* is_surely_date */ false))
        .or_else(|| written_date(without(text, &["间"]).unwrap_or(text), is_alone))
}

/// 辛亥革命前后 ("around the revolution of 1911"), 1930年左右.
fn around(text: &str) -> Option<Era> {
    const YEARS_AROUND: i32 = 3;
    let middle = without(text, &["前后", "左右"]).filter(|middle| middle.chars().count() > 1)?;
    let era = Era::named(middle, /* is_surely_date */ true)
        .or_else(|| span(middle, /* is_surely_date */ false))?;
    let (first, last) = (era.from?.year(), era.to?.year());
    // 三年左右 is "about three years".
    let is_year = !middle.starts_with(is_numeral) || first >= 1000;
    is_year.then(|| Era {
        names: era.names,
        ..Era::of_years(first - YEARS_AROUND, last + YEARS_AROUND)
    })
}

/// 1900年以前 ("before 1900"), 抗战以来 ("since the war began").
fn before_or_after(text: &str, is_alone: bool) -> Option<Era> {
    let named = |name: &str| {
        Era::named(name, /* is_surely_date */ true).filter(|_| name.chars().count() > 1)
    };
    let base = |text| named(text).or_else(|| span(text, /* is_surely_date */ false));
    let open = |from, to| Era {
        from,
        to,
        names: Vec::new(),
    };
    // A lone 前 also starts other words, as in 1958年前线 ("the front line in 1958"). So after a number it counts only if
    // the text is the whole chunk. After an era, `spotting.rs` sees to it that no word is cut in two.
    let before_lone = without(text, &["前"]).filter(|rest| is_alone || named(rest).is_some());
    if let Some(end) = without(text, &["以前", "之前"]).or(before_lone) {
        return Some(open(
            None,
            PartialDate::new(base(end)?.from?.year() - 1, None, None),
        ));
    }
    // After an era is after its end, but after a date includes the date.
    if let Some(era) = without(text, &["以后", "之后", "后"]).and_then(named) {
        return Some(open(Some(era.to?), None));
    }
    let start = without(text, &["以后", "之后", "以来", "至今"])?;
    Some(open(Some(base(start)?.from?), None))
}

/// One period, or the time from one named era to another: 清末民初 ("late Qing, early Republic"), 明代至清代.
fn span(text: &str, is_surely_date: bool) -> Option<Era> {
    let from_to = |(at, _): (usize, char)| {
        let (first, rest) = text.split_at(at);
        let first = Era::named(first, false).or_else(|| third_of_era(first))?;
        let joined = rest.strip_prefix(['至', '到']);
        let second = joined.unwrap_or(rest);
        let second = Era::named(second, false).or_else(|| third_of_era(second))?;
        // Without "to" between them, the second must follow on from the first. 清代唐代 is two things.
        let gap = second.from?.year() - first.to?.year();
        let is_later = second.from?.year() > first.from?.year();
        (is_later && (joined.is_some() || gap <= 1)).then(|| Era {
            to: second.to,
            names: Vec::new(),
            ..first
        })
    };
    Era::named(text, is_surely_date)
        .or_else(|| third_of_era(text))
        .or_else(|| text.char_indices().skip(2).find_map(from_to))
        .or_else(|| written_date(text, is_surely_date))
}

/// The early, middle or late part of an era, a reign, a century or a decade: 明代中期, 光绪末年, 19世纪末.
fn third_of_era(text: &str) -> Option<Era> {
    let (number, endings, whole) = (0..).zip(THIRDS).find_map(|(number, endings)| {
        let whole = without(text, endings)?;
        Some((number, endings, whole))
    })?;
    // A lone 中 is mostly "in", or the start of 中国 ("China").
    if text.ends_with('中') || (whole.chars().count() == 1 && !GREAT_DYNASTIES.contains(&whole)) {
        return None;
    }
    let name = whole.trim_end_matches(['代', '朝']);
    let listed =
        |ending: &str| Era::named(&format!("{name}{ending}"), /* is_surely_date */ true);
    // The end of a year, as in 1958年末, is within that year.
    let is_long = !whole.ends_with(['年', '月', '日']) && !whole.ends_with(is_numeral);
    let era = || {
        Era::named(whole, /* is_surely_date */ true)
            .or_else(|| written_date(whole, true).filter(|_| is_long))
    };
    listed(&text[whole.len()..])
        .or_else(|| listed(endings[0]))
        .or_else(|| era()?.third(number))
}

fn written_date(text: &str, is_surely_date: bool) -> Option<Era> {
    let DateRange { from, to, .. } = date_range(text, is_surely_date)?;
    Some(Era {
        from: Some(from),
        to,
        names: Vec::new(),
    })
}

/// Parses a text that is a date and nothing else. `is_surely_date` says that the context marks the text as a date, so
/// that a bare year (1958) or dynasty (清) is accepted.
///
/// The parser for the dates of records skips words that it does not know. So the functions below check first that the
/// text has no other words.
fn date_range(text: &str, is_surely_date: bool) -> Option<DateRange> {
    // These mean "last century", and count only before a decade. A bare decade is taken to be in that century anyway.
    let last_century = ["上个世纪", "上世纪"];
    if let Some(decade) = last_century.iter().find_map(|name| text.strip_prefix(name)) {
        return date_range(decade, /* is_surely_date */ false).filter(|_| decade.ends_with("年代"));
    }
    // 公元 is "AD", and 公元前 "BC".
    if let Some(year) = text.strip_prefix("公元前").or(text.strip_prefix("公元")) {
        let is_date = year.starts_with(is_numeral) && year.chars().all(is_date_character);
        return parse_date(text).filter(|_| is_date && has_date_unit(text));
    }
    // An English decade is written as `1930s`.
    let is_english_decade = text.len() == 5 && text.ends_with("0s");
    if is_english_decade {
        parse_date(text)
    } else if text.starts_with(is_numeral) && text.chars().all(is_date_character) {
        numeric_date(text, is_surely_date)
    } else {
        reign_date(text, is_surely_date)
    }
}

/// Parses a date that starts with a numeral: 1958年, 五十年代 ("the fifties"), 1930-1960. Without a final unit such as
/// 年, it needs both `is_surely_date` and a plausible year.
fn numeric_date(text: &str, is_surely_date: bool) -> Option<DateRange> {
    // Readers mean the twentieth century by a bare decade such as 五十年代 or 50年代. A decade with its century, such
    // as 1950年代, has more than four characters.
    let date = if text.ends_with("年代") && text.chars().count() <= 4 {
        parse_date(&format!("20世纪{text}"))?
    } else {
        parse_date(text)?
    };
    // A run of more than four digits, such as 200000, is just a number unless it has the eight digits of yyyymmdd.
    let is_number =
        text.len() > 4 && text.len() != 8 && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_plausible = (1000..=2099).contains(&date.from.year()) && !is_number;
    (has_date_unit(text) || (is_surely_date && is_plausible)).then_some(date)
}

/// Parses a date that starts with the name of a dynasty or a reign: 清代 ("Qing dynasty"), 光绪
/// (Guangxu), 清同治八年 ("Qing, eighth year of Tongzhi"), 民国24年 ("year 24 of the Republic").
fn reign_date(text: &str, is_surely_date: bool) -> Option<DateRange> {
    let characters: Vec<char> = text.chars().collect();
    let is_era = |range: Range<usize>| {
        let name = characters.get(range);
        name.is_some_and(|name| parse_date(&String::from_iter(name)).is_some())
    };
    // A reign has two characters, and may follow the one character of its dynasty.
    let era_length = match characters.len() {
        1 => 1,
        _ if is_era(0..1) && is_era(1..3) => 3,
        _ if text.starts_with("民国") || is_era(0..2) => 2,
        _ => return None,
    };
    let rest = &characters[era_length..];
    if !rest.is_empty() {
        let is_date = rest.iter().copied().all(is_date_character) && has_date_unit(text);
        return is_date.then(|| parse_date(text))?;
    }
    // The text is only the era's name, which could equally be a place or an ordinary word. It counts if it ends in 代
    // or 朝 ("dynasty"), if it is a dynasty of one character that the context marks as a date, or if it is a reign of
    // the Ming or later.
    let date = parse_date(text)?;
    let is_dynasty = text.ends_with(['代', '朝']) || (is_surely_date && era_length == 1);
    let is_late_reign = era_length > 1 && date.from.year() >= FIRST_YEAR_OF_MING;
    (is_dynasty || is_late_reign).then_some(date)
}

fn has_date_unit(text: &str) -> bool {
    text.ends_with(['年', '月', '日', '代', '纪'])
}

fn parse_date(text: &str) -> Option<DateRange> {
    DateRange::parse(text).ok().flatten()
}
