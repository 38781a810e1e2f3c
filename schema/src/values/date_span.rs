//! The first and last Gregorian date that a text means.
//!
//! The steps of the date parser return a [`Span`]. It becomes the public `DateRange` once the original text is added.

use super::PartialDate;
use super::date_error::Fault;

/// A later year than this is taken for a typing error, or for a number that is not a year.
pub(super) const MAX_YEAR: i32 = 2199;

/// A range of dates that includes both its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub from: PartialDate,
    /// `None` if the range is open, as `1990-` is.
    pub to: Option<PartialDate>,
}

pub(super) type SpanResult = Result<Span, Fault>;

impl Span {
    /// The span that covers just this year, month or day.
    pub(super) fn single(date: PartialDate) -> Self {
        Self {
            from: date,
            to: Some(date),
        }
    }

    /// The span from the start of year `first` to the end of year `last`.
    pub(super) fn years(first: i32, last: i32) -> SpanResult {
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

    /// The span from the start of `self` to the end of `end`.
    pub(super) fn until(self, end: Self) -> SpanResult {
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
