//! The first and last date that a statement means.

use super::PartialDate;
use super::date_error::Fault;

/// A later year than this is a slip, or a number that is no year.
pub(super) const LATEST_YEAR: i32 = 2199;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub from: PartialDate,
    pub to: Option<PartialDate>,
}

pub(super) type Reading = Result<Span, Fault>;

impl Span {
    pub(super) fn at(date: PartialDate) -> Self {
        Self {
            from: date,
            to: Some(date),
        }
    }

    pub(super) fn years(first: i32, last: i32) -> Reading {
        let year =
            |year| PartialDate::new(year, None, None).ok_or(Fault::Impossible { year: None });
        Ok(Self {
            from: year(first)?,
            to: Some(year(last)?),
        })
    }

    fn last_day(self) -> i32 {
        self.to.map_or(i32::MAX, PartialDate::last_day)
    }

    pub(super) fn until(self, end: Self) -> Reading {
        if end.last_day() < self.from.first_day() {
            Err(Fault::Backwards)
        } else {
            Ok(Self { to: end.to, ..self })
        }
    }

    pub(super) fn is_within(self, other: Self) -> bool {
        other.from.first_day() <= self.from.first_day() && self.last_day() <= other.last_day()
    }
}
