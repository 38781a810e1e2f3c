//! Recognises the parts of a query that name a value: a date, a period, a scale, a standard's status or a kind.
//!
//! In `1958年茶叶` ("tea in 1958"), the part 1958年 names a year. Chinese has no spaces to mark such a part, so
//! [`named_values`] tries every stretch of the text. The rules are cautious, because codes and names often look like
//! dates: 大同 (Datong) is a reign, but in 大同煤田 ("Datong coalfield") it is a place. `dates.rs` reads the dates.

use std::collections::BTreeMap;
use std::ops::Range;

use lantai_schema::PartialDate;
use lantai_schema::script::simplified;
use lantai_schema::values::parse_scales;

use super::dates::{is_numeral, parse_era};
use super::eras::is_also_topic;
use super::results::Understood;
use super::syntax::Expr;
use crate::analysis::compact;
use crate::facet::Facet;

/// The characters besides numerals that a scale may have.
const SCALE_CHARACTERS: &str = ":：/万萬千百,.分之";
/// No part with more characters than this is tried as a value.
const MAX_PART_LENGTH: usize = 24;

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

    pub fn is_date_or_period(&self) -> bool {
        matches!(self, Meaning::Dates(..) | Meaning::Value(Facet::Period, _))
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

/// A part of a chunk that names a value.
pub(super) struct NamedValue {
    pub bytes: Range<usize>,
    pub meaning: Meaning,
    /// For an era, the names by which a record's text may speak of it.
    pub names: Vec<&'static str>,
    /// Whether the part is a topic, and no value, if it is the whole query: 文革 ("Cultural Revolution").
    pub is_also_topic: bool,
}

/// Finds the parts of a chunk (a text without spaces) that name a value. It works from left to right, and at each
/// position takes the longest part that has a meaning and that `stands_alone` accepts.
pub(super) fn named_values(
    chunk: &str,
    stands_alone: impl Fn(&NamedValue) -> bool,
) -> Vec<NamedValue> {
    let starts = chunk.char_indices().map(|(at, _)| at);
    let boundaries: Vec<usize> = starts.chain([chunk.len()]).collect();
    // A part may not start or end inside a number or a code, so the 1958 of Z001-1958-3 is not a year.
    let is_inside_word = |at: usize| {
        let is_latin = |c: char| c.is_ascii_alphanumeric() || "-/.".contains(c);
        (chunk[..at].ends_with(is_latin) && chunk[at..].starts_with(is_latin))
            || (chunk[..at].ends_with(is_numeral) && chunk[at..].starts_with(is_numeral))
    };
    let mut found: Vec<NamedValue> = Vec::new();
    for (index, &start) in boundaries.iter().enumerate() {
        if is_inside_word(start) || found.last().is_some_and(|known| start < known.bytes.end) {
            continue;
        }
        let ends = boundaries[index + 1..].iter().take(MAX_PART_LENGTH);
        let mut longest_first = ends.rev().filter(|&&end| !is_inside_word(end));
        found.extend(longest_first.find_map(|&end| {
            let part = String::from_iter(chunk[start..end].chars().map(simplified));
            let era = parse_era(&part, /* is_alone */ end - start == chunk.len());
            let meaning = facet_value(&part, end == chunk.len())
                .or_else(|| scale(&part))
                .or(era.as_ref().map(|era| Meaning::Dates(era.from, era.to)))?;
            let names = era.map(|era| era.names).unwrap_or_default();
            Some(NamedValue {
                bytes: start..end,
                meaning,
                names,
                is_also_topic: is_also_topic(&part),
            })
            .filter(&stands_alone)
        }));
    }
    found
}

/// The period, status or kind that a word names. `is_last` says that the word ends its chunk.
fn facet_value(word: &str, is_last: bool) -> Option<Meaning> {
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
        "期刊" | "杂志" | "journals" => (Facet::Kind, "journal"),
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Each part of the text that has a meaning, as `part=value`. The value of a range of dates is `from/to`.
    fn describe(text: &str) -> String {
        let described = named_values(text, |_| true).into_iter().map(|value| {
            let Understood { text, parameters } = value.meaning.understood(&text[value.bytes]);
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
            // The late Qing has years of its own however it is put, and the late Yuan is a third of its dynasty.
            ("清末煤矿", "清末=1840/1911"),
            ("清朝晚期", "清朝晚期=1840/1911"),
            ("元代后期", "元代后期=1336/1368"),
            ("19世纪末", "19世纪末=1866/1899"),
            // From one era to the next, and before, after and during one.
            ("元末明初", "元末明初=1336/1435"),
            ("抗战前", "抗战前=1936"),
            ("辛亥革命前后", "辛亥革命前后=1908/1915"),
            ("抗戰後", "抗戰後=1945"),
            ("日治時期的糖業", "日治時期=1895/1945"),
            ("改革开放以来", "改革开放以来=1978"),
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
            // "Weekend" starts with that of the Zhou. The Beiyang fleet is older than the Beiyang period.
            "周末",
            "北洋海军",
        ] {
            assert_eq!(describe(text), "", "{text}");
        }
    }
}
