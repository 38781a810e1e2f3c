//! Parts of a query that name a value of the catalogue: a date, a period, a scale, a status or a kind.

use std::collections::BTreeMap;
use std::ops::Range;

use lantai_schema::values::parse_scales;
use lantai_schema::{DateRange, PartialDate};

use super::results::Understood;
use super::syntax::Expr;
use crate::analysis::compact;
use crate::facet::Facet;

/// Folded words, with the filter that each stands for.
const WORDS: [(&str, Facet, &str); 13] = [
    (
        "民国 民国时期 民国年间 中华民国 中华民国时期",
        Facet::Period,
        "republic",
    ),
    ("明清 明清时期", Facet::Period, "ming-qing"),
    ("建国后 建国以来 解放后 新中国时期", Facet::Period, "prc"),
    ("革命历史 革命时期", Facet::Period, "revolutionary"),
    ("现行 现行有效 有效的 current", Facet::Status, "current"),
    (
        "废止 作废 已废止 已作废 withdrawn",
        Facet::Status,
        "withdrawn",
    ),
    ("即将实施 upcoming", Facet::Status, "upcoming"),
    ("档案 archives", Facet::Kind, "archive"),
    ("图书 书籍 books", Facet::Kind, "book"),
    ("地图 图件 maps", Facet::Kind, "map"),
    ("标准 standards", Facet::Kind, "standard"),
    ("学位论文 theses", Facet::Kind, "thesis"),
    ("期刊论文 articles", Facet::Kind, "article"),
];
const NUMERALS: &str = "0123456789０１２３４５６７８９〇零一二三四五六七八九十廿两";
/// What else a date is made of, after its first numeral or its reign.
const DATE_PARTS: &str = "年月日代世纪紀元正闰閏至到-—–~～./";
const SCALE_PARTS: &str = ":：/万萬千百,.分之";
/// In characters.
const LONGEST_PART: usize = 24;
/// A reign before the Ming counts only with 年, since many are also names of places: 大同, 绍兴.
const FIRST_YEAR_OF_MING: i32 = 1368;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Meaning {
    Dates(Option<PartialDate>, Option<PartialDate>),
    Value(Facet, String),
}

