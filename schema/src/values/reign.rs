//! Converts traditional Chinese and Japanese dates to the Gregorian calendar.
//!
//! Such a date names a reign and counts years from its start: 同治八年, the eighth year of Tongzhi, is 1869. Or it
//! names the year within a cycle of sixty: 光绪甲午, the year called jiawu in the reign Guangxu, is 1894. The reigns
//! are listed in `data/reigns.tsv`, where the Republic of China (民国) counts as one.
//!
//! Before the Republic, months and days are lunar. They are converted for the Ming and Qing dynasties, with the start
//! and length of each month from the `tyme4rs` crate. Of an earlier date, only the year is kept.
//!
//! `date_tokens` recognises the names through the `split_` functions, and `written_date` asks for the conversions.

use std::sync::LazyLock;

use jiff::civil::{Date, date};
use tyme4rs::tyme::lunar::LunarMonth;

use super::PartialDate;
use super::characters::is_chinese_numeral;
use super::date_error::Fault;
use super::date_span::{MAX_YEAR, Span};

/// The Republic of China, whose year 1 is 1912.
const REPUBLIC: &str = "民国";

/// Japan has used Gregorian months and days since this year. Its earlier lunar calendar is not converted.
const FIRST_SOLAR_YEAR: i32 = 1873;

/// The calendar in which a reign's months and days are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Calendar {
    Lunar,
    /// The Gregorian calendar.
    Solar,
    /// A calendar that cannot be converted with confidence, so the month and day are dropped.
    YearOnly,
}

/// A row of `reigns.tsv`.
struct Reign {
    dynasty: &'static str,
    name: &'static str,
    /// The Gregorian year in which most of the reign's first year fell.
    first: i32,
    /// The Gregorian year in which most of the reign's last year fell. `None` if the reign has not ended.
    last: Option<i32>,
    calendar: Calendar,
}

static REIGNS: LazyLock<Vec<Reign>> = LazyLock::new(|| {
    let rows = include_str!("../../data/reigns.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'));
    rows.map(|row| Reign::from_row(row).expect("each row of reigns.tsv has five columns"))
        .collect()
});

impl Reign {
    fn from_row(row: &'static str) -> Option<Self> {
        let [dynasty, name, first, last, calendar] = row.split('\t').collect::<Vec<_>>()[..] else {
            return None;
        };
        let calendar = match calendar {
            "lunar" => Calendar::Lunar,
            "solar" => Calendar::Solar,
            _ => Calendar::YearOnly,
        };
        Some(Self {
            dynasty,
            name,
            first: first.parse().ok()?,
            last: last.parse().ok(),
            calendar,
        })
    }

    /// The last year that a date may count in this reign. The Republic has no such limit, because Taiwan still counts
    /// its years: 民國82年, its year 82, is 1993.
    fn last_counted_year(&self) -> i32 {
        self.last
            .filter(|_| self.name != REPUBLIC)
            .unwrap_or(MAX_YEAR)
    }
}

/// A reign as a text names it. This may fit several reigns, because some names were used more than once: one 至元
/// (Zhiyuan) began in 1264, and another in 1335.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ReignName {
    name: &'static str,
    /// The dynasty, if the text names it just before the reign.
    dynasty: Option<&'static str>,
    /// The first year of the earlier reign, if the text names two reigns together, as in 嘉庆道光间 ("during Jiaqing
    /// and Daoguang").
    range_start: Option<i32>,
}

impl ReignName {
    /// The reigns that the name may mean.
    fn reigns(self) -> impl Iterator<Item = &'static Reign> {
        REIGNS.iter().filter(move |reign| {
            reign.name == self.name && self.dynasty.is_none_or(|d| d == reign.dynasty)
        })
    }

    /// All the years of the reign, for a date that gives no year, such as 万历年间 ("in the Wanli years"). The span is
    /// open if the reign has not ended.
    pub(super) fn whole_span(self) -> Result<Span, Fault> {
        let reign = exactly_one(self.reigns())?;
        let first = self.range_start.unwrap_or(reign.first);
        let span = Span::years(first, reign.last.unwrap_or(reign.first))?;
        Ok(Span {
            to: reign.last.and(span.to),
            ..span
        })
    }

    /// Converts year number `count` of the reign to a Gregorian year. Also returns the calendar of that year's months.
    pub(super) fn year(self, count: i32) -> Result<(i32, Calendar), Fault> {
        self.find_year(|reign, year| year - reign.first + 1 == count)
    }

    /// Like [`year`](Self::year), for a year that is given by its index in the sixty-year cycle.
    pub(super) fn year_in_cycle(self, index: i32) -> Result<(i32, Calendar), Fault> {
        // Jiazi (甲子) is the first year of the cycle, with index 0. Any such year would serve as the origin.
        const A_JIAZI_YEAR: i32 = 1984;
        self.find_year(|_, year| (year - A_JIAZI_YEAR).rem_euclid(60) == index)
    }

    /// Finds the one year that passes `is_meant`, among all the years of the reigns with this name.
    fn find_year(self, is_meant: impl Fn(&Reign, i32) -> bool) -> Result<(i32, Calendar), Fault> {
        let years = self
            .reigns()
            .flat_map(|reign| (reign.first..=reign.last_counted_year()).map(move |y| (reign, y)));
        let (reign, year) = exactly_one(years.filter(|&(reign, year)| is_meant(reign, year)))?;
        match reign.calendar {
            Calendar::Solar if year < FIRST_SOLAR_YEAR => Ok((year, Calendar::YearOnly)),
            calendar => Ok((year, calendar)),
        }
    }
}

