//! Recognises the parts of a query that name a value: a date, a period, a scale, a standard's status or a kind.
//!
//! In `1958年茶叶` ("tea in 1958"), the part 1958年 names a year. Chinese has no spaces to mark such a part, so
//! [`meanings`] tries every stretch of the text. The rules are cautious, because codes and names often look like dates:
//! 大同 (Datong) is a reign, but in 大同煤田 ("Datong coalfield") it is a place. `interpretation.rs` turns what is
//! recognised here into a plan.
//!
//! Dates are written with the units 年 (year), 月 (month), 日 (day), 年代 (decade) and 世纪 (century). An *era* is a
//! dynasty, such as 清 (Qing), or a reign, such as 光绪 (Guangxu).

use std::collections::BTreeMap;
use std::ops::Range;

use lantai_schema::values::parse_scales;
use lantai_schema::{DateRange, PartialDate};

use super::results::Understood;
use super::syntax::Expr;
use crate::analysis::compact;
use crate::facet::Facet;

const NUMERALS: &str = "0123456789０１２３４５６７８９〇零一二三四五六七八九十廿两";
/// The characters besides numerals that a date may have, after its first numeral or the name of its era. They are the
/// units, the words for "first" and "leap" in a year or month, and the words and marks that join the parts of a date or
/// a range.
const DATE_CHARACTERS: &str = "年月日代世纪紀元正闰閏至到-—–~～./";
/// The characters besides numerals that a scale may have.
const SCALE_CHARACTERS: &str = ":：/万萬千百,.分之";
/// No part with more characters than this is tried as a value.
const MAX_PART_LENGTH: usize = 24;
/// The name of a reign before this year is not a date by itself, since many are also names of places: 大同 (Datong),
/// 绍兴 (Shaoxing). It needs a year after it.
const FIRST_YEAR_OF_MING: i32 = 1368;

/// The value that a part of a query names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Meaning {
    /// The range from the first date to the second. Either end may be missing.
    Dates(Option<PartialDate>, Option<PartialDate>),
    /// A value of a facet, as its filter takes it.
    Value(Facet, String),
}

impl Meaning {
    /// The query for the records that have this value.
    pub fn expr(&self) -> Expr {
        match self {
            Meaning::Dates(from, to) => Expr::Dates(*from, *to),
            Meaning::Value(facet, value) => Expr::Filter(*facet, value.clone()),
        }
    }

    /// How the results report that `text` was given this meaning.
    pub fn understood(&self, text: &str) -> Understood {
        let parameters = match self {
            Meaning::Dates(from, to) => {
                let ends = [("from", from), ("to", to)].into_iter();
                ends.filter_map(|(name, date)| Some((name, date.as_ref()?.to_string())))
                    .collect()
            }
            Meaning::Value(facet, value) => BTreeMap::from([(facet.name(), value.clone())]),
        };
        Understood {
            text: text.into(),
            parameters,
        }
    }
}

/// Finds the parts of a chunk (a text without spaces) that name a value, and returns the byte range and the meaning of
/// each. It works from left to right, and takes the longest part that has a meaning at each position.
pub(crate) fn meanings(chunk: &str) -> Vec<(Range<usize>, Meaning)> {
    let starts = chunk.char_indices().map(|(at, _)| at);
    let boundaries: Vec<usize> = starts.chain([chunk.len()]).collect();
    // A part may not start or end inside a number or a code, so the 1958 of Z001-1958-3 is not a year.
    let is_inside_word = |at: usize| {
        let is_latin = |c: char| c.is_ascii_alphanumeric() || "-/.".contains(c);
        (chunk[..at].ends_with(is_latin) && chunk[at..].starts_with(is_latin))
            || (chunk[..at].ends_with(is_numeral) && chunk[at..].starts_with(is_numeral))
    };
    let mut found: Vec<(Range<usize>, Meaning)> = Vec::new();
    for (index, &start) in boundaries.iter().enumerate() {
        if is_inside_word(start) || found.last().is_some_and(|(known, _)| start < known.end) {
            continue;
        }
        let ends = boundaries[index + 1..].iter().take(MAX_PART_LENGTH);
        let mut longest_first = ends.rev().filter(|&&end| !is_inside_word(end));
        found.extend(longest_first.find_map(|&end| {
            let part = &chunk[start..end];
            let meaning = named_value(part, end == chunk.len())
                .or_else(|| scale(part))
                .or_else(|| dates(part, part.len() == chunk.len()))?;
            Some((start..end, meaning))
        }));
    }
    found
}