impl Meaning {
    pub fn expr(&self) -> Expr {
        match self {
            Meaning::Dates(from, to) => Expr::Dates(*from, *to),
            Meaning::Value(facet, value) => Expr::Filter(*facet, value.clone()),
        }
    }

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

/// The parts of a text without spaces that mean something, each as far as it goes.
pub(crate) fn meanings(text: &str) -> Vec<(Range<usize>, Meaning)> {
    let bounds: Vec<usize> = text
        .char_indices()
        .map(|(at, _)| at)
        .chain([text.len()])
        .collect();
    let is_inside_word = |at: usize| {
        let is_latin = |c: char| c.is_ascii_alphanumeric() || "-/.".contains(c);
        let is_numeral = |c: char| NUMERALS.contains(c);
        (text[..at].ends_with(is_latin) && text[at..].starts_with(is_latin))
            || (text[..at].ends_with(is_numeral) && text[at..].starts_with(is_numeral))
    };
    let mut found: Vec<(Range<usize>, Meaning)> = Vec::new();
    for (first, &start) in bounds.iter().enumerate() {
        if is_inside_word(start) || found.last().is_some_and(|(known, _)| start < known.end) {
            continue;
        }
        let ends = bounds
            .iter()
            .skip(first + 1)
            .take(LONGEST_PART)
            .rev()
            .filter(|&&end| !is_inside_word(end));
        let mut parts = ends.map(|&end| start..end);
        found.extend(parts.find_map(|part| {
            let meaning = meaning(
                &text[part.clone()],
                part.len() == text.len(),
                part.end == text.len(),
            )?;
            Some((part, meaning))
        }));
    }
    found
}

fn meaning(text: &str, is_alone: bool, is_last: bool) -> Option<Meaning> {
    let word = || {
        let folded = Some(text)
            .filter(|text| text.chars().all(char::is_alphabetic))
            .map(compact)?;
        let (_, facet, value) = WORDS
            .iter()
            .find(|(words, ..)| words.split(' ').any(|word| word == folded))?;
        // 档案 names a kind in 茶叶档案, and not in 档案管理.
        (*facet != Facet::Kind || is_last).then(|| Meaning::Value(*facet, (*value).into()))
    };
    word()
        .or_else(|| scale(text))
        .or_else(|| dates(text, is_alone))
}

fn scale(text: &str) -> Option<Meaning> {
    let is_ratio = ["1:", "1：", "1/", "１："]
        .iter()
        .any(|start| text.starts_with(start))
        || text.ends_with("分之一");
    if !is_ratio
        || !text
            .chars()
            .all(|c| NUMERALS.contains(c) || SCALE_PARTS.contains(c))
    {
        return None;
    }
    let scale = parse_scales(text)
        .into_iter()
        .next()
        .filter(|&scale| scale >= 100)?;
    Some(Meaning::Value(Facet::Scale, scale.to_string()))
}

fn dates(text: &str, is_alone: bool) -> Option<Meaning> {
    let without = |endings: &[&str]| endings.iter().find_map(|ending| text.strip_suffix(ending));
    if let Some(end) = without(&["以前", "之前"]).or(without(&["前"]).filter(|_| is_alone)) {
        let year_before = span(end, false)?.from.year() - 1;
        return Some(Meaning::Dates(
            None,
            PartialDate::new(year_before, None, None),
        ));
    }
    if let Some(start) = without(&["以后", "以後", "之后", "之後", "以来", "以來", "至今"])
    {
        return Some(Meaning::Dates(Some(span(start, false)?.from), None));
    }
    // A part of a dynasty has no agreed years, so it means the whole.
    let loosely = without(&["初年", "末年", "初期", "中期", "末期", "晚期", "初", "末"]);
    let during = loosely
        .filter(|era| !era.starts_with(|c| NUMERALS.contains(c)))
        .or(without(&["年间", "年間", "时期", "時期", "期间"]));
    let date = during
        .and_then(|during| span(during, true))
        .or_else(|| span(without(&["间", "間"]).unwrap_or(text), is_alone))?;
    Some(Meaning::Dates(Some(date.from), date.to))
}

/// The indexer's parser passes over words that it does not know, so the text must have none. Where it `is_plainly_meant`
/// as a date, a bare year, dynasty or early reign will do.
fn span(text: &str, is_plainly_meant: bool) -> Option<DateRange> {
    let parse = |text: &str| DateRange::parse(text).ok().flatten();
    if let Some(decade) = ["上个世纪", "上世纪", "上世紀"]
        .iter()
        .find_map(|century| text.strip_prefix(century))
    {
        return span(decade, false).filter(|_| decade.ends_with("年代"));
    }
    if text.len() == 5 && text.ends_with("0s") {
        return parse(text);
    }
    let is_part = |c: char| NUMERALS.contains(c) || DATE_PARTS.contains(c);
    let has_unit = text.ends_with(['年', '月', '日', '代', '纪', '紀']);
    if text.starts_with(|c| NUMERALS.contains(c)) && text.chars().all(is_part) {
        // Readers mean the twentieth century by 五十年代.
        let is_decade = text.ends_with("年代") && text.chars().count() <= 4;
        let date = if is_decade {
            parse(&format!("20世纪{text}"))
        } else {
            parse(text)
        }?;
        let is_number =
            text.len() > 4 && text.bytes().all(|byte| byte.is_ascii_digit()) && text.len() != 8;
        let is_recent = (1000..=2099).contains(&date.from.year()) && !is_number;
        return (has_unit || (is_plainly_meant && is_recent)).then_some(date);
    }
    let characters: Vec<char> = text.chars().collect();
    let name = |range: Range<usize>| {
        characters
            .get(range)
            .and_then(|name| parse(&String::from_iter(name)))
    };
    // A reign has two characters, and may follow its dynasty.
    let era_length = match characters.len() {
        1 => 1,
        _ if name(0..1).is_some() && name(1..3).is_some() => 3,
        _ if text.starts_with("民国") || text.starts_with("民國") || name(0..2).is_some() => 2,
        _ => return None,
    };
    let is_bare = characters.len() == era_length;
    if !characters[era_length..].iter().all(|&c| is_part(c)) || !(is_bare || has_unit) {
        return None;
    }
    let date = parse(text)?;
    let is_dynasty = text.ends_with(['代', '朝']);
    let is_late_reign = era_length > 1 && date.from.year() >= FIRST_YEAR_OF_MING;
    (!is_bare || is_dynasty || is_late_reign || (is_plainly_meant && era_length == 1))
        .then_some(date)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> String {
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
    fn a_value_is_found_inside_a_run() {
        for (text, expected) in [
            ("1958年茶叶", "1958年=1958/1958"),
            ("一九五四年七月的水灾", "一九五四年七月=1954-07/1954-07"),
            ("五十年代", "五十年代=1950/1959"),
            ("1930-1960", "1930-1960=1930/1960"),
            ("1900年以前的地图", "1900年以前=1899 地图=map"),
            ("光绪年间茶税", "光绪年间=1875/1908"),
            ("清同治八年", "清同治八年=1869/1869"),
            ("民國24年", "民國24年=1935/1935"),
            ("民国茶叶", "民国=republic"),
            ("清末煤矿", "清末=1644/1911"),
            ("上世纪五十年代", "上世纪五十年代=1950/1959"),
            ("1930s", "1930s=1930/1939"),
            ("清代", "清代=1644/1911"),
            ("1:20万地质图", "1:20万=200000"),
            ("现行标准", "现行=current 标准=standard"),
        ] {
            assert_eq!(read(text), expected);
        }
    }

    #[test]
    fn a_number_or_a_name_that_only_looks_like_one_is_not() {
        for text in [
            "GB/T958-1989",
            "Z001-1958-3",
            "大同煤田",
            "档案管理",
            "清华大学",
            "建市三十年",
            "200000",
            "3000",
            "明天",
        ] {
            assert_eq!(read(text), "", "{text}");
        }
    }
}