/// Returns the only candidate. A date is impossible if it has no candidate, and ambiguous if it has several.
fn exactly_one<T>(mut candidates: impl Iterator<Item = T>) -> Result<T, Fault> {
    match (candidates.next(), candidates.next()) {
        (Some(candidate), None) => Ok(candidate),
        (Some(_), Some(_)) => Err(Fault::Ambiguous { year: None }),
        (None, _) => Err(Fault::Impossible { year: None }),
    }
}

/// Splits the name of a reign off the start of `text`. `before` is the preceding text, which may end in the name of a
/// dynasty or of an earlier reign.
pub(super) fn split_name<'a>(before: &str, text: &'a str) -> Option<(ReignName, &'a str)> {
    if text.starts_with(|c: char| c.is_ascii()) {
        return None;
    }
    // 民82 is short for 民国82年, year 82 of the Republic.
    if let Some(rest) = text.strip_prefix('民')
        && starts_with_number(rest.trim_start())
    {
        let republic = ReignName {
            name: REPUBLIC,
            dynasty: None,
            range_start: None,
        };
        return Some((republic, rest));
    }
    let is_named = |reign: &&Reign| text.strip_prefix(reign.name).is_some_and(continues_date);
    let named = || REIGNS.iter().filter(is_named);
    let name = named()
        .map(|reign| reign.name)
        .max_by_key(|name| name.len())?;
    // A dynasty's name may have 代 or 朝, both "dynasty", after it.
    let before = before.strip_suffix(['代', '朝']).unwrap_or(before);
    let dynasty = named()
        .map(|reign| reign.dynasty)
        .find(|dynasty| before.ends_with(dynasty));
    // An earlier reign of the same dynasty, named just before this one, starts a range of reigns.
    let is_predecessor = |earlier: &&Reign| {
        before.ends_with(earlier.name)
            && named().any(|reign| reign.dynasty == earlier.dynasty && earlier.first < reign.first)
    };
    let predecessor = REIGNS.iter().find(is_predecessor);
    let reign_name = ReignName {
        name,
        dynasty,
        range_start: predecessor.map(|earlier| earlier.first),
    };
    Some((reign_name, &text[name.len()..]))
}

/// Whether the text after a reign's name may be the rest of a date. Many such names are also the names of places, such
/// as 绍兴 (Shaoxing) and 嘉定 (Jiading), so the name alone is not enough.
fn continues_date(text: &str) -> bool {
    // These characters mean year, during, early, middle, late, reign, time, until and "printed from blocks".
    let starts_other_word =
        text.starts_with(|c: char| !c.is_ascii() && !"年间初中末朝时至刻".contains(c));
    !starts_other_word || starts_with_number(text) || split_cycle(text).is_some()
}

/// Whether the text starts with a digit, a Chinese numeral or 元年, which is how a reign's first year is written.
fn starts_with_number(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || is_chinese_numeral(c))
        || text.starts_with("元年")
}

/// Splits off a year's name in the sixty-year cycle, such as 甲午, and gives its index in the cycle. The name is two
/// characters: one from a series of ten "stems" and one from a series of twelve "branches". Both advance every year, so
/// only 60 of the 120 pairs occur, and any other pair gives `None`.
pub(super) fn split_cycle(text: &str) -> Option<(i32, &str)> {
    let mut chars = text.chars();
    let mut index_in = |signs: &str| {
        chars
            .next()
            .and_then(|c| (0..).zip(signs.chars()).find(|&(_, sign)| sign == c))
    };
    let (stem, _) = index_in("甲乙丙丁戊己庚辛壬癸")?;
    let (branch, _) = index_in("子丑寅卯辰巳午未申酉戌亥")?;
    let index = (stem..60).step_by(10).find(|index| index % 12 == branch)?;
    Some((index, chars.as_str()))
}