fn is_numeral(c: char) -> bool {
    NUMERALS.contains(c)
}

fn is_date_character(c: char) -> bool {
    is_numeral(c) || DATE_CHARACTERS.contains(c)
}

/// The period, status or kind that a word names. `is_last` says that the word ends its chunk.
fn named_value(word: &str, is_last: bool) -> Option<Meaning> {
    if !word.chars().all(char::is_alphabetic) {
        return None;
    }
    let (facet, value) = match compact(word).as_str() {
        "民国" | "民国时期" | "民国年间" | "中华民国" | "中华民国时期" => {
            (Facet::Period, "republic")
        }
        "明清" | "明清时期" => (Facet::Period, "ming-qing"),
        // "After the founding of the state", "after liberation" and the like.
        "建国后" | "建国以来" | "解放后" | "新中国时期" => (Facet::Period, "prc"),
        "革命历史" | "革命时期" => (Facet::Period, "revolutionary"),
        "现行" | "现行有效" | "有效的" | "current" => (Facet::Status, "current"),
        "废止" | "作废" | "已废止" | "已作废" | "withdrawn" => {
            (Facet::Status, "withdrawn")
        }
        "即将实施" | "upcoming" => (Facet::Status, "upcoming"),
        "档案" | "archives" => (Facet::Kind, "archive"),
        "图书" | "书籍" | "books" => (Facet::Kind, "book"),
        "地图" | "图件" | "maps" => (Facet::Kind, "map"),
        "标准" | "standards" => (Facet::Kind, "standard"),
        "学位论文" | "theses" => (Facet::Kind, "thesis"),
        "期刊论文" | "articles" => (Facet::Kind, "article"),
        _ => return None,
    };
    // A kind counts only at the end: 档案 ("archives") names a kind in 茶叶档案 ("archives about tea"), but not in
    // 档案管理 ("management of archives").
    (facet != Facet::Kind || is_last).then(|| Meaning::Value(facet, value.into()))
}

/// The map scale that a text names, such as 1:20万 (1:200,000) or 五万分之一 ("one fifty-thousandth"). A ratio with a
/// denominator under 100, such as 1:2, is not taken as a scale.
fn scale(text: &str) -> Option<Meaning> {
    let starts = ["1:", "1：", "1/", "１："];
    let is_ratio = starts.iter().any(|start| text.starts_with(start)) || text.ends_with("分之一");
    let is_scale_character = |c: char| is_numeral(c) || SCALE_CHARACTERS.contains(c);
    if !is_ratio || !text.chars().all(is_scale_character) {
        return None;
    }
    let denominator = *parse_scales(text).first()?;
    (denominator >= 100).then(|| Meaning::Value(Facet::Scale, denominator.to_string()))
}

/// The dates that a text names, with any ending that means before, since or during: 1900年以前 ("before 1900"),
/// 光绪年间 ("during the Guangxu reign"). `is_alone` says that the text is its whole chunk.
fn dates(text: &str, is_alone: bool) -> Option<Meaning> {
    let without = |endings: &[&str]| endings.iter().find_map(|ending| text.strip_suffix(ending));
    // "Before", which excludes the year itself. A lone 前 also starts other words, as in 1958年前线 ("the front line in
    // 1958"), so it counts only if the text is the whole chunk.
    if let Some(end) = without(&["以前", "之前"]).or(without(&["前"]).filter(|_| is_alone)) {
        let year_before = date_range(end, /* is_surely_date */ false)?.from.year() - 1;
        let to = PartialDate::new(year_before, None, None);
        return Some(Meaning::Dates(None, to));
    }
    // "After", "since" and "until today", all of which include the date itself.
    if let Some(start) = without(&["以后", "以後", "之后", "之後", "以来", "以來", "至今"])
    {
        return Some(Meaning::Dates(
            Some(date_range(start, /* is_surely_date */ false)?.from),
            None,
        ));
    }
    // The early, middle or late part of an era, as in 清末 ("late Qing"), has no agreed years, so it is taken to mean
    // the whole era. The endings in the second list mean "during", and may follow a numeric date too.
    let era = without(&["初年", "末年", "初期", "中期", "末期", "晚期", "初", "末"]);
    let during = era
        .filter(|era| !era.starts_with(is_numeral))
        .or(without(&["年间", "年間", "时期", "時期", "期间"]));
    // Either kind of ending marks what precedes it as a date. Failing that, the text must be a date as it stands, or
    // before a final 间 ("between").
    let date = during
        .and_then(|during| date_range(during, /* is_surely_date */ true))
        .or_else(|| date_range(without(&["间", "間"]).unwrap_or(text), is_alone))?;
    Some(Meaning::Dates(Some(date.from), date.to))
}

