//! A Gregorian date whose month and day may be unknown, as they often are in a catalogue.
//!
//! Only the strict ISO forms are parsed here. `DateRange::parse` handles the ways in which cataloguers write dates.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};
use utoipa::ToSchema;

use super::DateError;
use super::characters::is_digits;

/// A Gregorian year, month or day, written `1945`, `1923-01` or `1869-03-30`.
///
/// 221 BCE is the year -221, written `-0221`. There is no year 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ToSchema)]
#[schema(value_type = String, examples("1945", "1923-01", "1869-03-30"))]
pub struct PartialDate(Parts);

/// A day is never given without a month.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Parts {
    year: i32,
    month: Option<u8>,
    day: Option<u8>,
}

impl PartialDate {
    /// The year `-9999`, which stands for the start of a range that has no known start.
    pub const EARLIEST: Self = PartialDate(Parts {
        year: -9999,
        month: None,
        day: None,
    });

    /// Makes a date. Returns `None` if the date does not exist, the year is 0 or has more than four digits, or there is
    /// a day without a month.
    ///
    /// ```
    /// use lantai_schema::PartialDate;
    ///
    /// let month = PartialDate::new(1923, Some(1), None).unwrap();
    /// assert_eq!("1923-01".parse(), Ok(month));
    /// assert_eq!((month.first_day(), month.last_day()), (19230101, 19230131));
    /// assert_eq!(PartialDate::new(1955, Some(2), Some(30)), None);
    /// ```
    pub fn new(year: i32, month: Option<u8>, day: Option<u8>) -> Option<Self> {
        let exists = match (month, day) {
            (None, None) | (Some(1..=12), None) => true,
            (Some(month @ 1..=12), Some(day)) => (1..=days_in_month(year, month)).contains(&day),
            _ => false,
        };
        (exists && (1..=9999).contains(&year.unsigned_abs())).then_some(Self(Parts {
            year,
            month,
            day,
        }))
    }

    /// The year, which is negative before the Common Era.
    pub fn year(self) -> i32 {
        self.0.year
    }

    /// The month, from 1 to 12, if it is known.
    pub fn month(self) -> Option<u8> {
        self.0.month
    }

    /// The day of the month, from 1 to 31, if it is known.
    pub fn day(self) -> Option<u8> {
        self.0.day
    }

    /// The first day that the date covers, as the number `year * 10000 + month * 100 + day`. Such numbers sort in order
    /// of time.
    pub fn first_day(self) -> i32 {
        self.day_number(self.month().unwrap_or(1), self.day().unwrap_or(1))
    }

    /// The last day that the date covers, as a number like that of [`first_day`](Self::first_day).
    pub fn last_day(self) -> i32 {
        let month = self.month().unwrap_or(12);
        let day = self.day().unwrap_or(days_in_month(self.year(), month));
        self.day_number(month, day)
    }

    fn day_number(self, month: u8, day: u8) -> i32 {
        self.year() * 10_000 + i32::from(month) * 100 + i32::from(day)
    }

    /// Parses `yyyy`, `yyyy-mm`, `yyyy-mm-dd` or `yyyymmdd`, perhaps after a minus sign, without allocating.
    pub(super) fn from_iso(text: &str) -> Option<Self> {
        let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let (year, month, day) = if text.len() == 8 && is_digits(text) {
            (&text[..4], Some(&text[4..6]), Some(&text[6..]))
        } else {
            let mut parts = text.splitn(3, '-');
            (parts.next()?, parts.next(), parts.next())
        };
        // This gives `None` for a malformed month or day, and `Some(None)` for an absent one.
        let two_digits = |part: Option<&str>| match part {
            Some(part) if part.len() == 2 && is_digits(part) => part.parse().ok().map(Some),
            Some(_) => None,
            None => Some(None),
        };
        if year.len() > 4 || !is_digits(year) {
            return None;
        }
        let year: i32 = year.parse().ok()?;
        Self::new(sign * year, two_digits(month)?, two_digits(day)?)
    }
}

fn days_in_month(year: i32, month: u8) -> u8 {
    // The leap rule counts 1 BCE as year 0.
    let year = if year < 0 { year + 1 } else { year };
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

impl fmt::Display for PartialDate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.year() < 0 { "-" } else { "" };
        write!(f, "{sign}{:04}", self.year().abs())?;
        self.month()
            .into_iter()
            .chain(self.day())
            .try_for_each(|part| write!(f, "-{part:02}"))
    }
}

impl FromStr for PartialDate {
    type Err = DateError;

    fn from_str(text: &str) -> Result<Self, DateError> {
        Self::from_iso(text.trim()).ok_or_else(|| DateError::unreadable(text))
    }
}

impl Serialize for PartialDate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