/// As [`dynasty_years`], as a span of dates.
pub(super) fn dynasty_span(text: &str) -> Option<Span> {
    let (first, last) = dynasty_years(text)?;
    Span::years(first, last).ok()
}

/// The first and last year of a dynasty, if the whole text is its name, such as 清代 ("Qing dynasty"). The ending 代 or 朝,
/// "dynasty", is optional. Names that share an arm are synonyms, and negative years are BCE.
pub fn dynasty_years(text: &str) -> Option<(i32, i32)> {
    let years = match crate::text::plain(text).trim_end_matches(['代', '朝']) {
        "商" => (-1600, -1046),
        "周" => (-1046, -256),
        "西周" => (-1046, -771),
        "东周" => (-770, -256),
        "春秋" => (-770, -476),
        "战国" => (-475, -221),
        "秦" => (-221, -206),
        "汉" => (-206, 220),
        "西汉" | "前汉" => (-206, 25),
        "东汉" | "后汉" => (25, 220),
        "三国" => (220, 280),
        "曹魏" => (220, 265),
        "蜀汉" => (221, 263),
        "孙吴" | "东吴" => (222, 280),
        "晋" => (265, 420),
        "西晋" => (265, 317),
        "东晋" => (317, 420),
        "后秦" | "姚秦" => (384, 417),
        "前秦" | "苻秦" => (350, 394),
        "西秦" | "乞伏秦" => (385, 431),
        "前凉" => (320, 376),
        "北凉" => (397, 439),
        "北魏" | "元魏" | "后魏" => (386, 534),
        "南北" => (420, 589),
        "东魏" => (534, 550),
        "西魏" => (535, 556),
        "北齐" => (550, 577),
        "北周" => (557, 581),
        "南齐" | "萧齐" => (479, 502),
        "后梁" => (907, 923),
        "后唐" => (923, 936),
        "后晋" => (936, 947),
        "后周" => (951, 960),
        "后蜀" => (934, 965),
        "吴越" => (907, 978),
        "南唐" => (937, 975),
        "南明" => (1644, 1662),
        "刘宋" => (420, 479),
        "梁" | "萧梁" => (502, 557),
        "陈" => (557, 589),
        "隋" => (581, 618),
        // 五代 is the Five Dynasties. Without its ending it is only the numeral five.
        "五" if text.ends_with('代') => (907, 960),
        "辽" => (907, 1125),
        "西夏" => (1038, 1227),
        "金" => (1115, 1234),
        "唐" => (618, 907),
        "宋" => (960, 1279),
        "北宋" => (960, 1127),
        "南宋" => (1127, 1279),
        "元" => (1271, 1368),
        "明" => (1368, 1644),
        "清" => (1644, 1911),
        _ => return None,
    };
    Some(years)
}

/// The Gregorian days that a lunar month covers, or the one day if `day` is given. Returns `None` if that year had no
/// such month or day. A leap month is an extra month that repeats the number of the one before it.
pub(super) fn lunar_days(year: i32, month: u8, is_leap: bool, day: Option<u8>) -> Option<Span> {
    const EPOCH: Date = date(2000, 1, 1);
    // The same day in the astronomers' continuous count of days, which tyme4rs uses.
    const EPOCH_JULIAN_DAY: f64 = 2_451_545.0;
    // tyme4rs marks a leap month by a negative number.
    let sign = if is_leap { -1 } else { 1 };
    let month = LunarMonth::new(year as isize, sign * isize::from(month)).ok()?;
    let length = u8::try_from(month.get_day_count()).ok()?;
    // Count days from the epoch to the month's first day. The dates that tyme4rs itself gives are in the Julian
    // calendar before October 1582, and Lantai's are always Gregorian.
    let new_moon = (month.get_first_julian_day().get_day() - EPOCH_JULIAN_DAY).round() as i64;
    let gregorian = |day: u8| {
        let days = (1..=length)
            .contains(&day)
            .then_some(new_moon + i64::from(day) - 1)?;
        let date = EPOCH
            .checked_add(jiff::Span::new().try_days(days).ok()?)
            .ok()?;
        PartialDate::new(
            date.year().into(),
            Some(date.month().unsigned_abs()),
            Some(date.day().unsigned_abs()),
        )
    };
    Some(Span {
        from: gregorian(day.unwrap_or(1))?,
        to: Some(gregorian(day.unwrap_or(length))?),
    })
}