/// Parses a text that is a date and nothing else. `is_surely_date` says that the context marks the text as a date, so
/// that a bare year (1958) or dynasty (清) is accepted.
///
/// The parser for the dates of records skips words that it does not know. So the functions below check first that the
/// text has no other words.
fn date_range(text: &str, is_surely_date: bool) -> Option<DateRange> {
    // These mean "last century", and count only before a decade. A bare decade is taken to be in that century anyway.
    let last_century = ["上个世纪", "上世纪", "上世紀"];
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
        era_date(text, is_surely_date)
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

/// Parses a date that starts with the name of an era, which is a dynasty or a reign: 清代 ("Qing dynasty"), 光绪
/// (Guangxu), 清同治八年 ("Qing, eighth year of Tongzhi"), 民国24年 ("year 24 of the Republic").
fn era_date(text: &str, is_surely_date: bool) -> Option<DateRange> {
    let characters: Vec<char> = text.chars().collect();
    let is_era = |range: Range<usize>| {
        let name = characters.get(range);
        name.is_some_and(|name| parse_date(&String::from_iter(name)).is_some())
    };
    // A reign has two characters, and may follow the one character of its dynasty.
    let era_length = match characters.len() {
        1 => 1,
        _ if is_era(0..1) && is_era(1..3) => 3,
        _ if text.starts_with("民国") || text.starts_with("民國") || is_era(0..2) => 2,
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
    text.ends_with(['年', '月', '日', '代', '纪', '紀'])
}

fn parse_date(text: &str) -> Option<DateRange> {
    DateRange::parse(text).ok().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each part of the text that has a meaning, as `part=value`. The value of a range of dates is `from/to`.
    fn describe(text: &str) -> String {
        let described = meanings(text).into_iter().map(|(part, meaning)| {
            let Understood { text, parameters } = meaning.understood(&text[part]);
            format!(
                "{text}={}",
                parameters.into_values().collect::<Vec<_>>().join("/")
            )
        });
        described.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_value_is_recognised_inside_text_without_spaces() {
        for (text, expected) in [
            ("1958年茶叶", "1958年=1958/1958"),
            // "The flood of July 1954", in Chinese numerals.
            ("一九五四年七月的水灾", "一九五四年七月=1954-07/1954-07"),
            ("五十年代", "五十年代=1950/1959"),
            ("1930-1960", "1930-1960=1930/1960"),
            // "Maps from before 1900". The range has no start, so 1899 is its end.
            ("1900年以前的地图", "1900年以前=1899 地图=map"),
            // A whole reign, a year of a reign, a year of the Republic, and the Republic as a period.
            ("光绪年间茶税", "光绪年间=1875/1908"),
            ("清同治八年", "清同治八年=1869/1869"),
            ("民國24年", "民國24年=1935/1935"),
            ("民国茶叶", "民国=republic"),
            // "Coal mines of the late Qing" gets the whole dynasty.
            ("清末煤矿", "清末=1644/1911"),
            ("上世纪五十年代", "上世纪五十年代=1950/1959"),
            ("1930s", "1930s=1930/1939"),
            ("清代", "清代=1644/1911"),
            ("1:20万地质图", "1:20万=200000"),
            // "Standards in force" names both a status and a kind.
            ("现行标准", "现行=current 标准=standard"),
        ] {
            assert_eq!(describe(text), expected);
        }
    }

    #[test]
    fn a_number_or_name_that_only_resembles_a_value_is_not_recognised() {
        for text in [
            // The years are parts of codes.
            "GB/T958-1989",
            "Z001-1958-3",
            // "Datong coalfield": Datong is also an early reign.
            "大同煤田",
            // "Management of archives": the kind is not at the end.
            "档案管理",
            // "Tsinghua University" starts with the name of the Qing dynasty.
            "清华大学",
            // "Thirty years as a city" is a length of time.
            "建市三十年",
            // Neither number is a plausible year.
            "200000",
            "3000",
            // "Tomorrow" starts with the name of the Ming dynasty.
            "明天",
        ] {
            assert_eq!(describe(text), "", "{text}");
        }
    }
}
