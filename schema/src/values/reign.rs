//! Years counted by reign, and the lunar calendar.

use std::sync::LazyLock;

use jiff::civil::{Date, date};
use tyme4rs::tyme::lunar::LunarMonth;

use super::PartialDate;
use super::date_error::Fault;
use super::date_span::{LATEST_YEAR, Span};
use super::spelling::is_chinese_numeral;

const REPUBLIC: &str = "民国";

/// Japan's reigns are counted in Gregorian months and days from this year on, and in its own lunar calendar before.
const FIRST_SOLAR_YEAR: i32 = 1873;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Calendar {
    Lunar,
    Solar,
    /// One that cannot be converted with confidence, so only the year is kept.
    YearOnly,
}

struct Reign {
    dynasty: &'static str,
    name: &'static str,
    first: i32,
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

    /// Taiwan still counts the years of the Republic.
    fn last_counted_year(&self) -> i32 {
        self.last
            .filter(|_| self.name != REPUBLIC)
            .unwrap_or(LATEST_YEAR)
    }
}

/// A reign as a text names it. Some names were used more than once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ReignName {
    name: &'static str,
    dynasty: Option<&'static str>,
    /// The first year of the reign before, where both are named: 嘉庆道光间.
    since: Option<i32>,
}

impl ReignName {
    fn reigns(self) -> impl Iterator<Item = &'static Reign> {
        REIGNS.iter().filter(move |reign| {
            reign.name == self.name && self.dynasty.is_none_or(|d| d == reign.dynasty)
        })
    }

    pub(super) fn whole(self) -> Result<Span, Fault> {
        let reign = only(self.reigns())?;
        let span = Span::years(
            self.since.unwrap_or(reign.first),
            reign.last.unwrap_or(reign.first),
        )?;
        Ok(Span {
            to: reign.last.and(span.to),
            ..span
        })
    }

    /// The Gregorian year of the reign's `count`th.
    pub(super) fn year(self, count: i32) -> Result<(i32, Calendar), Fault> {
        self.only_year(|reign, year| year - reign.first + 1 == count)
    }

    pub(super) fn year_in_cycle(self, place: i32) -> Result<(i32, Calendar), Fault> {
        const A_JIAZI_YEAR: i32 = 1984;
        self.only_year(|_, year| (year - A_JIAZI_YEAR).rem_euclid(60) == place)
    }

    fn only_year(self, is_meant: impl Fn(&Reign, i32) -> bool) -> Result<(i32, Calendar), Fault> {
        let years = self
            .reigns()
            .flat_map(|reign| (reign.first..=reign.last_counted_year()).map(move |y| (reign, y)));
        let (reign, year) = only(years.filter(|&(reign, year)| is_meant(reign, year)))?;
        let is_too_early = reign.calendar == Calendar::Solar && year < FIRST_SOLAR_YEAR;
        Ok((
            year,
            if is_too_early {
                Calendar::YearOnly
            } else {
                reign.calendar
            },
        ))
    }
}

fn only<T>(mut readings: impl Iterator<Item = T>) -> Result<T, Fault> {
    match (readings.next(), readings.next()) {
        (Some(reading), None) => Ok(reading),
        (Some(_), Some(_)) => Err(Fault::Ambiguous { year: None }),
        (None, _) => Err(Fault::Impossible { year: None }),
    }
}

/// Splits off the name of a reign. Many are also places (绍兴, 嘉定), so what follows must read like a date.
pub(super) fn split_name<'a>(before: &str, text: &'a str) -> Option<(ReignName, &'a str)> {
    if text.starts_with(|c: char| c.is_ascii()) {
        return None;
    }
    let starts_number = |rest: &str| {
        rest.starts_with(|c: char| c.is_ascii_digit() || is_chinese_numeral(c))
            || rest.starts_with("元年")
    };
    if let Some(rest) = text
        .strip_prefix('民')
        .filter(|rest| starts_number(rest.trim_start()))
    {
        return Some((
            ReignName {
                name: REPUBLIC,
                dynasty: None,
                since: None,
            },
            rest,
        ));
    }
    let reads_on = |rest: &str| {
        !rest.starts_with(|c: char| !c.is_ascii() && !"年间初中末朝时至刻".contains(c))
            || starts_number(rest)
            || split_cycle(rest).is_some()
    };
    let named = || {
        REIGNS
            .iter()
            .filter(|reign| text.strip_prefix(reign.name).is_some_and(reads_on))
    };
    let name = named()
        .map(|reign| reign.name)
        .max_by_key(|name| name.len())?;
    let before = before.strip_suffix(['代', '朝']).unwrap_or(before);
    let dynasty = named()
        .map(|reign| reign.dynasty)
        .find(|dynasty| before.ends_with(dynasty));
    let is_predecessor = |earlier: &&Reign| {
        before.ends_with(earlier.name)
            && named().any(|reign| reign.dynasty == earlier.dynasty && earlier.first < reign.first)
    };
    let since = REIGNS
        .iter()
        .find(is_predecessor)
        .map(|earlier| earlier.first);
    Some((
        ReignName {
            name,
            dynasty,
            since,
        },
        &text[name.len()..],
    ))
}

/// Splits off a stem and branch, giving their place in the sixty-year cycle.
pub(super) fn split_cycle(text: &str) -> Option<(i32, &str)> {
    let mut chars = text.chars();
    let mut place_in = |signs: &str| {
        chars
            .next()
            .and_then(|c| (0..).zip(signs.chars()).find(|&(_, sign)| sign == c))
    };
    let (stem, _) = place_in("甲乙丙丁戊己庚辛壬癸")?;
    let (branch, _) = place_in("子丑寅卯辰巳午未申酉戌亥")?;
    let place = (stem..60).step_by(10).find(|place| place % 12 == branch)?;
    Some((place, chars.as_str()))
}

/// The years of a dynasty, where its name is the whole text.
pub(super) fn dynasty(text: &str) -> Option<Span> {
    let (first, last) = match crate::text::plain(text).trim_end_matches(['代', '朝']) {
        "秦" => (-221, -206),
        "汉" => (-206, 220),
        "西汉" | "前汉" => (-206, 25),
        "东汉" | "后汉" => (25, 220),
        "三国" => (220, 280),
        "曹魏" => (220, 265),
        "晋" => (265, 420),
        "西晋" => (265, 317),
        "东晋" => (317, 420),
        "后秦" | "姚秦" => (384, 417),
        "北魏" | "元魏" => (386, 534),
        "南北" => (420, 589),
        "刘宋" => (420, 479),
        "梁" => (502, 557),
        "陈" => (557, 589),
        "隋" => (581, 618),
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
    Span::years(first, last).ok()
}

/// The Gregorian days of a lunar month, or of one day in it.
pub(super) fn lunar_days(year: i32, month: u8, is_leap: bool, day: Option<u8>) -> Option<Span> {
    const EPOCH: Date = date(2000, 1, 1);
    const EPOCH_JULIAN_DAY: f64 = 2_451_545.0;
    let month = LunarMonth::new(
        year as isize,
        if is_leap {
            -isize::from(month)
        } else {
            month.into()
        },
    )
    .ok()?;
    let length = u8::try_from(month.get_day_count()).ok()?;
    // By way of the day number, because tyme4rs gives Julian dates before October 1582.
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
